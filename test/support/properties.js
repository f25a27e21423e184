import fc from 'fast-check';

/** Checks a property with a fixed seed. SENDOFF_TEST_SEED tries another. */
export const holds = (property, numRuns = 200) =>
  fc.assert(property, { seed: Number(process.env.SENDOFF_TEST_SEED ?? 5321), numRuns });

export const cuts = fc.array(fc.nat(60), { maxLength: 12 });

export function chunked(bytes, points) {
  const edges = [...new Set([0, ...points.filter(point => point < bytes.length), bytes.length])].sort((a, b) => a - b);
  return edges.slice(1).map((end, i) => bytes.subarray(edges[i], end));
}
