import assert from 'node:assert/strict';
import { readProfile } from '../../../src/accounts/read-profile.ts';
import { EarlyLogin } from '../../../src/office/early-login.ts';
import { cleanUp } from '../../support/cleanup.js';
import { startMailServer } from '../../support/mail-server.js';
import { openOffice, serverSettings } from '../../support/office.js';

describe('the early login', () => {
  afterEach(cleanUp);

  it('tells of a wrong password, and never tries it again', async () => {
    const server = await startMailServer();
    const office = await openOffice({ user: serverSettings(server) });
    const profile = readProfile(office.settings);
    await office.credentials.keep(profile, 'wrong');
    const error = await new Promise(resolve =>
      new EarlyLogin(office.postOffice, office.settingsFor, resolve).renew(profile),
    );
    assert.match(error.message, /refused the login/);
    await assert.rejects(office.postOffice.check(profile, 'early'), /refused the saved password/);
    assert.deepEqual([server.logins.length, office.questions.asked], [1, []]);
  });

  it('happens once for many keys, and not at all when it is turned off', () => {
    const loginsWith = more => {
      const settings = { user: { 'smtp.host': 'smtp.example.test', ...more }, workspace: {} };
      const checks = [];
      const login = new EarlyLogin({ check: async profile => checks.push(profile) }, () => settings, assert.fail);
      for (let key = 0; key < 3; key++) login.renew(readProfile(settings));
      return checks.length;
    };
    assert.deepEqual([loginsWith({}), loginsWith({ earlyLogin: false })], [1, 0]);
  });
});
