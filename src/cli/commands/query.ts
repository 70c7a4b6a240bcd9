import type { Command } from 'commander';
import { text } from 'node:stream/consumers';
import { connected, withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { printResults } from '../print-results.js';
import { formatFlag, FORMATS } from '../result-formats.js';

interface QueryFlags extends ConnectionFlags {
  readonly format: keyof typeof FORMATS;
  readonly raw?: boolean;
}

export function addQuery(program: Command): void {
  const command = program
    .command('query')
    .description('run SQL and print the results')
    .argument('<sql>', 'one or more statements, or - to read them from standard input')
    .addOption(formatFlag())
    .option('--raw', 'in CSV, leave text that a spreadsheet would run as a formula as it is');
  withConnectionFlags(command).action(async (sql: string, flags: QueryFlags) => {
    const statements = sql === '-' ? await text(process.stdin) : sql;
    const format = await FORMATS[flags.format](flags);
    await connected(flags, (client) => printResults(client, statements, format, process.stdout));
  });
}
