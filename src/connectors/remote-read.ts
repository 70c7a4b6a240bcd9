import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import type { PgType } from '../types/pg-type.js';
import { formatType } from '../types/typmod.js';
import { holdsExactly } from './cell-reader.js';
import type { ReadColumn, SourceColumn, SourceConnection } from './connector.js';

/** One query for a source, and how to read its result. */
export interface RemoteRead {
  readonly connection: SourceConnection;
  /** Several statements give their rows one after another. */
  readonly sql: string | readonly string[];
  readonly timeZone?: string;
  /** What messages call the rows and their columns. */
  readonly name: string;
  readonly columns: readonly NamedColumn[];
}

export interface NamedColumn extends ReadColumn {
  readonly name: string;
}

export function readColumn(name: string, source: SourceColumn, type: PgType): NamedColumn {
  return { name, source, type, findings: { nulled: 0, replaced: 0 } };
}

export function refuseUnfit({ name, columns }: RemoteRead): void {
  const column = columns.find(({ findings }) => findings.unfit !== undefined);
  if (!column) return;
  const message = `a value in column "${column.name}" of "${name}" cannot be read as ${formatType(column.type)}`;
  throw new PgError('data_exception', `${message}: ${column.findings.unfit}`, {
    column: column.name,
    hint: `Change the column's type to ${formatType(widerType(column))} in the foreign table, and in any copy of it.`,
  });
}

/** The next type to try for a column that has a value which its own cannot hold. */
export function widerType({ source, type }: ReadColumn): PgType {
  if (type.kind === 'bytea' || type.kind === 'text') return T.bytea;
  if (!holdsExactly(source, type)) return source.type;
  // MySQL may understate the size of a view's computed column.
  if (['int2', 'int4', 'int8'].includes(type.kind)) return type.kind === 'int8' ? T.numeric : T.int8;
  return type.kind === 'numeric' && type.typmod >= 0 ? T.numeric : T.text;
}

export function reportFindings(
  { name: table, columns }: RemoteRead,
  warn: (message: string, column: string) => void,
): void {
  for (const { name, findings } of columns) {
    const report = (count: number, one: string, many: string): void => {
      if (count > 0) warn(`column "${name}" of "${table}": ${count} ${count === 1 ? one : many}`, name);
    };
    report(findings.nulled, 'zero or invalid date was read as NULL', 'zero or invalid dates were read as NULL');
    report(findings.replaced, 'value had NUL bytes replaced by U+FFFD', 'values had NUL bytes replaced by U+FFFD');
  }
}
