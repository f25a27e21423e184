/** Puts both forms of a text on the clipboard. False if the browser does not allow it. */
export async function copyFormatted(html: string, text: string): Promise<boolean> {
  const forms = Object.entries({ 'text/html': html, 'text/plain': text });
  const fill = (event: ClipboardEvent) => {
    event.preventDefault();
    for (const [type, content] of forms) event.clipboardData?.setData(type, content);
  };
  // The command leaves the HTML as it is, but a browser allows it only just after a click or a key.
  document.addEventListener('copy', fill);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  if (isCopied) return true;
  window.focus();
  const blobs = Object.fromEntries(forms.map(([type, content]) => [type, new Blob([content], { type })]));
  return navigator.clipboard.write([new ClipboardItem(blobs)]).then(
    () => true,
    () => false,
  );
}
