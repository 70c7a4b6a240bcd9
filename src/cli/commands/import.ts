import { InvalidArgumentError, type Command } from 'commander';
import { withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { withFileFlags } from '../file-flags.js';
import { commaList, wholeNumber } from '../flags.js';

/** It is declared among the flags for files, and serves a database too. */
const SHARED = '--dry-run';

/** The flags that every kind of source takes. */
export interface ImportFlags extends ConnectionFlags {
  readonly schema?: string;
  readonly table?: string;
  readonly replace?: boolean;
  readonly keepCase?: boolean;
}

export function addImport(program: Command): void {
  const command = program
    .command('import')
    .description('copy a database or files into the pod')
    .argument(
      '<source...>',
      'a mysql:// or postgres:// URL, or files, folders, zip archives or patterns; - is standard input',
    )
    .option('--schema <name>', 'the schema to put the tables in')
    .option('--table <name>', 'the name of the one table to make, or to add files to')
    .option('--replace', 'replace tables that exist')
    .option('--keep-case', 'keep names as the source spells them')
    .optionsGroup('For a database:')
    .option('--follow', "keep the copies current from the source's log while didgets serve runs")
    .option('--tables <a,b>', 'only these tables; * and ? are wildcards', commaList)
    .option('--exclude <a,b>', 'not these tables; * and ? are wildcards', commaList)
    .option('--where <table:condition>', "only these rows of a table, in the source's SQL; may be repeated", forTable)
    .option('--columns <table:a,b>', 'only these columns of a table; may be repeated', forTable)
    .option('--source-schema <name>', 'only this schema of a Postgres database')
    .option('--fold <a,b>', 'make these child tables array columns of their parents', commaList)
    .option('--tinyint-as-boolean', "read MySQL's tinyint(1) as boolean")
    .option('--including <a,b>', 'also bring defaults, identity, checks, indexes, enums, types, or all', commaList)
    .option('--match-keys', 'spell each foreign key as its parent, where the source ignores case')
    .option('--strict', 'fail if any table cannot be read')
    .option('--jobs <n>', 'read this many tables side by side', wholeNumber(1, 64))
    .option('--refresh-every <interval>', "refresh the schema on a schedule, as '5 min'");
  withFileFlags(command).optionsGroup('Where:');
  withConnectionFlags(command).action(async (sources: string[], flags: ImportFlags) => {
    if (!sources.some((source) => /^[a-z][\w+.-]+:\/\//i.test(source))) {
      refuseFlagsOf('For a database:', command);
      const { importFromFiles } = await import('../import-files.js');
      return importFromFiles(sources, flags);
    }
    refuseFlagsOf('For files:', command);
    if (sources.length > 1) throw new Error('a URL must be the only source');
    const { importDatabase } = await import('../import-database.js');
    await importDatabase(sources[0], flags);
  });
}

/** For a flag that takes `table:value` and may be repeated. */
function forTable(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const [, table, value] = /^([^:]+):(.+)$/s.exec(text) ?? [];
  if (!table) throw new InvalidArgumentError('Give a table, a colon, and what is meant for that table.');
  if (Object.hasOwn(earlier, table.trim())) throw new InvalidArgumentError('It is given twice for that table.');
  return { ...earlier, [table.trim()]: value };
}

function refuseFlagsOf(group: string, command: Command): void {
  const given = command.options
    .filter(({ long }) => long !== SHARED)
    .find(
      (option) => option.helpGroupHeading === group && command.getOptionValueSource(option.attributeName()) === 'cli',
    );
  if (given) throw new Error(`${given.long} is only ${group.toLowerCase().replace(':', '')}`);
}
