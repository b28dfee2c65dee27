import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import iconv from 'iconv-lite';
import { ToolFailure } from './failure.js';
import { type Encoding, newlinesIn, startOf } from './text-file.js';

/** The longer marks first, since that of UTF-32 starts with that of UTF-16. */
const BYTE_ORDER_MARKS = {
  fffe0000: 'utf-32le',
  '0000feff': 'utf-32be',
  efbbbf: 'utf-8',
  fffe: 'utf-16le',
  feff: 'utf-16be',
};
const NEWLINE = 0x0a;

/** Runs of bytes beyond ASCII, in text that has one character for each byte. */
const HIGH_BYTES = /[\x80-\xff]+/g;
/** The symbols and the common characters of GB 2312, the core of GBK. */
const COMMON_CHINESE = /^(?:[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])+$/;
/** The accented letters of Western Europe, and the signs of units and typography, in Windows-1252. */
const COMMON_WESTERN =
  /^[\x80\x85\x91-\x94\x96\x97\x9c\xa0\xa3\xa7\xa9\xab\xae\xb0-\xb3\xb5\xb7\xba\xbb\xc0-\xff]{1,3}$/;
/** Two bytes that are both a Chinese character and two Western ones are the latter inside a word, as in "Größe". */
const PAIR_INSIDE_A_WORD = /[a-z][\xc0-\xff]{2}[a-z]/;
const SUGGESTIONS = ['windows-1252', 'windows-1250', 'windows-1251', 'gbk', 'big5', 'shift_jis'];

/** What the file marks, or else what its bytes allow. A code page is chosen only where it gives plausible text. */
export async function encodingOf(path: string, given: string | undefined): Promise<Encoding> {
  if (given !== undefined && !iconv.encodingExists(given)) {
    throw new ToolFailure(`there is no encoding called ${given}`);
  }
  const start = await startOf(path);
  const firstBytes = start.toString('hex', 0, 4);
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([mark]) => firstBytes.startsWith(mark))?.[1];
  const name = marked ?? given ?? unmarkedUtf16(start);
  if (name !== undefined) return { name };
  const stranger = await firstBytesNotUtf8(path);
  return stranger === undefined ? { name: 'utf-8' } : codePageOf(stranger.bytes, stranger.line);
}

/** Digits and separators have a zero byte in UTF-16, always on the same side. */
function unmarkedUtf16(start: Buffer): string | undefined {
  const zerosAt = (side: number): number => start.filter((byte, at) => byte === 0 && at % 2 === side).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) <= start.length / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The first stretch of whole lines that is not UTF-8, and the number of its first line. */
async function firstBytesNotUtf8(path: string): Promise<{ bytes: Buffer; line: number } | undefined> {
  let bytes = Buffer.alloc(0);
  let line = 1;
  for await (const chunk of createReadStream(path)) {
    bytes = Buffer.concat([bytes, chunk]);
    const end = bytes.lastIndexOf(NEWLINE) + 1 || bytes.findLastIndex((byte) => byte < 0x80) + 1;
    if (!isUtf8(bytes.subarray(0, end))) return { bytes: bytes.subarray(0, end), line };
    line += newlinesIn(bytes.toString('latin1', 0, end));
    bytes = bytes.subarray(end);
  }
  return isUtf8(bytes) ? undefined : { bytes, line };
}

function codePageOf(bytes: Buffer, firstLine: number): Encoding {
  const text = bytes.toString('latin1');
  const runs = text.match(HIGH_BYTES) ?? [];
  const lines = text.split('\n');
  const index = lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
  const excerpt = Buffer.from(/.{0,20}[\x80-\xff].{0,30}/s.exec(lines[index])?.[0].trim() ?? '', 'latin1');
  const readAs = (name: string): string => JSON.stringify(iconv.decode(excerpt, name as 'utf8'));

  const utf8Share = runs.filter((run) => isUtf8(Buffer.from(run, 'latin1'))).length / runs.length;
  const name = plausibleCodePage(text, runs, utf8Share);
  const place = `line ${firstLine + index}`;
  if (utf8Share >= 0.5) {
    throw new ToolFailure(`${place} has bytes that are not UTF-8, in a file that otherwise is: ${readAs('utf-8')}`);
  }
  if (name !== undefined) {
    return {
      name,
      notice: `Read as ${name}, in which ${place} has ${readAs(name)}. If that is wrong, give --encoding.`,
    };
  }
  const readings = SUGGESTIONS.map((candidate) => `\n  --encoding ${candidate.padEnd(13)} ${readAs(candidate)}`);
  throw new ToolFailure(
    `${place} is not UTF-8, and could be in several code pages. Name the right one:${readings.join('')}`,
  );
}

function plausibleCodePage(text: string, runs: readonly string[], utf8Share: number): string | undefined {
  const shareOf = (pattern: RegExp): number => runs.filter((run) => pattern.test(run)).length / runs.length;
  // Some GBK is UTF-8 by chance, and next to no Western text is.
  const isChinese = shareOf(COMMON_CHINESE) >= 0.9;
  const isWestern = shareOf(COMMON_WESTERN) === 1 && utf8Share === 0;
  if (isWestern && (!isChinese || PAIR_INSIDE_A_WORD.test(text))) return 'windows-1252';
  return isChinese && !isWestern ? 'gbk' : undefined;
}
