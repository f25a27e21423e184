import { createHash } from 'node:crypto';
import type * as vscode from 'vscode';

const KEY = 'allowed';
const MAX_REMEMBERED = 500;

/** `workspace`: what its tasks may send. `global`: which extensions may send. */
type Scope = 'workspace' | 'global';

/** What the user has allowed to send mail unattended. */
export class Permissions {
  constructor(private readonly context: vscode.ExtensionContext) {}

  has(scope: Scope, terms: unknown): boolean {
    return this.#granted(scope).includes(digest(terms));
  }

  async grant(scope: Scope, terms: unknown): Promise<void> {
    await this.#state(scope).update(KEY, [...this.#granted(scope), digest(terms)].slice(-MAX_REMEMBERED));
  }

  async reset(): Promise<void> {
    for (const scope of ['workspace', 'global'] as const) await this.#state(scope).update(KEY, undefined);
  }

  #granted(scope: Scope): string[] {
    return this.#state(scope).get(KEY, []);
  }

  #state(scope: Scope): vscode.Memento {
    return scope === 'global' ? this.context.globalState : this.context.workspaceState;
  }
}

export const digest = (terms: unknown): string =>
  createHash('sha256').update(JSON.stringify(terms)).digest('base64url');
