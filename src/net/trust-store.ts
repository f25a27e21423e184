// The certificate authorities that we trust. Loading them takes long enough to be felt in an editor.
import { setImmediate } from 'node:timers/promises';
import tls from 'node:tls';

// Node 22.15 and later can read the system's store.
const { getCACertificates } = tls as { getCACertificates?: (store: string) => string[] };

const contexts = new Map<string | undefined, tls.SecureContext>();
let systemStore: Promise<unknown> | undefined;

/** Every certificate authority that is trusted when `ca` is added to the defaults. */
export function trustedAuthorities(ca?: string): string[] {
  const known = getCACertificates ? ['default', 'system'].flatMap(getCACertificates) : tls.rootCertificates;
  return [...new Set(known), ...(ca ? [ca] : [])];
}

/** Each set of authorities is parsed once. */
export function secureContext(ca: string | undefined): tls.SecureContext {
  let context = contexts.get(ca);
  if (!context) {
    // Left to itself, an older Node adds NODE_EXTRA_CA_CERTS, which `rootCertificates` lacks.
    const explicit = ca !== undefined || getCACertificates !== undefined;
    context = tls.createSecureContext({ ca: explicit ? trustedAuthorities(ca) : undefined });
    contexts.set(ca, context);
  }
  return context;
}

/** Does the work of `secureContext` ahead of time, in steps that each block only briefly. */
export async function prepareContext(ca: string | undefined): Promise<void> {
  if (contexts.has(ca)) return;
  await readSystemStore();
  await setImmediate();
  trustedAuthorities();
  await setImmediate();
  secureContext(ca);
}

/** Node reads the store once for the whole process, so another thread can do it. If that fails, first use does. */
export async function readSystemStore(): Promise<void> {
  if (!getCACertificates) return;
  systemStore ??= import('node:worker_threads')
    .then(({ Worker }) => {
      const worker = new Worker("require('node:tls').getCACertificates('system')", { eval: true, execArgv: [] });
      return new Promise(resolve => worker.on('error', resolve).on('exit', resolve));
    })
    .catch(() => undefined);
  await systemStore;
}
