import { Option, type Command } from 'commander';
import { chosenFiles, withFileChoice, type FileChoice } from '../files/choose-files.js';
import { changes, lists, text } from '../files/sql-command.js';

type Coverage = FileChoice & { readonly table?: string; readonly column?: string; readonly key?: string };

function create(name: string, names: string[], { table, column, key, ...choice }: Coverage): string {
  if ((table === undefined) !== (column === undefined)) throw new Error('give --table and --column together');
  const covered = table === undefined ? [`SELECT id FROM ${chosenFiles(names, choice)}`] : [table, column, key];
  return `CALL didgets.create_index(${[name, ...covered].map(text).join(', ')})`;
}

export function addIndexes(program: Command): void {
  const indexes = program.command('indexes').description('index the words of files or of a column');
  changes(
    withFileChoice(indexes.command('create <name>').description('make a word index'))
      .option('--table <name>', 'index a column of this table, in place of files')
      .option('--column <name>', 'the column')
      .option('--key <name>', 'the column that names a row (default: the primary key)'),
    create,
    () => 'Created the index.',
  );
  changes(
    indexes.command('drop <name>').description('drop a word index'),
    (name: string) => `CALL didgets.drop_index(${text(name)})`,
    () => 'Dropped the index.',
  );
  lists(
    indexes.command('list').description('list the word indexes'),
    () => 'SELECT name, covers, owner FROM didgets.indexes ORDER BY name',
  );

  lists(
    program
      .command('search <index> <words...>')
      .description('list each place where a word index has some words')
      .addOption(
        new Option('--mode <mode>', 'how the words must occur')
          .choices(['all', 'any', 'phrase', 'prefix'])
          .default('all'),
      ),
    (index: string, words: string[], { mode }: { mode: string }) =>
      `SELECT key, files.path, position, word FROM didgets.search(${[index, words.join(' '), mode].map(text).join(', ')}) found
       LEFT JOIN didgets.files ON files.id = found.id
         AND EXISTS (SELECT FROM didgets.records WHERE type = 'index' AND subtype = 'files' AND name = ${text(index)})
       ORDER BY found.id, key, position`,
  );
}
