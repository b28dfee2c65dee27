import { readFileSync } from 'node:fs';
import type * as ohm from 'ohm-js';
import type { Match } from './node.js';
import { grammarOf } from './recipes.js';
import { type Shape, spellWord, type Vocabulary } from './shape.js';

/** Why a shape does not match. Like a match, it is plain data that can pass between threads. */
export type Mismatch = { readonly offset: number; readonly message: string } | 'tooDeep';

export type Verdict = { readonly match: Match } | { readonly mismatch: Mismatch };

export interface GrammarSource {
  /** The last is the dialect's grammar; those before it are the ones that it inherits from. */
  readonly files: readonly string[];
  readonly reserved: ReadonlySet<string>;
}

const GRAMMARS = new URL('../../../grammars/', import.meta.url);
const COMMENT_OR_TERMINAL = /\/\/.*|"((?:[^"\\]|\\.)*)"/g;
const LIST_RULES = new Set(['listOf', 'nonemptyListOf', 'emptyListOf']);

/** An Ohm grammar, rewritten to read shapes. */
export class Grammar {
  readonly vocabulary: Vocabulary;
  readonly #grammar: ohm.Grammar;
  readonly #semantics: ohm.Semantics;

  constructor(source: GrammarSource) {
    const { text, keywords } = forShapes(source);
    this.vocabulary = { reserved: source.reserved, keywords };
    this.#grammar = grammarOf(text);
    this.#semantics = this.#grammar.createSemantics().addOperation('matches(shape)', MATCHES);
  }

  judge(shape: Shape, rule: string): Verdict {
    try {
      const result = this.#grammar.match(shape.text, rule);
      if (!result.failed()) return { match: this.#semantics(result).matches(shape)[0] };
      return { mismatch: { offset: result.getRightmostFailurePosition(), message: result.shortMessage } };
    } catch (error) {
      if (error instanceof RangeError) return { mismatch: 'tooDeep' };
      throw error;
    }
  }
}

/** A grammar's text with each terminal made to match whole symbols of a shape, and the words among them. */
export function forShapes({ files, reserved }: GrammarSource): { text: string; keywords: Set<string> } {
  const keywords = new Set<string>();
  const written = files.map((file) => readFileSync(new URL(file, GRAMMARS), 'utf8')).join('\n');
  const text = written.replace(COMMENT_OR_TERMINAL, (whole, terminal?: string) => {
    if (terminal === undefined || terminal === ' ') return whole;
    const spelled = terminal.replace(/\b[A-Z_][A-Z\d_]*\b/g, (word) => {
      keywords.add(word);
      return spellWord(word, reserved);
    });
    return `"${spelled} "`;
  });
  return { text, keywords };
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
