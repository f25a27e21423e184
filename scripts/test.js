// usage: node scripts/test.js [SUITE...] [-- MOCHA_ARGUMENTS]. Ends with one line that counts all the suites' tests.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { installPackages, main, packageExtension, root } from './system.js';

/** @type {Record<string, { files: string[], env?: Record<string, string> }>} */
const SUITES = {
  unit: { files: ['test/unit/**/*.test.js'] },
  interop: { files: ['test/interop/*.test.js'] },
  editor: { files: ['test/editor/*.test.js'] },
  'editor-oldest': {
    files: ['send', 'tasks', 'rules', 'recipes'].map(name => `test/editor/${name}.test.js`),
    env: { SENDOFF_TEST_RELEASE: 'oldest' },
  },
  servers: { files: ['test/interop/servers/*.test.js'] },
};
const DEFAULT_SUITES = ['unit', 'interop', 'editor', 'editor-oldest'];

const args = process.argv.slice(2);
const split = args.includes('--') ? args.indexOf('--') : args.length;

await main(() => {
  const names = split > 0 ? args.slice(0, split) : DEFAULT_SUITES;
  const unknown = names.find(name => !SUITES[name]);
  if (unknown) throw new Error(`There is no suite "${unknown}". Choose from: ${Object.keys(SUITES).join(', ')}.`);
  installPackages();
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'sendoff-test-'));
  const vsix = path.join(scratch, 'sendoff.vsix');
  const total = { passed: 0, failed: 0 };
  try {
    if (names.some(name => name !== 'unit')) packageExtension(['--out', vsix], { stdio: 'pipe' });
    for (const name of names) {
      const { passed, failed } = runSuite(name, {
        SENDOFF_TEST_VSIX: vsix,
        SENDOFF_TEST_TALLY: path.join(scratch, name),
      });
      total.passed += passed;
      total.failed += failed;
    }
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
  console.log(`${total.passed} passed, ${total.failed} failed`);
  process.exitCode = total.failed > 0 ? 1 : 0;
});

/**
 * @param {string} name
 * @param {{ SENDOFF_TEST_VSIX: string, SENDOFF_TEST_TALLY: string }} shared
 */
function runSuite(name, shared) {
  const { files = [], env } = SUITES[name] ?? {};
  console.log(`\n=== ${name}`);
  const mocha = [
    'node_modules/mocha/bin/mocha.js',
    '--reporter',
    './test/support/tally-reporter.cjs',
    ...files,
    ...args.slice(split + 1),
  ];
  const { status } = spawnSync(process.execPath, mocha, {
    cwd: root,
    stdio: 'inherit',
    env: { ...process.env, ...shared, ...env },
  });
  const tally = fs.existsSync(shared.SENDOFF_TEST_TALLY) ? fs.readFileSync(shared.SENDOFF_TEST_TALLY, 'utf8') : '';
  const [passed = 0, failed = 0] = tally.split(' ').map(Number);
  // A suite that could not even load has failed.
  return { passed, failed: status === 0 ? failed : Math.max(1, failed) };
}
