import { InvalidArgumentError, Option, type Command } from 'commander';
import type { TableOptions } from '../formats/destination.js';
import type { FileSource, ImportOptions } from '../formats/index.js';
import { reportNotice } from './report.js';
import { FILE_FORMATS } from '../formats/options.js';
import { commaList, wholeNumber } from './flags.js';

export interface FileFlags extends Omit<TableOptions, 'types' | 'nulls'> {
  readonly type?: TableOptions['types'];
  readonly null?: TableOptions['nulls'];
  readonly dryRun?: boolean;
  readonly rejects?: string;
}

export function importOptionsOf(flags: FileFlags): ImportOptions {
  return { ...flags, types: flags.type, nulls: flags.null, onNotice: (message) => reportNotice({ message }) };
}

export function sourceOf(path: string): FileSource {
  return path === '-' ? { name: 'stdin', stream: process.stdin } : { name: path, path };
}

/** For a flag that takes `column=value` and may be repeated. Quotes that no shell took off are dropped. */
function byColumn(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, column, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (column === undefined) throw new InvalidArgumentError('Give a column, an equals sign and a value.');
  return { ...earlier, [column]: value.replace(/^(['"])(.+)\1$/s, '$2') };
}

function character(text: string): string {
  return text === 'tab' || text === '\\t' ? '\t' : text;
}

function oneOf(choices: Readonly<Record<string, string>>): (text: string) => string {
  return (text) => {
    if (Object.hasOwn(choices, text.toLowerCase())) return choices[text.toLowerCase()];
    throw new InvalidArgumentError(`Give one of: ${[...new Set(Object.values(choices))].join('  ')}`);
  };
}

const lineNumber = wholeNumber(1, Number.MAX_SAFE_INTEGER);

/** The flags that say where a file's rows go, and then how to read it. */
export function withFileFlags(command: Command): Command {
  command
    .optionsGroup('For files:')
    .option('--dry-run', 'print the inferred CREATE TABLE and load nothing')
    .option('--append', "add to a table that has the file's name")
    .option('--add-columns', 'add the columns that the table lacks')
    .option('--key <a,b>', 'update the rows that have these keys, and add the others', commaList)
    .option('--separate', 'make a table of each file of a folder, an archive or a pattern')
    .option('--all-sheets', 'read every sheet of a workbook')
    .option('--definition <name>', 'make the table from this saved definition')
    .option('--rejects <file>', 'set bad rows aside in this file and load the others')
    .addOption(new Option('--format <format>', 'when the name and contents do not tell').choices(FILE_FORMATS));
  return withReadingFlags(command);
}

export function withReadingFlags(command: Command): Command {
  return command
    .option('--split <column=separator>', 'make a column 3D', byColumn)
    .option('--type <column=type>', 'give a column this type', byColumn)
    .option('--all-text', 'infer no types')
    .option('--rename <column=name>', 'give a column another name', byColumn)
    .option('--omit <a,b>', 'leave these columns out', commaList)
    .option('--file-column <name>', "add a column with the name of each row's file")
    .option('--null <text>', 'read this text as NULL', (text, earlier: string[] = []) => [...earlier, text])
    .option('--date-order <order>', 'DMY, MDY or YMD', oneOf({ dmy: 'DMY', mdy: 'MDY', ymd: 'YMD' }))
    .option('--century <year>', 'the first year that two digits may mean (default: 1970)', wholeNumber(1000, 9900))
    .option('--decimal <mark>', 'the decimal mark: . or ,', oneOf({ '.': '.', point: '.', ',': ',', comma: ',' }))
    .option('--encoding <name>', 'such as windows-1251 or shift_jis')
    .option('--delimiter <character>', 'what parts the fields, or tab', character)
    .option('--escape <character>', 'what escapes a quote inside quotes')
    .option('--quotes', 'quotes always enclose a value, over several rows too')
    .option('--no-quotes', 'quotes are text like any other')
    .option('--header <line>', 'the line with the column names', lineNumber)
    .option('--no-header', 'the file does not name its columns')
    .option('--skip-lines <n,m>', 'leave these lines out', (text) => commaList(text).map(lineNumber))
    .option('--fill', 'read the missing fields of short rows as NULL')
    .option('--all-rows', 'read comments, repeated headers and notes below the table as rows')
    .option(
      '--verbatim',
      'keep empty rows, spaces around values, guards of formulas, repeated JSON keys, and accents apart from their letters',
    )
    .option('--sheet <name>', 'the sheet of a workbook')
    .option('--records <path>', 'the JSON member that holds the rows, as data.items')
    .addOption(new Option('--nested <as>', 'what nested objects become').choices(['columns', 'jsonb']));
}
