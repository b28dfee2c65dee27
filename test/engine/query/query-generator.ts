import { FUNCTION_FAMILIES } from '../../../src/engine/functions/index.js';
import { seededRandom } from '../../support/random.js';

/** By name, each column's type and its three values that are not NULL: ordinary, least and greatest. */
const COLUMNS = {
  b: ['BOOL', 'true', 'false', 'true'],
  i8: ['TINYINT', 3, -128, 127],
  i: ['INT', 2, -2147483648, 2147483647],
  l: ['BIGINT', 0, '-9223372036854775808', '9223372036854775807'],
  u: ['BIGINT UNSIGNED', 7, 0, '18446744073709551615'],
  f: ['FLOAT', 1.5, -3.4e38, 3.4e38],
  d: ['DOUBLE', 0.25, -1.7e308, 1.7e308],
  m: ['DECIMAL(38, 4)', 1.25, `-${'9'.repeat(34)}`, '9'.repeat(34)],
  p: ['DECIMAL(6, 2)', 0, -9999.99, 9999.99],
  s: ['VARCHAR(12)', "'12ab'", "''", "'%\\\\(''['"],
  n: ['NCHAR(4)', "'温度'", "' '", "'😀'"],
  y: ['VARBINARY(4)', "'ab'", "''", "'\\xff00'"],
  z: ['BLOB', "'ab'", "''", "'\\xff00'"],
  g: ['GEOMETRY(64)', "'POINT(1 2)'", "'POINT EMPTY'", "'LINESTRING(0 0, 1 1)'"],
  t: ['TIMESTAMP', 1700000000000, -30000000000000, 30000000000000],
};
const START = 1_700_000_000_000;
const DECLARED = Object.entries(COLUMNS).map(([name, [type]]) => `${name} ${type}`);
const ROWS = [1, 2, 3, 4, 1, 3].map((choice, row) => {
  return `(${START + row * 1500}, ${Object.values(COLUMNS).map((values) => values[choice] ?? 'NULL')})`;
});

export const SCHEMA = [
  `CREATE STABLE st (ts TIMESTAMP, ${DECLARED}) TAGS (k INT, site NCHAR(4))`,
  `CREATE TABLE nt (ts TIMESTAMP, ${DECLARED})`,
  `INSERT INTO c1 USING st TAGS (1, 'a') VALUES ${ROWS.join(' ')} nt VALUES ${ROWS.slice(1).join(' ')}`,
  `INSERT INTO c2 USING st TAGS (NULL, 'b') VALUES ${ROWS.slice(2, 4).join(' ').replaceAll('(17000000', '(17000001')}`,
  "CREATE TABLE idle USING st TAGS (1, 'c')",
  'CREATE VIEW vw AS SELECT * FROM c1 WHERE i IS NOT NULL',
];

const NUMBERS = ['i8', 'i', 'i', 'l', 'u', 'f', 'd', 'm', 'p'];
const NAMES = [...NUMBERS, ...Object.keys(COLUMNS), 'ts', 's'];
const NUMBER_LITERALS = ['0', '1', '2', '-1', '50', '0.5', '1e308', '9223372036854775807', '18446744073709551615'];
const LITERALS = [...NUMBER_LITERALS, "''", "'a%'", "'LT'", "'2023-11-14 22:13:21'", '1s', '1d', '1n', 'true', 'NULL'];
const TYPES = ['INT', 'BIGINT UNSIGNED', 'FLOAT', 'BOOL', 'TIMESTAMP', 'VARCHAR(5)', 'NCHAR(2)', 'DECIMAL(10, 3)'];
const FILLS = ['NULL', 'PREV', 'NEXT', 'LINEAR', 'NULL_F', 'VALUE, 1', 'NONE'];
const RANGE = `ts >= ${START - 2000} AND ts < ${START + 12_000}`;
const FUNCTIONS = FUNCTION_FAMILIES.flatMap((family) => family.functions).filter(({ name }) => !name.includes(' '));
const ofKind = (...kinds) => FUNCTIONS.filter(({ kind }) => kinds.includes(kind));

/** Makes queries on `SCHEMA` that nest every feature in every other, and that are valid often enough to be run. */
export class QueryGenerator {
  #random;
  #isCorrelated = false;

  constructor(seed) {
    this.#random = seededRandom(seed);
  }

  query(depth = 2) {
    const shapes = [
      () => this.#rows(depth),
      () => this.#rows(depth),
      () => this.#groups(depth),
      () => this.#groups(depth),
      () => this.#join(),
      () => this.#interp(),
      () => this.#correlated(),
      () => `SELECT ${this.#call(ofKind('pick', 'series'))} FROM ${this.#source(depth)} ${this.#partition()}`,
      () => `SELECT ${this.#value(1)} FROM c1 UNION ${this.#maybe(() => 'ALL')} SELECT ${this.#value(1)} FROM nt`,
    ];
    const order = this.#maybe(() => `ORDER BY 1 ${this.#pick(['', 'DESC', 'NULLS LAST'])}`);
    const limit = this.#maybe(() => `LIMIT ${this.#pick(['0', '2', '1 OFFSET 1', '9223372036854775807 OFFSET 2'])}`);
    return `${this.#either(shapes)} ${order} ${limit}`.replace(/ +/g, ' ').trim();
  }

  /** Any query, with values of an enclosing one in it. */
  #correlated() {
    if (this.#isCorrelated) return this.#rows(1);
    this.#isCorrelated = true;
    const inner = this.query(1);
    this.#isCorrelated = false;
    return `SELECT (SELECT count(x) FROM (WITH z (x) AS (${inner}) SELECT x FROM z)) FROM (SELECT i8 AS around FROM c2)`;
  }

  #rows(depth) {
    const item = this.#either([() => this.#value(2), () => this.#over(() => this.#value(0)), () => this.#condition(1)]);
    const where = this.#maybe(() => `WHERE ${this.#condition(1)}`);
    return `SELECT ${this.#maybe(() => 'DISTINCT')} ${item} FROM ${this.#source(depth)} ${where} ${this.#partition()}`;
  }

  #groups(depth) {
    const aggregate = () => this.#call(ofKind('aggregate'));
    const item = this.#either([
      aggregate,
      () => `${aggregate()} + ${aggregate()}`,
      () => `${aggregate()}, ${this.#over(() => `max(${this.#pick(NUMBERS)})`)}`,
      () => `cols(last(${this.#column()}), ${this.#value(0)})`,
      () => `count(DISTINCT ${this.#value(0)}), ${this.#subquery('')}`,
    ]);
    const trueFor = this.#maybe(() => 'TRUE_FOR(1s)');
    const window = () => `INTERVAL(${this.#pick(['2s', '4s, 1s', '1d', '1n'])}) ${this.#maybe(() => 'SLIDING(1s)')}`;
    const grouping = this.#either([
      () => '',
      () => `GROUP BY ${this.#value(0)}`,
      () => `${this.#partition()} ${window()} ${this.#maybe(() => `FILL(${this.#pick(FILLS)})`)}`,
      () => `${this.#partition()} INTERVAL(2s) FILL(${this.#pick(FILLS)})`,
      () => `${this.#partition()} STATE_WINDOW(${this.#value(0)}) ${trueFor}`,
      () => `EVENT_WINDOW START WITH ${this.#condition(0)} END WITH ${this.#condition(1)} ${trueFor}`,
      () => `${this.#partition()} ${this.#pick(['SESSION(ts, 1s)', 'COUNT_WINDOW(2)', 'COUNT_WINDOW(3, 1)'])}`,
    ]);
    const having = this.#maybe(() => `HAVING ${aggregate()} > ${this.#pick(['0', this.#subquery('')])}`);
    return `SELECT ${item} FROM ${this.#source(depth)} WHERE ${RANGE} ${grouping} ${having}`;
  }

  #join() {
    const kind = this.#pick(['', 'LEFT', 'RIGHT', 'FULL', 'LEFT SEMI', 'RIGHT ANTI', 'LEFT ASOF', 'RIGHT ASOF']);
    const comparison = () => `o.${this.#pick(NAMES)} ${this.#comparator()} r.${this.#pick(NAMES)}`;
    const on = this.#either([
      () => `o.ts ${this.#comparator()} r.ts`,
      () => `o.ts = r.ts ${this.#pick(['AND', 'OR'])} ${comparison()}`,
      () => `o.ts = r.ts AND r.i > ${this.#subquery(`WHERE q.i < ${this.#pick(['o', 'r'])}.i`)}`,
      () => `o.ts = r.ts AND ${this.#pick(['o.i +', 'r.i +', ''])} r.i8 > (SELECT max(i8) FROM c2)`,
      () => `o.ts = r.ts AND ${this.#pick(['o', 'r'])}.i IN (SELECT i FROM c2)`,
      comparison,
    ]);
    const third = this.#maybe(() => `${this.#pick(['', 'LEFT', 'FULL'])} JOIN c2 w ON w.i = o.i`);
    const item = this.#pick([
      `o.${this.#pick(NAMES)}`,
      `r.${this.#pick(NAMES)}`,
      'count(*)',
      'last(o.d)',
      'diff(o.i8)',
    ]);
    return `SELECT ${item} FROM ${this.#source(1)} ${kind} JOIN ${this.#pick(['nt', 'st', 'vw'])} r ON ${on} ${third}`;
  }

  #interp() {
    const every = `RANGE(${START - 1000}, ${START + 9000}) EVERY(2s) FILL(${this.#pick([...FILLS, 'NEAR'])})`;
    return `SELECT interp(${this.#value(0)}), _isfilled FROM ${this.#source(1)} ${this.#partition()} ${every}`;
  }

  /** Every source has all the columns, and is named `o`. */
  #source(depth) {
    if (depth === 0 || this.#random() < 0.7) return `${this.#pick(['st', 'c1', 'c1', 'nt', 'idle', 'vw'])} o`;
    const tail = this.#pick([
      '',
      'ORDER BY ts DESC',
      'LIMIT 3',
      'PARTITION BY b LIMIT 2',
      'UNION ALL SELECT * FROM c2',
    ]);
    return `(SELECT * FROM ${this.#source(depth - 1)} ${this.#maybe(() => `WHERE ${this.#condition(0)}`)} ${tail}) o`;
  }

  #over(value) {
    const distance = () => this.#pick(['1', '2', '1s', '0.5', '9223372036854775807', 'UNBOUNDED']);
    const end = this.#pick(['CURRENT ROW', `${distance()} FOLLOWING`]);
    const frame = this.#maybe(() => `${this.#pick(['ROWS', 'RANGE'])} BETWEEN ${distance()} PRECEDING AND ${end}`, 0.6);
    const order = `ORDER BY ${value()} ${this.#pick(['', 'DESC'])}`;
    const call = this.#call([...ofKind('ranking'), ...FUNCTIONS.filter(({ allowsOver }) => allowsOver)], value);
    return `${call} OVER (${this.#maybe(() => `PARTITION BY ${value()}`)} ${order} ${frame})`;
  }

  #subquery(where) {
    const item = this.#pick([
      `max(q.${this.#pick(NUMBERS)})`,
      'count(*)',
      `last(q.${this.#pick(NAMES)})`,
      'sum(q.i8 + o.i8)',
    ]);
    return `(SELECT ${item} FROM ${this.#pick(['nt', 'st'])} q ${where})`;
  }

  #condition(depth) {
    const operand = () => this.#value(depth);
    const correlated = () =>
      this.#maybe(() => `WHERE q.${this.#pick(NAMES)} ${this.#comparator()} o.${this.#pick(NAMES)}`, 0.6);
    const tail = () => this.#maybe(() => this.#pick(['LIMIT 2', 'PARTITION BY b LIMIT 1', 'ORDER BY ts DESC LIMIT 1']));
    const list = () => `(SELECT q.${this.#pick(NAMES)} FROM nt q ${correlated()} ${tail()})`;
    const windows = () => this.#pick(['INTERVAL(2s)', 'COUNT_WINDOW(2)', 'STATE_WINDOW(b)', 'GROUP BY b']);
    return this.#either([
      () => `${operand()} ${this.#comparator()} ${operand()}`,
      () => `${operand()} IN (${this.#pick(LITERALS)}, ${this.#pick(NUMBER_LITERALS)})`,
      () => `${operand()} ${this.#pick(['LIKE', 'MATCH', 'NOT REGEXP'])} ${this.#pick(['s', 'n', "'a%'"])}`,
      () => `${operand()} ${this.#pick(['IN', 'NOT IN', '> ANY', '<= ALL'])} ${list()}`,
      () => `${this.#maybe(() => 'NOT')} EXISTS ${list()}`,
      () => `${operand()} > ${this.#subquery(correlated())}`,
      () => `EXISTS (SELECT count(*) FROM nt q ${correlated()} ${windows()})`,
      () => `${operand()} IS NULL OR ${this.#pick(NUMBERS)} BETWEEN 0 AND ${this.#pick(NUMBER_LITERALS)}`,
    ]);
  }

  #value(depth) {
    if (depth === 0 || this.#random() < 0.2) return this.#random() < 0.9 ? this.#column() : this.#pick(LITERALS);
    const operand = () => this.#value(depth - 1);
    return this.#either([
      () => `(${operand()} ${this.#pick([...'+-*/%&|'])} ${operand()})`,
      () => `(- ${operand()})`,
      () => `CAST(${operand()} AS ${this.#pick(TYPES)})`,
      () => `CASE WHEN ${this.#condition(0)} THEN ${operand()} ELSE ${operand()} END`,
      () => this.#call(ofKind('scalar'), operand),
      () => this.#call(ofKind('scalar'), operand),
    ]);
  }

  #call(functions, value = () => this.#value(this.#pick([0, 0, 0, 1]))) {
    const { name, takes } = this.#pick(functions);
    const given = takes.filter(({ occurs }) => occurs !== 'optional' || this.#random() < 0.3);
    return `${name}(${given.map((parameter) => this.#argument(parameter, value)).join(', ')})`;
  }

  /** Mostly of a type that the parameter accepts. */
  #argument({ constant, accepts }, value) {
    if (constant) return this.#pick(['1', '1', '2', '1s', '1s', "'LT'", this.#pick(LITERALS)]);
    const fitting = Object.keys(COLUMNS).filter((name) => accepts.includes({ name: COLUMNS[name][0].split('(')[0] }));
    return fitting.length > 0 && this.#random() < 0.6 ? this.#pick(fitting) : value();
  }

  #column() {
    if (this.#isCorrelated && this.#random() < 0.3) return 'around';
    return this.#pick(NAMES);
  }

  #comparator() {
    return this.#pick(['=', '=', '<', '>=', '<>']);
  }

  #partition() {
    return this.#maybe(() => `PARTITION BY ${this.#pick(['tbname', 'b', this.#value(1)])}`);
  }

  #maybe(make, chance = 0.25) {
    return this.#random() < chance ? make() : '';
  }

  #either(makers) {
    return this.#pick(makers)();
  }

  #pick(choices) {
    return choices[Math.floor(this.#random() * choices.length)];
  }
}
