import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { apiOptionsOf } from '../../src/cli/api-options.js';
import { loadSettings } from '../../src/config/load.js';
import { folderForTest } from '../support/folder.js';
import { affected, serveScript } from '../support/scripted-backend.js';

const [WINTER, SUMMER] = [Date.UTC(2024, 0, 15) / 1000, Date.UTC(2024, 6, 15) / 1000];

afterEach(() => vi.unstubAllEnvs());

/** Hours east of UTC, in winter and in summer. */
function offsetsUnder(variable, flags = {}) {
  vi.stubEnv('TZ', variable);
  const { timezone } = apiOptionsOf(loadSettings({ flags }).settings);
  return [WINTER, SUMMER].map((time) => timezone.offsetAt(time) / 3600 + 0);
}

test.each([
  [':Europe/Berlin', [1, 2]],
  ['/usr/share/zoneinfo/Asia/Tokyo', [9, 9]],
  [':/usr/share/zoneinfo/posix/Europe/London', [0, 1]],
  ['IST-5:30', [5.5, 5.5]],
  ['<-03>3', [-3, -3]],
  ['EST5EDT', [-5, -4]],
  ['CET', [1, 2]],
  ['UTC0', [0, 0]],
  ['', [0, 0]],
])('TZ=%s is read as the system reads it', (variable, offsets) => {
  expect(offsetsUnder(variable)).toEqual(offsets);
});

test('TZ may name a link to a zone, as /etc/localtime is', () => {
  const folder = folderForTest();
  mkdirSync(join(folder, 'zoneinfo/Asia'), { recursive: true });
  writeFileSync(join(folder, 'zoneinfo/Asia/Tokyo'), '');
  symlinkSync(join(folder, 'zoneinfo/Asia/Tokyo'), join(folder, 'localtime'));
  expect(offsetsUnder(`:${join(folder, 'localtime')}`)).toEqual([9, 9]);
});

test.each(['CET-1CEST,M3.5.0,M10.5.0/3', 'BST', 'Mars/Olympus', '/no/such/file'])(
  'TZ=%s stops the start with advice, unless timezone is set',
  (variable) => {
    expect(() => offsetsUnder(variable)).toThrow('an IANA name such as');
    expect(offsetsUnder(variable, { timezone: 'Asia/Tokyo' })).toEqual([9, 9]);
  },
);

test.each(['BST', 'ist', 'CST', 'SystemV/EST5'])('conn_tz=%s, which IANA does not know, is refused', async (name) => {
  const server = await serveScript(() => affected(0));
  expect((await server.post(`/rest/sql?conn_tz=${name}`, 'SELECT')).status).toBe(400);
});
