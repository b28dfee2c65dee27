// Loads the rows through /ws as the official clients' prepared batches do.
import { once } from 'node:events';
import { WebSocket } from 'ws';
import { METRICS, timeOf } from './data.mjs';

const [BIGINT, TIMESTAMP] = [5, 9];
const BIND_ACTION = 9n;
const HEADER_BYTES = 28;

const u16 = (values) => Buffer.from(Uint16Array.from(values).buffer);
const u32 = (values) => Buffer.from(Uint32Array.from(values).buffer);
const u64 = (values) => Buffer.from(BigUint64Array.from(values, BigInt).buffer);

/** A column without NULLs. */
function record(type, values) {
  const rest = [u32([type, values.length]), Buffer.alloc(values.length + 1), u32([8 * values.length]), u64(values)];
  const body = Buffer.concat(rest);
  return Buffer.concat([u32([4 + body.length]), body]);
}

/** The payload of one `stmt2_bind`. */
export function bindOf(ids, steps, rowOf) {
  const names = ids.map((id) => Buffer.from(`host_${id}\0`));
  const tables = ids.map((id) => {
    const rows = steps.map((step) => rowOf(id, step));
    const metrics = METRICS.map((_, metric) =>
      record(
        BIGINT,
        rows.map((row) => row[metric]),
      ),
    );
    return Buffer.concat([record(TIMESTAMP, steps.map(timeOf)), ...metrics]);
  });
  const nameSection = Buffer.concat([u16(names.map(({ length }) => length)), ...names]);
  const columnSection = Buffer.concat([u32(tables.map(({ length }) => length)), ...tables]);
  const columnsAt = HEADER_BYTES + nameSection.length;
  const header = [columnsAt + columnSection.length, ids.length, 0, 1 + METRICS.length, HEADER_BYTES, 0, columnsAt];
  return Buffer.concat([u16([1]), u32([-1]), u32(header), nameSection, columnSection]);
}

export async function prepareInsert(url, database) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/ws`, { perMessageDeflate: false });
  await once(socket, 'open');
  async function send(message) {
    socket.send(message);
    const answer = JSON.parse((await once(socket, 'message'))[0]);
    if (answer.code !== 0) throw new Error(`${answer.action}: ${answer.message}`);
    return answer;
  }
  const ask = (action, args) => send(JSON.stringify({ action, args: { req_id: 1, ...args } }));

  await ask('conn', { user: 'root', password: 'taosdata', db: database });
  const { stmt_id } = await ask('stmt2_init', { single_stb_insert: true, single_table_bind_once: true });
  const sql = `INSERT INTO cpu (tbname, ts, ${METRICS}) VALUES (?, ?, ${METRICS.map(() => '?')})`;
  await ask('stmt2_prepare', { stmt_id, sql });
  return {
    async write(payload) {
      await send(Buffer.concat([u64([1, stmt_id, BIND_ACTION]), payload]));
      await ask('stmt2_exec', { stmt_id });
    },
    close: () => socket.close(),
  };
}
