// The two ends of the channel, up to the moment when each knows that the other is the user's.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { cardFile, leaveCard, PROTOCOL, readCards, sweepCards, type Card } from './cards';
import { Line } from './line';

/** macOS allows a socket's whole path 104 bytes. */
const MAX_TEMPORARY_PATH = 75;
/** For the first words of either side. */
const GREETING_TIMEOUT = 10_000;
const MAX_GREETING = 1024;

export type OnCall = (line: Line<unknown, unknown>) => Promise<void>;

export interface Listener {
  /** Of several windows with one name, the last to call this is asked first. */
  comeFirst(): Promise<void>;
  dispose(): void;
}

/** The window's end. `onCall` gets only callers who could read the card. */
export async function listen(name: string, onCall: OnCall): Promise<Listener> {
  const folder = process.platform === 'win32' ? undefined : await privateFolder();
  const address = folder ? path.join(folder, 'socket') : `\\\\.\\pipe\\sendoff-${randomUUID()}`;
  const card = { protocol: PROTOCOL, pid: process.pid, address, key: randomUUID(), proof: randomUUID() };
  const lines = new Set<Line<unknown, unknown>>();

  const server = net.createServer(socket => {
    const line = new Line(socket);
    const serve = async () => {
      if ((await greeting(socket, line)) !== card.key) return;
      await line.send(card.proof);
      await onCall(line);
    };
    const hangUp = () => lines.delete(line) && line.close();
    lines.add(line);
    serve().then(hangUp, hangUp);
  });
  await once(server.listen(address).unref(), 'listening');
  await sweepCards(name);
  await leaveCard(name, card);
  return {
    comeFirst: () => leaveCard(name, card),
    dispose() {
      server.close();
      for (const line of lines) line.close();
      for (const file of [cardFile(name, card.pid), folder])
        if (file) fs.rmSync(file, { recursive: true, force: true });
    },
  };
}

/** The command's end. Undefined if no window of that name answers. */
export async function dial<In, Out>(name: string): Promise<{ line: Line<In, Out>; card: Card } | undefined> {
  for (const card of await readCards(name)) {
    const socket = net.connect({ path: card.address });
    const line = new Line(socket);
    void line.send(card.key);
    if ((await greeting(socket, line)) === card.proof) return { line: line as Line<In, Out>, card };
    line.close();
  }
  return undefined;
}

/** A stranger gets little time and less memory. */
async function greeting(socket: net.Socket, line: Line<unknown, unknown>): Promise<unknown> {
  const timer = setTimeout(() => line.close(), GREETING_TIMEOUT);
  const limit = () => socket.bytesRead > MAX_GREETING && line.close();
  socket.on('readable', limit);
  const words = await line.receive();
  socket.off('readable', limit);
  clearTimeout(timer);
  return words;
}

/** `mkdtemp` makes it for its owner only. */
function privateFolder(): Promise<string> {
  const parent = Buffer.byteLength(os.tmpdir()) > MAX_TEMPORARY_PATH ? '/tmp' : os.tmpdir();
  return fs.promises.mkdtemp(path.join(parent, 'sendoff-'));
}
