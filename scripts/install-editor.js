// usage: node scripts/install-editor.js recent|oldest. Installs a browser editor ahead of the tests that need it.
import { installBrowserEditor } from './browser-editor.js';
import { main } from './system.js';

await main(() => {
  const name = process.argv[2];
  if (name !== 'recent' && name !== 'oldest') throw new Error('Name a release: recent or oldest.');
  installBrowserEditor(name);
});
