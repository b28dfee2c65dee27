import { SqlError } from '../../../core/errors.js';

/** RE2's limit on the product of nested counts, such as `(a{10}){100}`. */
const MAX_REPEATS = 1000;
/** Bound the translator's recursion, and the program that RE2 compiles. */
const MAX_NESTING = 100;
const MAX_EXPANDED_ATOMS = 5_000;

const CLASS_NAMES = /^(alnum|alpha|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit)$/;
/** The blocks of Unicode that are mostly letters. RE2's exact `\p{L}` compiles to a thousand instructions each time. */
const LETTERS = 'A-Za-z\\x{c0}-\\x{d6}\\x{d8}-\\x{f6}\\x{f8}-\\x{1fff}\\x{3040}-\\x{d7ff}';
const WIDER_CLASSES: Readonly<Record<string, string>> = { alpha: LETTERS, alnum: `0-9${LETTERS}` };
const CLASS_ESCAPES: Readonly<Record<string, string>> = {
  w: `[0-9_${LETTERS}]`,
  W: `[^0-9_${LETTERS}]`,
  s: '[[:space:]]',
  S: '[^[:space:]]',
};
const ANCHOR_ESCAPES: Readonly<Record<string, string>> = {
  b: '\\b',
  B: '\\B',
  '<': '\\b',
  '>': '\\b',
  '`': '^',
  "'": '$',
};

export interface Translation {
  readonly source: string;
  readonly groupCount: number;
}

interface Piece {
  readonly source: string;
  readonly repeats: number;
  readonly atoms: number;
}

/** A character that stands for itself in RE2, inside brackets or out. */
export function literalCharacter(character: string): string {
  return /^[0-9A-Za-z]$/.test(character) ? character : `\\x{${character.codePointAt(0)?.toString(16)}}`;
}

/** Rewrites a POSIX extended regular expression, with GNU's escapes, for RE2, which matches in linear time. */
export function translatePosixRegex(pattern: string): Translation {
  return new Translator(pattern).translate();
}

const single = (source: string): Piece => ({ source, repeats: 1, atoms: 1 });

function joined(pieces: readonly Piece[], separator: string): Piece {
  return {
    source: pieces.map((piece) => piece.source).join(separator),
    repeats: pieces.reduce((most, piece) => Math.max(most, piece.repeats), 1),
    atoms: pieces.reduce((sum, piece) => sum + piece.atoms, 1),
  };
}

class Translator {
  #at = 0;
  #groupCount = 0;

  constructor(readonly pattern: string) {}

  translate(): Translation {
    const { source, atoms } = this.#alternatives(0);
    return atoms > MAX_EXPANDED_ATOMS
      ? this.#refuse('it is too large')
      : { source: `(?s)${source}`, groupCount: this.#groupCount };
  }

  #alternatives(depth: number): Piece {
    const branches = [this.#branch(depth)];
    while (this.#take(/\|/y)) branches.push(this.#branch(depth));
    return joined(branches, '|');
  }

  #branch(depth: number): Piece {
    const pieces: Piece[] = [];
    // Outside a group, a closing bracket stands for itself.
    const ends = depth > 0 ? '|)' : '|';
    while (this.#at < this.pattern.length && !ends.includes(this.pattern[this.#at])) {
      const anchor = this.#take(/([$^])|\\([bB<>`'])/y);
      pieces.push(anchor ? single(anchor[1] ?? ANCHOR_ESCAPES[anchor[2]]) : this.#repeated(this.#atom(depth), depth));
    }
    return joined(pieces, '');
  }

  #atom(depth: number): Piece {
    const character = this.#character();
    if ('*+?{'.includes(character)) this.#refuse(`${character} has nothing to repeat`);
    if (character === '(') return this.#group(depth + 1);
    if (character === '[') return single(this.#brackets());
    if (character === '\\') return single(this.#escape());
    return single(character === '.' ? '.' : literalCharacter(character));
  }

  #group(depth: number): Piece {
    if (depth > MAX_NESTING) this.#refuse('it nests too deeply');
    this.#groupCount++;
    const inner = this.#alternatives(depth);
    if (!this.#take(/\)/y)) this.#refuse('a ( is not closed');
    return { ...inner, source: `(${inner.source})` };
  }

  #escape(): string {
    const character = this.#character();
    if (/[1-9]/.test(character)) this.#refuse('back-references are not supported');
    return CLASS_ESCAPES[character] ?? literalCharacter(character);
  }

  #repeated(atom: Piece, depth: number): Piece {
    if (depth > MAX_NESTING) this.#refuse('it nests too deeply');
    const mark = this.#take(/[*+?]/y);
    if (mark) return this.#repeated({ ...atom, source: `(?:${atom.source}${mark[0]})` }, depth + 1);
    const bounds = this.#take(/\{(?=[\d,])(\d*)(,(\d*))?\}/y);
    if (!bounds) return atom;

    const least = Number(bounds[1]);
    const most = bounds[3] === '' ? undefined : Number(bounds[3] ?? least);
    if (most !== undefined && most < least) this.#refuse(`${bounds[0]} counts backwards`);
    const copies = Math.max(most ?? least, 1);
    if (copies * atom.repeats > MAX_REPEATS) this.#refuse(`it repeats more than ${MAX_REPEATS} times`);
    const source = `(?:${atom.source}{${least},${most ?? ''}})`;
    return this.#repeated({ source, repeats: copies * atom.repeats, atoms: copies * atom.atoms }, depth + 1);
  }

  #brackets(): string {
    let source = this.#take(/\^/y) ? '[^' : '[';
    // A closing bracket in first place is a member.
    do source += this.#member();
    while (!this.#take(/\]/y));
    return `${source}]`;
  }

  #member(): string {
    const named = this.#take(/\[:([^:]*):\]/y);
    if (named && !CLASS_NAMES.test(named[1])) this.#refuse(`there is no class ${named[0]}`);
    if (named) return WIDER_CLASSES[named[1]] ?? named[0];
    const first = this.#bracketCharacter();
    if (!this.#take(/-(?!\])/y)) return literalCharacter(first);
    const last = this.#bracketCharacter();
    const isBackwards = Number(last.codePointAt(0)) < Number(first.codePointAt(0));
    if (isBackwards) this.#refuse(`the range ${first}-${last} runs backwards`);
    return `${literalCharacter(first)}-${literalCharacter(last)}`;
  }

  #bracketCharacter(): string {
    return this.#take(/\[([.=])(.)\1\]/suy)?.[2] ?? this.#character();
  }

  #character(): string {
    return this.#take(/./suy)?.[0] ?? this.#refuse('it ends too early');
  }

  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const match = token.exec(this.pattern);
    if (match) this.#at = token.lastIndex;
    return match;
  }

  #refuse(reason: string): never {
    throw new SqlError('invalidRegex', `'${this.pattern}' is not a valid POSIX regular expression: ${reason}`);
  }
}
