import { createRequire } from 'node:module';
import type SimplePointInAreaLocator from 'jsts/org/locationtech/jts/algorithm/locate/SimplePointInAreaLocator.js';
import type Coordinate from 'jsts/org/locationtech/jts/geom/Coordinate.js';
import type GeometryFactory from 'jsts/org/locationtech/jts/geom/GeometryFactory.js';
import type Location from 'jsts/org/locationtech/jts/geom/Location.js';
import type RelateOp from 'jsts/org/locationtech/jts/operation/relate/RelateOp.js';

/** The library gives its geometries no usable type. */
export type Geometry = ReturnType<GeometryFactory['createPoint']>;

interface Jts {
  readonly factory: GeometryFactory;
  readonly Coordinate: typeof Coordinate;
  readonly Location: typeof Location;
  readonly RelateOp: typeof RelateOp;
  readonly Locator: typeof SimplePointInAreaLocator;
}

const require = createRequire(import.meta.url);
let loaded: Jts | undefined;

/** Its many modules would take a sixth of the server's start, so the first query that needs them loads them. */
export function jts(): Jts {
  const load = <Export>(path: string): Export => require(`jsts/org/locationtech/jts/${path}.js`).default;
  loaded ??= {
    factory: new (load<typeof GeometryFactory>('geom/GeometryFactory'))(),
    Coordinate: load('geom/Coordinate'),
    Location: load('geom/Location'),
    RelateOp: load('operation/relate/RelateOp'),
    Locator: load('algorithm/locate/SimplePointInAreaLocator'),
  };
  return loaded;
}
