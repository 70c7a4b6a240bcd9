import { resolve, sep } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { text } from './sql-command.js';

export type TagValue = readonly [name: string, value?: string];

export interface FileChoice {
  readonly tag?: readonly TagValue[];
  readonly kind?: string;
  readonly inSet?: string;
  readonly query?: string;
  readonly where?: string;
  readonly all?: boolean;
}

/** For a flag that takes `name=value`, or just a name, and may be repeated. */
export function tagValues(given: string, earlier: readonly TagValue[] = []): TagValue[] {
  const at = given.indexOf('=');
  return [...earlier, at < 0 ? [given] : [given.slice(0, at), given.slice(at + 1)]];
}

export function fullTagValues(given: string, earlier?: readonly TagValue[]): TagValue[] {
  if (!given.includes('=')) throw new InvalidArgumentError('Give a tag and its value, as person.firstName=Bill.');
  return tagValues(given, earlier);
}

/** Adds a last argument and the flags by which a command is told which files to work on. */
export function withFileChoice(command: Command): Command {
  return command
    .argument('[files...]', 'ids, names (with * and ?), or the paths of files or folders that were added')
    .option('--tag <name[=value]>', 'only files with this tag; may be repeated', tagValues)
    .option('--kind <kind>', 'only files of this kind, as image')
    .option('--in-set <name>', 'only files in this set, at any depth')
    .option('--query <name>', 'only files that this saved query gives')
    .option('--where <condition>', 'only files that pass this SQL condition on didgets.files')
    .option('--all', 'every file');
}

function named(given: string): string {
  const path = resolve(given).replaceAll(sep, '/');
  const pattern = given
    .replace(/[\\%_]/g, '\\$&')
    .replaceAll('*', '%')
    .replaceAll('?', '_');
  const tests = [
    `name LIKE ${text(pattern)}`,
    `path IN (${text(given)}, ${text(path)})`,
    `starts_with(path, ${text(path.replace(/\/?$/, '/'))})`,
  ];
  return [...(/^\d{1,18}$/.test(given) ? [`id = ${given}`] : []), ...tests].join(' OR ');
}

/** The condition on `didgets.files`, or undefined when nothing was chosen. */
export function fileCondition(
  files: readonly string[],
  { tag = [], kind, inSet, query, where, all }: FileChoice,
): string | undefined {
  const among = (source: string): string => `id IN (SELECT id FROM didgets.${source})`;
  if (files.includes('')) throw new Error('the name of a file cannot be empty');
  const tests = [
    files.length > 0 && files.map(named).join(' OR '),
    ...tag.map(([name, value]) => among(`find(${text(name)}, ${text(value)})`)),
    kind !== undefined && `kind = ${text(kind)}`,
    inSet !== undefined && among(`members(${text(inSet)}, true)`),
    query !== undefined && among(`saved_query(${text(query)})`),
    where !== undefined && `${where}\n`,
    all && 'true',
  ].filter((test) => typeof test === 'string');
  return tests.length > 0 ? tests.map((test) => `(${test})`).join(' AND ') : undefined;
}

/** A FROM clause for a command that changes things, and so takes all files only when told to. */
export function chosenFiles(files: readonly string[], choice: FileChoice): string {
  const condition = fileCondition(files, choice);
  if (condition === undefined) throw new Error('name some files, or give --all');
  return `didgets.files WHERE ${condition}`;
}
