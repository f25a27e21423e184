// A second extension, through which a test reaches the editor's API. It runs what the test process sends it.
const net = require('node:net');
const { createInterface } = require('node:readline');
const vm = require('node:vm');
const vscode = require('vscode');

exports.activate = context => {
  const socket = net.connect(Number(process.env.SENDOFF_TEST_DRIVER), '127.0.0.1').setNoDelay();
  /** What one call leaves for the next. */
  const kept = { context, require };
  createInterface({ input: socket }).on('line', async line => {
    const { id, code, args } = JSON.parse(decodeURI(line));
    const answer = result => socket.write(`${encodeURI(JSON.stringify({ id, ...result }))}\n`);
    try {
      // Under this file's name, so that Sendoff sees which extension is calling.
      answer({ value: await vm.runInThisContext(`(${code})`, { filename: __filename })({ vscode, kept }, ...args) });
    } catch (error) {
      answer({ error: String(error?.stack ?? error) });
    }
  });
};
