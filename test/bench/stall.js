// How long previewing, checking and sending a text keep the calling thread from other work. The baseline is the same
// code without its worker. Each figure comes from a new process with a heap of 512 MB.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { devNull } from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { AWKWARD, KB, realMarkdown } from '../support/awkward-texts.js';
import { median, row } from './measure.js';

const TYPING = 'typing';
const [bundle, name] = process.argv.slice(2);
if (bundle) console.log(JSON.stringify(await (name === TYPING ? type : send)(createRequire(import.meta.url)(bundle))));
else await compare();

async function compare() {
  const { scratch } = await import('../support/scratch.js');
  const [without, withWorker] = [await build(scratch(), false), await build(scratch(), true)];
  const run = (file, text) =>
    JSON.parse(
      execFileSync(process.execPath, ['--max-old-space-size=512', fileURLToPath(import.meta.url), file, text]),
    );
  const ms = time => `${time.toFixed(0)} ms`;

  console.log('\nThe longest stall while a text is previewed, checked and rendered, and its bytes are read.\n');
  row('Text', 'On one thread', 'With the worker', 'All of it takes');
  row('---', '---', '---', '---');
  for (const text of Object.keys(AWKWARD)) {
    const [before, after] = [without, withWorker].map(file => run(file, text));
    row(text, ms(before.stall), ms(after.stall), ms(after.whole));
  }
  const [before, after] = [without, withWorker].map(file => run(file, TYPING));
  row('the preview after a key, at 100 KB (median)', ms(before.stall), ms(after.stall), ms(after.whole));
}

/** The preview and the checks are not part of the library, so they get a bundle of their own. */
async function build(outdir, withWorker) {
  const esbuild = await import('esbuild');
  const options = {
    absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    define: { 'import.meta.url': '__filename' },
  };
  const modules = ['draft/draft', 'draft/preview', 'mail/mail', 'message/warnings', 'message/worker/run-job'];
  const contents = modules.map(file => `export * from './src/${file}';`).join('');
  const outfile = path.join(outdir, 'bundle.cjs');
  await esbuild.build({ ...options, stdin: { contents, resolveDir: options.absWorkingDir }, outfile });
  const worker = { entryPoints: ['src/message/worker/worker.ts'], outfile: path.join(outdir, 'worker.cjs') };
  if (withWorker) await esbuild.build({ ...options, ...worker });
  return outfile;
}

async function watch(work) {
  let [stall, last] = [0, performance.now()];
  const tick = () => ([stall, last] = [Math.max(stall, performance.now() - last), performance.now()]);
  const timer = setInterval(tick, 1);
  const start = performance.now();
  await work();
  tick();
  clearInterval(timer);
  return { stall, whole: performance.now() - start };
}

async function send({ spareThisThread, newDraft, fillMessage, previewOf, findWarnings, Mail }) {
  const [format, make] = AWKWARD[name];
  // Through bytes, so that it is one flat string, like text that was read or typed.
  const draft = newDraft({ to: ['ann@example.test'], format, body: Buffer.from(make()).toString() });
  spareThisThread();
  return watch(async () => {
    await previewOf(draft);
    await delay(1);
    await findWarnings(draft);
    await delay(1);
    const message = await fillMessage(Mail.newMessage({ from: 'dev@example.test' }), draft).render();
    await pipeline(message.stream(), fs.createWriteStream(devNull));
  });
}

async function type({ spareThisThread, newDraft, previewOf }) {
  const text = realMarkdown(100 * KB);
  const keys = [];
  spareThisThread();
  for (let typed = 1; typed <= 21; typed++)
    keys.push(await watch(() => previewOf(newDraft({ body: `${'x'.repeat(typed)}\n\n${text}` }))));
  return { stall: median(keys.map(key => key.stall)), whole: median(keys.map(key => key.whole)) };
}
