import { X509Certificate } from 'node:crypto';
import selfsigned from 'selfsigned';
import { scratchFile } from './scratch.js';

const DAY = 86_400_000;
const LOOPBACK = [
  { type: 2, value: 'localhost' },
  { type: 7, ip: '127.0.0.1' },
  { type: 7, ip: '::1' },
];

async function issue(commonName, extensions, options = {}) {
  const defaults = { keyType: 'ec', algorithm: 'sha256', notBeforeDate: new Date(Date.now() - 2 * DAY) };
  const { private: key, cert } = await selfsigned.generate([{ name: 'commonName', value: commonName }], {
    ...defaults,
    extensions,
    ...options,
  });
  return { key, cert, fingerprint: new X509Certificate(cert).fingerprint256 };
}

const names = altNames => [{ name: 'subjectAltName', altNames }];

export const authority = await issue('Example Test CA', [{ name: 'basicConstraints', cA: true, critical: true }]);
export const caFile = scratchFile('ca.pem', authority.cert);
export const identity = await issue('localhost', names(LOOPBACK), { ca: authority });
export const otherName = await issue(
  'mail.example.test',
  names([
    { type: 2, value: 'mail.example.test' },
    { type: 2, value: 'smtp.example.test' },
  ]),
  { ca: authority },
);
export const expired = await issue('localhost', names(LOOPBACK), {
  ca: authority,
  notAfterDate: new Date(Date.now() - DAY),
});
export const selfSigned = await issue('Bridge', names([{ type: 7, ip: '127.0.0.1' }]));
