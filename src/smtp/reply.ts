/** One reply of a server, with all its lines. RFC 5321 4.2. */
export class SMTPReply {
  constructor(
    readonly code: number,
    readonly lines: readonly string[],
  ) {}

  /** RFC 3463's `class.subject.detail`, where the server gives one. */
  get enhancedCode(): string | undefined {
    return /^[245]\.\d{1,3}\.\d{1,3}(?=\s|$)/.exec(this.lines[0] ?? '')?.[0];
  }

  /** All lines as one, with the enhanced code only once. */
  get text(): string {
    const repeated = `${this.enhancedCode} `;
    return this.lines
      .map((line, i) => (i > 0 && line.startsWith(repeated) ? line.slice(repeated.length) : line))
      .join(' ');
  }

  isPositiveCompletion(): boolean {
    return this.#is(2);
  }

  isPositiveIntermediate(): boolean {
    return this.#is(3);
  }

  isNegativeTransient(): boolean {
    return this.#is(4);
  }

  isNegativePermanent(): boolean {
    return this.#is(5);
  }

  /** The server closes the connection after this reply, whatever the command was. */
  isClosing(): boolean {
    return this.code === 421;
  }

  toString(): string {
    return `${this.code} ${this.text}`.trim();
  }

  toJSON(): { code: number; enhancedCode?: string; text: string } {
    return { code: this.code, enhancedCode: this.enhancedCode, text: this.text };
  }

  #is(digit: number): boolean {
    return Math.floor(this.code / 100) === digit;
  }
}
