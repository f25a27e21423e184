export const median = values => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Runs each of `ways` in turn, `rounds` times over, and gives the median of each. */
export async function alternate(rounds, ...ways) {
  const results = ways.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, way] of ways.entries()) results[index].push(await way());
  }
  return results.map(median);
}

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
}
