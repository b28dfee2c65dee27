import SimplePointInAreaLocator from 'jsts/org/locationtech/jts/algorithm/locate/SimplePointInAreaLocator.js';
import Coordinate from 'jsts/org/locationtech/jts/geom/Coordinate.js';
import GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
import Location from 'jsts/org/locationtech/jts/geom/Location.js';
import RelateOp from 'jsts/org/locationtech/jts/operation/relate/RelateOp.js';
import type { Position, Shape } from '../../../core/geometry/shape.js';

/** A geometry of the JTS library, which gives its own no usable type. */
type Geometry = ReturnType<GeometryFactory['createPoint']>;

const factory = new GeometryFactory();

const coordinateOf = ([x, y]: Position): Coordinate => new Coordinate(x, y);
const pointOf = (position: Position): Geometry =>
  position.length > 0 ? factory.createPoint(coordinateOf(position)) : factory.createPoint();
const lineOf = (positions: readonly Position[]): Geometry => factory.createLineString(positions.map(coordinateOf));

function polygonOf(rings: readonly (readonly Position[])[]): Geometry {
  const [shell = null, ...holes] = rings.map((ring) => factory.createLinearRing(ring.map(coordinateOf)));
  return factory.createPolygon(shell, holes);
}

export function geometryOf(shape: Shape): Geometry {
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

const RELATIONS = {
  intersects: RelateOp.intersects,
  equals: (a: Geometry, b: Geometry): boolean => (a.isEmpty() && b.isEmpty()) || RelateOp.equalsTopo(a, b),
  touches: RelateOp.touches,
  covers: RelateOp.covers,
  contains: RelateOp.contains,
  containsProperly: (a: Geometry, b: Geometry): boolean =>
    RelateOp.contains(a, b) && RelateOp.relate(a, b).matches(PROPER_CONTAINMENT),
};

export type Relation = keyof typeof RELATIONS;

/** Where a point must lie in an area for the area to have each relation to it. */
const POINT_LOCATIONS: Readonly<Record<Relation, readonly number[]>> = {
  intersects: [Location.INTERIOR, Location.BOUNDARY],
  equals: [],
  touches: [Location.BOUNDARY],
  covers: [Location.INTERIOR, Location.BOUNDARY],
  contains: [Location.INTERIOR],
  containsProperly: [Location.INTERIOR],
};

const isPoint = (geometry: Geometry): boolean => geometry.getGeometryType() === 'Point' && !geometry.isEmpty();
const isArea = (geometry: Geometry): boolean => geometry.getGeometryType().endsWith('Polygon');

/** A position against a fence is the usual question, and needs none of the graphs that the general one builds. */
export function holds(relation: Relation, a: Geometry, b: Geometry): boolean {
  if (isPoint(a) && isArea(b) && (relation === 'intersects' || relation === 'touches')) return holds(relation, b, a);
  if (!isArea(a) || !isPoint(b)) return RELATIONS[relation](a, b);
  return POINT_LOCATIONS[relation].includes(SimplePointInAreaLocator.locate(b.getCoordinate(), a));
}
