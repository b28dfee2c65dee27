import type { Span, Token } from './tokens.js';

/** A rule's match in a shape. It holds positions and no values, so it serves every statement of that shape. */
export interface Match {
  /** A rule's name, or a terminal as the grammar spells it. */
  readonly rule: string;
  readonly children: readonly Match[];
  /** Tokens `first` to `last` of the statement. */
  readonly first: number;
  readonly last: number;
}

/**
 * A match in one statement. Its children are the rules and terminals that it applied directly, in the order of the
 * text, with options, repetitions and lists flattened.
 */
export class Node {
  constructor(
    private readonly match: Match,
    private readonly statementTokens: readonly Token[],
  ) {}

  get rule(): string {
    return this.match.rule;
  }

  get children(): Node[] {
    return this.match.children.map((child) => new Node(child, this.statementTokens));
  }

  /** The alternative that a rule of alternatives took. */
  get alternative(): Node {
    return new Node(this.match.children[0], this.statementTokens);
  }

  /** The first token. */
  get token(): Token {
    return this.statementTokens[this.match.first];
  }

  get tokens(): Token[] {
    return this.statementTokens.slice(this.match.first, this.match.last + 1);
  }

  get span(): Span {
    return { start: this.token.start, end: this.statementTokens[this.match.last].end };
  }

  has(rule: string): boolean {
    return this.match.children.some((child) => child.rule === rule);
  }

  optional(rule: string): Node | undefined {
    const child = this.match.children.find((candidate) => candidate.rule === rule);
    return child && new Node(child, this.statementTokens);
  }

  child(rule: string): Node {
    const child = this.optional(rule);
    if (child === undefined) throw new Error(`the grammar's ${this.rule} has no ${rule}`);
    return child;
  }

  all(rule: string): Node[] {
    const matches = this.match.children.filter((child) => child.rule === rule);
    return matches.map((child) => new Node(child, this.statementTokens));
  }
}
