import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { sampleStatements } from '../../src/sample/meters.js';
import { startServer, useServer } from '../support/server.js';
import { proxyBelow, useBrowser } from './browser.js';

const open = useBrowser();
const server = useServer();
const signedIn = async (options?) => {
  const ui = await (await open(server.url, options)).signIn();
  await ui.button('meters').waitFor();
  return ui;
};

beforeAll(() => server.run(...sampleStatements('demo', Date.parse('2026-03-08T00:00Z'))).then(() => undefined));

describe('signing in', () => {
  test('a wrong password is refused, a reload stays signed in, and signing out forgets the password', async () => {
    const ui = await open(server.url);
    await ui.page.getByLabel('Password').fill('wrong');
    await ui.page.keyboard.press('Enter');
    await ui.page.getByRole('alert').waitFor();
    await ui.screenshot('sign-in');

    await ui.signIn();
    await ui.write('SELECT 1');
    await ui.page.reload();
    expect(await ui.editor.textContent()).toBe('SELECT 1');

    await ui.button('Sign out root').click();
    await ui.button('Sign in').waitFor();
    expect(await ui.page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain('Basic');
  });

  test('a changed password leads back to the form, and is not kept in the browser', async () => {
    await server.run("CREATE USER ann PASS 'First-pass-1'");
    const ui = await (await open(server.url)).signIn('ann', 'First-pass-1');
    await ui.write("ALTER USER ann PASS 'Second-pass-2'");
    expect(await ui.page.evaluate(() => JSON.stringify(sessionStorage))).not.toContain('Second');
    await ui.editor.press('ControlOrMeta+Enter');
    await ui.button('Sign in').waitFor();
    expect(await ui.page.evaluate(() => JSON.stringify(localStorage))).not.toContain('Second');
  });
});

test.each(['light', 'dark'])('an empty server offers the sample, and charts it (%s)', async (colorScheme) => {
  const empty = await startServer();
  const ui = await (await open(empty.url, { colorScheme })).signIn();
  await ui.button('Load the sample').waitFor();
  await ui.screenshot(`empty-${colorScheme}`);
  await ui.button('Load the sample').click();

  await expect.poll(() => ui.lineLabels()).toEqual(['Lisbon', 'Nairobi', 'Osaka', 'Quito', 'Tromsø']);
  expect(await empty.value('SELECT COUNT(*) FROM demo.meters')).toBe(100_800);
  await ui.button('meters').click();
  await ui.button(/^d1010/).waitFor();
  await ui.page.mouse.move(900, 480);
  await ui.screenshot(`chart-${colorScheme}`);

  const background = () => ui.page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  expect((await background()) === 'rgb(255, 255, 255)').toBe(colorScheme === 'light');
  await ui.button(/^Switch to/).click();
  expect((await background()) === 'rgb(255, 255, 255)').toBe(colorScheme === 'dark');
});

describe('the catalog', () => {
  test('lists columns, tags and subtables, finds a subtable, and shows its rows', async () => {
    const ui = await signedIn();
    await ui.button('meters').click();
    await expect.poll(() => ui.text('[aria-label=Columns] span')).toEqual(['ts', 'current', 'voltage', 'phase']);
    expect(await ui.text('[aria-label=Tags] small')).toEqual(['nchar(24)', 'int']);

    await ui.page.getByLabel('Search').fill('D1003');
    await expect.poll(() => ui.text('[aria-label=Subtables] button')).toEqual(['d1003Osaka, 3']);
    await ui.button(/^d1003/).click();
    await expect.poll(async () => (await ui.rows())[0]?.[0]).toBe('2026-03-08 00:00:00.000');
    await ui.screenshot('grid');
  });

  test('follows CREATE and USE, and quotes the names that need it', async () => {
    const ui = await signedIn();
    await ui.run(`CREATE DATABASE odd; USE odd; -- a comment; with a semicolon
      CREATE TABLE \`Select Me\` (ts TIMESTAMP, \`value\` VARCHAR(9)); INSERT INTO \`Select Me\` VALUES (now, 'a;b')`);
    await ui.page.getByText('Done: 1 row affected.').waitFor();
    await ui.button('Show rows of Select Me').click();
    await expect.poll(async () => (await ui.rows())[0]?.[1]).toBe('a;b');
  });
});

describe('the editor', () => {
  test('completes tables, and the columns of the table in the statement', async () => {
    const ui = await signedIn();
    const accept = async (label) => {
      await expect.poll(() => ui.text('[aria-selected] .cm-completionLabel')).toEqual([label]);
      await ui.screenshot('completion');
      await ui.page.getByRole('option', { selected: true }).filter({ hasText: label }).click();
    };
    await ui.editor.pressSequentially('SELECT * FROM demo.met');
    await accept('meters');
    await ui.editor.pressSequentially(' m WHERE m.vol');
    await accept('voltage');
    await ui.editor.pressSequentially(' > 0 AND lo');
    await accept('location');
    expect(await ui.editor.textContent()).toBe('SELECT * FROM demo.meters m WHERE m.voltage > 0 AND location');
  });

  test('marks an error where it is, and runs nothing after it', async () => {
    const ui = await signedIn({ colorScheme: 'dark' });
    await ui.run("SELECT 1;\nSELECT ts,\n  '😀', voltge FROM meters;\nCREATE DATABASE never");
    expect(await ui.text('.cm-lintRange-error')).toEqual(['voltge']);
    expect(await ui.page.getByRole('alert').textContent()).toMatch(/0x2602.*voltge/);
    expect((await server.rows('SHOW DATABASES')).flat()).not.toContain('never');
    await ui.screenshot('error');
  });

  test('runs only the statement at the cursor, and recalls it from the history without running it', async () => {
    const ui = await signedIn();
    await ui.write('SELECT 11;\nSELECT 22;');
    await ui.editor.press('ControlOrMeta+Home');
    await ui.editor.press('ControlOrMeta+Enter');
    await expect.poll(() => ui.rows()).toEqual([['11']]);

    await ui.write('SELECT 33 -- unfinished');
    await ui.page.reload();
    await ui.button('History').click();
    expect(await ui.text('.history code')).toEqual(['SELECT 11']);
    await ui.button(/^SELECT 11/).click();
    expect(await ui.text('.cm-line')).toEqual(['SELECT 33; -- unfinished', '', 'SELECT 11;']);
    expect(await ui.grid.count()).toBe(0);
    await ui.screenshot('history');
  });

  test('Cancel ends the query in the server too', async () => {
    const ui = await signedIn();
    const queries = async () => (await server.rows('SHOW QUERIES')).filter((row) => row.join().includes('endless'));
    await ui.write(`SELECT MAX(MD5(CONCAT(CAST(a.current AS VARCHAR(20)), CAST(b.phase AS VARCHAR(20))))) AS endless
      FROM meters a LEFT WINDOW JOIN meters b WINDOW_OFFSET(-7d, 7d)`);
    await ui.editor.press('ControlOrMeta+Enter');
    await expect.poll(queries).toHaveLength(1);
    await ui.button('Cancel').click();
    expect(await ui.page.getByRole('alert').textContent()).toBe('Cancelled');
    await expect.poll(queries).toHaveLength(0);
  });
});

describe('the grid', () => {
  test('holds few of 100,800 rows in the page, and reaches the last by keyboard alone', async () => {
    const ui = await signedIn();
    await ui.run('SELECT tbname, ts FROM meters ORDER BY tbname, ts');
    expect(await ui.page.getByRole('status').textContent()).toMatch(/^100,800 rows/);
    for (let presses = 0; presses < 8 && (await ui.text('#active-cell')).length === 0; presses++) {
      await ui.page.keyboard.press('Tab');
    }
    await ui.page.keyboard.press('ControlOrMeta+End');
    await expect.poll(() => ui.text('#active-cell')).toEqual(['2026-03-08 00:00:00.000']);
    const rows = await ui.rows();
    expect(rows.at(-1)[0]).toBe('d1010');
    expect(rows.length).toBeLessThan(60);

    await ui.page.keyboard.press('ControlOrMeta+c');
    await ui.write('');
    await ui.editor.press('ControlOrMeta+v');
    expect(await ui.editor.textContent()).toBe('2026-03-08T00:00:00.000Z');
  });

  test('shows stored text as text and every digit of a number, and so does the CSV', async () => {
    const markup = '<img src=x onerror=alert(1)>';
    const db = await server.createDatabase('exact', "PRECISION 'ns'");
    await db.run(
      'CREATE TABLE t (ts TIMESTAMP, `<b>` NCHAR(40), n BIGINT)',
      `INSERT INTO t VALUES (1772928000123456789, '${markup}', 9223372036854775807)
        (1772928001000000000, '=1+"2"', -5) (1772928002000000000, '', NULL)`,
    );
    const ui = await signedIn();
    await ui.run('SELECT * FROM exact.t');
    expect((await ui.rows())[0]).toEqual(['2026-03-08 00:00:00.123456789', markup, '9223372036854775807']);

    const download = ui.page.waitForEvent('download');
    await ui.button('Download CSV').click();
    expect(readFileSync(await (await download).path(), 'utf8').split('\r\n')).toEqual([
      '\ufeff"ts","<b>","n"',
      `2026-03-08T00:00:00.123456789Z,"${markup}",9223372036854775807`,
      `2026-03-08T00:00:01.000000000Z,"'=1+""2""",-5`,
      '2026-03-08T00:00:02.000000000Z,"",',
      '',
    ]);

    await ui.button('Chart').click();
    await expect.poll(() => ui.lineLabels()).toContain(markup);
    expect(await ui.page.locator('img').count()).toBe(0);
  });

  test('shows times in the chosen zone', async () => {
    const ui = await signedIn({ timezoneId: 'America/New_York' });
    await ui.run('SELECT LAST(ts) FROM d1001');
    expect(await ui.rows()).toEqual([['2026-03-07 19:00:00.000']]);
    await ui.page.getByLabel('Time zone').selectOption('Asia/Tokyo');
    await expect.poll(() => ui.rows()).toEqual([['2026-03-08 09:00:00.000']]);
  });

  test('works whatever the REST settings, and says when a row limit cut the result', async () => {
    const old = await startServer({ restApiVersion: 2, httpDbNameMandatory: 1, restfulRowLimit: 3 });
    const ui = await (await open(old.url)).signIn();
    await ui.run('SELECT table_name FROM information_schema.ins_tables');
    expect(await ui.rows()).toHaveLength(3);
    expect(await ui.text('.notice')).toEqual([expect.stringContaining('the first 3 rows')]);
  });
});

describe('the chart', () => {
  test('draws a line for each partition, also of a numeric tag, and says what it leaves out', async () => {
    const ui = await signedIn();
    await ui.button('meters').waitFor();
    await ui.run('SELECT _wstart, groupid, AVG(voltage) FROM meters PARTITION BY groupid INTERVAL(1d)');
    await ui.button('Chart').click();
    await expect.poll(() => ui.lineLabels()).toEqual(['1', '2', '3']);
    await ui.button('2').press('Enter');
    await expect.poll(() => ui.text('.u-off .u-label')).toEqual(['2']);
    await ui.page.getByLabel('Use of groupid').selectOption('ignore');
    await expect.poll(() => ui.text('.notice')).toEqual([expect.stringContaining('16 rows not drawn')]);
  });

  test('zooms by dragging and by keys, and keeps the zoom through a refresh', async () => {
    const ui = await signedIn();
    await ui.run('SELECT ts, tbname, current FROM meters');
    await ui.button('Chart').click();
    const { x, y, width } = await ui.page.locator('.u-over').boundingBox();
    const dayAtLeftEdge = async () => {
      await ui.page.mouse.move(x + 12, y + 50);
      await ui.page.mouse.move(x + 10, y + 60);
      return (await ui.text('.u-value'))[0]?.slice(0, 10);
    };
    await expect.poll(dayAtLeftEdge).toBe('2026-03-01');

    await ui.page.mouse.move(x + width / 2, y + 50);
    await ui.page.mouse.down();
    await ui.page.mouse.move(x + width * 0.7, y + 50, { steps: 3 });
    await ui.page.mouse.up();
    await expect.poll(dayAtLeftEdge).toBe('2026-03-04');

    const shown = await ui.page.locator('canvas').elementHandle();
    await ui.page.getByLabel('Refresh').selectOption('every 1 s');
    await shown.waitForElementState('hidden');
    await ui.page.getByLabel('Refresh').selectOption('off');
    await expect.poll(dayAtLeftEdge).toBe('2026-03-04');
    await ui.screenshot('zoomed');

    await ui.page.getByRole('application').press('0');
    await expect.poll(dayAtLeftEdge).toBe('2026-03-01');
    await ui.page.getByRole('application').press('+');
    await expect.poll(dayAtLeftEdge).toBe('2026-03-02');
  });
});

test('live refresh shows new rows, and never repeats a write', async () => {
  const db = await server.createDatabase('live');
  await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)');
  const ui = await signedIn();
  await ui.page.clock.install();
  await ui.run('SELECT COUNT(*) FROM live.t');
  await ui.page.getByLabel('Refresh').selectOption('every 1 s');
  await db.run('INSERT INTO t VALUES (now - 1h, 1)');
  await expect.poll(() => ui.rows()).toEqual([['1']]);

  await ui.run('INSERT INTO live.t VALUES (now, 2)');
  await ui.page.clock.runFor(5000);
  await ui.run('SELECT v FROM live.t');
  expect(await ui.rows()).toEqual([['1'], ['2']]);
});

test('works in front of a cluster, and below a path of a reverse proxy', async () => {
  const gateway = await startServer({ upstream: server.url });
  const ui = await open(`${await proxyBelow('/data/base', gateway.url)}/`);
  await ui.signIn();
  await ui.button('Show rows of meters').click();
  await expect.poll(async () => (await ui.rows())[0]?.[1]).toBe('2026-03-08 00:00:00.000');
  await ui.run('SELECT ts FROM meters UNION ALL SELECT ts FROM meters UNION ALL SELECT ts FROM meters');
  expect(await ui.text('.notice')).toEqual([expect.stringContaining('the first 250,000 rows')]);
});

test('fits a phone', async () => {
  const ui = await signedIn({ viewport: { width: 390, height: 1000 } });
  await ui.run('SELECT * FROM meters LIMIT 50');
  await ui.screenshot('phone');
  expect(await ui.page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});

test('Swagger UI is served locally, and runs a statement', async () => {
  const ui = await open(`${server.url}/swagger`);
  await ui.button('Authorize').click();
  await ui.page.getByLabel('auth-basic-username').fill('root');
  await ui.page.getByLabel('auth-basic-password').fill('taosdata');
  await ui.button('Apply credentials').first().click();
  await ui.button('Close').first().click();
  await ui.screenshot('swagger');

  await ui.page.getByText('Run a statement, in a database').click();
  await ui.button('Try it out').click();
  await ui.button('Execute').click();
  await expect.poll(async () => (await ui.text('.live-responses-table')).join()).toContain('"rows": 3');
});
