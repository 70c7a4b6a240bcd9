import type { CopyStmt, DefElem } from '@pgsql/types';
import { listItems, names, nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';
import { encodingName } from './client-encoding.js';
import { booleanOption, optionText } from '../option-values.js';

export interface CopyOptions {
  readonly format: 'text' | 'csv' | 'binary';
  /** Each is one byte. */
  readonly delimiter: number;
  readonly quote: number;
  readonly escape: number;
  readonly nullText: string;
  readonly header: boolean | 'match';
  readonly forceQuote: readonly string[] | 'all';
  readonly forceNotNull: readonly string[];
  readonly forceNull: readonly string[];
  readonly encoding?: string;
}

const KNOWN = [
  'format',
  'freeze',
  'delimiter',
  'null',
  'header',
  'quote',
  'escape',
  'force_quote',
  'force_not_null',
  'force_null',
  'encoding',
];
const refused = (message: string): PgError => new PgError('feature_not_supported', message);
const invalid = (message: string): PgError => new PgError('invalid_parameter_value', message);

function givenOptions({ options }: CopyStmt): Map<string, DefElem> {
  const given = new Map<string, DefElem>();
  for (const option of nodesAs(options, 'DefElem')) {
    const { defname = '', location } = option;
    if (!KNOWN.includes(defname)) throw new PgError('syntax_error', `option "${defname}" not recognized`, { location });
    if (given.has(defname)) throw new PgError('syntax_error', 'conflicting or redundant options', { location });
    given.set(defname, option);
  }
  return given;
}

export function copyOptions(statement: CopyStmt): CopyOptions {
  const given = givenOptions(statement);
  const text = (name: string): string | undefined => (given.has(name) ? optionText(given.get(name)!) : undefined);
  const format = text('format') ?? 'text';
  if (format !== 'text' && format !== 'csv' && format !== 'binary')
    throw new PgError('invalid_parameter_value', `COPY format "${format}" not recognized`, {
      location: given.get('format')!.location,
    });
  const csv = format === 'csv';
  const byte = (name: string, fallback: string): string => {
    const value = text(name) ?? fallback;
    if (Buffer.byteLength(value) !== 1) throw refused(`COPY ${name} must be a single one-byte character`);
    return value;
  };
  for (const name of given.keys()) {
    const words = name.replaceAll('_', ' ');
    if (format === 'binary' && /^(delimiter|null)$/.test(name))
      throw new PgError('syntax_error', `cannot specify ${name.toUpperCase()} in BINARY mode`);
    if (!csv && /^(quote|escape|force_)/.test(name)) throw refused(`COPY ${words} available only in CSV mode`);
    if (name.startsWith('force_') && (name === 'force_quote') === (statement.is_from ?? false))
      throw refused(`COPY ${words} only available using COPY ${statement.is_from ? 'TO' : 'FROM'}`);
  }
  const [delimiter, quote, nullText] = [
    byte('delimiter', csv ? ',' : '\t'),
    byte('quote', '"'),
    text('null') ?? (csv ? '' : '\\N'),
  ];
  if (/[\r\n]/.test(delimiter)) throw invalid('COPY delimiter cannot be newline or carriage return');
  if (/[\r\n]/.test(nullText)) throw invalid('COPY null representation cannot use newline or carriage return');
  if (!csv && /[\\.a-z\d]/.test(delimiter)) throw invalid(`COPY delimiter cannot be "${delimiter}"`);
  if (csv && delimiter === quote) throw invalid('COPY delimiter and quote must be different');
  if (nullText.includes(delimiter)) throw refused('COPY delimiter must not appear in the NULL specification');
  if (csv && nullText.includes(quote)) throw refused('CSV quote character must not appear in the NULL specification');
  const headerOption = given.get('header');
  const header =
    headerOption?.arg && optionText(headerOption).toLowerCase() === 'match' ? 'match' : booleanOption(headerOption);
  if (header === 'match' && !statement.is_from) throw refused('cannot use "match" with HEADER in COPY TO');
  if (header && format === 'binary') throw refused('cannot specify HEADER in BINARY mode');
  const columns = (name: string): string[] => names(listItems(given.get(name)?.arg));
  return {
    format,
    delimiter: delimiter.charCodeAt(0),
    quote: quote.charCodeAt(0),
    escape: byte('escape', quote).charCodeAt(0),
    nullText,
    header,
    forceQuote: nodeAs(given.get('force_quote')?.arg, 'A_Star') ? 'all' : columns('force_quote'),
    forceNotNull: columns('force_not_null'),
    forceNull: columns('force_null'),
    encoding: given.has('encoding') ? encodingName(text('encoding')!) : undefined,
  };
}

/** For each copied column, whether an option's list names it. */
export function chosenColumns(
  chosen: readonly string[] | 'all',
  copied: readonly { readonly name: string }[],
): boolean[] {
  const stray = chosen === 'all' ? undefined : chosen.find((name) => !copied.some((column) => column.name === name));
  if (stray !== undefined) throw new PgError('invalid_column_reference', `column "${stray}" not referenced by COPY`);
  return copied.map(({ name }) => chosen === 'all' || chosen.includes(name));
}
