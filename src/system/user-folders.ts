// Where the command keeps its files, by the XDG Base Directory Specification or Windows' own variables.
import os from 'node:os';
import path from 'node:path';

/** For what the user writes, such as settings.json. It may not exist. */
export function configFolder(env = process.env): string {
  return ownFolder(env.XDG_CONFIG_HOME, env.APPDATA, process.platform === 'win32' ? 'AppData/Roaming' : '.config');
}

/** For what Sendoff remembers between runs on this computer. It may not exist. */
export function stateFolder(env = process.env): string {
  return ownFolder(
    env.XDG_STATE_HOME,
    env.LOCALAPPDATA,
    process.platform === 'win32' ? 'AppData/Local' : '.local/state',
  );
}

function ownFolder(xdg: string | undefined, onWindows: string | undefined, underHome: string): string {
  // A relative value is ignored, as the specification asks: it would let the current folder supply the settings.
  const named = [xdg, process.platform === 'win32' && onWindows].find(folder => folder && path.isAbsolute(folder));
  return path.join(named || path.join(os.homedir(), underHome), 'sendoff');
}
