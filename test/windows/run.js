// Runs the tests in selection.js on Windows' Node: under Wine, unless this is Windows. Its arguments go to mocha.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import * as esbuild from 'esbuild';
import { globSync } from 'tinyglobby';
import { main, root } from '../../scripts/system.js';
import { windowsNode } from '../../scripts/windows-node.js';
import { FILES } from './selection.js';

const BUNDLE = 'node_modules/.cache/sendoff/windows.mjs';
const isWindows = process.platform === 'win32';

/** In the bundle, a test must still find what lies beside it, and the product its built workers. Wine's drive Z: is the root. */
const ownAddresses = {
  name: 'own addresses',
  setup(build) {
    build.onLoad({ filter: /\.[jt]s$/ }, ({ path: file }) => {
      const url = pathToFileURL(file).href.replace('file://', isWindows ? '$&' : '$&/Z:');
      const address = file.endsWith('.ts') ? `${isWindows ? '' : 'Z:'}${path.join(root, 'dist/index.cjs')}` : url;
      const contents = fs.readFileSync(file, 'utf8').replaceAll('import.meta.url', JSON.stringify(address));
      return { contents, loader: path.extname(file).slice(1) };
    });
  },
};

await main(async () => {
  const { command, env } = isWindows ? { command: [process.execPath], env: process.env } : windowsNode();
  // Packages installed on Linux hold no esbuild for Windows, so TypeScript is compiled beforehand.
  const files = ['test/windows/leave-out.js', ...globSync(FILES, { cwd: root }).sort()];
  await esbuild.build({
    stdin: { contents: files.map(file => `import './${file}';`).join('\n'), resolveDir: root },
    absWorkingDir: root,
    bundle: true,
    packages: 'external',
    platform: 'node',
    target: 'node22',
    format: 'esm',
    sourcemap: 'inline',
    sourcesContent: false,
    plugins: [ownAddresses],
    outfile: BUNDLE,
  });
  const rules = [
    '--no-config',
    '--forbid-only',
    '--forbid-pending',
    '--fail-zero',
    '--timeout=120000',
    '--slow=10000',
    '--exit',
  ];
  const [program, ...args] = [
    ...command,
    '--enable-source-maps',
    'node_modules/mocha/bin/mocha.js',
    ...rules,
    BUNDLE,
    ...process.argv.slice(2),
  ];
  process.exitCode = spawnSync(program, args, { cwd: root, env, stdio: 'inherit' }).status ?? 1;
});
