import { existsSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import type { Command } from 'commander';
import type pg from 'pg';
import { stemOf } from '../../formats/data-file.js';
import { foldName } from '../../types/local-names.js';
import { connected, libraryConnection, withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { importOptionsOf, sourceOf, withReadingFlags, type FileFlags } from '../file-flags.js';
import { printResults } from '../print-results.js';
import { formatFlag, FORMATS } from '../result-formats.js';

/** By the name of a temporary table, the paths that fill it. */
type TableFiles = ReadonlyMap<string, readonly string[]>;

interface QueryFlags extends ConnectionFlags, Omit<FileFlags, 'format'> {
  readonly format: keyof typeof FORMATS;
  readonly raw?: boolean;
  readonly file?: TableFiles;
}

/** A path with an `=` in it, as a partition's has, is a path if it exists. */
function tableFile(given: string, earlier: TableFiles = new Map()): TableFiles {
  const named = existsSync(given) ? null : /^([^=/]+)=(.+)$/s.exec(given);
  const [table, path] = named
    ? [foldName(named[1]), named[2]]
    : [given === '-' ? 'stdin' : foldName(stemOf(given)), given];
  return new Map(earlier).set(table, [...(earlier.get(table) ?? []), path]);
}

export function addQuery(program: Command): void {
  const command = program
    .command('query')
    .description('run SQL and print the results')
    .argument('<sql>', 'one or more statements, or - to read them from standard input')
    .addOption(formatFlag())
    .option('--raw', 'in CSV, leave text that a spreadsheet would run as a formula as it is')
    .option('--file <name=path>', 'read a file as a temporary table; may be repeated', tableFile);
  withConnectionFlags(command).optionsGroup('For --file:');
  withReadingFlags(command).action(async (sql: string, flags: QueryFlags) => {
    const statements = sql === '-' ? await text(process.stdin) : sql;
    const format = await FORMATS[flags.format](flags);
    // Looking at a file should leave no pod behind.
    const needsNoPod = flags.file && command.getOptionValueSource('pod') === 'default' && !existsSync(flags.pod!);
    await connected(needsNoPod ? { ...flags, pod: ':memory:' } : flags, async (client, _, signal) => {
      if (flags.file) await loadTemporary(client, flags.file, flags, signal);
      await printResults(client, statements, format, process.stdout);
    });
  });
}

async function loadTemporary(
  client: pg.Client,
  files: TableFiles,
  flags: QueryFlags,
  signal: AbortSignal,
): Promise<void> {
  const { importFiles } = await import('../../library/transfer/import-files.js');
  const connection = await libraryConnection(client);
  const options = { ...importOptionsOf({ ...flags, format: undefined }), schema: 'pg_temp', signal };
  for (const [table, paths] of files)
    await importFiles(connection, paths.map(sourceOf), { ...options, table, allowsUnknownColumns: files.size > 1 });
}
