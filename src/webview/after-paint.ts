/** A page that is out of sight paints nothing. */
const LONGEST_WAIT = 100;

/** Runs `work` once for all the calls of one frame, after that frame has been painted. */
export function afterPaint(work: () => void): () => void {
  let fallback: number | undefined;
  const run = () => {
    if (fallback === undefined) return;
    clearTimeout(fallback);
    fallback = undefined;
    work();
  };
  return () => {
    fallback ??= setTimeout(run, LONGEST_WAIT);
    requestAnimationFrame(() => setTimeout(run));
  };
}
