/** The form that is showing, by its labels. */
export async function currentForm(editor) {
  const frame = await editor.webview('main.form');
  const field = label => frame.getByLabel(label, { exact: true });
  const button = name => frame.getByRole('button', { name, exact: true });
  return {
    frame,
    field,
    button,
    async fill(values) {
      for (const [label, value] of Object.entries(values)) await field(label).fill(value);
    },
    send: () => button('Send').click(),
    notice: text => frame.locator('.foot .notice', { hasText: text }),
    chips: () => frame.locator('.chip .name').allTextContents(),
    file: text => frame.locator('.file', { hasText: text }),
    preview: frame.frameLocator('iframe[title=Preview]'),
  };
}

export async function newForm(editor, prefill = { to: 'ann@example.test', subject: 'Hello', body: 'Text' }) {
  await editor.command('sendoff.sendEmail', prefill);
  return currentForm(editor);
}
