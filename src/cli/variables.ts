import { SETTING_NAMES, type Settings } from '../config/settings.js';

/** A setting with such a name, or a URL, may hold a secret. */
const SECRET = /password|token|secret|url/i;

/** The settings in force, as SHOW VARIABLES lists them. */
export function variablesOf(settings: Settings): Record<string, string> {
  const shown = SETTING_NAMES.filter((name) => !SECRET.test(name) && settings[name] !== undefined);
  const timezone = settings.timezone?.name ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  return { ...Object.fromEntries(shown.map((name) => [name, spell(settings[name])])), timezone, charset: 'UTF-8' };
}

function spell(value: unknown): string {
  return String(typeof value === 'boolean' ? Number(value) : value);
}
