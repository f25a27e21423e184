import { cleanLine } from './clean-output';

const MAX_ERRORS = 5;
const MAX_UNPLACED = 3;
/** How many lines after an error its place may stand, as in a stack trace or Rust's `-->`. */
const REACH = 4;
const MAX_LINE = 2000;

const MAY_MATTER = /error|fail|fatal|panic|exception|\.go:\d|File "/i;
const ERROR =
  /\b(?:error|fatal|panic(?:ked)?|fail(?:ed|ure)?)\b(?![./_-]\w)|(?:Error|Exception)\b(?![.(/])|^\S+\.go:\d+:\d+: /i;
const NOT_AN_ERROR =
  /\b(?:0|no) (?:error|fail)|^Found \d+ errors?\b|\b(?:errors?|failed|failures?)[:=] ?0\b|\bwarning\b|^\s*(?:at |[✓✔]|ok )/i;
const PLACE = /(?<![\w./\\@~+-])((?:[A-Za-z]:)?[\w./\\@~+-]{1,300}\.[A-Za-z]\w{0,9})(?::\[?|\()(\d+)/;
const PYTHON_PLACE = /^\s*File "(.+)", line (\d+)/;
/** ESLint names the file once, above its `line:column  error  …` rows. */
const LINT_ROW = /^\s+(\d+):\d+\s+error\s/;
const FILE_ALONE = /^(?:[A-Za-z]:)?[\w./\\@~+ -]+\.\w+$/;

/** Picks the first errors, with file and line, out of the output of common compilers, linters and test runners. */
export class FirstErrors {
  readonly #placed: string[] = [];
  readonly #unplaced: string[] = [];
  #waiting?: { readonly line: string; reach: number };
  #pythonPlace?: string;
  #file?: string;

  /** Where none has a place, the first that have none. */
  get found(): readonly string[] {
    return this.#placed.length > 0 ? this.#placed : this.#unplaced;
  }

  /** `text` is whole lines. */
  read(text: string): void {
    if (this.#placed.length >= MAX_ERRORS) return;
    // Most output is skipped on one search, but for a last line that may be ESLint's heading.
    const relevant =
      this.#waiting || MAY_MATTER.test(text) ? text : text.slice(text.lastIndexOf('\n', text.length - 2) + 1);
    for (const line of relevant.split('\n')) {
      if (line && this.#placed.length < MAX_ERRORS) this.#readLine(cleanLine(line.slice(-MAX_LINE)));
    }
  }

  #readLine(line: string): void {
    const python = PYTHON_PLACE.exec(line);
    if (python) this.#pythonPlace = `${python[1]}:${python[2]}`;
    else if (FILE_ALONE.test(line)) this.#file = line;
    else if (ERROR.test(line) && !NOT_AN_ERROR.test(line)) this.#readError(line);
    else if (this.#waiting) {
      const place = /node_modules|node:/.test(line) ? null : PLACE.exec(line);
      if (place) this.#add(`${place[1]}:${place[2]}: ${this.#waiting.line}`);
      else if (--this.#waiting.reach === 0) this.#waiting = undefined;
    }
  }

  #readError(line: string): void {
    const text = line.trim();
    const row = LINT_ROW.exec(line)?.[1];
    if (row && this.#file)
      return this.#add(`${this.#file}:${row}: ${text.replace(/^\S+\s+/, '').replace(/\s+/g, ' ')}`);
    if (this.#pythonPlace) return line === text ? this.#add(`${this.#pythonPlace}: ${text}`) : undefined;
    if (PLACE.test(line)) return this.#add(text);
    this.#waiting = { line: text, reach: REACH };
    if (this.#unplaced.length < MAX_UNPLACED && !this.#unplaced.includes(text)) this.#unplaced.push(text);
  }

  #add(error: string): void {
    this.#waiting = this.#pythonPlace = undefined;
    if (!this.#placed.includes(error)) this.#placed.push(error);
  }
}
