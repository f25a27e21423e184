// Windows' own node.exe, run by Wine.
import path from 'node:path';
import { installNode } from './node-builds.js';
import { installOnce, requireProgram, run } from './system.js';

/** Mocha does not start on Node 20.18, the oldest that Sendoff supports. */
const VERSION = '22.22.2';

/** Installs it once. Returns the command that starts it, and the environment for that. */
export function windowsNode() {
  const wine = requireProgram('wine', 'wine');
  /** @param {string} folder */
  const environment = folder => ({
    ...process.env,
    WINEPREFIX: path.join(folder, 'prefix'),
    WINEPATH: 'C:\\Program Files\\nodejs',
    WINEDEBUG: '-all',
    // No window, no offer to download Mono or Gecko, and no entries in the desktop's menu.
    DISPLAY: undefined,
    WAYLAND_DISPLAY: undefined,
    WINEDLLOVERRIDES: 'mscoree,mshtml,winemenubuilder.exe=',
    // Wine reads file names in the locale's encoding.
    LC_ALL: 'C.UTF-8',
  });
  const folder = installOnce(`windows-node-${VERSION}`, folder => {
    // Not through pipes, which Wine's server would hold open.
    const options = /** @type {const} */ ({ env: environment(folder), stdio: 'inherit' });
    run(wine, ['wineboot', '--init'], options);
    run(wine, ['winecfg', '-v', 'win10'], options);
    installNode(path.join(folder, 'prefix/drive_c/Program Files/nodejs'), { version: VERSION, forWindows: true });
  });
  return { command: [wine, 'C:\\Program Files\\nodejs\\node.exe'], env: environment(folder) };
}
