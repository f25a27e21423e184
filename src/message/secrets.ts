/** Forms that their issuers made recognisable. A pattern's first group, if it has one, is the part to keep. */
const TOKENS: readonly (readonly [kind: string, pattern: RegExp])[] = [
  ['an AWS access key', /\b(?:AKIA|ASIA)[A-Z0-9]{16}\b/g],
  ['a GitHub token', /\b(?:gh[pousr]_[A-Za-z0-9]{36,255}|github_pat_\w{40,255})/g],
  ['a GitLab token', /\bglpat-[\w-]{20,255}/g],
  ['a Slack token', /\bxox[abeprs]-[\w-]{10,255}|\bhooks\.slack\.com\/services\/[\w/]{20,255}/g],
  ['a Stripe key', /\b[rs]k_live_\w{16,255}/g],
  ['a Google API key', /\bAIza[\w-]{35}/g],
  ['an npm token', /\bnpm_[A-Za-z0-9]{36}/g],
  ['a SendGrid key', /\bSG\.[\w-]{22}\.[\w-]{43}/g],
  ['an API key', /\bsk-(?:ant-|proj-)[\w-]{20,255}|\bsk-[A-Za-z0-9]{32,255}/g],
  ['a signed token (JWT)', /\beyJ[\w-]{8,2000}\.eyJ[\w-]{8,8000}\.[\w-]{8,2000}/g],
  ['a password in a URL', /(:\/\/[^\s/:@]{0,100}:)(?![$<{*])[^\s/@]{3,200}(?=@)/g],
  ['an Authorization header', /(\bAuthorization: *(?:Bearer|Basic|token) +)[\w.+/=~-]{16,8000}/gi],
  // A line as .env files have it. A value that is a variable or a placeholder is no secret.
  [
    'a secret setting',
    /(\b[A-Z0-9_]{0,60}(?:SECRET|PASSWORD|TOKEN|API_KEY|SECRET_(?:ACCESS_)?KEY)=["']?)(?![$<{*])[^\s"']{8,2000}/g,
  ],
];

/** In a log, a false alarm costs one value, so any assignment to such a name is masked. */
const ASSIGNMENT =
  /((?:password|passwd|secret|token|api[_-]?key)["']?(?:=| = |": ?)["']?|--(?:password|token) )[^\s"',;]{4,2000}/gi;

export const PRIVATE_KEY_START = /-----BEGIN [A-Z ]{0,30}PRIVATE KEY(?: BLOCK)?-----/;
export const PRIVATE_KEY_END = /-----END [A-Z ]{0,30}PRIVATE KEY(?: BLOCK)?-----/;
export const MASK = '[masked]';

export interface SecretFinding {
  readonly kind: string;
  readonly line: number;
}

/** The first likely secret of each kind, in the order of their lines. */
export function findSecrets(text: string): SecretFinding[] {
  return [['a private key', PRIVATE_KEY_START] as const, ...TOKENS]
    .map(([kind, pattern]) => ({ kind, at: text.search(pattern) }))
    .filter(({ at }) => at >= 0)
    .map(({ kind, at }) => ({ kind, line: text.slice(0, at).split('\n').length }))
    .filter(({ line }, index, all) => all.findIndex(other => other.line === line) === index)
    .sort((a, b) => a.line - b.line);
}

export function maskSecrets(text: string): string {
  const mask = (_match: string, kept: unknown) => (typeof kept === 'string' ? kept : '') + MASK;
  return [...TOKENS.map(([, pattern]) => pattern), ASSIGNMENT].reduce(
    (rest, pattern) => rest.replace(pattern, mask),
    text,
  );
}
