/** x and y, and z if it was given as binary with one. */
export type Position = readonly number[];

/** A geometry laid out as in GeoJSON. An empty one has no coordinates. */
export type Shape = Outline & Extension;

/** What well-known binary may say besides x and y. It is kept, and nothing computes with it. */
export interface Extension {
  readonly srid?: number;
  /** How the type's code says that there is a z: by PostGIS's flag, or by ISO's adding 1000. */
  readonly zMark?: 'flag' | 'iso';
}

export type Outline =
  | { readonly type: 'Point'; readonly coordinates: Position }
  | { readonly type: 'LineString'; readonly coordinates: readonly Position[] }
  | { readonly type: 'Polygon'; readonly coordinates: readonly (readonly Position[])[] }
  | { readonly type: 'MultiPoint'; readonly coordinates: readonly Position[] }
  | { readonly type: 'MultiLineString'; readonly coordinates: readonly (readonly Position[])[] }
  | { readonly type: 'MultiPolygon'; readonly coordinates: readonly (readonly (readonly Position[])[])[] }
  | { readonly type: 'GeometryCollection'; readonly geometries: readonly Shape[] };

/** In the order of their codes in well-known binary, which start at 1. */
export const SHAPE_TYPES = [
  'Point',
  'LineString',
  'Polygon',
  'MultiPoint',
  'MultiLineString',
  'MultiPolygon',
  'GeometryCollection',
] as const;

/** Collections inside collections. Bounds the readers' recursion. */
export const MAX_NESTING = 32;

/** Text or bytes that are not a geometry. Each caller has its own error code for that. */
export class InvalidGeometry extends Error {}

export function checkedLine(positions: readonly Position[]): readonly Position[] {
  if (positions.length === 1) throw new InvalidGeometry('a line needs at least two points');
  return positions;
}

export function checkedRing(positions: readonly Position[]): readonly Position[] {
  if (positions.length === 0) return positions;
  const [first, last] = [positions[0], positions[positions.length - 1]];
  if (first[0] !== last[0] || first[1] !== last[1]) {
    throw new InvalidGeometry("a polygon's ring must end where it starts");
  }
  if (positions.length < 3) throw new InvalidGeometry("a polygon's ring needs at least three points");
  return positions;
}
