import { stat } from 'node:fs/promises';
import { isLosslessNumber, parse, stringify } from 'lossless-json';
import { encodingOf } from '../encoding.js';
import { ToolFailure } from '../failure.js';
import type { Advance } from '../progress.js';
import { type Encoding, linesOf } from '../text-file.js';
import type { ImportOptions } from './options.js';
import type { Source, SourceRecord } from './source.js';

type Members = Readonly<Record<string, unknown>>;

/** TDengine's most columns and tags in one table. */
const MAX_KEYS = 4096;

/** The columns are the keys of all the lines. One that a line lacks is NULL there. */
export async function openJsonLines(path: string, options: ImportOptions): Promise<Source> {
  const encoding = await encodingOf(path, options.encoding);
  const hasStrings = new Map<string, boolean>();
  for await (const [line, members] of objectsOf(path, encoding)) {
    for (const key in members) hasStrings.set(key, hasStrings.get(key) || typeof members[key] === 'string');
    if (hasStrings.size > MAX_KEYS) {
      throw new ToolFailure(`by line ${line} there are more keys than a table has columns`);
    }
  }
  const keys = [...hasStrings.keys()];

  async function* records(advance: Advance): AsyncGenerator<SourceRecord> {
    for await (const [line, members] of objectsOf(path, encoding, advance)) {
      yield { line, cells: keys.map((key) => cellOf(Object.hasOwn(members, key) ? members[key] : null)) };
    }
  }

  return {
    fields: [...hasStrings].map(([name, holdsStrings]) => ({ name, holdsStrings })),
    unit: 'line',
    size: (await stat(path)).size,
    usualMark: 'point',
    notices: encoding.notice === undefined ? [] : [encoding.notice],
    records,
  };
}

async function* objectsOf(path: string, encoding: Encoding, advance?: Advance): AsyncGenerator<[number, Members]> {
  let line = 0;
  for await (const text of linesOf(path, encoding, advance)) {
    line++;
    if (text.trim() !== '') yield [line, objectIn(text, line)];
  }
}

function objectIn(text: string, line: number): Members {
  if (!text.trimStart().startsWith('{')) {
    throw new ToolFailure(`line ${line} is not a JSON object; JSON Lines has one a line`);
  }
  try {
    return parse(text) as Members;
  } catch (error) {
    throw new ToolFailure(`line ${line} is not valid JSON: ${(error as Error).message}`);
  }
}

function cellOf(value: unknown): string | null {
  if (value === null) return null;
  return typeof value === 'object' && !isLosslessNumber(value) ? String(stringify(value)) : String(value);
}
