// A server that speaks /rest/sql, as the benchmark sees it.
import { send } from './http.mjs';
import { sumOfCells } from './numbers.mjs';

const headers = { authorization: `Basic ${btoa('root:taosdata')}` };
const rowsOf = (answer) => JSON.parse(answer).data;

export const post = (url, body) => send(url, body, headers);

export function target(name, url, database) {
  async function run(sql, route = `/rest/sql/${database}`) {
    const answer = await post(url + route, sql);
    if (!/^\{\s*"code":\s*0\b/.test(answer.subarray(0, 20))) throw new Error(`${name}: ${answer}`);
    return answer;
  }
  return {
    name,
    url,
    dialect: 'taos',
    run,
    write: run,
    sqlOf: (query) => query.sql,
    rowsOf,
    async reset() {
      await run(`DROP DATABASE IF EXISTS ${database}`, '/rest/sql');
      await run(`CREATE DATABASE ${database} KEEP 36500 VGROUPS 2 CACHEMODEL 'last_row' CACHESIZE 16`, '/rest/sql');
    },
    flush: () => run(`FLUSH DATABASE ${database}`),
    drop: () => run(`DROP DATABASE ${database}`, '/rest/sql'),
  };
}

/** The sum of all the numbers in an answer. */
export const totalOf = (answer) => sumOfCells(rowsOf(answer));
