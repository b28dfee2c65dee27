import { SqlError } from '../../core/errors.js';
import type { ColumnSchema } from '../../core/schema.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import { CLOSE, COMMA, OPEN, SPACE } from './characters.js';
import type { Cursor } from './cursor.js';
import { type Literal, readLiteral } from './literal.js';
import { PlainValues } from './plain-values.js';
import { badValue, refusedAt } from './refusal.js';
import type { Clock } from './timestamps.js';
import { valueOfLiteral } from './values.js';

const ROOM_FOR_SHORTER_ROWS = 1.1;

export type KeyPart = 'timestamp' | 'second';

/** Collects the values that rows give for one column. */
export class ColumnValues {
  readonly builder: VectorBuilder;
  readonly plain: PlainValues;

  constructor(
    readonly column: ColumnSchema,
    readonly keyPart: KeyPart | undefined,
    readonly clock: Clock,
  ) {
    this.builder = new VectorBuilder(column.type);
    this.plain = new PlainValues(this.builder, clock);
  }

  add(literal: Literal): void {
    const value = valueOfLiteral(literal, this.column.type, this.clock);
    if (value === null && this.keyPart === 'timestamp') throw badValue('every row needs a timestamp');
    if (value === null && this.keyPart === 'second') throw new SqlError('nullKey', 'a key cannot be NULL');
    this.builder.add(value);
  }
}

/** Where each value of a row goes. Those that have no column, such as `tbname`, are handed over as literals. */
export type RowLayout = readonly (ColumnValues | undefined)[];

/** Reads the rows after one VALUES. */
export class RowReader {
  /** Of the last row read: its number, from 1, and its values that have no column. */
  rowNumber = 0;
  readonly literals: Literal[] = [];

  constructor(
    readonly cursor: Cursor,
    readonly layout: RowLayout,
    readonly tableName: string,
  ) {}

  /** Reads a row, and tells whether another follows. */
  readRow(): boolean {
    const { cursor, layout } = this;
    const { bytes } = cursor;
    this.rowNumber++;
    cursor.expect(OPEN);
    let at = cursor.at;
    for (let index = 0; index < layout.length; index++) {
      if (bytes[at] === SPACE) at++;
      const end = layout[index]?.plain.add(bytes, at) ?? -1;
      at = end < 0 ? this.readAnyValue(index, at) : end;
      if (bytes[at] !== (index + 1 < layout.length ? COMMA : CLOSE)) throw this.unfinished(index + 1, at);
      at++;
    }
    cursor.at = at;
    cursor.take(COMMA);
    return cursor.peek() === OPEN;
  }

  /** Reads the first row, and makes room for as many more of its length as the statement could hold. */
  readSampleRow(): boolean {
    const { cursor } = this;
    const start = cursor.at;
    const hasMore = this.readRow();
    const rowCount = Math.ceil((ROOM_FOR_SHORTER_ROWS * (cursor.bytes.length - start)) / (cursor.at - start));
    for (const values of this.layout) values?.builder.reserve(rowCount);
    return hasMore;
  }

  private readAnyValue(index: number, start: number): number {
    const { cursor } = this;
    cursor.at = start;
    const literal = readLiteral(cursor);
    const values = this.layout[index];
    try {
      if (values === undefined) this.literals[index] = literal;
      else values.add(literal);
    } catch (error) {
      const place = `column \`${values?.column.name}\` in row ${this.rowNumber} of \`${this.tableName}\``;
      throw refusedAt(place, error, literal);
    }
    cursor.peek();
    return cursor.at;
  }

  private unfinished(valueCount: number, at: number): SqlError {
    const { cursor, layout } = this;
    cursor.at = at;
    const needs = `row ${this.rowNumber} of \`${this.tableName}\` needs ${layout.length} values`;
    if (cursor.peek() === COMMA) return new SqlError('wrongColumnCount', `${needs}, and has more`, at);
    if (cursor.peek() === CLOSE) return new SqlError('invalidInsert', `${needs}, and has ${valueCount}`, at);
    return cursor.unexpected(valueCount < layout.length ? '","' : '")"');
  }
}
