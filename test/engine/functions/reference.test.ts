import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { FUNCTION_FAMILIES } from '../../../src/engine/functions/index.js';
import { functionTables } from '../../../src/engine/functions/reference.js';

const PAGE = fileURLToPath(new URL('../../../docs/sql-functions.md', import.meta.url));

test('the function reference lists the functions as they are declared', async () => {
  const written = /^.*<!-- The rest is generated .*? -->\n\n/s.exec(readFileSync(PAGE, 'utf8'))[0];
  await expect(written + functionTables(FUNCTION_FAMILIES)).toMatchFileSnapshot(PAGE);
});
