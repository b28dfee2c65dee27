import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadSettings } from '../../src/config/load.js';
import { SETTING_NAMES, SETTINGS } from '../../src/config/settings.js';
import { folderForTest } from '../support/folder.js';

function fileOf(content) {
  const file = join(folderForTest(), 'taos.cfg');
  writeFileSync(file, content);
  return file;
}

const load = (content) => loadSettings({ file: fileOf(content) });
const projectFile = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');

test('a flag beats a variable, which beats the file', () => {
  const { settings } = loadSettings({
    file: fileOf('dataDir file\nhttpPort 1\nserverPort 1'),
    environment: {
      TAOS_DATA_DIR: 'variable',
      TAOS_HTTP_PORT: '2',
      TAOS_SERVER_PORT: '',
      TAOS_FQDN: 'h1',
      DATA_DIR: 'x',
    },
    flags: { dataDir: 'flag' },
  });
  expect(settings).toMatchObject({ dataDir: 'flag', httpPort: 2, serverPort: 1, httpHost: '127.0.0.1' });
});

test("the file's folder may stand for it", () => {
  expect(loadSettings({ file: join(fileOf('httpPort 7'), '..') }).settings.httpPort).toBe(7);
});

test('a file of TDengine loads, with one notice of what does not apply', () => {
  const { settings, notice } = load(`
    firstEp      h1.example.com:6030
    serverPort   7030
    dataDir      /mnt/fast 0 1
    dataDir      /mnt/slow 1 0
    timezone     Asia/Shanghai (CST, +0800)
    monitor      1
    httpPrt      1
  `);
  expect(settings).toMatchObject({ serverPort: 7030, dataDir: '/mnt/fast', timezone: { name: 'Asia/Shanghai' } });
  expect(notice).toMatch(/: firstEp, dataDir \/mnt\/slow 1 0, monitor, httpPrt \(did you mean `httpPort`\?\)$/);
});

test.each([
  ['HTTPPORT\t7 # a comment', { httpPort: 7 }],
  ['httpPort = 7', { httpPort: 7 }],
  ['httpPort 6\nhttpPort 7', { httpPort: 7 }],
  ['rootPassword a#b=c', { rootPassword: 'a#b=c' }],
  ['rootPassword =:abc', { rootPassword: '=:abc' }],
  ['rootPassword " a #b" # a comment', { rootPassword: ' a #b' }],
  ['dataDir C:\\Program Files\\Tidegate', { dataDir: 'C:\\Program Files\\Tidegate' }],
  ['httpEnableCompress TRUE', { httpEnableCompress: true }],
  ['timezone UTC-8', { timezone: { fixedOffset: 8 * 3600 } }],
  ['timezone GMT+3:30', { timezone: { fixedOffset: -3.5 * 3600 } }],
])('reads %j', (content, expected) => {
  expect(load(content).settings).toMatchObject(expected);
});

describe('however the file was saved', () => {
  const TEXT = 'dataDir /srv/données\r\nhttpPort\u00a07 \r\n';

  test.each([
    ['UTF-8 with a byte-order mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    ['UTF-16LE with no mark', Buffer.from(TEXT, 'utf16le')],
    ['carriage returns alone', TEXT.replaceAll('\n', '')],
    ['a comment in a code page', Buffer.concat([Buffer.from('# Größe\n', 'latin1'), Buffer.from(TEXT)])],
  ])('%s gives the same settings', (_name, content) => {
    expect(load(content)).toMatchObject({ settings: { dataDir: '/srv/données', httpPort: 7 }, notice: undefined });
  });

  test('a value in a code page is refused, not guessed', () => {
    expect(() => load(Buffer.from(TEXT, 'latin1'))).toThrow('line 1: the value of dataDir is not UTF-8');
  });
});

test.each([
  ['\nhttpPort 70000', "taos.cfg, line 2: httpPort must be a whole number from 0 to 65535, not '70000'"],
  ['restfulRowLimit 10,240', 'restfulRowLimit must be a whole number'],
  ['httpEnableCompress maybe', 'httpEnableCompress must be 0, 1, false or true'],
  ['timezone Mars/Olympus', 'timezone must be an IANA zone'],
  ['corsAllowOrigins example.com', 'corsAllowOrigins must be * or a comma-separated list of origins'],
  ['rootPassword # later', 'rootPassword has no value'],
])('refuses %j', (content, message) => {
  expect(() => load(content)).toThrow(message);
});

test('a bad variable and a missing file are named', () => {
  expect(() => loadSettings({ environment: { TAOS_HTTP_PORT: 'x' } })).toThrow('TAOS_HTTP_PORT: httpPort must be');
  expect(() => loadSettings({ file: 'absent.cfg' })).toThrow(/cannot read the settings file.*absent\.cfg/);
});

test('taos.cfg.example has every setting, with its default', () => {
  const lines = projectFile('taos.cfg.example').match(new RegExp(`(?<=^# )(${SETTING_NAMES.join('|')}) .*`, 'gm'));
  expect(lines.map((line) => line.split(' ')[0]).sort()).toEqual([...SETTING_NAMES].sort());
  const { settings } = load(lines.join('\n'));
  for (const name of SETTING_NAMES) {
    const byDefault = SETTINGS[name].default;
    if (String(byDefault ?? '') !== '') expect(settings[name], name).toBe(byDefault);
  }
});

test('docs/settings.md has every setting', () => {
  const documented = projectFile('docs/settings.md').match(/(?<=^\| `)\w+(?=` +\|)/gm);
  expect(documented.sort()).toEqual([...SETTING_NAMES].sort());
});
