const pending = [];

/** Registers something to undo after the test that is running. The suite calls `afterEach(cleanUp)`. */
export function later(undo) {
  pending.push(undo);
}

export async function cleanUp() {
  while (pending.length > 0) await pending.pop()();
}
