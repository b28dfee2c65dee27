import { readFileSync } from 'node:fs';
import * as ohm from 'ohm-js';
import { seededRandom } from './random.js';

const { pexprs } = ohm;

/** The last of `files` is the grammar; those before it are the ones that it inherits from. */
function rulesOf(files) {
  const sources = files.map((file) => readFileSync(new URL(`../../grammars/${file}`, import.meta.url), 'utf8'));
  return Object.values(ohm.grammars(sources.join('\n'))).at(-1).rules;
}
const TDENGINE = rulesOf(['tdengine-query.ohm', 'tdengine.ohm']);

/** What stands in for each placeholder of the grammar: ordinary values, and those at and past every edge. */
const AWKWARD = {
  name: [
    'a',
    'B',
    'ts',
    'constructor',
    '__proto__',
    '`x y`',
    '`a.b`',
    '``',
    '`a``b`',
    "`'`",
    '`温度`',
    'n'.repeat(200),
  ],
  integer: ['0', '1', '2', '8', '30', '65517', '2147483648', '18446744073709551616', '0x1F', '0b11', '9'.repeat(400)],
  real: ['0.5', '.5', '1e308', '1e999', '1e-999'],
  duration: ['0s', '1a', '10m', '1h', '40d', '1w', '1n', '99999999999999999999y'],
  string: ["''", "'a'", '"%_"', "'it''s'", "'\\\\'", "'\\x00'", "'ms'", "'zstd'", "'Tide-mill7'", "'\0'", "'😀'"],
  literals: ['1, 2', "'a', -1.5"],
  any: ['x', '(', '1'],
};
const NOISE = [...`'"\`\\()[]{},.;*-+/%?:@#\0\n\u00a0😀`, '--', '/*', '*/', '->', 'NULL', 'SELECT', 'NOT', '1e', '0x'];
/** Past this many symbols, optional parts are left out. */
const SYMBOL_BUDGET = 30;

/** Makes statements from the grammar itself, so a new rule is tried without a change here. */
export class StatementGenerator {
  #random;
  #leaves;
  #rules;

  /** `leaves` replaces the choices for some placeholders, or for whole rules. */
  constructor(seed, leaves = {}, grammarFiles = undefined) {
    this.#rules = grammarFiles ? rulesOf(grammarFiles) : TDENGINE;
    this.#random = seededRandom(seed);
    this.#leaves = { ...AWKWARD, ...leaves };
  }

  pick(choices) {
    return choices[Math.floor(this.#random() * choices.length)];
  }

  /** A text that the rule mostly matches: the grammar's look-aheads are not heeded. */
  generate(rule) {
    const symbols = [];
    this.#expandRule(rule, [], symbols);
    return symbols.join(' ');
  }

  /** The text with a part cut, repeated, replaced by noise, or moved. */
  mutate(text) {
    const [from, to] = [this.#random(), this.#random()].sort().map((share) => Math.floor(share * (text.length + 1)));
    const [head, middle, tail] = [text.slice(0, from), text.slice(from, to), text.slice(to)];
    const noise = this.pick(NOISE);
    return this.pick([
      head,
      head + tail,
      head + middle + middle + tail,
      head + noise + middle + tail,
      head + noise + tail,
      middle + head + tail,
    ]);
  }

  #expandRule(name, args, symbols) {
    if (Object.hasOwn(this.#leaves, name)) symbols.push(this.pick(this.#leaves[name]));
    else this.#expand(this.#rules[name].body.substituteParams(args), symbols);
  }

  #expand(expression, symbols) {
    const isLong = symbols.length > SYMBOL_BUDGET;
    if (expression instanceof pexprs.Terminal) {
      symbols.push(expression.obj);
    } else if (expression instanceof pexprs.Apply) {
      this.#expandRule(expression.ruleName, expression.args, symbols);
    } else if (expression instanceof pexprs.Seq) {
      for (const factor of expression.factors) this.#expand(factor, symbols);
    } else if (expression instanceof pexprs.Alt) {
      this.#expand(isLong ? expression.terms[0] : this.pick(expression.terms), symbols);
    } else if (expression instanceof pexprs.Iter) {
      const optional = isLong ? 0 : this.pick(expression instanceof pexprs.Opt ? [0, 0, 1] : [0, 0, 0, 0, 1, 2]);
      const count = optional + (expression instanceof pexprs.Plus ? 1 : 0);
      for (let made = 0; made < count; made++) this.#expand(expression.expr, symbols);
    }
  }
}
