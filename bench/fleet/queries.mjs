// What an energy platform's pages ask. Each query draws its devices and days anew from the whole history, and gives
// its text in both dialects and the sum of all numbers in the right answer.
import { range, sum } from '../numbers.mjs';
import { DAY, HOUR, kwh, power, rowOf, status, voltage } from './data.mjs';
import { drawDays, drawSteps } from './spans.mjs';

const COLUMNS = 'kwh, power, voltage, temp, status';

function sumOver({ from, to }, valueAt) {
  let total = 0;
  for (let step = from; step < to; step++) total += valueAt(step);
  return total;
}

const allDevices = (fleet) => range(0, fleet.devices);
const sumOfReadings = (devices, span, read) => sum(devices.map((id) => sumOver(span, (step) => read(id, step))));
const rowTotal = (device, step) => sum(rowOf(device, step));
const energyUsed = (device, { from, to }) => kwh(device, to - 1) - kwh(device, from);

function deviceDay(fleet) {
  const [device, span] = [fleet.pick(fleet.devices), drawDays(fleet, 1)];
  return {
    sql: `SELECT ts, ${COLUMNS} FROM d${device} WHERE ${span.where}`,
    questdbSql: `SELECT ts, ${COLUMNS} FROM meters WHERE device = 'd${device}' AND ${span.where}`,
    total: () => sumOfReadings([device], span, rowTotal),
  };
}

function deviceWeekHourly(fleet) {
  const [device, span] = [fleet.pick(fleet.devices), drawDays(fleet, 7)];
  return {
    sql: `SELECT _wstart, avg(power) FROM d${device} WHERE ${span.where} INTERVAL(1h) FILL(NULL)`,
    questdbSql: `SELECT ts, avg(power) FROM meters WHERE device = 'd${device}' AND ${span.where} SAMPLE BY 1h FILL(NULL)`,
    total: () => sumOfReadings([device], span, power) / HOUR,
  };
}

function deviceDailyUse(fleet) {
  const [device, span] = [fleet.pick(fleet.devices), drawDays(fleet, fleet.days)];
  const used = 'round(last(kwh) - first(kwh), 2)';
  const usedOn = (day) => energyUsed(device, { from: day * DAY, to: (day + 1) * DAY });
  return {
    sql: `SELECT _wstart, ${used} FROM d${device} WHERE ${span.where} INTERVAL(1d)`,
    questdbSql: `SELECT ts, ${used} FROM meters WHERE device = 'd${device}' AND ${span.where} SAMPLE BY 1d`,
    total: () => sum(range(0, fleet.days).map(usedOn)),
  };
}

function devicePage(fleet) {
  const [device, span] = [fleet.pick(fleet.devices), drawDays(fleet, 7)];
  const newestFirst = `SELECT ts, ${COLUMNS} FROM meters WHERE device = 'd${device}' AND ${span.where} ORDER BY ts DESC`;
  return {
    sql: `${newestFirst} LIMIT 40, 20`,
    questdbSql: `${newestFirst} LIMIT 40, 60`,
    total: () => sumOfReadings([device], { from: span.to - 60, to: span.to - 40 }, rowTotal),
  };
}

function siteDayCurve(fleet) {
  const [site, span] = [fleet.pick(fleet.sites), drawDays(fleet, 1)];
  const rows = `FROM meters WHERE site = 's${site}' AND ${span.where}`;
  return {
    sql: `SELECT _wstart, sum(power) / 3 ${rows} INTERVAL(15m)`,
    questdbSql: `SELECT ts, sum(power) / 3 ${rows} SAMPLE BY 15m`,
    total: () => sumOfReadings(fleet.devicesOf(site), span, power) / 3,
  };
}

function siteLatest(fleet) {
  const site = fleet.pick(fleet.sites);
  return {
    sql: `SELECT tbname, last_row(ts), last_row(power) FROM meters WHERE site = 's${site}' PARTITION BY tbname`,
    questdbSql: `SELECT device, ts, power FROM meters WHERE site = 's${site}' LATEST ON ts PARTITION BY device`,
    total: () => sum(fleet.devicesOf(site).map((device) => power(device, fleet.days * DAY - 1))),
  };
}

function siteMonthBill(fleet) {
  const [site, span] = [fleet.pick(fleet.sites), drawDays(fleet, fleet.days)];
  const rows = `FROM meters WHERE site = 's${site}' AND ${span.where}`;
  return {
    sql: `SELECT tbname, max(kwh) - min(kwh) ${rows} PARTITION BY tbname`,
    questdbSql: `SELECT device, max(kwh) - min(kwh) ${rows}`,
    total: () => sum(fleet.devicesOf(site).map((device) => energyUsed(device, span))),
  };
}

function siteHourlyUse(fleet) {
  const [site, span] = [fleet.pick(fleet.sites), drawDays(fleet, 1)];
  const rows = `FROM meters WHERE site = 's${site}' AND ${span.where}`;
  const differences = `SELECT ts, diff(kwh) used ${rows} PARTITION BY tbname ORDER BY ts`;
  const pairs = `SELECT ts, kwh, lag(kwh) OVER (PARTITION BY device ORDER BY ts) before ${rows}`;
  return {
    sql: `SELECT _wstart, sum(used) FROM (${differences}) INTERVAL(1h)`,
    questdbSql: `SELECT timestamp_floor('h', ts) h, sum(kwh - before) FROM (${pairs}) ORDER BY h`,
    total: () => sum(fleet.devicesOf(site).map((device) => energyUsed(device, span))),
  };
}

function alarmsOneHour(fleet) {
  const span = drawSteps(fleet, HOUR);
  const alarming = (device, step) => (voltage(device, step) > 250 ? voltage(device, step) : 0);
  return {
    sql: `SELECT ts, tbname, voltage FROM meters WHERE voltage > 250 AND ${span.where} ORDER BY ts`,
    questdbSql: `SELECT ts, device, voltage FROM meters WHERE voltage > 250 AND ${span.where}`,
    total: () => sumOfReadings(allDevices(fleet), span, alarming),
  };
}

function topTenOfADay(fleet) {
  const span = drawDays(fleet, 1);
  const topTen = 'ORDER BY used DESC LIMIT 10';
  return {
    sql: `SELECT tbname, spread(kwh) used FROM meters WHERE ${span.where} PARTITION BY tbname ${topTen}`,
    questdbSql: `SELECT device, max(kwh) - min(kwh) used FROM meters WHERE ${span.where} ${topTen}`,
    total() {
      const uses = allDevices(fleet).map((device) => energyUsed(device, span));
      return sum(uses.sort((a, b) => b - a).slice(0, 10));
    },
  };
}

function fleetDayCurve(fleet) {
  const span = drawDays(fleet, 1);
  return {
    sql: `SELECT _wstart, sum(power) / 3 FROM meters WHERE ${span.where} INTERVAL(15m)`,
    questdbSql: `SELECT ts, sum(power) / 3 FROM meters WHERE ${span.where} SAMPLE BY 15m`,
    total: () => sumOfReadings(allDevices(fleet), span, power) / 3,
  };
}

function sitesWeekFaults(fleet) {
  const span = drawDays(fleet, 7);
  const select = 'site, sum(CASE WHEN status = 2 THEN power * voltage ELSE 0.0 END)';
  const inFault = (device, step) => (status(device, step) === 2 ? power(device, step) * voltage(device, step) : 0);
  return {
    sql: `SELECT ${select} FROM meters WHERE ${span.where} GROUP BY site`,
    questdbSql: `SELECT ${select} FROM meters WHERE ${span.where}`,
    total: () => sumOfReadings(allDevices(fleet), span, inFault),
  };
}

function sitesWholeHistory(fleet) {
  const span = drawDays(fleet, fleet.days);
  return {
    sql: `SELECT site, avg(power), count(*) FROM meters WHERE ${span.where} GROUP BY site`,
    questdbSql: `SELECT site, avg(power), count() FROM meters WHERE ${span.where}`,
    total() {
      const rowCount = fleet.devices * span.to;
      const meanPower = sumOfReadings(allDevices(fleet), span, power) / rowCount;
      return meanPower * fleet.sites + rowCount;
    },
  };
}

export const SMALL_QUERIES = {
  'device-day': deviceDay,
  'device-week-hourly': deviceWeekHourly,
  'device-daily-use': deviceDailyUse,
  'device-page': devicePage,
  'site-day-curve': siteDayCurve,
  'site-latest': siteLatest,
};

export const LARGE_QUERIES = {
  'site-month-bill': siteMonthBill,
  'site-hourly-use': siteHourlyUse,
  'alarms-one-hour': alarmsOneHour,
  'top-ten-of-a-day': topTenOfADay,
  'fleet-day-curve': fleetDayCurve,
  'sites-week-faults': sitesWeekFaults,
  'sites-whole-history': sitesWholeHistory,
};
