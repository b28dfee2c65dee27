import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { SettingsError } from '../config/settings.js';
import { SqlError } from '../core/errors.js';
import { ToolFailure } from '../tools/failure.js';

const manifest: { description: string; version: string } = JSON.parse(
  readFileSync(new URL('../../package.json', import.meta.url), 'utf8'),
);

/** Only the one that runs is loaded: a server holds no tools, and a shell does not wait for the engine. */
const COMMANDS: Readonly<Record<string, () => Promise<Command>>> = {
  serve: async () => (await import('./serve.js')).serveCommand(),
  ping: async () => (await import('./ping.js')).pingCommand(),
  demo: async () => (await import('./demo.js')).demoCommand(),
  shell: async () => (await import('./shell.js')).shellCommand(),
  import: async () => (await import('./import.js')).importCommand(),
  export: async () => (await import('./export.js')).exportCommand(),
  migrate: async () => (await import('./migrate.js')).migrateCommand(),
  backup: async () => (await import('./backup.js')).backupCommand(),
  restore: async () => (await import('./backup.js')).restoreCommand(),
  check: async () => (await import('./check.js')).checkCommand(),
};

const EXAMPLES = `
Examples:
  tidegate serve          # then open http://127.0.0.1:6041
  tidegate demo           # in another terminal
  tidegate shell -d demo
  tidegate serve --help`;

const program = new Command('tidegate').description(manifest.description).version(manifest.version);
program.addHelpText('after', EXAMPLES);
const named = process.argv[2];
const needed = Object.hasOwn(COMMANDS, named) ? [COMMANDS[named]] : Object.values(COMMANDS);
for (const load of needed) program.addCommand(await load());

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
