// Bundles the web pages into dist/console/. It runs after the compiler, whose table of functions it reads.
import { copyFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { FUNCTIONS } from '../dist/engine/functions/index.js';
import { ROOT } from './freshness.mjs';

const SOURCE = join(ROOT, 'src/console');
const OUTPUT = join(ROOT, 'dist/console');
const SWAGGER_UI = 'node_modules/swagger-ui-dist';

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: [join(SOURCE, 'main.tsx'), join(SOURCE, 'swagger.ts')],
  outdir: OUTPUT,
  bundle: true,
  format: 'esm',
  minify: true,
  metafile: true,
  loader: { '.svg': 'dataurl' },
  define: { FUNCTION_NAMES: JSON.stringify([...new Set(FUNCTIONS.names())].filter((name) => /^\w+$/.test(name))) },
});

cpSync(join(SOURCE, 'pages'), OUTPUT, { recursive: true });
for (const file of ['swagger-ui-bundle.js', 'swagger-ui-bundle.js.LICENSE.txt', 'swagger-ui.css']) {
  copyFileSync(join(ROOT, SWAGGER_UI, file), join(OUTPUT, file));
}

// The bundled libraries are not installed with the package, so their licences travel with the bundle.
const bundled = Object.keys(metafile.inputs).flatMap((path) => path.match(/.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []);
const licences = [...new Set([...bundled, SWAGGER_UI])].sort().flatMap((folder) => {
  const files = readdirSync(join(ROOT, folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return files.map((file) => `${folder.split('node_modules/').pop()}\n\n${readFileSync(join(ROOT, folder, file))}`);
});
writeFileSync(join(OUTPUT, 'licences.txt'), licences.join('\n\n'));
