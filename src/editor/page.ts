import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** The one place where a webview's page is made. It may load its own script and style, and nothing else. */
export function loadPage(panel: vscode.WebviewPanel, extension: vscode.Uri, script: 'form' | 'reader'): void {
  const { webview } = panel;
  const folder = vscode.Uri.joinPath(extension, 'dist', 'webview');
  const source = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(folder, name)).toString();
  const nonce = randomBytes(16).toString('base64');
  const policy = `default-src 'none'; img-src data:; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  webview.options = { enableScripts: true, enableForms: false, localResourceRoots: [folder] };
  panel.iconPath = vscode.Uri.joinPath(extension, 'media', 'icon.png');
  webview.html = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sendoff</title>
<link rel="stylesheet" nonce="${nonce}" href="${source('style.css')}">
</head>
<body><script nonce="${nonce}" src="${source(`${script}.js`)}"></script></body>
</html>`;
}

/** Only the web's links: a `command:` or `vscode:` link in a message could act on the editor. */
export async function openLink(url: string): Promise<void> {
  if (/^(https?|mailto):/i.test(url)) await vscode.env.openExternal(vscode.Uri.parse(url));
}
