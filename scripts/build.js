// Builds dist/: the extension, the library and the command, which share their code, and the webview's pages.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import * as deferred from './deferred-modules.js';
import { licenceNotices } from './licence-notices.js';
import { installPackages, root, run } from './system.js';

// F5 in a fresh clone comes here first.
if (!fs.existsSync(path.join(root, 'node_modules'))) installPackages();
const esbuild = await import('esbuild');
const { JOINED, joinStartUpChunks, withLazyBuiltIns } = await import('./start-up-files.js');

const COMMANDS = ['cli.cjs', 'sendmail.cjs'];
const dist = path.join(root, 'dist');
const debug = process.argv.includes('--debug');
const common = /** @type {const} */ ({
  absWorkingDir: root,
  bundle: true,
  metafile: true,
  write: false,
  sourcemap: debug && 'inline',
});

/** @type {Map<string, string>} */
const built = new Map();
const builds = await Promise.all([buildForNode(), buildForWebview()]);
built.set(path.join(dist, 'THIRD-PARTY-NOTICES.txt'), licenceNotices(builds.flatMap(Object.keys)));
// Otherwise Node reads the project's own, with the extension's whole manifest, at each start of the command.
built.set(path.join(dist, 'package.json'), '{ "type": "commonjs" }\n');
updateDist();
if (process.argv.includes('--types')) buildTypes();

/**
 * Each `import()` in the source becomes a file of its own, read only on first use. esbuild splits only ES modules,
 * while `require('sendoff')` needs CommonJS, so the pieces are converted afterwards.
 */
async function buildForNode() {
  const { outputFiles, metafile } = await esbuild.build({
    ...common,
    entryPoints: {
      extension: 'src/extension.ts',
      api: 'src/editor/api.ts',
      index: 'src/index.ts',
      cli: 'src/cli/main.ts',
      sendmail: 'src/cli/sendmail-main.ts',
      worker: 'src/message/worker/worker.ts',
      'search-worker': 'src/search/worker.ts',
      ...deferred.entryPoints,
    },
    platform: 'node',
    target: 'node20',
    format: 'esm',
    mainFields: ['module', 'main'],
    external: ['vscode'],
    // Libraries pass this to createRequire, which takes a path as well.
    define: { 'import.meta.url': '__filename' },
    plugins: [deferred.plugin],
    splitting: true,
    outdir: dist,
    outExtension: { '.js': '.cjs' },
    legalComments: 'none',
  });
  const modules = new Map(outputFiles.map(({ path: file, text }) => [path.basename(file), text]));
  const moved = debug ? new Map() : await joinStartUpChunks(modules, metafile);
  for (const [name, text] of modules) {
    const required = text.replace(/\bimport\(("\.\/[^"]+\.cjs")\)/g, 'Promise.resolve().then(() => require($1))');
    const { code } = await esbuild.transform(required, {
      format: 'cjs',
      define: { requireLater: 'require' },
      platform: 'node',
      // V8 looks up the tables of every \p{…} literal as it reads a file, used or not. This makes them `new RegExp`.
      supported: { 'regexp-sticky-and-unicode-flags': !Object.hasOwn(JOINED, name) },
      // Names stay, so that stack traces can be read.
      minifyWhitespace: !debug,
      minifySyntax: !debug,
      sourcemap: debug && 'inline',
      banner: `${COMMANDS.includes(name) ? '#!/usr/bin/env node\n' : ''}"use strict";`,
    });
    const linked = (Object.hasOwn(JOINED, name) ? withLazyBuiltIns(code) : code)
      .replace(/\brequire\("\.\/([^"]+)"\)/g, (call, chunk) => moved.get(chunk) ?? call)
      // esbuild would copy each of a built-in module's members for every file that imports it.
      .replace(/\b__toESM\((require\("node:[\w/]+"\))\)/g, '(m=>({__proto__:m,default:m}))($1)');
    built.set(path.join(dist, name), debug ? code : linked);
  }
  return metafile.inputs;
}

async function buildForWebview() {
  const { outputFiles, metafile } = await esbuild.build({
    ...common,
    entryPoints: {
      form: 'src/webview/form.ts',
      reader: 'src/webview/reader.ts',
      series: 'src/webview/series/page.ts',
      style: 'media/style.css',
    },
    target: 'chrome120',
    minify: !debug,
    loader: { '.svg': 'dataurl' },
    outdir: path.join(dist, 'webview'),
  });
  for (const { path: file, text } of outputFiles) built.set(file, text);
  return metafile.inputs;
}

/** Files that have not changed are left alone, so that one suite can pack the project while another runs the command. */
function updateDist() {
  fs.mkdirSync(path.join(dist, 'webview'), { recursive: true });
  for (const folder of [dist, path.join(dist, 'webview')]) {
    const files = fs
      .readdirSync(folder)
      .filter(name => name !== 'webview')
      .map(name => path.join(folder, name));
    for (const file of files) if (!built.has(file)) fs.rmSync(file, { recursive: true });
  }
  for (const [file, text] of built) {
    if (fs.existsSync(file) && fs.readFileSync(file, 'utf8') === text) continue;
    fs.writeFileSync(file, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
  }
}

function buildTypes() {
  run(process.execPath, [
    createRequire(import.meta.url).resolve('typescript/bin/tsc'),
    '-p',
    'scripts/tsconfig.types.json',
  ]);
}
