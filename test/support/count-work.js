// usage: node --import tsx count-work.js JSON, which lists [format, unit, length]. Prints the steps that each text takes:
// V8's count of the functions and blocks that ran, which unlike a time is the same on every run and every machine.
import { Session } from 'node:inspector/promises';

const session = new Session();
session.connect();
await session.post('Profiler.enable');
// Only code that is loaded from here on counts its blocks.
await session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
const { mailBody } = await import('../../src/message/body/make-body.ts');

async function steps([format, unit, length]) {
  // The start makes the parser look for footnotes, definitions and addresses.
  await mailBody(`[^n]: a@b.cc\n\n[d]: /e\n\n${unit.repeat(length / unit.length)}`, { format, cids: [] });
  const { result } = await session.post('Profiler.takePreciseCoverage');
  const ranges = result.flatMap(({ functions }) => functions.flatMap(({ ranges }) => ranges));
  return ranges.reduce((sum, { count }) => sum + count, 0);
}

for (const format of ['markdown', 'html']) await steps([format, '```js\n', 10]);
const counts = [];
for (const text of JSON.parse(process.argv[2])) counts.push(await steps(text));
console.log(JSON.stringify(counts));
