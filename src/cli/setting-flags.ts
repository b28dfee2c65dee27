import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { CONFIG_FILE_NAME, type LoadedSettings, loadSettings } from '../config/load.js';
import { hyphenated, SETTING_NAMES, SETTINGS, settingNamed } from '../config/settings.js';

/** Gives a command `-c` and a flag for each setting, spelled as in the file or with hyphens. */
export function withSettingFlags(command: Command, names = SETTING_NAMES): Command {
  command.option('-c, --config <file>', `settings file, or its folder (default: ./${CONFIG_FILE_NAME} if it exists)`);
  for (const name of names) {
    const { kind, summary, default: byDefault } = SETTINGS[name];
    const spellings = [...new Set([hyphenated(name), name])].map((spelling) => `--${spelling}`);
    const shownDefault = typeof byDefault === 'boolean' ? String(Number(byDefault)) : String(byDefault ?? '');
    const description = shownDefault === '' ? summary : `${summary} (default: ${shownDefault})`;
    command.option(`${spellings.join(', ')} ${kind.placeholder}`, description);
  }
  return command;
}

export function settingsOf(command: Command): LoadedSettings {
  const options = command.opts();
  const flags = Object.fromEntries(Object.entries(options).filter(([key]) => settingNamed(key) !== undefined));
  const file = options.config ?? (existsSync(CONFIG_FILE_NAME) ? CONFIG_FILE_NAME : undefined);
  return loadSettings({ file, environment: process.env, flags });
}
