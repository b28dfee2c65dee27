import { encodingOf } from '../encoding.js';
import { linesOf } from '../text-file.js';
import { type Entry, Splitter } from './splitter.js';

const STARTS_A_STATEMENT =
  /^\s*(?:$|--|(?:alter|create|delete|desc|describe|drop|flush|grant|insert|select|show|use)\b)/i;

export async function* entriesOf(
  lines: Iterable<string> | AsyncIterable<string>,
  isOneALine = false,
): AsyncGenerator<Entry> {
  const splitter = new Splitter();
  for await (const line of lines) {
    yield* splitter.add(line);
    if (isOneALine) yield* splitter.finish();
  }
  yield* splitter.finish();
}

/** The statements of a file, in whatever encoding it was saved. */
export async function* scriptIn(path: string): AsyncGenerator<Entry> {
  const encoding = await encodingOf(path, undefined);
  if (encoding.notice !== undefined) console.error(`${path}: ${encoding.notice}`);
  yield* entriesOf(linesOf(path, encoding), await hasOneStatementALine(linesOf(path, encoding)));
}

/** The taos shell runs each line of a file, so scripts written for it may have no semicolons at all. */
async function hasOneStatementALine(lines: AsyncIterable<string>): Promise<boolean> {
  for await (const line of lines) {
    if (!STARTS_A_STATEMENT.test(line) || /[;\\]\s*$/.test(line)) return false;
  }
  return true;
}
