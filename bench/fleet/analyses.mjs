// Further statements about one device, one site and all, in TDengine's dialect only. Their answers are compared
// between the targets row by row, so each one fixes the order of its rows.
import { HOUR } from './data.mjs';
import { drawDays, drawSteps, literalOf } from './spans.mjs';

const drawDevice = (fleet) => `d${fleet.pick(fleet.devices)}`;
const drawSiteRows = (fleet, span) => `FROM meters WHERE site = 's${fleet.pick(fleet.sites)}' AND ${span.where}`;

function deviceRate(fleet) {
  return `SELECT ts, derivative(kwh, 1h, 1) FROM ${drawDevice(fleet)} WHERE ${drawDays(fleet, 1).where}`;
}

function deviceResampled(fleet) {
  const { from, to } = drawDays(fleet, 1);
  return `SELECT _irowts, interp(kwh) FROM ${drawDevice(fleet)}
    RANGE(${literalOf(from)}, ${literalOf(to - 1)}) EVERY(2m) FILL(LINEAR)`;
}

function deviceStates(fleet) {
  return `SELECT _wstart, _wduration, status, avg(power) FROM ${drawDevice(fleet)}
    WHERE ${drawDays(fleet, 7).where} STATE_WINDOW(status)`;
}

function deviceHotSpells(fleet) {
  return `SELECT _wstart, _wend, max(temp), count(*) FROM ${drawDevice(fleet)}
    WHERE ${drawDays(fleet, 7).where} EVENT_WINDOW START WITH temp > 23 END WITH temp < 22`;
}

function devicePairJoined(fleet) {
  const { from, to } = drawDays(fleet, 1);
  return `SELECT a.ts, a.power, b.power, a.kwh - b.kwh FROM ${drawDevice(fleet)} a JOIN ${drawDevice(fleet)} b
    ON a.ts = b.ts WHERE a.ts >= ${literalOf(from)} AND a.ts < ${literalOf(to)} ORDER BY a.ts`;
}

function siteWeightedPower(fleet) {
  return `SELECT device, twa(power) ${drawSiteRows(fleet, drawDays(fleet, 1))} PARTITION BY tbname ORDER BY device`;
}

function siteFaultSessions(fleet) {
  return `SELECT tbname, _wstart, _wend, count(*) ${drawSiteRows(fleet, drawDays(fleet, 7))} AND status = 2
    PARTITION BY tbname SESSION(ts, 10m) ORDER BY tbname, _wstart`;
}

function siteCountWindows(fleet) {
  return `SELECT tbname, _wstart, stddev(voltage) ${drawSiteRows(fleet, drawDays(fleet, 1))}
    PARTITION BY tbname COUNT_WINDOW(48) ORDER BY tbname, _wstart`;
}

function sitePage(fleet) {
  return `SELECT ts, device, power, status ${drawSiteRows(fleet, drawDays(fleet, 1))}
    ORDER BY ts DESC, device LIMIT 100 OFFSET ${100 * fleet.pick(10)}`;
}

function fleetRepeatAlarms(fleet) {
  return `SELECT device, count(*), max(voltage) FROM meters WHERE voltage > 250 AND ${drawDays(fleet, 1).where}
    GROUP BY device HAVING count(*) >= 2 ORDER BY device`;
}

function fleetVoltageJumps(fleet) {
  const { where } = drawSteps(fleet, 6 * HOUR);
  const jumps = `SELECT site, diff(voltage) jump FROM meters WHERE ${where} PARTITION BY tbname`;
  return `SELECT site, count(*), max(jump) FROM (${jumps}) WHERE jump > 10 GROUP BY site ORDER BY site`;
}

function sitesWeekUse(fleet) {
  const { where } = drawDays(fleet, 7);
  const uses = `SELECT site, last(kwh) - first(kwh) used FROM meters WHERE ${where} PARTITION BY tbname`;
  return `SELECT site, sum(used), max(used) FROM (${uses}) GROUP BY site ORDER BY site`;
}

export const ANALYSES = {
  'device-rate': deviceRate,
  'device-resampled': deviceResampled,
  'device-states': deviceStates,
  'device-hot-spells': deviceHotSpells,
  'device-pair-joined': devicePairJoined,
  'site-weighted-power': siteWeightedPower,
  'site-fault-sessions': siteFaultSessions,
  'site-count-windows': siteCountWindows,
  'site-page': sitePage,
  'fleet-repeat-alarms': fleetRepeatAlarms,
  'fleet-voltage-jumps': fleetVoltageJumps,
  'sites-week-use': sitesWeekUse,
};
