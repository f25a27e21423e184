// How long a key takes to show in the Message box and in the preview, at 100 KB, beside a bare text area.
import { setTimeout as pause } from 'node:timers/promises';
import { newForm } from '../support/editor/form.js';
import { openWorkbench } from '../support/editor/workbench.js';
import { repository } from '../support/repository.js';
import { inTurn, median, row } from './measure.js';

const KEYS = 25;
/** The least time from key to key. With none, a key arrives while the screen still draws what the last one changed. */
const PACES = { 'at 60 words a minute': 200, 'with no pause': 0 };
const ms = value => `${value.toFixed(0)} ms`;
const medians = pairs => [0, 1].map(which => median(pairs.map(pair => pair[which])));
const section = number => `## Part ${number}

The **build** of \`service-${number}\` passed, and its [report](https://example.test/${number}) lists what changed since
the last release. Two things are left to do before it can go out, and neither should take more than a day.

- Check the migration on a copy of the database
- Ask for a review of the retry limits

\`\`\`ts
const total = items.reduce((sum, item) => sum + item.size, ${number});
\`\`\`

`;
const half = Array.from({ length: 128 }, (_, number) => section(number)).join('');
const body = `${half}Typed: \n\n${half}`;
const caret = half.length + 'Typed: '.length;

/** In the page: from the key's own time stamp to the end of the frame that shows its character. */
function watch(area, caret) {
  const painted = () =>
    new Promise(resolve => requestAnimationFrame(() => setTimeout(() => resolve(performance.now()))));
  const preview = document.querySelector('iframe')?.contentDocument.body;
  const changed = () =>
    new Promise(resolve => new MutationObserver(resolve).observe(preview, { childList: true, subtree: true }));
  area.focus();
  area.setSelectionRange(caret, caret);
  area.addEventListener('keydown', ({ timeStamp }) => {
    const times = Promise.all([painted(), preview && changed().then(painted)]);
    window.lastKey = times.then(all => all.map(time => time - timeStamp));
  });
}

const editor = await openWorkbench(repository().folder);

async function type(frame, pace) {
  await frame.locator('textarea').click();
  await frame.locator('textarea').evaluate(watch, caret);
  const times = [];
  for (let key = 0; key < KEYS; key++) {
    const next = pause(pace);
    await editor.page.keyboard.press('x');
    times.push(await frame.evaluate(() => window.lastKey));
    await next;
  }
  await editor.command('workbench.action.closeAllEditors');
  return medians(times);
}

/** The same size and font as the Message box. */
async function bare(pace) {
  await editor.evaluate(({ vscode }, body) => {
    const font = 'var(--vscode-editor-font-size) / 1.5 var(--vscode-editor-font-family)';
    const { webview } = vscode.window.createWebviewPanel('bare', 'Bare', vscode.ViewColumn.Active, {
      enableScripts: true,
    });
    webview.html = `<textarea class="bare" style="width:49vw;height:70vh;font:${font}">${body}</textarea>`;
  }, body);
  return (await type(await editor.webview('.bare'), pace))[0];
}

async function ours(pace) {
  const form = await newForm(editor, { to: 'ann@example.test', subject: 'Long', body });
  await form.preview.getByText('Typed:').waitFor();
  return type(form.frame, pace);
}

console.log(`\nIn VS Code ${await editor.evaluate(({ vscode }) => vscode.version)}.\n`);
row(`${Math.round(body.length / 1000)} KB`, 'Key → character', 'Key → preview');
row('---', '---', '---');
for (const [name, pace] of Object.entries(PACES)) {
  const [baselines, pairs] = await inTurn(5, [() => bare(pace), () => ours(pace)]);
  const baseline = median(baselines);
  const [character, preview] = medians(pairs);
  row(name, `${ms(character)}; a bare text area ${ms(baseline)} (${(character / baseline).toFixed(2)}×)`, ms(preview));
}
await editor.close();
