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

function wrongImports(path, source) {
  const part = partOf(path);
  if (!(part in MAY_IMPORT)) return [`${path} is in no known part`];
  const targets = [...source.matchAll(RELATIVE_IMPORT)].map(([, target]) => posix.join(path, '..', target));
  const wrong = targets.filter((target) => ![part, ...MAY_IMPORT[part]].includes(partOf(target)));
  return wrong.map((target) => `${path} imports ${target}`);
}

test('imports point one way', () => {
  const paths = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((path) => /\.c?tsx?$/.test(path));
  expect(paths).toContain('index.ts');
  const read = (path) => readFileSync(join(ROOT, 'src', path), 'utf8');
  expect(paths.flatMap((path) => wrongImports(path.replaceAll(sep, '/'), read(path)))).toEqual([]);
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
