import markdownIt, { type Env, type MarkdownIt, type Token } from 'markdown-it';
import { footnotes } from './footnotes';
import { githubExtras } from './github';
import { proseAsTyped } from './prose';

/** Each takes some 400 bytes of heap by the time it is HTML. Two megabytes of real READMEs come to about a third. */
const MAX_TOKENS = 400_000;
/** A little further down, markdown-it leaves text out without a word. */
const MAX_DEPTH = 90;

/** The text would take too much memory or time to format. */
export class TooIntricate extends Error {}

/** Length alone is no bound: a table pads its short rows, and each use of a link's definition repeats its address. */
export function spend(env: Env, tokens: number): void {
  const spent = (env.spent = Number(env.spent ?? 0) + tokens);
  if (spent > MAX_TOKENS) throw new TooIntricate();
}

function boundedWork(md: MarkdownIt): void {
  md.block.State = class extends md.block.State {
    override push(type: string, tag: string, nesting: Token['nesting']) {
      spend(this.env, this.level > MAX_DEPTH ? Infinity : 1);
      return super.push(type, tag, nesting);
    }
  };
  md.inline.State = class extends md.inline.State {
    override push(type: string, tag: string, nesting: Token['nesting']) {
      spend(this.env, this.pending ? 2 : 1);
      return super.push(type, tag, nesting);
    }
  };
}

export const parser = markdownIt({ html: false, breaks: true, linkify: true })
  .use(proseAsTyped)
  .use(githubExtras)
  .use(footnotes)
  .use(boundedWork);

// Any image may be given as data, since it leaves as a part of its own. Links to data lose their address later.
const validateLink = parser.validateLink.bind(parser);
parser.validateLink = url => /^data:image\//i.test(url) || validateLink(url);
