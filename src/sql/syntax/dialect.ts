import { LRUCache } from 'lru-cache';
import { Grammar, type GrammarSource, type Verdict } from './grammar.js';
import { judgeAside } from './judge-aside.js';
import { type Match, Node } from './node.js';
import { foldLiteralLists, type Shape, shapeOf } from './shape.js';
import { syntaxError } from './syntax-error.js';
import { type Token, tokenize } from './tokens.js';

/** In characters of shape; the matches of this many take some 20 MB. */
const CACHE_SIZE = 200_000;
/** Ohm takes about 0.1 ms a symbol, and starting a thread takes as long as several thousand. */
const MAX_SYMBOLS_ON_EVENT_LOOP = 1500;

interface Reading {
  readonly tokens: readonly Token[];
  readonly shape: Shape;
  readonly key: string;
}

/**
 * A grammar, applied to the shapes of statements. Ohm needs milliseconds for a short SELECT, but applications send the
 * same few shapes with ever new names and values, so each shape is matched once.
 */
export class Dialect {
  readonly #source: GrammarSource;
  readonly #grammar: Grammar;
  readonly #matches = new LRUCache<string, Match>({ maxSize: CACHE_SIZE, sizeCalculation: (_, key) => key.length });

  constructor(source: GrammarSource) {
    this.#source = source;
    this.#grammar = new Grammar(source);
  }

  parse(text: string, rule: string): Node {
    const reading = this.#read(text, rule);
    return this.#known(reading) ?? this.#learn(reading, this.#grammar.judge(reading.shape, rule));
  }

  /** As `parse`, but a long shape is matched in another thread, while the server goes on. */
  async parseAside(text: string, rule: string, signal?: AbortSignal): Promise<Node> {
    const reading = this.#read(text, rule);
    const known = this.#known(reading);
    if (known) return known;
    const { tokens, shape } = reading;
    if (tokens.length <= MAX_SYMBOLS_ON_EVENT_LOOP) return this.#learn(reading, this.#grammar.judge(shape, rule));
    return this.#learn(reading, await judgeAside({ source: this.#source, shape, rule }, signal));
  }

  #read(text: string, rule: string): Reading {
    const tokens = foldLiteralLists(tokenize(text));
    const shape = shapeOf(tokens, this.#grammar.vocabulary);
    return { tokens, shape, key: `${rule} ${shape.text}` };
  }

  #known({ key, tokens }: Reading): Node | undefined {
    const match = this.#matches.get(key);
    return match && new Node(match, tokens);
  }

  #learn({ key, tokens, shape }: Reading, verdict: Verdict): Node {
    if ('mismatch' in verdict) throw syntaxError(verdict.mismatch, shape, tokens, this.#source.reserved);
    this.#matches.set(key, verdict.match);
    return new Node(verdict.match, tokens);
  }
}
