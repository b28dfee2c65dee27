import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import iconv from 'iconv-lite';
import { ToolFailure } from './failure.js';
import type { Advance } from './progress.js';

export interface Encoding {
  readonly name: string;
  /** Where the file does not mark it and it is not UTF-8: what the user is told of the choice. */
  readonly notice?: string;
}

const SAMPLE_BYTES = 64 * 1024;
const REPLACEMENT = '\ufffd';

/** The file's text, without a byte-order mark. Bytes that are no character of the encoding are a failure. */
export async function* textOf(path: string, { name }: Encoding, advance?: Advance): AsyncGenerator<string> {
  const strict = /^utf-?(8|16[lb]e)$/i.test(name)
    ? new TextDecoder(name.replace(/^utf-?/i, 'utf-'), { fatal: true })
    : undefined;
  const lenient = iconv.getDecoder(name as 'utf8');
  let line = 1;
  const decode = (bytes: Buffer | undefined): string => {
    let text = bytes === undefined ? (lenient.end() ?? '') : lenient.write(bytes);
    const bad = text.indexOf(REPLACEMENT);
    try {
      // Only Unicode can hold the replacement character in its own right.
      if (strict !== undefined) text = strict.decode(bytes, { stream: bytes !== undefined });
      else if (bad >= 0) throw new RangeError();
    } catch {
      const place = line + newlinesIn(text.slice(0, Math.max(bad, 0)));
      throw new ToolFailure(`line ${place} has bytes that are not ${name}; name the file's encoding with --encoding`);
    }
    line += newlinesIn(text);
    return text;
  };
  for await (const bytes of createReadStream(path)) {
    advance?.(bytes.length);
    yield decode(bytes);
  }
  yield decode(undefined);
}

export async function* linesOf(path: string, encoding: Encoding, advance?: Advance): AsyncGenerator<string> {
  const input = Readable.from(textOf(path, encoding, advance));
  try {
    yield* createInterface({ input, crlfDelay: Number.POSITIVE_INFINITY });
  } finally {
    input.destroy();
  }
}

export function newlinesIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

export async function startOf(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(SAMPLE_BYTES));
    return buffer.subarray(0, bytesRead);
  } finally {
    await file.close();
  }
}
