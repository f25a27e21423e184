import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { later } from './cleanup.js';
import { scratch } from './scratch.js';

export const COMMAND = fileURLToPath(new URL('../../dist/cli.cjs', import.meta.url));

/** Runs the built `sendoff`. The promise of its result also has `child`, and `printed(pattern)` to wait on. */
export function sendoff(args, { env, input = '', cwd = scratch() } = {}) {
  const child = spawn(process.execPath, [COMMAND, ...args], {
    cwd,
    env: { PATH: process.env.PATH, HOME: cwd, USERPROFILE: cwd, ...env },
  });
  later(() => child.kill());
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].setEncoding('utf8').on('data', text => (output[name] += text));
  child.stdin.on('error', () => {}).end(input);
  const printed = async pattern => {
    while (!pattern.test(output.stdout)) await once(child.stdout, 'data');
    return pattern.exec(output.stdout);
  };
  return Object.assign(
    once(child, 'close').then(([code]) => ({ code, ...output })),
    { child, printed },
  );
}

export function accountFlags({ host, port, security, caFile, user }) {
  const flags = ['--host', host, '--port', String(port), '--security', security, '--ca-file', caFile];
  return user ? [...flags, '--user', user] : flags;
}
