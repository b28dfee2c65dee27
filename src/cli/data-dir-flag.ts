import { resolve } from 'node:path';
import type { Command } from 'commander';
import { settingsOf, withSettingFlags } from './setting-flags.js';

export function withDataDir(command: Command): Command {
  return withSettingFlags(command, ['dataDir']);
}

/** From the flag, the environment or the settings file, as the server finds it. */
export function dataDirOf(command: Command): string {
  return resolve(settingsOf(command).settings.dataDir);
}
