import { CellsBuilder } from '../../cells/builder.js';
import { type Cells, cellsOf, LEFT_OUT } from '../../cells/cells.js';
import { inScratch, newNumbers } from '../../cells/scratch.js';
import { type ByteReader, type ByteWriter, DamagedBytes } from './bytes.js';
import { readIntegers, writeIntegers } from './integers.js';
import { readNumbers, writeNumbers } from './numbers.js';
import { readTexts, writeTexts } from './texts.js';

// Cells of any type: a byte of flags, then the parts that they name, in this order.

/** A state for each row. Only the rows in the state `HAS_NUMBER` have a number. */
const HAS_STATES = 1;
/** A dictionary, of which the numbers are places. */
const HAS_TEXTS = 2;
/** After the numbers, a rest for each row. */
const HAS_RESTS = 4;

const HAS_NUMBER = 0;
/** NULL, or with a rest a float that is NaN. */
const HAS_NO_NUMBER = 1;
const WAS_LEFT_OUT = 2;

export function writeCells(writer: ByteWriter, cells: Cells): void {
  inScratch(() => {
    const states = statesOf(cells);
    const numbers = states ? present(cells.numbers) : cells.numbers;
    const rests = cells.rests?.map((rest) => (rest === LEFT_OUT ? 0 : rest));
    const hasRests = rests?.some((rest) => rest !== 0);
    writer.uint8((states ? HAS_STATES : 0) | (cells.texts ? HAS_TEXTS : 0) | (hasRests ? HAS_RESTS : 0));
    if (states) writeIntegers(writer, states);
    writeNumbers(writer, cells.texts ? writeDictionary(writer, numbers, cells.texts) : numbers);
    if (rests && hasRests) writeNumbers(writer, rests);
  });
}

/** Adds `rowCount` cells to the target. */
export function readCells(reader: ByteReader, target: CellsBuilder, rowCount: number): void {
  const flags = reader.uint8();
  const first = target.extend(rowCount);
  if (flags === 0) readNumbers(reader, target.numbers, first, first + rowCount);
  else inScratch(() => readFlagged(reader, flags, target, first, rowCount));
}

/** For the store's own lists of numbers. NaN stands for one that is not known. */
export function writeList(writer: ByteWriter, numbers: readonly number[]): void {
  inScratch(() => {
    const copy = newNumbers(numbers.length);
    copy.set(numbers);
    writeCells(writer, cellsOf(copy));
  });
}

/** Several lists of one length, which share an allocation. */
export function readLists(reader: ByteReader, listCount: number, length: number): Float64Array[] {
  const all = new CellsBuilder(new Float64Array(listCount * length));
  return Array.from({ length: listCount }, (_, list) => {
    readCells(reader, all, length);
    return all.numbers.subarray(list * length, (list + 1) * length);
  });
}

function statesOf({ numbers, rests }: Cells): Float64Array | undefined {
  let states: Float64Array | undefined;
  for (let row = 0; row < numbers.length; row++) {
    if (!Number.isNaN(numbers[row])) continue;
    states ??= newNumbers(numbers.length).fill(HAS_NUMBER);
    states[row] = rests?.[row] === LEFT_OUT ? WAS_LEFT_OUT : HAS_NO_NUMBER;
  }
  return states;
}

function present(all: Float64Array): Float64Array {
  const numbers = newNumbers(all.length);
  let count = 0;
  for (let row = 0; row < all.length; row++) if (!Number.isNaN(all[row])) numbers[count++] = all[row];
  return numbers.subarray(0, count);
}

/** Writes each text once, and returns the rows' places among those. */
function writeDictionary(writer: ByteWriter, numbers: Float64Array, texts: readonly string[]): Float64Array {
  const known = new Map<string, number>();
  const places = newNumbers(numbers.length);
  for (let row = 0; row < numbers.length; row++) {
    const text = texts[numbers[row]];
    const place = known.get(text) ?? known.size;
    if (place === known.size) known.set(text, place);
    places[row] = place;
  }
  writeTexts(writer, [...known.keys()]);
  return places;
}

function readFlagged(reader: ByteReader, flags: number, target: CellsBuilder, first: number, rowCount: number): void {
  if (flags > (HAS_STATES | HAS_TEXTS | HAS_RESTS)) throw new DamagedBytes('its cells have unknown parts');
  const states = flags & HAS_STATES ? newNumbers(rowCount) : undefined;
  let numberCount = rowCount;
  if (states) {
    readIntegers(reader, states, 0, rowCount);
    for (let row = 0; row < rowCount; row++) if (states[row] !== HAS_NUMBER) numberCount--;
  }
  const texts = flags & HAS_TEXTS ? readTexts(reader, numberCount) : undefined;
  readNumbers(reader, target.numbers, first, first + numberCount);
  if (texts) adoptTexts(target, texts, first, first + numberCount);
  if (states) spread(target, first, numberCount, states);
  if (flags & HAS_RESTS) {
    const rests = newNumbers(rowCount);
    readNumbers(reader, rests, 0, rowCount);
    for (let row = 0; row < rowCount; row++) target.setRest(first + row, rests[row]);
  }
}

function adoptTexts(target: CellsBuilder, texts: readonly string[], start: number, end: number): void {
  const base = target.texts?.length ?? 0;
  for (const text of texts) target.placeOf(text);
  const { numbers } = target;
  for (let row = start; row < end; row++) {
    if (texts[numbers[row]] === undefined) throw new DamagedBytes('it names a text that it lacks');
    numbers[row] += base;
  }
}

/** Moves the numbers, which were read side by side, to their own rows. */
function spread(target: CellsBuilder, first: number, numberCount: number, states: Float64Array): void {
  const { numbers } = target;
  let from = first + numberCount;
  for (let row = states.length - 1; row >= 0; row--) {
    numbers[first + row] = states[row] === HAS_NUMBER ? numbers[--from] : Number.NaN;
    if (states[row] === WAS_LEFT_OUT) target.setRest(first + row, LEFT_OUT);
  }
}
