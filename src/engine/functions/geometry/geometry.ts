import { SqlError } from '../../../core/errors.js';
import { decodeWkb } from '../../../core/geometry/wkb.js';
import { formatWkt } from '../../../core/geometry/wkt.js';
import { BOOL, geometry, varchar } from '../../../core/types.js';
import { geometryArgument } from '../../../sql/analyze/expressions/literals.js';
import { sql, text } from '../../duckdb/sql.js';
import { always, parameter, typeClass } from '../parameters.js';
import { ANY_BYTES, ANY_TEXT, rememberingLast, rowFunction } from '../row-function.js';
import { type ScalarRow, strict } from '../scalar-row.js';
import { geometryOf, holds, type Relation } from './relations.js';

const GEOMETRY = typeClass('a geometry', (type) => type.name === 'GEOMETRY');
const WKT = typeClass('a VARCHAR', (type) => type.name === 'VARCHAR');

function wkbOf(wkt: string): Buffer | null {
  return wkt === '' ? null : geometryArgument(wkt);
}

/** One side of a relation is mostly a constant or a tag, which is then decoded once. */
function geometryReader() {
  const read = rememberingLast((wkb) => geometryOf(decodeWkb(Buffer.from(wkb, 'latin1'))));
  return (wkb: Buffer) => read(wkb.toString('latin1'));
}

const [readFirst, readSecond] = [geometryReader(), geometryReader()];

function isRelated(relation: Relation, a: Buffer, b: Buffer): boolean {
  try {
    return holds(relation, readFirst(a), readSecond(b));
  } catch (error) {
    // Such as a polygon that crosses itself.
    throw new SqlError('functionFailed', `these geometries cannot be compared: ${(error as Error).message}`);
  }
}

const FROM_WKT = rowFunction(sql`from_wkt`, [ANY_TEXT], ANY_BYTES, wkbOf);
const TO_WKT = rowFunction(sql`to_wkt`, [ANY_BYTES], ANY_TEXT, (wkb: Buffer) => formatWkt(decodeWkb(wkb)));
const IS_RELATED = rowFunction(sql`is_related`, [ANY_TEXT, ANY_BYTES, ANY_BYTES], BOOL, isRelated);

export const GEOMETRY_HOST_FUNCTIONS = [FROM_WKT, TO_WKT, IS_RELATED];

function predicate(relation: Relation, summary: string): ScalarRow {
  return strict({
    summary,
    takes: [parameter('a', GEOMETRY), parameter('b', GEOMETRY)],
    returns: always(BOOL),
    sql: ([a, b]) => IS_RELATED.call(text(relation), a.sql, b.sql),
  });
}

export const GEOMETRY_FUNCTIONS = {
  st_geomfromtext: strict({
    summary: 'The geometry that well-known text such as `POINT(3 4)` describes.',
    takes: [parameter('wkt', WKT)],
    returns: ([wkt]) => geometry(wkt.type.length),
    fold: ([wkt]) => (wkt.kind === 'constant' && typeof wkt.value === 'string' ? wkbOf(wkt.value) : undefined),
    sql: ([wkt]) => FROM_WKT.call(wkt.sql),
  }),
  st_astext: strict({
    summary: 'Well-known text, with six decimals.',
    takes: [parameter('geometry', GEOMETRY)],
    returns: ([shape]) => varchar(shape.type.length),
    sql: ([shape]) => TO_WKT.call(shape.sql),
  }),
  st_intersects: predicate('intersects', 'Whether they share a point.'),
  st_equals: predicate('equals', 'Whether they cover the same points, in whatever order.'),
  st_touches: predicate('touches', 'Whether they meet, but their interiors do not.'),
  st_covers: predicate('covers', 'Whether no point of `b` lies outside `a`.'),
  st_contains: predicate('contains', 'Whether `a` covers `b`, and their interiors meet.'),
  st_containsproperly: predicate('containsProperly', 'Whether all of `b` lies in the interior of `a`.'),
};
