// Modules that are slow to load and seldom needed, but whose callers cannot wait for an import(). In the build, each is a
// file of its own, which the first call of one of its functions reads.
import path from 'node:path';
import { root } from './system.js';

/** Each module's functions. */
const DEFERRED = {
  'src/system/code-page-tables.ts': ['charactersOf'],
  'src/system/console-code-page.ts': ['consoleCodePage'],
  'node_modules/nodemailer/dist/esm/mime-funcs/mime-types.js': ['detectMimeType', 'detectExtension'],
};

const nameOf = (/** @type {string} */ file) => path.parse(file).name;

export const entryPoints = Object.fromEntries(Object.keys(DEFERRED).map(file => [nameOf(file), file]));

/** @type {import('esbuild').Plugin} */
export const plugin = {
  name: 'deferred modules',
  setup(build) {
    for (const [file, functions] of Object.entries(DEFERRED)) {
      const name = nameOf(file);
      const withoutEnding = (/** @type {string} */ file) => file.replace(/\.[jt]s$/, '');
      build.onResolve({ filter: new RegExp(`/${name}(\\.js)?$`) }, ({ kind, resolveDir, path: imported }) => {
        const isIt = withoutEnding(path.resolve(resolveDir, imported)) === withoutEnding(path.resolve(root, file));
        return isIt && kind === 'import-statement' ? { path: name, namespace: name } : undefined;
      });
      // The build makes `requireLater` a plain `require` when esbuild can no longer take it for an import to bundle.
      const standIns = functions.map(
        call => `export const ${call} = (...args) => requireLater("./${name}.cjs").${call}(...args);`,
      );
      build.onLoad({ filter: /./, namespace: name }, () => ({ contents: standIns.join('\n') }));
    }
  },
};
