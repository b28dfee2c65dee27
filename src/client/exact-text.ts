import type { Position, Shape } from '../core/geometry/shape.js';

/** A number as INSERT reads it back unchanged. */
export function numberText(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

/** Well-known text with every digit, where ST_AsText keeps six. */
export function exactWkt(shape: Shape): string {
  const name = (shape.srid === undefined ? '' : `SRID=${shape.srid};`) + shape.type.toUpperCase();
  if (shape.type === 'GeometryCollection') return `${name} ${listText(shape.geometries.map(exactWkt))}`;
  const isOnePoint = shape.type === 'Point' && shape.coordinates.length > 0;
  return `${name} ${coordinatesText(isOnePoint ? [shape.coordinates] : shape.coordinates)}`;
}

type Coordinates = Position | readonly Coordinates[];

function coordinatesText(coordinates: Coordinates): string {
  if (typeof coordinates[0] === 'number') return (coordinates as Position).map(numberText).join(' ');
  return listText((coordinates as readonly Coordinates[]).map(coordinatesText));
}

function listText(items: readonly string[]): string {
  return items.length === 0 ? 'EMPTY' : `(${items.join(', ')})`;
}
