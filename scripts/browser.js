// The browser that shows the editor to its tests: the system's, else one from npm, which needs no root.
import fs from 'node:fs';
import path from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { findProgram, installOnce, requireProgram, root, run } from './system.js';

const PACKAGE = path.join(root, 'node_modules/@sparticuz/chromium');

/** @returns {{ executablePath: string, env?: NodeJS.ProcessEnv }} Options for Playwright's `launch`. */
export function findBrowser() {
  const own = findProgram(
    'chromium',
    'chromium-browser',
    'google-chrome',
    '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  );
  if (own) return { executablePath: own };
  if (`${process.platform}-${process.arch}` !== 'linux-x64')
    return { executablePath: requireProgram('chromium', 'chromium') };
  const { version } = JSON.parse(fs.readFileSync(path.join(PACKAGE, 'package.json'), 'utf8'));
  const folder = installOnce(`chromium-${version}`, unpack);
  return {
    executablePath: path.join(folder, 'chromium'),
    env: { ...process.env, LD_LIBRARY_PATH: path.join(folder, 'lib'), FONTCONFIG_PATH: folder },
  };
}

/**
 * The package's own loader unpacks its libraries only on AWS Lambda.
 * @param {string} folder
 */
function unpack(folder) {
  const unpacked = (/** @type {string} */ name) =>
    brotliDecompressSync(fs.readFileSync(path.join(PACKAGE, 'bin', `${name}.br`)));
  fs.writeFileSync(path.join(folder, 'chromium'), unpacked('chromium'), { mode: 0o755 });
  for (const archive of ['al2023.tar', 'fonts.tar', 'swiftshader.tar'])
    run('tar', ['-xf', '-'], { cwd: folder, input: unpacked(archive), stdio: 'pipe' });
  const fonts =
    '<dir prefix="relative">fonts</dir><dir>/usr/share/fonts</dir><cachedir prefix="xdg">fontconfig</cachedir>';
  fs.writeFileSync(path.join(folder, 'fonts.conf'), `<fontconfig>${fonts}</fontconfig>`);
}
