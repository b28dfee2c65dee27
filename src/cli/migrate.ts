import { Command, Option } from 'commander';
import { serverUrl } from '../config/values.js';
import { ToolFailure } from '../tools/failure.js';
import { migrate } from '../tools/migrate/migrate.js';
import { terminalReporter } from '../tools/progress.js';
import { type Address, caFileOption, connectedTo, flagOf } from './connection-flags.js';

interface MigrateFlags {
  readonly from: URL;
  readonly to: URL;
  readonly database?: string[];
  readonly copyOnly?: boolean;
  readonly compareOnly?: boolean;
  readonly caFile?: string;
}

const EXAMPLES = `
Credentials come from the URLs, or from TIDEGATE_FROM_USER, TIDEGATE_FROM_PASSWORD, TIDEGATE_TO_USER and
TIDEGATE_TO_PASSWORD. Run the same command again to resume or to catch up. The source is never changed.

Examples:
  tidegate migrate --from http://taos1:6041 --to http://127.0.0.1:6041
  TIDEGATE_TO_PASSWORD='…' tidegate migrate --from http://127.0.0.1:6041 --to http://taos1:6041 --database power`;

export function migrateCommand(): Command {
  return new Command('migrate')
    .description('copy databases between two servers, Tidegate or TDengine, and compare their checksums')
    .requiredOption('--from <url>', 'the source', flagOf(serverUrl))
    .requiredOption('--to <url>', 'the target', flagOf(serverUrl))
    .option('-d, --database <names...>', 'the databases to copy (default: all)')
    .option('--copy-only', 'go by counts and skip the checksums, for a short pause in writes')
    .addOption(new Option('--compare-only', 'compare the checksums and write nothing').conflicts('copyOnly'))
    .addOption(caFileOption())
    .addHelpText('after', EXAMPLES)
    .action(runMigration);
}

function runMigration(flags: MigrateFlags): Promise<void> {
  const addressOf = (url: URL, end: string): Address => {
    const [user, password] = ['USER', 'PASSWORD'].map((part) => process.env[`TIDEGATE_${end}_${part}`]);
    return { url, user, password, caFile: flags.caFile };
  };
  const options = { databases: flags.database ?? [], copies: !flags.compareOnly, compares: !flags.copyOnly };
  return connectedTo(addressOf(flags.from, 'FROM'), (source) =>
    connectedTo(addressOf(flags.to, 'TO'), (target) => {
      if (source.name === target.name) throw new ToolFailure(`--from and --to are both ${source.name}`);
      const servers = { source: source.client.called('the source'), target: target.client.called('the target') };
      return migrate(servers, options, terminalReporter);
    }),
  );
}
