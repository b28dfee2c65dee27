import { beforeAll, expect, test } from 'vitest';
import { useServer } from '../../support/server.js';

const server = useServer();
let db;

beforeAll(async () => {
  db = await server.createDatabase('mill');
  await db.run(
    'CREATE STABLE pumps (ts TIMESTAMP, flow INT, note VARCHAR(8)) TAGS (line INT)',
    'CREATE TABLE p1 USING pumps TAGS (1)',
    'CREATE TABLE `Name` (ts TIMESTAMP, v INT)',
  );
});

test.each([
  [
    'CREATE TABLE t (ts TIMESTAMP,\n value INT, w INT)',
    '`value` is a reserved word: write it in backticks (line 2, column 2)',
  ],
  ['CREATE TABLE t (ts TIMESTAMP, v INT, v INT, w INT)', '`v` is given twice (line 1, column 38)'],
  ['CREATE TABLE t (ts TIMESTAMP, v NCHAR(20000))', 'from 1 to 16379'],
  ['CREATE TABLE t (ts TIMESTAMP, v VARCHAR)', 'as in VARCHAR(32)'],
  ['CREATE TABLE t (ts TIMESTAMP, v DECIMAL(39, 2))', '1 to 38 digits'],
  ["CREATE TABLE t (ts TIMESTAMP, v BOOL ENCODE 'delta-d')", "one of 'bit-packing', 'disabled'"],
  ['SELCT 1', 'did you mean `select`?'],
  ['CREATE TABEL t (ts TIMESTAMP, v INT)', 'did you mean `table`? (line 1, column 8)'],
  ['SHOW TABELS', 'did you mean `tables`?'],
  ['SHOW TABLES FROM mill', 'SHOW power.TABLES'],
  ['UPDATE p1 SET flow = 1', 'INSERT a row with the same timestamp'],
  ['CREATE TABLE t (ts TIMESTAMP, a INT, v TEXT, w INT)', 'VARCHAR(bytes)'],
  ['CREATE TABLE t (ts TIMESTAMP, v INT NOT NULL)', 'no constraint'],
  ['CREATE TABLE my-table (ts TIMESTAMP, v INT)', 'needs backticks'],
  ['CREATE DATABASE d DAYS 10', 'DURATION'],
  ['DESCRIBE name', 'did you mean `Name`?'],
  ['USE mil', 'did you mean `mill`?'],
  ['ALTER STABLE pumps DROP COLUMN flwo', 'has no column `flwo`'],
  ['ALTER STABLE pumps DROP COLUMN line', 'it is a tag'],
  ['ALTER STABLE pumps MODIFY COLUMN note VARCHAR(4)', 'not turn VARCHAR(8) into VARCHAR(4)'],
  ['ALTER TABLE p1 ADD COLUMN w INT', 'alter `pumps`'],
  ['CREATE DATABASE d BUFFER 2', 'BUFFER is from 3 to 16384, not 2'],
  ['CREATE DATABASE d KEEP 7', 'KEEP 7d must be at least three times DURATION 10d'],
  ["ALTER DATABASE mill PRECISION 'us'", 'PRECISION is fixed when a database is created'],
  ['DROP TABLE p1; DROP TABLE `Name`', 'a request holds one statement'],
])('%s says what to do', async (statement, advice) => {
  expect((await db.error(statement)).desc).toContain(advice);
});

test.each([
  ['CREATE STREAM s INTO out AS SELECT count(*) FROM pumps INTERVAL(1m)', 'STREAM'],
  ['CREATE TOPIC t AS SELECT * FROM pumps', 'TOPIC'],
  ['CREATE TSMA t ON pumps FUNCTION(avg(flow)) INTERVAL(1m)', 'TSMA'],
  ['CREATE VTABLE v (ts TIMESTAMP, f INT FROM p1.flow)', 'virtual table'],
  ['CREATE STABLE v (ts TIMESTAMP, f INT) TAGS (k INT) VIRTUAL 1', 'virtual table'],
  ["CREATE AGGREGATE FUNCTION f AS '/opt/f.so' OUTPUTTYPE INT", 'user-defined function'],
  ["CREATE DNODE 'other' PORT 6030", 'cluster administration'],
  ['BALANCE VGROUP', 'cluster administration'],
  ['CREATE DATABASE d REPLICA 3', 'REPLICA'],
  ['GRANT READ ON mill.pumps WITH line = 1 TO ada', 'subtables with certain tags'],
])('%s is not supported, by name', async (statement, feature) => {
  const { desc } = await db.error(statement);
  expect(desc).toContain(feature);
  expect(desc).toContain('not supported');
});
