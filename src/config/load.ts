import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { didYouMean } from '../core/suggest.js';
import { SETTING_NAMES, SETTINGS, type SettingName, type Settings, SettingsError, settingNamed } from './settings.js';
import { type Assignment, parseTaosCfg } from './taos-cfg.js';

export const CONFIG_FILE_NAME = 'taos.cfg';
const VARIABLE_PREFIX = 'TAOS_';
/** BigObject's name for a setting, which has no prefix. */
const BIGOBJECT_VARIABLE = 'BO_GC_TIMER';

/** A flag beats a variable, which beats the file. */
export interface Sources {
  /** A `taos.cfg`, or the folder that holds one. */
  readonly file?: string;
  readonly environment?: Readonly<Record<string, string | undefined>>;
  readonly flags?: Readonly<Record<string, string | number | boolean>>;
}

export interface LoadedSettings {
  readonly settings: Settings;
  /** Names the keys of the file that are not settings of Tidegate. */
  readonly notice: string | undefined;
}

export function loadSettings({ file, environment = {}, flags = {} }: Sources): LoadedSettings {
  const fromFile = file === undefined ? [] : readFile(file);
  const chosen = new Map<SettingName, Assignment>();
  for (const assignment of [...fromFile, ...readVariables(environment), ...readFlags(flags)]) {
    const name = settingNamed(assignment.key);
    if (name !== undefined) chosen.set(name, assignment);
  }
  const values = SETTING_NAMES.map((name) => [name, valueFor(name, chosen.get(name))]);
  return { settings: Object.fromEntries(values) as Settings, notice: noticeOfForeignKeys(fromFile) };
}

function readFile(path: string): Assignment[] {
  const file = existsSync(path) && statSync(path).isDirectory() ? join(path, CONFIG_FILE_NAME) : path;
  let bytes: Buffer;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    throw new SettingsError(`cannot read the settings file: ${(error as Error).message}`);
  }
  return parseTaosCfg(bytes, file);
}

/** An empty variable counts as unset, since container files often pass one through that way. */
function readVariables(environment: NonNullable<Sources['environment']>): Assignment[] {
  return Object.entries(environment).flatMap(([variable, value]) => {
    if (variable === BIGOBJECT_VARIABLE && value) return [{ key: variable, value, place: variable }];
    if (!variable.startsWith(VARIABLE_PREFIX) || !value) return [];
    return [{ key: variable.slice(VARIABLE_PREFIX.length), value, place: variable }];
  });
}

function readFlags(flags: NonNullable<Sources['flags']>): Assignment[] {
  return Object.entries(flags).map(([key, value]) => {
    if (settingNamed(key) !== undefined) return { key, value: String(value), place: `--${key}` };
    throw new SettingsError(`there is no setting \`${key}\`${didYouMean(key, SETTING_NAMES)}`);
  });
}

function valueFor(name: SettingName, assignment: Assignment | undefined): unknown {
  const { kind, default: byDefault } = SETTINGS[name];
  if (assignment === undefined) return byDefault;
  const value = kind.parse(assignment.value);
  if (value !== undefined) return value;
  const problem = assignment.value === '' ? 'has no value' : `must be ${kind.expected}, not '${assignment.value}'`;
  throw new SettingsError(`${assignment.place}: ${name} ${problem}`);
}

function noticeOfForeignKeys(assignments: readonly Assignment[]): string | undefined {
  const keys = new Set(assignments.map(({ key }) => key).filter((key) => settingNamed(key) === undefined));
  if (keys.size === 0) return undefined;
  const described = [...keys].map((key) => {
    const suggestion = didYouMean(key, SETTING_NAMES).replace('; ', '');
    return suggestion === '' ? key : `${key} (${suggestion})`;
  });
  return `These keys of the settings file do not apply to Tidegate and are ignored: ${described.join(', ')}`;
}
