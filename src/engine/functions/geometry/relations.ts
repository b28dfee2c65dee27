import type { Position, Shape } from '../../../core/geometry/shape.js';
import { type Geometry, jts } from './jts.js';

const coordinateOf = ([x, y]: Position): unknown => new (jts().Coordinate)(x, y);
const pointOf = (position: Position): Geometry =>
  position.length > 0 ? jts().factory.createPoint(coordinateOf(position)) : jts().factory.createPoint();
const lineOf = (positions: readonly Position[]): Geometry =>
  jts().factory.createLineString(positions.map(coordinateOf));

function polygonOf(rings: readonly (readonly Position[])[]): Geometry {
  const { factory } = jts();
  const [shell = null, ...holes] = rings.map((ring) => factory.createLinearRing(ring.map(coordinateOf)));
  return factory.createPolygon(shell, holes);
}

export function geometryOf(shape: Shape): Geometry {
  const { factory } = jts();
  switch (shape.type) {
    case 'Point':
      return pointOf(shape.coordinates);
    case 'LineString':
      return lineOf(shape.coordinates);
    case 'Polygon':
      return polygonOf(shape.coordinates);
    case 'MultiPoint':
      return factory.createMultiPoint(shape.coordinates.map(pointOf));
    case 'MultiLineString':
      return factory.createMultiLineString(shape.coordinates.map(lineOf));
    case 'MultiPolygon':
      return factory.createMultiPolygon(shape.coordinates.map(polygonOf));
    case 'GeometryCollection':
      return factory.createGeometryCollection(shape.geometries.map(geometryOf));
  }
}

/** The second lies in the interior of the first, and meets neither its boundary nor its exterior. */
const PROPER_CONTAINMENT = 'T**FF*FF*';

export type Relation = 'intersects' | 'equals' | 'touches' | 'covers' | 'contains' | 'containsProperly';

function relates(relation: Relation, a: Geometry, b: Geometry): boolean {
  const { RelateOp } = jts();
  switch (relation) {
    case 'equals':
      return (a.isEmpty() && b.isEmpty()) || RelateOp.equalsTopo(a, b);
    case 'containsProperly':
      return RelateOp.contains(a, b) && RelateOp.relate(a, b).matches(PROPER_CONTAINMENT);
    default:
      return RelateOp[relation](a, b);
  }
}

/** Where a point must lie in an area for the area to have each relation to it. */
const POINT_LOCATIONS: Readonly<Record<Relation, readonly ('INTERIOR' | 'BOUNDARY')[]>> = {
  intersects: ['INTERIOR', 'BOUNDARY'],
  equals: [],
  touches: ['BOUNDARY'],
  covers: ['INTERIOR', 'BOUNDARY'],
  contains: ['INTERIOR'],
  containsProperly: ['INTERIOR'],
};

const isPoint = (geometry: Geometry): boolean => geometry.getGeometryType() === 'Point' && !geometry.isEmpty();
const isArea = (geometry: Geometry): boolean => geometry.getGeometryType().endsWith('Polygon');

/** A position against a fence is the usual question, and needs none of the graphs that the general one builds. */
export function holds(relation: Relation, a: Geometry, b: Geometry): boolean {
  if (isPoint(a) && isArea(b) && (relation === 'intersects' || relation === 'touches')) return holds(relation, b, a);
  if (!isArea(a) || !isPoint(b)) return relates(relation, a, b);
  const { Location, Locator } = jts();
  const location = Locator.locate(b.getCoordinate(), a);
  return POINT_LOCATIONS[relation].some((name) => Location[name] === location);
}
