import Coordinate from 'jsts/org/locationtech/jts/geom/Coordinate.js';
import GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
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

export const RELATIONS = {
  intersects: RelateOp.intersects,
  equals: (a: Geometry, b: Geometry): boolean => (a.isEmpty() && b.isEmpty()) || RelateOp.equalsTopo(a, b),
  touches: RelateOp.touches,
  covers: RelateOp.covers,
  contains: RelateOp.contains,
  containsProperly: (a: Geometry, b: Geometry): boolean =>
    RelateOp.contains(a, b) && RelateOp.relate(a, b).matches(PROPER_CONTAINMENT),
};

export type Relation = keyof typeof RELATIONS;
