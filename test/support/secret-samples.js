import { createHash } from 'node:crypto';

const ALPHABETS = {
  a: 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789',
  h: '0123456789abcdef',
  U: 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567',
};

/** `{a40}` is 40 made-up letters and digits, so that no scanner takes this file for a leak. */
const fill = form =>
  form.replace(/\{([ahU])(\d+)\}/g, (_, kind, length, at) => {
    const bytes = createHash('shake256', { outputLength: Number(length) })
      .update(form + at)
      .digest();
    return Array.from(bytes, byte => ALPHABETS[kind][byte % ALPHABETS[kind].length]).join('');
  });

/** Lines as tools and configuration files have them, with the secret in «». */
export const SECRET_SAMPLES = [
  'aws_secret_access_key = «{a20}/{a19}»',
  'aws_access_key_id = «AKIA{U16}»',
  '"SecretAccessKey": "«{a40}»",',
  '      POSTGRES_PASSWORD: «swordfish»',
  '      - MYSQL_ROOT_PASSWORD=«r00t!»',
  'DB_PASS=«hunter2»',
  'PASSWORD=«p,a;ss(1»',
  'REDIS_PASSWORD: «MySecretPassword»',
  '"password": "«swordfish»",',
  'Cookie: theme=dark; sessionid=«{a32}»',
  'export PGPASSWORD="«correct horse battery»"',
  '$env:API_KEY = "«{a32}»"',
  'set SMTP_PWD=«Winter-2030»',
  'ENV APP_SECRET «{a24}»',
  'SECRET_KEY_BASE=«{h64}»',
  "SECRET_KEY = '«django-insecure-{a30}»'",
  'OPENWEATHER_KEY=«{h32}»',
  'spring.datasource.password=«Tr0ub4dor»',
  '  password: «s3cr3t-value»',
  "const apiKey = '«{a32}»';",
  'client_secret := "«{a32}»"',
  "'password' => '«pa55w0rd!»',",
  '{\\"access_token\\":\\"«{a40}»\\"}',
  '<password>«Tr0ub4dor»</password>',
  '<add key="ApiKey" value="«{a32}»" />',
  '- name: DB_PASSWORD\n  value: "«Tr0ub4dor»"',
  'Server=db;User Id=sa;Password=«Tr0ub4dor!»;Encrypt=true',
  'AccountName=logs;AccountKey=«{a86}==»;EndpointSuffix=example.test',
  '//registry.example.test/:_authToken=«{h8}-{h4}-{h4}-{h4}-{h12}»',
  '"auth": "«{a30}==»"',
  'client-key-data: «{a120}»',
  'X-Api-Key: «{a32}»',
  'Authorization: Basic «{a22}==»',
  '{ "Authorization": "Bearer «{a40}»" }',
  'GET /v1/items?api_key=«{a32}»&page=2',
  'https://logs.example.test/a?sv=2030&sig=«{a43}%3D»',
  'postgres://app:«p@ss-w0rd»@db.example.test/app',
  'mysql -u root -p«Tr0ub4dor» app',
  'curl -s -u ann:«Tr0ub4dor» https://example.test',
  'deploy --token «{a32}» --force',
  'machine example.test login ann password «swordfish»',
  "CREATE USER app IDENTIFIED BY '«swordfish»';",
  ...`pypi-AgEIcHlwaS5vcmc{a70} hf_{a34} ghp_{a36} github_pat_{a22}_{a59} glpat-{a20} glrt-{a20} npm_{a36} rubygems_{h48}
    dckr_pat_{a27} xoxb-{h12}-{a24} xapp-1-{a30} sk_live_{a24} whsec_{a32} shpat_{h32} AIza{a35} GOCSPX-{a28} ya29.{a80}
    {a3}8Q~{a34} SG.{a22}.{a43} key-{h32} {h32}-us12 SK{h32} sk-ant-api03-{a95} sk-proj-{a80} gsk_{a52} hvs.{a90}
    {a14}.atlasv1.{a67} dop_v1_{h64} dapi{h32} glsa_{a32}_{h8} sntrys_{a90} ATATT3{a186} lin_api_{a40} PMAK-{h24}-{h34}
    123456789:AA{a33} AGE-SECRET-KEY-1{U58} eyJ{a20}.eyJ{a40}.{a43} discord.com/api/webhooks/123/{a68}`
    .split(/\s+/)
    .map(token => `Using «${token}» now`),
].map(form => {
  const [before, secret, after] = fill(form).split(/[«»]/);
  return { text: before + secret + after, before, secret, after };
});
