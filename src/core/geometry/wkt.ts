import { excerptOf } from '../excerpt.js';
import {
  checkedLine,
  checkedRing,
  InvalidGeometry,
  MAX_NESTING,
  type Position,
  SHAPE_TYPES,
  type Shape,
} from './shape.js';

const TOKEN = /[(),]|[^\s(),]+/g;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:E[+-]?\d+)?$/;
const TYPES_BY_WORD = new Map(SHAPE_TYPES.map((type) => [type.toUpperCase(), type]));

/** Reads well-known text, such as `POINT(3 4)`. Throws `InvalidGeometry`. */
export function parseWkt(text: string): Shape {
  return new WktReader(text).whole();
}

class WktReader {
  readonly #tokens: readonly string[];
  #next = 0;

  constructor(text: string) {
    this.#tokens = text.toUpperCase().match(TOKEN) ?? [];
  }

  whole(): Shape {
    const shape = this.#shape(0);
    if (this.#next < this.#tokens.length) throw this.#unexpected('the end');
    return shape;
  }

  #shape(depth: number): Shape {
    if (depth > MAX_NESTING) throw new InvalidGeometry(`collections nest at most ${MAX_NESTING} deep`);
    const type = TYPES_BY_WORD.get(this.#tokens[this.#next]);
    if (type === undefined) throw this.#unexpected(`one of ${[...TYPES_BY_WORD.keys()].join(', ')}`);
    this.#next++;
    switch (type) {
      case 'Point':
        return { type, coordinates: this.#point() };
      case 'LineString':
        return { type, coordinates: this.#line() };
      case 'Polygon':
        return { type, coordinates: this.#polygon() };
      case 'MultiPoint':
        return { type, coordinates: this.#list(() => (this.#isAtNumber() ? this.#position() : this.#point())) };
      case 'MultiLineString':
        return { type, coordinates: this.#list(() => this.#line()) };
      case 'MultiPolygon':
        return { type, coordinates: this.#list(() => this.#polygon()) };
      case 'GeometryCollection':
        return { type, geometries: this.#list(() => this.#shape(depth + 1)) };
    }
  }

  #point(): Position {
    const positions = this.#list(() => this.#position());
    if (positions.length > 1) throw new InvalidGeometry('a point has one pair of coordinates');
    return positions[0] ?? [];
  }

  #line(): readonly Position[] {
    return checkedLine(this.#list(() => this.#position()));
  }

  #polygon(): (readonly Position[])[] {
    return this.#list(() => checkedRing(this.#list(() => this.#position())));
  }

  #position(): Position {
    const position = [this.#number(), this.#number()];
    if (this.#isAtNumber()) throw new InvalidGeometry('a point has two coordinates, x and y');
    return position;
  }

  #number(): number {
    const value = Number(this.#tokens[this.#next]);
    if (!this.#isAtNumber() || !Number.isFinite(value)) throw this.#unexpected('a number');
    this.#next++;
    return value;
  }

  #list<Item>(readItem: () => Item): Item[] {
    if (this.#take('EMPTY')) return [];
    if (!this.#take('(')) throw this.#unexpected('"(" or EMPTY');
    const items = [readItem()];
    while (this.#take(',')) items.push(readItem());
    if (!this.#take(')')) throw this.#unexpected('"," or ")"');
    return items;
  }

  #isAtNumber(): boolean {
    return NUMBER.test(this.#tokens[this.#next] ?? '');
  }

  #take(token: string): boolean {
    const isThere = this.#tokens[this.#next] === token;
    if (isThere) this.#next++;
    return isThere;
  }

  #unexpected(expected: string): InvalidGeometry {
    const token = this.#tokens.at(this.#next);
    const found = token === undefined ? 'the end' : `"${excerptOf(token)}"`;
    return new InvalidGeometry(`expected ${expected}, but found ${found}`);
  }
}

/** Well-known text as TDengine writes it, with six decimals and no z. */
export function formatWkt(shape: Shape): string {
  return `${shape.type.toUpperCase()} ${bodyText(shape)}`;
}

function bodyText(shape: Shape): string {
  switch (shape.type) {
    case 'Point':
      return lineText(shape.coordinates.length === 0 ? [] : [shape.coordinates]);
    case 'LineString':
    case 'MultiPoint':
      return lineText(shape.coordinates);
    case 'Polygon':
    case 'MultiLineString':
      return linesText(shape.coordinates);
    case 'MultiPolygon':
      return listText(shape.coordinates.map(linesText));
    case 'GeometryCollection':
      return listText(shape.geometries.map(formatWkt));
  }
}

function linesText(lines: readonly (readonly Position[])[]): string {
  return listText(lines.map(lineText));
}

function lineText(positions: readonly Position[]): string {
  return listText(positions.map((position) => position.slice(0, 2).map(coordinateText).join(' ') || 'EMPTY'));
}

function listText(items: readonly string[]): string {
  return items.length === 0 ? 'EMPTY' : `(${items.join(', ')})`;
}

function coordinateText(value: number): string {
  // From here on, `toFixed` writes an exponent.
  if (Math.abs(value) >= 1e21) return `${BigInt(value)}.000000`;
  return Object.is(value, -0) ? '-0.000000' : value.toFixed(6);
}
