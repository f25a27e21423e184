import assert from 'node:assert/strict';
import { caFile } from '../support/certificates.js';
import { later } from '../support/cleanup.js';
import { editor, inTheEditor, screenshot } from '../support/editor/session.js';
import { startGraphServer } from '../support/graph-server.js';
import { freePort } from '../support/listen.js';
import { TOKEN, USER } from '../support/mail-server.js';
import { startHttpProxy } from '../support/proxies.js';

const setProxy = url =>
  editor.evaluate(
    ({ vscode }, url) => vscode.workspace.getConfiguration('http').update('proxy', url ?? undefined, true),
    url,
  );

inTheEditor('the editor’s http.proxy', () => {
  it('carries Graph, and is mentioned when an SMTP server cannot be reached', async () => {
    const graph = await startGraphServer();
    const { graphUrl } = graph.account;
    const { host } = new URL(graphUrl);
    // The editor's own requests may come here too, and must lead nowhere.
    const proxy = await startHttpProxy({ script: (_, client) => proxy.targets.at(-1) !== host && client.destroy() });
    await setProxy(proxy.url);
    later(() => setProxy(null));
    const tokenCommand = [process.execPath, '-p', JSON.stringify(TOKEN)];
    const account = { adapter: 'graph', 'smtp.user': USER, 'smtp.caFile': caFile, graphUrl, tokenCommand };
    await editor.configure(account, 'Global');
    await editor.palette('Sendoff: Test Connection');
    await editor.notified('accepted the token');
    assert.ok(proxy.targets.includes(host));

    const smtp = { adapter: null, 'smtp.user': null, 'smtp.host': '127.0.0.1', 'smtp.port': await freePort() };
    await editor.configure(smtp, 'Global');
    await editor.palette('Sendoff: Test Connection');
    await editor.notified('SMTP does not go through the web proxy');
    await screenshot('web proxy');
  });
});
