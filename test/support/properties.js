import fc from 'fast-check';

/** SENDOFF_TEST_SEED tries another. */
const seed = Number(process.env.SENDOFF_TEST_SEED ?? 5321);

export const holds = (property, numRuns = 200) => fc.assert(property, { seed, numRuns });

/** Like Math.random, but the same on every run. */
export function seededRandom() {
  const numbers = fc.sample(fc.noBias(fc.nat(999_999)), { seed, numRuns: 10_000 });
  let next = 0;
  return () => numbers[next++ % numbers.length] / 1e6;
}

export const cuts = fc.array(fc.nat(60), { maxLength: 12 });

export function chunked(bytes, points) {
  const edges = [...new Set([0, ...points.filter(point => point < bytes.length), bytes.length])].sort((a, b) => a - b);
  return edges.slice(1).map((end, i) => bytes.subarray(edges[i], end));
}
