import { Texts } from '../../support/texts.js';

export const NOISE = [
  ...`'"\`\\(),.;+-/* \n\0?e0x_é😀`,
  ...['--', '/*', '*/', ' values ', ' using ', ' tags ', ' select ', ' file ', ' ttl ', 'null', '()'],
];

const EDGES = [7n, 8n, 15n, 16n, 31n, 32n, 53n, 63n, 64n].flatMap((bits) => {
  return [-1n, 0n, 1n].flatMap((step) => [2n ** bits + step, -(2n ** bits) + step].map(String));
});
const WORDS = ['null', 'NULL', 'true', 'False', 'now', 'NOW()', 'today ( )', '-0', '0', '1', '3.4028236e38', '1e400'];
const STRINGS = ["''", "'a'", '"b c"', "'it''s'", "'\\''", "'\\\\'", "'温度'", "'\\x00ff'", "'null'", "'POINT(1 2)'"];
const LONG_STRINGS = ["'123456'", "'1234567'", "'éééééé'", `'{"a":1}'`, `"'"`, "'a),('"];

/** Makes literals and statements for the INSERT scanner, most of them well-formed. */
export class Statements extends Texts {
  number() {
    const sign = this.pick(['', '', '', '-', '+']);
    return this.pick([
      () => this.pick(EDGES),
      () => sign + this.digits(1, 4),
      () => sign + this.digits(12, 21),
      () => `${sign}${this.digits(0, 9)}.${this.digits(1, 18)}`,
      () => `${sign}${this.digits(1, 3)}.`,
      () => `${sign}${this.digits(1, 2)}${this.pick(['e', 'E-', '.5e+'])}${this.digits(1, 2)}`,
      () => `${sign}${this.pick(['0x1F', '0Xffffffffff', '0b101'])}`,
    ])();
  }

  date() {
    const two = (limit) => String(this.below(limit)).padStart(2, '0');
    const year = this.pick(['2024', '2023', '1969', '1700', '1677', '2250', '2263', '0001', '9999']);
    const fraction = this.pick(['', '.', `.${this.digits(1, 11)}`, `.${this.digits(3, 3)}`]);
    const offset = this.pick(['', '', '', 'Z', 'z', `+${two(16)}:${two(62)}`, '-03:30', '+0800', ' ']);
    return `'${year}-${two(14)}-${two(33)}${this.pick([' ', 'T'])}${two(25)}:${two(61)}:${two(62)}${fraction}${offset}'`;
  }

  literal() {
    const kinds = [this.number, this.number, this.date, () => this.pick([...WORDS, ...STRINGS, ...LONG_STRINGS])];
    const lead = this.below(24) === 0 ? this.pick(['1s + ', '2H+', '3d - ']) : '';
    return lead + this.pick(kinds).call(this) + (this.below(12) === 0 ? this.pick([' + 1s', '-2H', '+ 3n']) : '');
  }

  /** `names` has the choices for `tables`, `supertables`, `columns` and `tags`. */
  statement(names) {
    const list = (items) => `(${items.join(this.pick([',', ', ', ' , ']))})`;
    const values = (count) => list(this.some(count, count, () => this.literal()));
    const maybe = (text) => this.pick(['', text]);
    const using = () => {
      const tags = this.some(1, 2, () => this.pick(names.tags));
      const options = this.pick(['', '', 'ttl 3', "COMMENT 'c' TTL 0"]);
      return ['using', this.pick(names.supertables), maybe(list(tags)), 'TAGS', values(tags.length), options];
    };
    const target = () => {
      const columns = this.some(1, 3, () => this.pick(names.columns));
      const head = this.pick([[list(columns)], [], using(), [list(columns), ...using()], [...using(), list(columns)]]);
      const rows = this.some(1, 2, () => values(columns.length) + maybe(','));
      return [this.pick(names.tables), ...head, this.pick(['values', 'VALUES']), ...rows];
    };
    const creation = () => [maybe('if not exists'), this.pick(names.tables), ...using()];
    const words = this.pick([
      () => [this.pick(['insert', 'INSERT', 'import']), 'into', ...this.some(1, 2, target).flat()],
      () => ['insert', 'into', ...target()],
      () => ['create', 'table', ...this.some(1, 2, creation).flat()],
      () => ['insert into', this.pick(names.tables), maybe('(ts)'), this.pick(['select now', '(select 1)'])],
    ])();
    const blank = () => this.pick([' ', ' ', ' ', ' ', '\n', '\t', ' /* c */ ', ' -- c\n']);
    return words.map((word) => word + blank()).join('') + maybe(';');
  }
}
