import type * as vscode from 'vscode';
import { lazyApi } from './editor/lazy-api';
import { registerEntryPoints } from './editor/entry-points';
import type { Services } from './editor/services';
import type * as library from './index';

let started: Promise<Services> | undefined;

export function activate(context: vscode.ExtensionContext): typeof library {
  const services = () =>
    (started ??= import('./editor/services')
      .then(({ startServices }) => startServices(context))
      .catch((error: unknown) => {
        started = undefined;
        throw error;
      }));
  registerEntryPoints(context, services);
  return lazyApi(services);
}

export async function deactivate(): Promise<void> {
  await (await started)?.stop();
}
