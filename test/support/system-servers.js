// Postfix and Dovecot from the system's packages, on loopback ports and in a temporary folder. They relay nothing.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { requireProgram } from '../../scripts/system.js';
import { authority, caFile, identity } from './certificates.js';
import { freePorts, untilListening } from './listen.js';
import { PASSWORD, TOKEN, USER } from './mail-server.js';
import { parse } from './mailbox.js';
import { scratch, writeFiles } from './scratch.js';
import { until } from './until.js';

const NOBODY = 65534;
const USERS = ['dev', 'ann', 'bob', 'cy', 'josé'];

const postfixMain = dir => `compatibility_level = 3.6
queue_directory = ${dir}/queue
data_directory = ${dir}/data
maillog_file = ${dir}/postfix.log
maillog_file_prefixes = ${dir}
myhostname = postfix.example.test
inet_interfaces = loopback-only
inet_protocols = ipv4
mydestination =
alias_maps =
default_transport = error:tests relay nothing
relay_transport = error:tests relay nothing
smtpd_relay_restrictions = reject_unauth_destination
smtpd_helo_restrictions = reject_invalid_helo_hostname, reject_non_fqdn_helo_hostname
smtpd_sender_restrictions = reject_authenticated_sender_login_mismatch
smtpd_sender_login_maps = inline:{${USER}=${USER}}
smtpd_data_restrictions = reject_unauth_pipelining
smtpd_peername_lookup = no
strict_rfc821_envelopes = yes
message_size_limit = 20000000
virtual_mailbox_limit = 0
virtual_mailbox_domains = example.test
virtual_mailbox_base = ${dir}/mail
virtual_mailbox_maps = inline:{${USERS.map(name => `${name}@example.test=${name}/`)}}
virtual_uid_maps = static:${NOBODY}
virtual_gid_maps = static:${NOBODY}
smtpd_tls_chain_files = ${dir}/key.pem, ${dir}/cert.pem
smtpd_sasl_type = dovecot
smtpd_sasl_path = ${dir}/run/sasl
`;

function postfixMaster({ plain, starttls, tls, strict }) {
  const login = '-o smtpd_sasl_auth_enable=yes -o smtpd_client_restrictions=permit_sasl_authenticated,reject';
  const listeners = {
    [plain]: '',
    [starttls]: `${login} -o smtpd_tls_security_level=encrypt`,
    [strict]: `-o smtpd_tls_security_level=encrypt -o smtpd_tls_req_ccert=yes -o smtpd_tls_CAfile=\${queue_directory}/../ca.pem -o smtpd_recipient_limit=2`,
    [tls]: `${login} -o smtpd_tls_wrappermode=yes`,
  };
  const helpers = {
    rewrite: 'trivial-rewrite',
    bounce: 'bounce',
    defer: 'bounce',
    trace: 'bounce',
    error: 'error',
    retry: 'error',
    proxymap: 'proxymap',
  };
  return [
    ...Object.entries(listeners).map(([port, options]) => `127.0.0.1:${port} inet n - n - - smtpd ${options}`),
    ...Object.entries(helpers).map(([name, program]) => `${name} unix - - n - - ${program}`),
    ...['anvil', 'tlsmgr'].map(name => `${name} unix - - n - 1 ${name}`),
    ...[
      'cleanup unix n - n - 0 cleanup',
      'qmgr unix n - n 300 1 qmgr',
      'virtual unix - n n - - virtual',
      'postlog unix-dgram n - n - 1 postlogd',
      '',
    ],
  ].join('\n');
}

const block = (head, ...lines) => `${head} {\n${lines.join('\n')}\n}`;

const dovecotConfig = (dir, ports) =>
  [
    ...[
      `base_dir = ${dir}/run`,
      `state_dir = ${dir}/state`,
      `log_path = ${dir}/dovecot.log`,
      `mail_location = maildir:${dir}/mail/%n`,
    ],
    ...[
      'protocols = submission imap',
      'listen = 127.0.0.1',
      'hostname = dovecot.example.test',
      'auth_failure_delay = 0',
    ],
    ...[
      `ssl_cert = <${dir}/cert.pem`,
      `ssl_key = <${dir}/key.pem`,
      'auth_mechanisms = plain login cram-md5 xoauth2 oauthbearer',
    ],
    ...['submission_relay_host = 127.0.0.1', `submission_relay_port = ${ports.plain}`],
    block('passdb', 'driver = passwd-file', 'mechanisms = plain login cram-md5', `args = ${dir}/passwords`),
    block('passdb', 'driver = passwd-file', 'mechanisms = xoauth2 oauthbearer', `args = ${dir}/tokens`),
    block('userdb', 'driver = static', `args = uid=${NOBODY} gid=${NOBODY} home=${dir}/mail/%n`),
    block('namespace inbox', 'inbox = yes', block('mailbox Gesendet', 'auto = create', 'special_use = \\Sent')),
    block('service auth', block('unix_listener sasl', 'mode = 0666')),
    block('service anvil', block('unix_listener anvil-auth-penalty', 'mode = 0')),
    block(
      'service imap-login',
      block('inet_listener imap', `port = ${ports.imap}`),
      block('inet_listener imaps', `port = ${ports.imaps}`),
    ),
    block(
      'service submission-login',
      block('inet_listener submission', `port = ${ports.dovecot}`),
      block('inet_listener submissions', `port = ${ports.dovecotTls}`, 'ssl = yes'),
    ),
    '',
  ].join('\n');

export async function startSystemServers() {
  const [postfix, dovecot] = [requireProgram('postfix', 'postfix'), requireProgram('dovecot-core', 'dovecot')];
  requireProgram('dovecot-submissiond', '/usr/lib/dovecot/submission');
  requireProgram('dovecot-imapd', '/usr/lib/dovecot/imap');
  if (process.getuid() !== 0)
    throw new Error('Postfix starts only as root. Run this suite with sudo, or in a container.');

  const names = ['plain', 'starttls', 'tls', 'strict', 'dovecot', 'dovecotTls', 'imap', 'imaps'];
  const ports = Object.fromEntries((await freePorts(names.length)).map((port, index) => [names[index], port]));
  const dir = scratch({
    'ca.pem': authority.cert,
    'key.pem': identity.key,
    'cert.pem': identity.cert,
    passwords: `${USER}:{PLAIN}${PASSWORD}\n`,
    tokens: `${USER}:{PLAIN}${TOKEN}\n`,
  });
  writeFiles(dir, {
    'postfix/main.cf': postfixMain(dir),
    'postfix/master.cf': postfixMaster(ports),
    'dovecot.conf': dovecotConfig(dir, ports),
  });
  // Postfix waits for a configuration file that was written a moment ago to settle.
  for (const file of ['main.cf', 'master.cf']) fs.utimesSync(path.join(dir, 'postfix', file), 1e9, 1e9);
  fs.chmodSync(dir, 0o755);
  for (const folder of ['queue', 'mail']) fs.mkdirSync(path.join(dir, folder));
  fs.chownSync(path.join(dir, 'mail'), NOBODY, NOBODY);

  const control = verb => execFileSync(postfix, ['-c', path.join(dir, 'postfix'), verb], { stdio: 'ignore' });
  control('start');
  const imapAndLogin = spawn(dovecot, ['-F', '-c', path.join(dir, 'dovecot.conf')], { stdio: 'inherit' });
  const ended = once(imapAndLogin, 'exit');
  async function stop() {
    control('stop');
    await Promise.all([ended, imapAndLogin.kill()]);
  }
  await Promise.all(Object.values(ports).map(untilListening)).catch(error => stop().then(() => Promise.reject(error)));

  const filesIn = folder =>
    fs.existsSync(path.join(dir, 'mail', folder))
      ? fs.readdirSync(path.join(dir, 'mail', folder)).map(name => path.join(dir, 'mail', folder, name))
      : [];
  return {
    ports,
    account: (name, security) => ({
      host: '127.0.0.1',
      port: ports[name],
      security,
      caFile,
      from: USER,
      ...(security !== 'none' && { user: USER, password: PASSWORD }),
    }),
    filesIn,
    /** Takes the next message out of a user's mailbox. */
    async take(user) {
      const file = await until(() => filesIn(`${user}/new`)[0]);
      const raw = fs.readFileSync(file);
      fs.rmSync(file);
      return { raw, mail: await parse(raw) };
    },
    stop,
  };
}
