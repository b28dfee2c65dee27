const ROOT = { user: 'root', password: 'taosdata' };

export function basicAuth({ user, password } = ROOT) {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** `JSON.parse`, but an integer that a double cannot hold becomes a bigint. */
export function parseAnswer(text) {
  const token = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
  const isUnsafe = (found) => /^-?\d{16,20}$/.test(found) && !Number.isSafeInteger(Number(found));
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  const marked = text.replace(token, (found) => (isUnsafe(found) ? `{"$bigint":"${found}"}` : found));
  return JSON.parse(marked, (_key, value) => (value?.$bigint === undefined ? value : BigInt(value.$bigint)));
}

/**
 * Runs SQL through `/rest/sql`. `options` may hold `user`, `password`, `database`, and `params` for the query string.
 *
 *     const db = await server.createDatabase('power');
 *     await db.run('CREATE TABLE t (ts TIMESTAMP, v INT)', 'INSERT INTO t VALUES (now, 1)');
 *     expect(await db.rows('SELECT v FROM t')).toEqual([[1]]);
 *     expect(await db.error('SELECT w FROM t')).toMatchObject({ code: 0x2602 });
 */
export class Client {
  constructor(url, options = {}) {
    this.url = url;
    this.options = { ...ROOT, ...options };
  }

  /** A client of the same server, with some options changed. */
  with(options) {
    return new Client(this.url, { ...this.options, ...options });
  }

  /** Creates a database, and returns a client whose bare table names are in it. */
  async createDatabase(database, clauses = 'KEEP 36500') {
    await this.run(`CREATE DATABASE ${database} ${clauses}`);
    return this.with({ database });
  }

  /** Posts to any path with this client's credentials, and returns the `Response`. */
  post(path, body, { headers, ...init } = {}) {
    const authorization = basicAuth(this.options);
    return fetch(this.url + path, { method: 'POST', body, headers: { authorization, ...headers }, ...init });
  }

  /** The answer's body, unparsed. */
  async text(sql) {
    const { database, params } = this.options;
    const response = await this.post(`/rest/sql/${database ?? ''}?${new URLSearchParams(params)}`, sql);
    return response.text();
  }

  /** The whole answer, whether the statement succeeded or not. */
  async answer(sql) {
    return parseAnswer(await this.text(sql));
  }

  /** The rows of a statement that must succeed. */
  async rows(sql) {
    const answer = await this.answer(sql);
    if (answer.code === 0) return answer.data;
    throw new Error(`0x${answer.code.toString(16)} ${answer.desc}\n  in: ${String(sql).slice(0, 500)}`);
  }

  /** The first cell of the first row. */
  async value(sql) {
    return (await this.rows(sql))[0]?.[0];
  }

  /** Runs statements that must succeed, in order, and returns the rows affected by the last. */
  async run(...statements) {
    let affected = 0;
    for (const sql of statements) affected = await this.value(sql);
    return affected;
  }

  /** The `{ code, desc }` of a statement that must be refused. */
  async error(sql) {
    const { code, desc } = await this.answer(sql);
    if (code !== 0) return { code, desc };
    throw new Error(`expected a refusal of: ${String(sql).slice(0, 500)}`);
  }
}
