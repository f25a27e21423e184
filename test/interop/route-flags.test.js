import assert from 'node:assert/strict';
import { authority, caFile, otherName } from '../support/certificates.js';
import { cleanUp } from '../support/cleanup.js';
import { accountFlags, sendoff } from '../support/command.js';
import { startGraphServer } from '../support/graph-server.js';
import { freePort } from '../support/listen.js';
import { startMailServer, TOKEN } from '../support/mail-server.js';
import { startHttpProxy } from '../support/proxies.js';
import { scratch } from '../support/scratch.js';
import { startScriptedServer } from '../support/scripted-server.js';

describe('the command’s way to the server', () => {
  afterEach(cleanUp);

  it('takes --port over a port in SENDOFF_HOST or --host, and heeds --hello-name and --no-chunking', async () => {
    const server = await startScriptedServer({ offers: ['PIPELINING', 'CHUNKING'] });
    const host = `127.0.0.1:${await freePort()}`;
    const flags = ['--port', String(server.port), '--security', 'none', '--hello-name', '192.0.2.1', '--no-chunking'];
    const message = ['--from', 'dev@example.test', '--to', 'ann@example.test', '--body', 'Text'];
    const sent = await sendoff(['send', ...flags, ...message], { env: { SENDOFF_HOST: host } });
    assert.deepEqual([sent.stderr, server.commands[0], server.commands[3]], ['', 'EHLO [192.0.2.1]', 'DATA']);
    assert.equal((await sendoff(['check', '--host', host, ...flags])).code, 0);
  });

  it('names the flags for a client certificate, and reads its files from the current folder', async () => {
    const { account } = await startMailServer({
      login: false,
      requestCert: true,
      rejectUnauthorized: true,
      ca: authority.cert,
    });
    const cwd = scratch({ 'me.crt': otherName.cert, 'me.key': otherName.key });
    const check = (...flags) => sendoff(['check', ...accountFlags(account), ...flags], { cwd });
    assert.match((await check()).stderr, /wants a client certificate.*--cert-file.*--key-file/);
    assert.match((await check('--cert-file', 'me.crt', '--key-file', 'me.key')).stdout, /Connected/);
  });

  it('leads through HTTPS_PROXY for Graph', async () => {
    const [{ account }, proxy] = [await startGraphServer(undefined, otherName), await startHttpProxy()];
    const url = account.graphUrl.replace('127.0.0.1', 'mail.example.test');
    const env = { HTTPS_PROXY: proxy.url, SENDOFF_TOKEN: TOKEN };
    const { stdout, stderr } = await sendoff(['check', '--adapter', 'graph', '--graph-url', url, '--ca-file', caFile], {
      env,
    });
    assert.match(stdout + stderr, /accepted the token/);
    assert.deepEqual(proxy.targets, [new URL(url).host]);
  });
});
