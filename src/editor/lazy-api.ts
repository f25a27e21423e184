import { createRequire } from 'node:module';
import type * as library from '../index';
import type * as api from './api';
import type { Doors } from './wiring';

/** What `activate()` returns. Most windows never use it, so its code is read only when a member is asked for. */
export function lazyApi(doors: () => Promise<Doors>): typeof library {
  const load = (target: object) => {
    if ('Mail' in target) return target;
    // `Mail.newMessage()` is synchronous, so this cannot be an import(). The build puts api.ts beside this code.
    const { createApi } = createRequire(import.meta.url)('./api.cjs') as typeof api;
    return Object.freeze(Object.assign(target, createApi(doors)));
  };
  return new Proxy({} as typeof library, {
    // Awaiting activate() asks for `then`.
    get: (target, name) => (name === 'then' ? undefined : (Reflect.get(load(target), name) as unknown)),
    has: (target, name) => name in load(target),
    ownKeys: target => Reflect.ownKeys(load(target)),
  });
}
