const ranked = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
export const median = values => ranked(values, 0.5);
export const lowerQuartile = values => ranked(values, 0.25);

/** Runs each of `ways` in turn, `rounds` times over, and gives all the results of each. */
export async function inTurn(rounds, ways) {
  const results = ways.map(() => []);
  const order = [...ways.keys()];
  // The order changes, since new processes also take turns, on cores that may differ in speed.
  for (let round = 0; round < rounds; round++, order.reverse())
    for (const index of order) results[index].push(await ways[index]());
  return results;
}

export const alternate = async (rounds, ...ways) => (await inTurn(rounds, ways)).map(median);

export const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

/** Milliseconds on a clock that all processes share. */
export const systemClock = () => Number(process.hrtime.bigint()) / 1e6;

/** A new extension host, once the editor's own start-up has died down. */
export async function restartQuietly(editor) {
  await editor.command('workbench.action.closeSidebar');
  await editor.command('workbench.action.closeAllEditors');
  await editor.restart();
  await editor.page.waitForLoadState('networkidle');
  await editor.page.evaluate(() => new Promise(resolve => requestIdleCallback(resolve)));
  // The editor's own extensions, such as Git, go on starting for a while.
  await editor.evaluate(async ({ kept }) => {
    const { eventLoopUtilization } = kept.require('node:perf_hooks').performance;
    let before;
    do {
      before = eventLoopUtilization();
      await new Promise(resolve => setTimeout(resolve, 500));
    } while (eventLoopUtilization(before).utilization > 0.05);
  });
}
