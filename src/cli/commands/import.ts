import type { Command } from 'commander';
import { withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { withFileFlags } from '../file-flags.js';
import { commaList } from '../flags.js';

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
    .argument('<source...>', 'a mysql:// or postgres:// URL, or files; - is standard input')
    .option('--schema <name>', 'the schema to put the tables in')
    .option('--table <name>', 'the name of the one table to make, or to add files to')
    .option('--replace', 'replace tables that exist')
    .option('--keep-case', 'keep names as the source spells them')
    .optionsGroup('For a database:')
    .option('--tables <a,b>', 'only these tables', commaList)
    .option('--source-schema <name>', 'only this schema of a Postgres database')
    .option('--fold <a,b>', 'make these child tables array columns of their parents', commaList)
    .option('--tinyint-as-boolean', "read MySQL's tinyint(1) as boolean");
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

function refuseFlagsOf(group: string, command: Command): void {
  const given = command.options.find(
    (option) => option.helpGroupHeading === group && command.getOptionValueSource(option.attributeName()) === 'cli',
  );
  if (given) throw new Error(`${given.long} is only ${group.toLowerCase().replace(':', '')}`);
}
