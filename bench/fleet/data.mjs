// A fleet of energy meters, one reading every five minutes. A value depends only on its device and step.
import { range } from '../numbers.mjs';

const START = Date.UTC(2024, 0, 1);
const STEP_MS = 300_000;
export const HOUR = 12; // in steps
export const DAY = 288;
export const DEVICES_PER_SITE = 50;

export const timeOf = (step) => START + step * STEP_MS;

/** A site's devices are scattered among the others, as when devices are added over time. */
export function makeFleet(devices, days, random) {
  const sites = devices / DEVICES_PER_SITE;
  return {
    devices,
    days,
    sites,
    siteOf: (device) => device % sites,
    devicesOf: (site) => range(0, DEVICES_PER_SITE).map((i) => i * sites + site),
    pick: (count) => Math.floor(random() * count),
  };
}

function noise(device, step, salt) {
  let hash = Math.imul(device + 1, 0x9e3779b1) ^ Math.imul(step + 1, 0x85ebca6b) ^ salt;
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  hash = Math.imul(hash ^ (hash >>> 12), 0x297a2d39);
  return (hash ^ (hash >>> 15)) >>> 0;
}

const DAYLIGHT = range(0, DAY).map((step) => Math.round(50 - 50 * Math.cos((2 * Math.PI * step) / DAY)));

export function kwh(device, step) {
  const usePerStep = 20 + (device % 40);
  return (100_000 + device * 37 + step * usePerStep + (noise(device, step, 1) % 20)) / 100;
}

export function power(device, step) {
  const base = 200 + (device % 40) * 10;
  return (base + DAYLIGHT[step % DAY] * 3 + (noise(device, step, 2) % 40)) / 100;
}

export function voltage(device, step) {
  const surge = noise(device, step, 4) % 500 === 0 ? 250 : 0;
  return (2270 + (noise(device, step, 3) % 40) + surge) / 10;
}

export function temp(device, step) {
  const base = 150 + (device % 50);
  return (base + DAYLIGHT[step % DAY] + (noise(device, step, 5) % 3)) / 10;
}

/** 2 is a fault, which lasts for 32 steps. */
export function status(device, step) {
  return noise(device, step >> 5, 6) % 20 === 0 ? 2 : 1;
}

export function rowOf(device, step) {
  return [kwh(device, step), power(device, step), voltage(device, step), temp(device, step), status(device, step)];
}
