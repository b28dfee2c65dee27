import { randomInt } from 'node:crypto';
import type { SqlError } from '../../core/errors.js';
import { BIGINT, type DataType, DOUBLE, isText, varchar } from '../../core/types.js';
import { PLACEHOLDER_TAG, RECORD_COLUMN, type StoredColumn, TIME_COLUMN, VALUE_COLUMN } from '../../sql/nsdb/metric.js';
import type { PointWrite } from '../collectors/point-write.js';
import { Points, type Reading } from '../collectors/points.js';
import { ALL_OR_NOTHING } from '../collectors/refusals.js';
import { type GrowthRules, planGrowth } from '../collectors/schema-growth.js';
import { type Cell, checkCellNames, seriesOf } from '../collectors/series.js';
import { changeSchema, mayFitOnceGrown } from '../collectors/store-points.js';
import { createIfMissing } from '../destination/databases.js';
import type { Destination } from '../destination/destination.js';
import { storedColumnsOf } from '../destination/tables.js';
import { type Members, malformed } from '../http/json-body.js';

/** A record as `/data` takes it. */
export interface Bit {
  readonly timestamp: bigint;
  /** The value, then the dimensions. */
  readonly cells: readonly Cell[];
  readonly tags: readonly Cell[];
}

const METRIC_NAME = /^[A-Za-z]\w*$/;
const RESERVED_NAMES = ['timestamp', 'value', TIME_COLUMN, RECORD_COLUMN, VALUE_COLUMN, PLACEHOLDER_TAG];
const TEXT = varchar(0);
const SERIAL_BITS = 21n;
/** A metric's names are part of the stored format, so the collectors' settings do not change them. */
const READING: Reading = {
  naming: { smlTsDefaultName: TIME_COLUMN, smlTagName: PLACEHOLDER_TAG },
  refusals: ALL_OR_NOTHING,
};
const GROWTH: GrowthRules = { refusals: ALL_OR_NOTHING, placeholderTag: PLACEHOLDER_TAG, key: RECORD_COLUMN };

let lastRecordId = 0n;

export function bitIn(bit: Members): Bit {
  const timestamp = bit.optionalInteger('timestamp') ?? bit.refuse('timestamp', 'is missing');
  const value = cellIn(bit, 'value') ?? bit.refuse('value', 'is missing');
  if (isText(value.type)) bit.refuse('value', 'must be a number');
  const dimensions = labelsIn(bit.object('dimensions'));
  const tags = labelsIn(bit.object('tags'));
  checkCellNames('column', [...dimensions, ...tags]);
  return { timestamp, cells: [{ ...value, name: VALUE_COLUMN }, ...dimensions], tags };
}

function labelsIn(labels: Members): Cell[] {
  return labels.names().flatMap((name) => {
    if (RESERVED_NAMES.includes(name)) labels.refuse(name, 'is a reserved name');
    return cellIn(labels, name) ?? [];
  });
}

/** A number written with a point or an exponent is a double, and any other a 64-bit integer. */
function cellIn(members: Members, name: string): Cell | undefined {
  const scalar = members.optionalScalar(name);
  if (scalar === undefined) return undefined;
  const { kind, text } = scalar;
  if (kind === 'string') {
    const bytes = Buffer.from(text);
    return bytes.toString() === text
      ? { name, type: TEXT, value: bytes }
      : members.refuse(name, 'is not valid Unicode');
  }
  const isInteger = /^-?\d+$/.test(text);
  const fits = isInteger ? BigInt.asIntN(64, BigInt(text)) === BigInt(text) : Number.isFinite(Number(text));
  if (!fits) members.refuse(name, `is out of the range of a ${isInteger ? '64-bit integer' : 'double'}`);
  return isInteger ? { name, type: BIGINT, value: BigInt(text) } : { name, type: DOUBLE, value: Number(text) };
}

/** Stores the record, and first creates what it needs: the namespace, the metric, its fields. */
export async function storeBit(bit: Bit, metric: string, destination: Destination): Promise<void> {
  if (!METRIC_NAME.test(metric)) throw malformed('the name of a metric is a letter, then letters, digits or _');
  for (let attempt = 1; ; attempt++) {
    const columns = await storedColumnsOf(destination, metric);
    if (columns === undefined) await createIfMissing(destination);
    else if (columns[1].name !== RECORD_COLUMN) throw notAMetric(metric);
    const writes = writesOf(bit, metric, columns ?? [], destination);
    try {
      await destination.backend.write(writes, destination.session);
      return;
    } catch (error) {
      if (!mayFitOnceGrown(error, attempt)) throw error;
    }
    const { statements } = await planGrowth(writes, destination, GROWTH);
    await changeSchema(statements, destination);
  }
}

function notAMetric(metric: string): SqlError {
  const reason = `it has no key ${RECORD_COLUMN}, so a record could overwrite another`;
  return malformed(`${metric} was not created through /data: ${reason}. Write to it with INSERT`);
}

function writesOf(bit: Bit, metric: string, columns: readonly StoredColumn[], { database }: Destination): PointWrite[] {
  const fit = (cell: Cell): Cell => fitted(cell, columns.find(({ name }) => name === cell.name)?.type);
  const record: Cell = { name: RECORD_COLUMN, type: BIGINT, value: nextRecordId() };
  const points = new Points('ms', 'record', READING);
  points.add(seriesOf(metric, bit.tags.map(fit), READING.naming), [record, ...bit.cells.map(fit)], bit.timestamp, 1);
  return points.writes(database, undefined);
}

/** A number takes its field's type if that changes no value: JavaScript cannot write 2 as `2.0`. */
function fitted(cell: Cell, type: DataType | undefined): Cell {
  const { name, value } = cell;
  if (type === undefined || type.name === cell.type.name) return cell;
  if (type.name === 'DOUBLE' && typeof value === 'bigint' && BigInt(Number(value)) === value) {
    return { name, type, value: Number(value) };
  }
  if (type.name === 'BIGINT' && Number.isSafeInteger(value)) return { name, type, value: BigInt(value as number) };
  const field = name === VALUE_COLUMN ? 'value' : name;
  throw malformed(`${field} is a ${type.name} in this metric, and cannot take this ${cell.type.name}`);
}

/** The millisecond, then a serial number. It starts at random, so that two gateways to one cluster do not collide. */
function nextRecordId(): bigint {
  const fresh = (BigInt(Date.now()) << SERIAL_BITS) + BigInt(randomInt(2 ** Number(SERIAL_BITS - 1n)));
  lastRecordId = fresh > lastRecordId ? fresh : lastRecordId + 1n;
  return lastRecordId;
}
