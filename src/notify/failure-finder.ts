import { cleanLine } from './clean-output';
import { MAX_FAILURES, type Failure, type Findings, type Tally } from './failure';
import { cBuilds } from './tools/c-builds';
import { cTests } from './tools/c-tests';
import { compilers } from './tools/compilers';
import { dotnet } from './tools/dotnet';
import { go } from './tools/go';
import { guess } from './tools/guess';
import { java } from './tools/java';
import { javascriptBuilds } from './tools/javascript-builds';
import { javascriptTests } from './tools/javascript-tests';
import { node } from './tools/node';
import { php } from './tools/php';
import { python } from './tools/python';
import { FILE, type Lines, type Reader } from './tools/reader';
import { ruby } from './tools/ruby';
import { rust } from './tools/rust';

/** Where two could start at the same line, the stricter comes first. */
const READERS = [
  ruby,
  php,
  dotnet,
  java,
  python,
  rust,
  cBuilds,
  cTests,
  compilers,
  go,
  javascriptTests,
  javascriptBuilds,
  node,
].flat();
const STARTS = READERS.map(([start]) => start.source);
const anyOf = (sources: string[]) => new RegExp(`^(?:${sources.join('|')})`);
/** Most lines start nothing, and are told so in one search. Looking for a path is the costly part, and needs a colon. */
const WITH_A_PATH = anyOf(STARTS.filter(source => source.includes(FILE)));
const WITHOUT_A_PATH = anyOf(STARTS.filter(source => !source.includes(FILE)));
const mayStart = (line: string) => WITHOUT_A_PATH.test(line) || (line.includes(':') && WITH_A_PATH.test(line));

/** How far a reader can see, in lines, both ahead and back. */
const REACH = 400;
const MAX_LINE = 1000;
/** A program that prints this many lines after a stack trace has survived it. */
const SURVIVED = 50;
/** What Docker, Compose, Turborepo, pnpm, concurrently, MSBuild and CI logs put before another tool's lines. */
const PREFIX =
  /^(?:#\d+ \d+\.\d+|[\w.-]{1,60}[-_]\d+ +\||[@\w/.-]{1,60}[: ](?:build|test|lint|check|typecheck)(?::[\w-]+)?:|\[\d\]|\d{4}-\d\d-\d\dT[\d:.]+Z)(?: |$)|^ *\d{1,3}>(?=\S)/;

/** Finds what failed in output of any length, by the structure that each tool gives its reports. */
export class FailureFinder {
  #lines: string[] = [];
  /** The first line that has not been read. */
  #next = 0;
  /** Each failure once, by kind. Of crashes only the last, since a program may log the ones that it handles. */
  #found = noFailures();
  /** What came before a test runner's summary, and so may be something that a passing test printed. */
  #duringTests: Failure[] = [];
  #linesSinceCrash = 0;
  readonly #tallies = new Map<Reader, Tally>();

  /** `text` is whole lines. */
  read(text: string): void {
    for (const line of text.slice(0, -1).split('\n'))
      this.#lines.push(cleanLine(line).slice(0, MAX_LINE).replace(PREFIX, ''));
    if (this.#lines.length < 4 * REACH) return;
    this.#readUpTo(this.#lines.length - REACH);
    this.#lines = this.#lines.slice(this.#next - REACH);
    this.#next = REACH;
  }

  finish(): Findings {
    this.#readUpTo(this.#lines.length);
    const tallies = [...this.#tallies.values()];
    // One runner may run another, as CTest does. The outer one has the last word.
    const tally = tallies.findLast(({ failed }) => failed > 0) ?? tallies.at(-1);
    const { test, build, crash, guess, minor } = this.#lists();
    const certain = [...this.#duringTests, ...build].filter(({ isCertain }) => isCertain);
    const crashed = this.#linesSinceCrash < SURVIVED && crash.length > 0 ? [...crash, ...guess] : [];
    const placed = guess.filter(({ places }) => places.length > 0);
    const byTrust = [
      test.length > 0 ? [...certain, ...withoutMentions(test)] : [],
      tally?.failed ? this.#duringTests : [],
      build,
      crashed,
      placed,
      guess,
      crash,
      this.#duringTests.filter(({ kind }) => kind === 'build'),
      minor,
    ];
    return { failures: byTrust.find(failures => failures.length > 0) ?? [], tally };
  }

  #readUpTo(end: number): void {
    while (this.#next < end) {
      const index = this.#next++;
      const line = this.#lines[index];
      this.#linesSinceCrash++;
      if (!line || (mayStart(line) && READERS.some(reader => this.#tryReader(reader, line, index)))) continue;
      const failure = this.#found.guess.size < MAX_FAILURES && guess(line, this.#around(index));
      if (failure) this.#add(failure);
    }
  }

  #tryReader(reader: Reader, line: string, index: number): boolean {
    const [start, read] = reader;
    const groups = start.exec(line)?.slice(1);
    const found = groups && read(groups, this.#around(index));
    if (!found) this.#next = index + 1;
    else if ('total' in found) this.#addTally(reader, found);
    else for (const failure of [found].flat()) this.#add(failure);
    return found !== undefined;
  }

  #around(index: number): Lines {
    const take = (isTaken: (line: string) => boolean, most = REACH) => {
      const first = this.#next;
      const end = Math.min(first + most, this.#lines.length);
      while (this.#next < end && isTaken(this.#lines[this.#next] ?? '')) this.#next++;
      return this.#lines.slice(first, this.#next);
    };
    return {
      peek: (ahead = 0) => this.#lines[this.#next + ahead] ?? '',
      until: (end, most) => take(line => !end.test(line), most),
      while: (more, most) => take(line => more.test(line), most),
      unclaimed: (more, most) => take(line => more.test(line) && !mayStart(line), most),
      since: (start, nth = 1) => {
        for (let at = index - 1; at >= Math.max(0, index - REACH); at--)
          if (start.test(this.#lines[at] ?? '') && --nth === 0) return this.#lines.slice(at, index);
        return [];
      },
    };
  }

  #add(failure: Failure): void {
    const { kind, test, message, places } = failure;
    const found = this.#found[kind];
    if (kind === 'crash') {
      found.clear();
      this.#found.guess.clear();
      this.#linesSinceCrash = 0;
    }
    const key = JSON.stringify([test, places[0], message.split('\n', 1)]);
    if (found.size < MAX_FAILURES && !found.has(key)) found.set(key, failure);
  }

  /** A runner prints one summary for each program or module that it runs. */
  #addTally(reader: Reader, { failed, total }: Tally): void {
    const sum = this.#tallies.get(reader) ?? { failed: 0, total: 0 };
    this.#tallies.set(reader, { failed: sum.failed + failed, total: sum.total + total });
    const { build, crash, guess } = this.#lists();
    this.#duringTests = [...this.#duringTests, ...build, ...crash, ...guess].slice(0, MAX_FAILURES);
    this.#found = { ...noFailures(), test: this.#found.test };
  }

  #lists(): Record<Failure['kind'], Failure[]> {
    const { test, build, crash, guess, minor } = this.#found;
    const list = (found: Map<string, Failure>) => [...found.values()];
    return { test: list(test), build: list(build), crash: list(crash), guess: list(guess), minor: list(minor) };
  }
}

const noFailures = (): Record<Failure['kind'], Map<string, Failure>> => ({
  test: new Map(),
  build: new Map(),
  crash: new Map(),
  guess: new Map(),
  minor: new Map(),
});

/** Runners name a failing test again in their summary, with less to say about it. */
function withoutMentions(tests: readonly Failure[]): Failure[] {
  const hasLine = ({ places }: Failure) => places[0]?.line !== undefined;
  return tests.filter(
    (failure, index) =>
      hasLine(failure) || !tests.some((other, at) => other.test === failure.test && (hasLine(other) || at < index)),
  );
}
