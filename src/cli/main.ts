import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { SettingsError } from '../config/settings.js';
import { SqlError } from '../core/errors.js';
import { ToolFailure } from '../tools/failure.js';
import { backupCommand, restoreCommand } from './backup.js';
import { demoCommand } from './demo.js';
import { migrateCommand } from './migrate.js';
import { serveCommand } from './serve.js';

const manifest: { description: string; version: string } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
);

const EXAMPLES = `
Examples:
  tidegate serve          # then open http://127.0.0.1:6041
  tidegate demo           # in another terminal
  tidegate serve --help`;

const program = new Command('tidegate').description(manifest.description).version(manifest.version);
program.addHelpText('after', EXAMPLES);
program.addCommand(serveCommand());
program.addCommand(demoCommand());
program.addCommand(migrateCommand());
program.addCommand(backupCommand());
program.addCommand(restoreCommand());

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof SettingsError || error instanceof SqlError || error instanceof ToolFailure)) throw error;
  program.error(`tidegate: ${error.message}`);
}
