// The fleet's tables, and the body that writes some devices' rows, for each kind of target.
import { range } from '../numbers.mjs';
import { kwh, power, rowOf, status, temp, timeOf, voltage } from './data.mjs';

export const TABLE = 'meters';
const DEVICES_PER_STATEMENT = 500;

/** The devices that share a statement. */
export function groupsOf({ devices }) {
  return range(0, Math.ceil(devices / DEVICES_PER_STATEMENT)).map((group) => {
    const first = group * DEVICES_PER_STATEMENT;
    return range(first, Math.min(devices, first + DEVICES_PER_STATEMENT));
  });
}

const taos = {
  async createTables(target, fleet) {
    await target.run(`CREATE STABLE ${TABLE} (ts TIMESTAMP, kwh DOUBLE, power FLOAT, voltage FLOAT, temp FLOAT,
      status TINYINT) TAGS (device VARCHAR(16), site VARCHAR(16))`);
    const clause = (device) => `d${device} USING ${TABLE} TAGS ('d${device}', 's${fleet.siteOf(device)}')`;
    for (const group of groupsOf(fleet)) await target.run(`CREATE TABLE ${group.map(clause).join(' ')}`);
  },

  encode(devices, steps) {
    const rows = (device) => steps.map((step) => `(${timeOf(step)},${rowOf(device, step).join(',')})`).join('');
    return Buffer.from(`INSERT INTO ${devices.map((device) => `d${device} VALUES ${rows(device)}`).join(' ')}`);
  },
};

const questdb = {
  async createTables(target, fleet) {
    await target.run(`CREATE TABLE ${TABLE} (ts TIMESTAMP, device SYMBOL CAPACITY ${2 * fleet.devices} INDEX,
      site SYMBOL INDEX, kwh DOUBLE, power FLOAT, voltage FLOAT, temp FLOAT, status BYTE)
      TIMESTAMP(ts) PARTITION BY DAY WAL DEDUP UPSERT KEYS(ts, device)`);
  },

  encode(devices, steps, fleet) {
    function line(device, step) {
      const tags = `device=d${device},site=s${fleet.siteOf(device)}`;
      const electrical = `kwh=${kwh(device, step)},power=${power(device, step)},voltage=${voltage(device, step)}`;
      const health = `temp=${temp(device, step)},status=${status(device, step)}i`;
      return `${TABLE},${tags} ${electrical},${health} ${timeOf(step)}\n`;
    }
    const linesAt = (step) => devices.map((device) => line(device, step)).join('');
    return Buffer.from(steps.map(linesAt).join(''));
  },
};

export const DIALECTS = { taos, questdb };
