import { readdirSync, readFileSync } from 'node:fs';
import { join, posix, sep } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../scripts/freshness.mjs';

/** The parts of src/, and the others that each may import. A part may name only those above it. */
const MAY_IMPORT = {
  core: [],
  sample: [],
  config: ['core'],
  sql: ['core'],
  engine: ['core', 'sql'],
  client: ['core', 'sql'],
  cluster: ['core', 'sql', 'client'],
  tools: ['core', 'sql', 'client'],
  api: ['core', 'sql'],
  console: ['core', 'sql', 'sample'],
  cli: ['core', 'sample', 'config', 'sql', 'engine', 'client', 'cluster', 'tools', 'api'],
  'index.ts': ['core', 'config', 'cli'],
};

const RELATIVE_IMPORT = /\b(?:from|import)\s*\(?\s*'(\.[^']*)'/g;

const partOf = (path) => path.split('/')[0].replace(/\.js$/, '.ts');

const STORAGE = 'engine/storage/';

const sourcePaths = () =>
  readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((path) => /\.c?tsx?$/.test(path))
    .map((path) => path.replaceAll(sep, '/'));

const read = (path) => readFileSync(join(ROOT, 'src', path), 'utf8');

function importsOf(path, source) {
  return [...source.matchAll(RELATIVE_IMPORT)].map(([, target]) => posix.join(path, '..', target));
}

function wrongImports(path, source) {
  const part = partOf(path);
  if (!(part in MAY_IMPORT)) return [`${path} is in no known part`];
  const wrong = importsOf(path, source).filter((target) => ![part, ...MAY_IMPORT[part]].includes(partOf(target)));
  return wrong.map((target) => `${path} imports ${target}`);
}

/** One circle among the `[from, to]` pairs, if they have any. */
function circleIn(edges) {
  const cleared = new Set();
  function follow(node, way) {
    if (way.includes(node)) return [...way.slice(way.indexOf(node)), node];
    if (cleared.has(node)) return undefined;
    for (const [from, to] of edges) {
      const circle = from === node && to !== node ? follow(to, [...way, node]) : undefined;
      if (circle) return circle;
    }
    cleared.add(node);
    return undefined;
  }
  return edges.map(([from]) => follow(from, [])).find(Boolean);
}

test('imports point one way', () => {
  const paths = sourcePaths();
  expect(paths).toContain('index.ts');
  expect(paths.flatMap((path) => wrongImports(path, read(path)))).toEqual([]);
});

test.each([
  ['files', (path) => path.replace(/\.js$/, '.ts')],
  ['folders', partOf],
])('the %s of the storage import each other in no circle, not even for types', (_, nodeOf) => {
  const isOfStorage = (path) => path.startsWith(STORAGE);
  const edges = sourcePaths()
    .flatMap((path) => (isOfStorage(path) ? importsOf(path, read(path)).map((target) => [path, target]) : []))
    .filter((pair) => pair.every(isOfStorage))
    .map((pair) => pair.map((path) => nodeOf(path.slice(STORAGE.length))));
  expect(edges.length).toBeGreaterThan(100);
  expect(circleIn(edges)).toBeUndefined();
});

test('a circle is found, and two ways to one file are none', () => {
  const edges = ['ab', 'ac', 'bd', 'cd'].map((pair) => [...pair]);
  expect(circleIn(edges)).toBeUndefined();
  expect(circleIn([...edges, ['d', 'c']])).toEqual(['d', 'c', 'd']);
});

test('the table allows no cycle', () => {
  const parts = Object.keys(MAY_IMPORT);
  parts.forEach((part, index) => {
    expect(parts.slice(0, index)).toEqual(expect.arrayContaining(MAY_IMPORT[part]));
  });
});

test.each([
  "import type { Store } from '../../engine/store.js';",
  "export * from '../../engine/store.js';",
  "import '../../engine/store.js';",
  "const store = await import('../../engine/store.js');",
])('a wrong import is found: %s', (source) => {
  expect(wrongImports('api/rest/routes.ts', source)).toEqual(['api/rest/routes.ts imports engine/store.js']);
});
