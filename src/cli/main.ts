import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { SettingsError } from '../config/settings.js';
import { SqlError } from '../core/errors.js';
import { ToolFailure } from '../tools/failure.js';
import { backupCommand, restoreCommand } from './backup.js';
import { demoCommand } from './demo.js';
import { exportCommand } from './export.js';
import { importCommand } from './import.js';
import { migrateCommand } from './migrate.js';
import { serveCommand } from './serve.js';
import { shellCommand } from './shell.js';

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
program.addCommand(shellCommand());
program.addCommand(importCommand());
program.addCommand(exportCommand());
program.addCommand(migrateCommand());
program.addCommand(backupCommand());
program.addCommand(restoreCommand());

// A reader such as `head` may leave before all is written.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE' && program.args[0] !== 'serve') process.exit();
  throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  // The system's own message, such as of a missing file or a full disk, names the file.
  const isExplained = [SettingsError, SqlError, ToolFailure].some((kind) => error instanceof kind);
  if (!isExplained && (error as NodeJS.ErrnoException).syscall === undefined) throw error;
  program.error(`tidegate: ${(error as Error).message}`);
}
