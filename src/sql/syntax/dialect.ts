import { readFileSync } from 'node:fs';
import { LRUCache } from 'lru-cache';
import * as ohm from 'ohm-js';
import { SqlError } from '../../core/errors.js';
import { type Match, Node } from './node.js';
import { foldLiteralLists, type Shape, shapeOf, spellWord, type Vocabulary } from './shape.js';
import { syntaxError } from './syntax-error.js';
import { tokenize } from './tokens.js';

const GRAMMARS = new URL('../../../grammars/', import.meta.url);
const COMMENT_OR_TERMINAL = /\/\/.*|"((?:[^"\\]|\\.)*)"/g;
const LIST_RULES = new Set(['listOf', 'nonemptyListOf', 'emptyListOf']);
/** In characters of shape; the matches of this many take some 20 MB. */
const CACHE_SIZE = 200_000;

/**
 * A grammar, applied to the shapes of statements. Ohm needs milliseconds for a short SELECT, but applications send the
 * same few shapes with ever new names and values, so each shape is matched once.
 */
export class Dialect {
  readonly #vocabulary: Vocabulary;
  readonly #grammar: ohm.Grammar;
  readonly #semantics: ohm.Semantics;
  readonly #matches = new LRUCache<string, Match>({ maxSize: CACHE_SIZE, sizeCalculation: (_, key) => key.length });

  /** The last of `files` is the dialect's grammar; those before it are the ones that it inherits from. */
  constructor(files: readonly string[], reserved: ReadonlySet<string>) {
    const keywords = new Set<string>();
    const source = files.map((file) => readFileSync(new URL(file, GRAMMARS), 'utf8')).join('\n');
    const grammars = Object.values(ohm.grammars(toShapeTerminals(source, reserved, keywords)));
    this.#vocabulary = { reserved, keywords };
    this.#grammar = grammars[grammars.length - 1];
    this.#semantics = this.#grammar.createSemantics().addOperation('matches(shape)', MATCHES);
  }

  parse(statement: string, rule: string): Node {
    const tokens = foldLiteralLists(tokenize(statement));
    const shape = shapeOf(tokens, this.#vocabulary);
    const key = `${rule} ${shape.text}`;
    let match = this.#matches.get(key);
    if (match === undefined) {
      const result = withinStack(() => this.#grammar.match(shape.text, rule));
      if (result.failed()) throw syntaxError(result, shape, tokens, this.#vocabulary.reserved);
      [match] = withinStack((): Match[] => this.#semantics(result).matches(shape));
      this.#matches.set(key, match);
    }
    return new Node(match, tokens);
  }
}

/** Makes each terminal match whole symbols of a shape, and collects the words among them. */
function toShapeTerminals(source: string, reserved: ReadonlySet<string>, keywords: Set<string>): string {
  return source.replace(COMMENT_OR_TERMINAL, (whole, terminal?: string) => {
    if (terminal === undefined || terminal === ' ') return whole;
    const spelled = terminal.replace(/\b[A-Z_][A-Z\d_]*\b/g, (word) => {
      keywords.add(word);
      return spellWord(word, reserved);
    });
    return `"${spelled} "`;
  });
}

function withinStack<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof RangeError ? new SqlError('syntax', 'the statement is nested too deeply') : error;
  }
}

/** What lies inside a symbol, such as the letters of a name, is not a match. */
function matchOf(node: ohm.NonterminalNode | ohm.TerminalNode, rule: string, children: Match[]): Match[] {
  const { tokenAt }: Shape = node.args.shape;
  const [first, next] = [tokenAt.get(node.source.startIdx), tokenAt.get(node.source.endIdx)];
  if (first === undefined || next === undefined || first === next) return [];
  return [{ rule, children, first, last: next - 1 }];
}

function childMatches(node: ohm.Node, children: ohm.Node[]): Match[] {
  // Ohm groups the parts of `(a b)*` by part, not by repetition.
  const matches = children.flatMap((child): Match[] => child.matches(node.args.shape));
  return matches.sort((a, b) => a.first - b.first);
}

const MATCHES: ohm.ActionDict<Match[]> = {
  _terminal(): Match[] {
    return matchOf(this, this.sourceString.trimEnd().toUpperCase(), []);
  },
  _iter(...children): Match[] {
    return childMatches(this, children);
  },
  _nonterminal(...children): Match[] {
    const matches = childMatches(this, children);
    return LIST_RULES.has(this.ctorName) ? matches : matchOf(this, this.ctorName, matches);
  },
};
