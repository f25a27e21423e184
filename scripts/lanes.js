// Runs Node programs side by side, and shows their output as if they had run one after another.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { root } from './system.js';

/**
 * @typedef {{ name: string, args: string[], env: NodeJS.ProcessEnv, log: string }} Job
 * @typedef {{ name: string, succeeded: boolean, seconds: number }} Result
 */

/**
 * One lane for each core, or as many as SENDOFF_TEST_LANES says. Jobs start in the order given.
 * @param {Job[]} jobs
 */
export async function runInLanes(jobs) {
  /** @type {Map<Job, Result>} */
  const results = new Map();
  const waiting = jobs.values();
  const lane = async () => {
    for (const job of waiting) results.set(job, await runJob(job));
  };
  const show = async () => {
    for (const job of jobs) {
      console.log(`\n=== ${job.name}`);
      await follow(job.log, () => results.has(job));
    }
  };
  for (const { log } of jobs) fs.writeFileSync(log, '');
  const length = Math.max(1, Number(process.env.SENDOFF_TEST_LANES) || os.availableParallelism());
  await Promise.all([...Array.from({ length }, lane), show()]);
  return jobs.flatMap(job => results.get(job) ?? []);
}

/** @param {Job} job */
async function runJob({ name, args, env, log }) {
  const started = performance.now();
  // A file, not a pipe: Windows' Node cannot write to a Unix pipe.
  const output = fs.openSync(log, 'a');
  const child = spawn(process.execPath, args, {
    cwd: root,
    env: { ...process.env, ...env },
    stdio: ['ignore', output, output],
  });
  fs.closeSync(output);
  const [code] = await once(child, 'exit');
  return { name, succeeded: code === 0, seconds: (performance.now() - started) / 1000 };
}

/**
 * Prints a file as it grows.
 * @param {string} file
 * @param {() => boolean} isComplete
 */
async function follow(file, isComplete) {
  for (let start = 0, isLast = false; !isLast; await delay(200)) {
    isLast = isComplete();
    for await (const chunk of fs.createReadStream(file, { start })) {
      start += chunk.length;
      process.stdout.write(chunk);
    }
  }
}
