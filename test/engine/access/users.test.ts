import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startServer, useServer } from '../../support/server.js';

const PASSWORD = 'Tide-mill7';
const WRONG_PASSWORD = 855;
const DENIED = 0x2644;

async function createUser(server, user) {
  await server.run(`CREATE USER ${user} PASS '${PASSWORD}'`);
  const client = server.with({ user, password: PASSWORD });
  await client.run('SHOW CLUSTER ALIVE');
  return client;
}

const codeOf = async (client, statement = 'SHOW CLUSTER ALIVE') => (await client.answer(statement)).code;

describe('a change takes effect at once', () => {
  const server = useServer({ httpDebugFlag: 143 });

  test('a user sets their own password, and the old one stops working', async () => {
    const ada = await createUser(server, 'ada');
    await ada.run("ALTER USER ada PASS 'Reed_bed42'");
    expect(await codeOf(ada.with({ password: 'Reed_bed42' }))).toBe(0);
    expect(await codeOf(ada)).toBe(WRONG_PASSWORD);
  });

  test('a disabled user is refused until enabled', async () => {
    const bob = await createUser(server, 'bob');
    await server.run('ALTER USER bob ENABLE 0');
    expect((await bob.error('SHOW DATABASES')).desc).toContain('disabled');
    await server.run('ALTER USER bob ENABLE 1');
    expect(await codeOf(bob)).toBe(0);
  });

  test("a new user of a dropped one's name inherits nothing", async () => {
    const cyd = await createUser(server, 'cyd');
    await server.run('ALTER USER cyd CREATEDB 1');
    await cyd.run('CREATE DATABASE of_cyd');
    await server.run('DROP USER cyd');
    expect(await codeOf(cyd)).toBe(WRONG_PASSWORD);
    expect(await codeOf(await createUser(server, 'cyd'), 'SHOW of_cyd.TABLES')).toBe(DENIED);
  });

  test('a grant ends with REVOKE, and with the table that it names', async () => {
    const dee = await createUser(server, 'dee');
    const create = 'CREATE TABLE mill.t (ts TIMESTAMP, v INT)';
    await server.run('CREATE DATABASE mill', create, 'GRANT READ ON mill.t TO dee');
    expect(await codeOf(dee, 'DESCRIBE mill.t')).toBe(0);
    await server.run('REVOKE READ ON mill.* FROM dee');
    expect(await codeOf(dee, 'DESCRIBE mill.t')).toBe(DENIED);
    await server.run('GRANT READ ON mill.t TO dee', 'DROP TABLE mill.t', create);
    expect(await codeOf(dee, 'DESCRIBE mill.t')).toBe(DENIED);
    expect(await codeOf(dee, 'SHOW CREATE DATABASE mill')).toBe(DENIED);
  });

  test('a REVOKE that a wider grant would defeat is refused', async () => {
    await server.run(`CREATE USER eve PASS '${PASSWORD}'`, 'CREATE DATABASE weir', 'GRANT READ ON *.* TO eve');
    expect((await server.error('REVOKE READ ON weir.* FROM eve')).desc).toContain('READ on *.*');
  });

  test.each(['DROP USER root', 'ALTER USER root ENABLE 0', 'REVOKE ALL ON *.* FROM root'])(
    '%s is refused',
    async (sql) => {
      expect((await server.error(sql)).desc).toMatch(/: root /);
    },
  );

  test.each([
    `CREATE USER fay '${PASSWORD}'`,
    `CREATE USER fay PASS '${PASSWORD} '`,
    `ALTER USER root PASSWORD '${PASSWORD}'`,
  ])('no log line repeats the password of %s', async (statement) => {
    await server.error(statement);
    expect(JSON.stringify(server.log.entries)).not.toContain(PASSWORD);
  });
});

test('users and grants outlast a restart, in a private file with salted hashes', async () => {
  const server = await startServer();
  const ada = await createUser(server, 'ada');
  await server.run(`CREATE USER bob PASS '${PASSWORD}'`, 'CREATE DATABASE mill', 'GRANT READ ON mill.* TO ada');
  await server.restart();
  expect(await ada.rows('SHOW USER DATABASES')).toEqual([['mill']]);

  const path = join(server.dataDir, 'users.json');
  const stored = readFileSync(path, 'utf8');
  expect(stored).not.toContain(PASSWORD);
  expect(new Set(JSON.parse(stored).users.map((user) => user.passwordHash)).size).toBe(3);
  expect(statSync(path).mode & 0o077).toBe(0);
});

test("rootPassword replaces root's password for good", async () => {
  const server = await startServer();
  await server.restart({ rootPassword: 'a long pass phrase' });
  await server.restart();
  expect(await codeOf(server.with({ password: 'a long pass phrase' }))).toBe(0);
  expect(await codeOf(server)).toBe(WRONG_PASSWORD);
});

test('a damaged list of users stops the server rather than restoring the default password', async () => {
  const server = await startServer();
  await server.stop();
  writeFileSync(join(server.dataDir, 'users.json'), '{"users": [');
  await expect(server.start()).rejects.toThrow(/users\.json cannot be read/);
});
