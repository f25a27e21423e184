// Modules that are slow to load and seldom needed, but whose callers cannot wait for an import(). In the build, each is a
// file of its own, which the first call of one of its functions reads.
import path from 'node:path';
import { root } from './system.js';

const NODEMAILER = 'node_modules/nodemailer/dist/esm';

/** By the name of its built file: the module, then those of its functions that are imported. */
const DEFERRED = {
  'settings-schema': [
    'src/accounts/settings-schema.ts',
    'accountFieldNames checkedField checkedAccount checkedAccounts checkedGroups',
  ],
  'pasted-list': ['src/message/pasted-list.ts', 'readPastedList'],
  'structured-headers': ['src/message/structured-headers.ts', 'customHeader'],
  'code-page-tables': ['src/system/code-page-tables.ts', 'charactersOf'],
  'console-code-page': ['src/system/console-code-page.ts', 'consoleCodePage'],
  'mime-funcs': [`${NODEMAILER}/mime-funcs/index.js`, 'buildHeaderParam detectMimeType encodeWord quoteString'],
  'mime-types': [`${NODEMAILER}/mime-funcs/mime-types.js`, 'detectMimeType detectExtension'],
  'quoted-printable': [`${NODEMAILER}/qp/index.js`, 'encode wrap'],
};
/** Marks the module itself. Without it, its path gives the stand-ins. */
const WHOLE = '?whole';

export const entryPoints = Object.fromEntries(
  Object.entries(DEFERRED).map(([name, [file]]) => [name, `./${file}${WHOLE}`]),
);

/** @type {import('esbuild').Plugin} */
export const plugin = {
  name: 'deferred modules',
  setup(build) {
    const standIns = new Map(
      Object.entries(DEFERRED).map(([name, [file = '', functions = '']]) => {
        // The build makes `requireLater` a plain `require` when esbuild can no longer take it for an import to bundle.
        const standIn = (/** @type {string} */ call) => `export const ${call} = (...args) => load().${call}(...args);`;
        const loader = `let loaded; const load = () => (loaded ??= requireLater("./${name}.cjs"));`;
        return [path.join(root, file), [loader, ...functions.split(' ').map(standIn)].join('\n')];
      }),
    );
    build.onLoad({ filter: /\.[jt]s$/ }, ({ path: file, suffix }) =>
      suffix !== WHOLE && standIns.has(file) ? { contents: standIns.get(file) } : undefined,
    );
  },
};
