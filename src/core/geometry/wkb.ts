import {
  checkedLine,
  checkedRing,
  type Extension,
  InvalidGeometry,
  MAX_NESTING,
  type Outline,
  type Position,
  SHAPE_TYPES,
  type Shape,
} from './shape.js';

const LITTLE_ENDIAN = 1;
const SRID_FLAG = 0x20000000;
const Z_MARKS = { flag: 0x80000000, iso: 1000 } as const;

/** Little-endian well-known binary: what a GEOMETRY column stores. */
export function encodeWkb(shape: Shape): Buffer {
  const { type, srid, zMark } = shape;
  const code = SHAPE_TYPES.indexOf(type) + 1 + (zMark === undefined ? 0 : Z_MARKS[zMark]);
  const header = srid === undefined ? [uint32(code)] : [uint32(code + SRID_FLAG), uint32(srid)];
  return Buffer.concat([Buffer.of(LITTLE_ENDIAN), ...header, encodeBody(shape)]);
}

function encodeBody(shape: Shape): Buffer {
  const { zMark } = shape;
  const encodeLine = (line: readonly Position[]): Buffer => counted(line.map(encodePosition));
  switch (shape.type) {
    case 'Point':
      return encodePosition(shape.coordinates.length > 0 ? shape.coordinates : emptyPosition(shape));
    case 'LineString':
      return encodeLine(shape.coordinates);
    case 'Polygon':
      return counted(shape.coordinates.map(encodeLine));
    case 'MultiPoint':
      return counted(shape.coordinates.map((coordinates) => encodeWkb({ type: 'Point', coordinates, zMark })));
    case 'MultiLineString':
      return counted(shape.coordinates.map((coordinates) => encodeWkb({ type: 'LineString', coordinates, zMark })));
    case 'MultiPolygon':
      return counted(shape.coordinates.map((coordinates) => encodeWkb({ type: 'Polygon', coordinates, zMark })));
    case 'GeometryCollection':
      return counted(shape.geometries.map(encodeWkb));
  }
}

/** The format has no empty point; by convention its coordinates are NaN. */
function emptyPosition({ zMark }: Extension): Position {
  return new Array(zMark === undefined ? 2 : 3).fill(Number.NaN);
}

function encodePosition(position: Position): Buffer {
  const bytes = Buffer.allocUnsafe(8 * position.length);
  for (let axis = 0; axis < position.length; axis++) bytes.writeDoubleLE(position[axis], 8 * axis);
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

/** Reads well-known binary of either byte order, with or without an SRID and a z. Throws `InvalidGeometry`. */
export function decodeWkb(bytes: Uint8Array): Shape {
  return new WkbReader(bytes).whole();
}

class WkbReader {
  readonly #view: DataView;
  #at = 0;
  #isLittleEndian = true;
  #hasZ = false;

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
    const { type, ...extension } = this.#header();
    return { ...this.#outline(type, depth), ...extension };
  }

  #outline(type: Shape['type'], depth: number): Outline {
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

  #header(): Extension & Pick<Shape, 'type'> {
    const order = this.#view.getUint8(this.#advance(1));
    this.#isLittleEndian = order === LITTLE_ENDIAN;
    const flagged = this.#uint32();
    const code = (flagged & ~SRID_FLAG) >>> 0;
    const zMark = (['flag', 'iso'] as const).find((mark) => code > Z_MARKS[mark]);
    const type = SHAPE_TYPES[code - (zMark === undefined ? 0 : Z_MARKS[zMark]) - 1];
    if (order > LITTLE_ENDIAN || type === undefined) {
      throw new InvalidGeometry('not the well-known binary of a shape with x, y and perhaps z');
    }
    this.#hasZ = zMark !== undefined;
    return { type, zMark, srid: code === flagged ? undefined : this.#uint32() };
  }

  #members<Body>(type: Shape['type'], readBody: () => Body): Body[] {
    const hasZ = this.#hasZ;
    return this.#list(() => {
      const member = this.#header();
      if (member.type === type && member.srid === undefined && this.#hasZ === hasZ) return readBody();
      throw new InvalidGeometry(`each member of a Multi${type} must be a ${type} with its axes, and no SRID`);
    });
  }

  #point(): Position {
    const position = this.#position();
    return position.every(Number.isNaN) ? [] : finite(position);
  }

  #position(): Position {
    return this.#hasZ ? [this.#double(), this.#double(), this.#double()] : [this.#double(), this.#double()];
  }

  #line(): readonly Position[] {
    return checkedLine(this.#positions());
  }

  #polygon(): (readonly Position[])[] {
    return this.#list(() => checkedRing(this.#positions()));
  }

  #positions(): Position[] {
    return this.#list(() => finite(this.#position()));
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
