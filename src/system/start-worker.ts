import { existsSync } from 'node:fs';
import path from 'node:path';
import { Worker } from 'node:worker_threads';

/**
 * Starts the worker.ts beside the module at `here`, which the build writes as `built`. Nothing where a program has bundled
 * the library and left that file behind.
 */
export function startWorker(here: string, built: string, workerData?: unknown): Worker | undefined {
  // In the tests. A worker does not inherit the loader that reads TypeScript.
  if (here.endsWith('.ts')) {
    const load = `import('tsx/esm/api').then(tsx => (tsx.register(), import(${JSON.stringify(new URL('worker.ts', here))})))`;
    return new Worker(load, { eval: true, execArgv: [], workerData });
  }
  const file = path.join(path.dirname(here), built);
  return existsSync(file) ? new Worker(file, { execArgv: [], workerData }) : undefined;
}
