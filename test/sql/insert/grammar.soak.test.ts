import { readFileSync } from 'node:fs';
import * as ohm from 'ohm-js';
import { expect, test } from 'vitest';
import { SqlError } from '../../../src/core/errors.js';
import { readInsertTargets, readSubtableCreations, scannedKindOf } from '../../../src/sql/insert/clauses.js';
import { Cursor } from '../../../src/sql/insert/cursor.js';
import { RowReader } from '../../../src/sql/insert/rows.js';
import { rounds, SOAK_TIMEOUT_MS } from '../../support/soak.js';
import { NOISE, Statements } from './statements.js';

const grammar = ohm.grammar(readFileSync(new URL('../../../grammars/tdengine-insert.ohm', import.meta.url), 'utf8'));
const NAMES = {
  tables: ['t', 'T_1', 'db.t', 'db . `a b`', '`a``b`', '温度', "'T'"],
  supertables: ['st', '`db`.ST'],
  columns: ['ts', 'V', '`v.1`', 'value'],
  tags: ['k', '`K`'],
};
const MAX_ROW_WIDTH = 8;

/** Where each table name and each value starts, in bytes. */
const semantics = grammar.createSemantics().addOperation('starts()', {
  _terminal: () => [],
  _iter: (...children) => children.flatMap((child) => child.starts()),
  _nonterminal(...children) {
    if (!['TableName', 'Value'].includes(this.ctorName)) return children.flatMap((child) => child.starts());
    return [Buffer.byteLength(this.source.sourceString.slice(0, this.source.startIdx))];
  },
});

function byGrammar(text) {
  const match = grammar.match(text);
  return match.succeeded() ? semantics(match).starts() : undefined;
}

/** The scanner takes a row's width from its table, and the grammar knows no tables, so each width is tried. */
function readRow(cursor, starts) {
  const start = cursor.at;
  for (let width = 1; ; width++) {
    const reader = new RowReader(cursor, Array(width).fill(undefined), 't');
    try {
      cursor.at = start;
      const hasMore = reader.readRow();
      starts.push(...reader.literals.map((literal) => literal.start));
      return hasMore;
    } catch (error) {
      if (width === MAX_ROW_WIDTH) throw error;
    }
  }
}

function byScanner(text) {
  const cursor = new Cursor(Buffer.from(text));
  const kind = scannedKindOf(cursor.bytes);
  if (kind === undefined) return undefined;
  const starts = [];
  for (const { table, using, source } of (kind === 'insert' ? readInsertTargets : readSubtableCreations)(cursor)) {
    starts.push(table.span.start);
    if (using) starts.push(using.supertable.span.start, ...using.tagValues.map((literal) => literal.start));
    if (source === 'rows') while (readRow(cursor, starts));
  }
  return starts;
}

test('the scanner accepts what the grammar does, and finds the same tables and values', {
  timeout: SOAK_TIMEOUT_MS,
}, () => {
  const statements = new Statements(1);
  const counts = { accepted: 0, refused: 0 };
  for (let round = 0; round < rounds(300, 100_000); round++) {
    const whole = statements.statement(NAMES);
    const text = round % 3 === 0 ? whole : statements.damaged(whole, NOISE);
    let found;
    try {
      found = byScanner(text);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      if (error.message.includes('reserved word')) continue;
    }
    expect(found, text).toEqual(byGrammar(text)?.sort((a, b) => a - b));
    counts[found ? 'accepted' : 'refused']++;
  }
  expect(Math.min(counts.accepted, counts.refused)).toBeGreaterThan(50);
});
