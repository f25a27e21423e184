import type { SMTPReply } from './reply';

/** What a server offers in its answer to EHLO. RFC 5321 4.1.1.1. */
export class Extensions {
  readonly #offered = new Map<string, string[]>();

  constructor(reply?: SMTPReply) {
    for (const line of reply?.lines.slice(1) ?? []) {
      // Servers that cater for old Outlook write `AUTH=LOGIN`, beside or instead of `AUTH LOGIN`.
      const [keyword = '', ...parameters] = line
        .trim()
        .toUpperCase()
        .split(/[\s=]+/);
      this.#offered.set(keyword, [...(this.#offered.get(keyword) ?? []), ...parameters]);
    }
  }

  has(keyword: string): boolean {
    return this.#offered.has(keyword);
  }

  get authMechanisms(): readonly string[] {
    return [...new Set(this.#offered.get('AUTH'))];
  }

  /** RFC 1870: no number, or 0, means no stated limit. */
  get maxSize(): number {
    return Number(this.#offered.get('SIZE')?.[0]) || Infinity;
  }
}
