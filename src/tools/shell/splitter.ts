export interface Entry {
  /** Without its terminator. */
  readonly text: string;
  /** Whether it ended with `\G`, which asks for one value a line. */
  readonly isVertical: boolean;
  /** Where it starts, from 1. */
  readonly line: number;
}

/** What ends a statement, and the starts of the stretches in which nothing does. */
const MARKS = /;|\\G|--|\/\*|['"`]|\\$/g;
/** By its opening, the rest of a stretch on this line. */
const CLOSINGS: Readonly<Record<string, RegExp>> = {
  "'": /(?:[^'\\]|\\.)*'/y,
  '"': /(?:[^"\\]|\\.)*"/y,
  '`': /[^`]*`/y,
  '/*': /.*?\*\//y,
};
const COMMENTS_ONLY = /^(?:\s|--[^\n]*(?:\n|$)|\/\*(?:[^*]|\*(?!\/))*\*\/)*/;

/** Gathers lines into statements, which end with `;` or `\G` outside strings, names and comments. */
export class Splitter {
  #text = '';
  #open: string | undefined;
  #line = 0;

  get isEmpty(): boolean {
    return this.#open === undefined && this.#text.replace(COMMENTS_ONLY, '') === '';
  }

  /** The statement so far. */
  get pending(): string {
    return this.#text;
  }

  /** The statements that this line completes. */
  add(line: string): Entry[] {
    const entries: Entry[] = [];
    let start = 0;
    this.#line++;
    for (let at = this.#pastStretch(line, 0); at < line.length; at = this.#pastStretch(line, MARKS.lastIndex)) {
      MARKS.lastIndex = at;
      const mark = MARKS.exec(line);
      if (mark === null || mark[0] === '--') break;
      if (mark[0] in CLOSINGS) {
        this.#open = mark[0];
        continue;
      }
      this.#text += line.slice(start, mark.index);
      start = MARKS.lastIndex;
      // The taos shell continues a line that ends in a backslash.
      if (mark[0] !== '\\') entries.push(...this.#take(mark[0] === '\\G'));
    }
    this.#text += `${line.slice(start)}\n`;
    return entries;
  }

  /** What is left, as a statement that needs no terminator. */
  finish(): Entry[] {
    this.#open = undefined;
    this.#text = this.#text.slice(0, -1);
    return this.#take(false);
  }

  #pastStretch(line: string, at: number): number {
    if (this.#open === undefined) return at;
    const closing = CLOSINGS[this.#open];
    closing.lastIndex = at;
    if (!closing.test(line)) return line.length;
    this.#open = undefined;
    return closing.lastIndex;
  }

  #take(isVertical: boolean): Entry[] {
    const text = this.#text.replace(COMMENTS_ONLY, '');
    this.#text = '';
    if (text === '') return [];
    const firstLine = this.#line - text.split('\n').length + 1;
    return [{ text: text.trimEnd(), isVertical, line: firstLine }];
  }
}
