import { EventEmitter, once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { root, run } from '../../../scripts/system.js';
import { scratch } from '../scratch.js';

let vsix;

export function driverExtension() {
  if (vsix) return vsix;
  vsix = path.join(scratch(), 'driver.vsix');
  const args = ['package', '--no-dependencies', '--allow-missing-repository', '--skip-license', '--out', vsix];
  run(process.execPath, [path.join(root, 'node_modules/@vscode/vsce/vsce'), ...args], {
    cwd: fileURLToPath(new URL('driver', import.meta.url)),
    stdio: 'pipe',
  });
  return vsix;
}

/** The test's end of the line to the driver extension, which connects anew after each reload. */
export async function listenForDriver() {
  const answers = new EventEmitter();
  let socket;
  let lastId = 0;
  const server = net.createServer({ noDelay: true }, connection => {
    socket = connection.on('error', () => {}).unref();
    createInterface({ input: connection })
      .on('error', () => {})
      .on('line', line => {
        const answer = JSON.parse(decodeURI(line));
        answers.emit(answer.id, answer);
      });
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return {
    port: server.address().port,
    nextConnection: () => once(server, 'connection'),
    /** Runs `work({ vscode, kept }, ...args)` in the extension host. */
    async evaluate(work, ...args) {
      const id = String(++lastId);
      // Encoded, because readline also ends a line at U+2028, which JSON leaves as it is.
      socket.write(`${encodeURI(JSON.stringify({ id, code: String(work), args }))}\n`);
      const [{ value, error }] = await once(answers, id);
      if (error) throw new Error(error);
      return value;
    },
  };
}
