import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { DatabaseCatalog } from '../../catalog/catalog.js';
import type { Change } from '../../catalog/changes.js';
import type { SubtableDefinition, TableDefinition } from '../../catalog/definitions.js';
import type { SubtableView } from '../../catalog/subtables.js';
import { gathered } from '../../cells/cells.js';
import { vectorOfCells } from '../../cells/vectors.js';
import { ByteReader, ByteWriter, CHECKSUM_BYTES, DamagedBytes } from '../encoding/bytes.js';
import { changesOf, encodeRecord, type JournalRecord, recordAt } from '../journal/record.js';

// A catalog file is records as the journal has them, each deflated and sealed, of every change but the writing of rows.
// A whole catalog is the changes that would make it anew.

const SUBTABLES_PER_RECORD = 8192;
const LENGTH_BYTES = 4;

export interface Statement {
  readonly sequence: number;
  readonly changes: readonly Change[];
}

export function encodeStatement({ sequence, changes }: Statement): Buffer {
  const deflated = deflateRawSync(encodeRecord({ sequence, syncedThrough: 0, partners: [] }, changes), { level: 1 });
  const writer = new ByteWriter(LENGTH_BYTES + deflated.length + CHECKSUM_BYTES);
  writer.array(deflated);
  writer.seal(0);
  return writer.written;
}

export function* statementsIn(bytes: Buffer, fileName: string, database: string): Generator<Statement> {
  const reader = new ByteReader(bytes);
  for (let offset = 0; offset < bytes.length; ) {
    const size =
      LENGTH_BYTES + (offset + LENGTH_BYTES <= bytes.length ? bytes.readUInt32LE(offset) : 0) + CHECKSUM_BYTES;
    const record = inflatedRecord(reader, offset, size);
    if (record === undefined) throw new Error(`${fileName} cannot be read at byte ${offset}`);
    yield { sequence: record.sequence, changes: changesOf(record, database) };
    offset += size;
  }
}

function inflatedRecord(reader: ByteReader, offset: number, size: number): JournalRecord | undefined {
  try {
    reader.unseal(offset, size);
    return recordAt(inflateRawSync(reader.raw(reader.uint32())), 0);
  } catch (error) {
    if (error instanceof DamagedBytes) return undefined;
    throw error;
  }
}

/** The catalog as it is at the call, however much later the statements are taken. */
export function wholeCatalog(catalog: DatabaseCatalog): Iterable<Statement> {
  const { definition } = catalog;
  const database = definition.name;
  const views = [...catalog.views()];
  const tables = Array.from(catalog.tables(), (table) => ({ table, subtables: catalog.subtablesOf(table.id) }));
  function* statements(): Generator<Statement> {
    yield { sequence: 0, changes: [{ database, kind: 'defineDatabase', definition }] };
    for (const view of views) yield { sequence: 0, changes: [{ database, kind: 'defineView', view }] };
    for (const { table, subtables } of tables) {
      yield { sequence: 0, changes: [{ database, kind: 'defineTable', table }] };
      for (let first = 0; first < subtables.ids.length; first += SUBTABLES_PER_RECORD) {
        const ids = subtables.ids.subarray(first, first + SUBTABLES_PER_RECORD);
        yield { sequence: 0, changes: creations(database, table, subtables, ids) };
      }
      // The ids of dropped subtables are never used again, since segments may still have their rows.
      if (subtables.idLimit > (subtables.ids.at(-1) ?? -1) + 1) {
        const reserve = { tableId: table.id, firstId: subtables.idLimit, subtables: [], tags: new Map() };
        yield { sequence: 0, changes: [{ database, kind: 'createSubtables', ...reserve }] };
      }
    }
  }
  return statements();
}

/** One change for each run of consecutive ids. */
function creations(database: string, table: TableDefinition, view: SubtableView, ids: Uint32Array): Change[] {
  const changes: Change[] = [];
  for (let start = 0, end = 1; start < ids.length; start = end++) {
    while (end < ids.length && ids[end] === ids[end - 1] + 1) end++;
    const run = new Int32Array(ids.subarray(start, end));
    changes.push({
      database,
      kind: 'createSubtables',
      tableId: table.id,
      firstId: ids[start],
      subtables: Array.from(run, (id) => view.definitionOf(id) as SubtableDefinition),
      tags: new Map(table.tags.map(({ id, type }) => [id, vectorOfCells(gathered(view.tag(id), run), type)])),
    });
  }
  return changes;
}
