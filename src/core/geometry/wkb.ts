import {
  checkedLine,
  checkedRing,
  InvalidGeometry,
  MAX_NESTING,
  type Position,
  SHAPE_TYPES,
  type Shape,
} from './shape.js';

const LITTLE_ENDIAN = 1;

/** Little-endian well-known binary: what a GEOMETRY column stores. */
export function encodeWkb(shape: Shape): Buffer {
  const header = [Buffer.of(LITTLE_ENDIAN), uint32(SHAPE_TYPES.indexOf(shape.type) + 1)];
  return Buffer.concat([...header, encodeBody(shape)]);
}

function encodeBody(shape: Shape): Buffer {
  switch (shape.type) {
    case 'Point':
      return encodePosition(shape.coordinates);
    case 'LineString':
      return encodeLine(shape.coordinates);
    case 'Polygon':
      return counted(shape.coordinates.map(encodeLine));
    case 'MultiPoint':
      return counted(shape.coordinates.map((coordinates) => encodeWkb({ type: 'Point', coordinates })));
    case 'MultiLineString':
      return counted(shape.coordinates.map((coordinates) => encodeWkb({ type: 'LineString', coordinates })));
    case 'MultiPolygon':
      return counted(shape.coordinates.map((coordinates) => encodeWkb({ type: 'Polygon', coordinates })));
    case 'GeometryCollection':
      return counted(shape.geometries.map(encodeWkb));
  }
}

function encodeLine(positions: readonly Position[]): Buffer {
  return counted(positions.map(encodePosition));
}

/** The format has no empty point; by convention its coordinates are NaN. */
function encodePosition([x = Number.NaN, y = Number.NaN]: Position): Buffer {
  const bytes = Buffer.allocUnsafe(16);
  bytes.writeDoubleLE(x, 0);
  bytes.writeDoubleLE(y, 8);
  return bytes;
}

function counted(items: readonly Buffer[]): Buffer {
  return Buffer.concat([uint32(items.length), ...items]);
}

function uint32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

/** Reads well-known binary of either byte order. Throws `InvalidGeometry`. */
export function decodeWkb(bytes: Uint8Array): Shape {
  return new WkbReader(bytes).whole();
}

class WkbReader {
  readonly #view: DataView;
  #at = 0;
  #isLittleEndian = true;

  constructor(bytes: Uint8Array) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  whole(): Shape {
    const shape = this.#shape(0);
    if (this.#at < this.#view.byteLength) throw new InvalidGeometry('bytes follow the end of the geometry');
    return shape;
  }

  #shape(depth: number): Shape {
    if (depth > MAX_NESTING) throw new InvalidGeometry(`collections nest at most ${MAX_NESTING} deep`);
    const type = this.#header();
    switch (type) {
      case 'Point':
        return { type, coordinates: this.#point() };
      case 'LineString':
        return { type, coordinates: this.#line() };
      case 'Polygon':
        return { type, coordinates: this.#polygon() };
      case 'MultiPoint':
        return { type, coordinates: this.#members('Point', () => this.#point()) };
      case 'MultiLineString':
        return { type, coordinates: this.#members('LineString', () => this.#line()) };
      case 'MultiPolygon':
        return { type, coordinates: this.#members('Polygon', () => this.#polygon()) };
      case 'GeometryCollection':
        return { type, geometries: this.#list(() => this.#shape(depth + 1)) };
    }
  }

  #header(): Shape['type'] {
    const order = this.#view.getUint8(this.#advance(1));
    this.#isLittleEndian = order === LITTLE_ENDIAN;
    const type = SHAPE_TYPES[this.#uint32() - 1];
    if (order > LITTLE_ENDIAN || type === undefined) {
      throw new InvalidGeometry('not the well-known binary of a 2D shape');
    }
    return type;
  }

  #members<Body>(type: Shape['type'], readBody: () => Body): Body[] {
    return this.#list(() => {
      if (this.#header() !== type) throw new InvalidGeometry(`each member of a Multi${type} must be a ${type}`);
      return readBody();
    });
  }

  #point(): Position {
    const position = [this.#double(), this.#double()];
    return position.every(Number.isNaN) ? [] : finite(position);
  }

  #line(): readonly Position[] {
    return checkedLine(this.#positions());
  }

  #polygon(): (readonly Position[])[] {
    return this.#list(() => checkedRing(this.#positions()));
  }

  #positions(): Position[] {
    return this.#list(() => finite([this.#double(), this.#double()]));
  }

  #list<Item>(readItem: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.#uint32(); left > 0; left--) items.push(readItem());
    return items;
  }

  #uint32(): number {
    return this.#view.getUint32(this.#advance(4), this.#isLittleEndian);
  }

  #double(): number {
    return this.#view.getFloat64(this.#advance(8), this.#isLittleEndian);
  }

  #advance(size: number): number {
    if (this.#at + size > this.#view.byteLength) throw new InvalidGeometry('the well-known binary ends too early');
    this.#at += size;
    return this.#at - size;
  }
}

function finite(position: Position): Position {
  if (!position.every(Number.isFinite)) throw new InvalidGeometry('coordinates must be finite');
  return position;
}
