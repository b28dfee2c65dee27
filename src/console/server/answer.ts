import { parse as parseExactly, stringify } from 'lossless-json';

/** A BIGINT that a double cannot hold, a DECIMAL and a JSON tag are all kept as their text. */
export type Cell = string | number | boolean | null;

export type ColumnKind = 'time' | 'number' | 'other';

export interface Column {
  readonly name: string;
  readonly type: string;
  readonly kind: ColumnKind;
}

export interface Table {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
}

/** A statement that was refused, or that got no answer. Only a refusal has a code. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly code?: number,
  ) {
    super(message);
  }
}

interface Answer {
  code: number;
  desc: string;
  column_meta: [name: string, type: string, length: number][];
  data: unknown[][];
}

const NUMERIC_TYPE = /INT|FLOAT|DOUBLE|DECIMAL/;

/** Reads an answer of the REST API. */
export function tableIn(text: string): Table {
  const answer = parseOrExplain(text);
  if (answer.code !== 0) throw new Failure(answer.desc, answer.code);

  const columns = answer.column_meta.map(([name, type]) => ({ name, type, kind: kindOf(type) }));
  const rows = wasRounded(answer) ? (parseExactly(text, null, exactNumber) as Answer).data : answer.data;
  columns.forEach(({ type }, index) => {
    if (type !== 'JSON') return;
    for (const row of rows) row[index] = row[index] === null ? null : stringify(row[index]);
  });
  return { columns, rows: rows as Cell[][] };
}

function parseOrExplain(text: string): Answer {
  try {
    return JSON.parse(text);
  } catch {
    throw new Failure(`The answer is not from Tidegate, or is incomplete: ${text.slice(-200)}`);
  }
}

function kindOf(type: string): ColumnKind {
  if (type === 'TIMESTAMP') return 'time';
  return NUMERIC_TYPE.test(type) ? 'number' : 'other';
}

/** The exact parser is several times slower, so it runs only where the browser's own has lost digits. */
function wasRounded({ column_meta, data }: Answer): boolean {
  return column_meta.some(([, type], index) => {
    return type.startsWith('BIGINT') && data.some((row) => row[index] !== null && !Number.isSafeInteger(row[index]));
  });
}

function exactNumber(digits: string): number | string {
  const isLongInteger = /^-?\d+$/.test(digits) && !Number.isSafeInteger(Number(digits));
  return isLongInteger ? digits : Number(digits);
}
