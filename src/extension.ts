import type * as vscode from 'vscode';
import { registerEntryPoints } from './editor/entry-points';
import { lazyApi } from './editor/lazy-api';
import type { Doors } from './editor/wiring';
import type * as library from './index';

let started: Promise<Doors> | undefined;

export function activate(context: vscode.ExtensionContext): typeof library {
  const doors = (): Promise<Doors> =>
    (started ??= import('./editor/wiring')
      .then(({ wire }) => wire(context, tree))
      .catch((error: unknown) => {
        started = undefined;
        throw error;
      }));
  const tree = registerEntryPoints(context, doors);
  return lazyApi(doors);
}

export async function deactivate(): Promise<void> {
  await (await started)?.stop();
}
