import { quoteIdentifier } from '../../../types/identifiers.js';

/** A column of a table or a definition that is yet to be made. */
export interface ColumnDraft {
  readonly name: string;
  /** As SQL. */
  readonly type: string;
  /** Whether it is a part of the primary key. */
  readonly key?: boolean;
  readonly required?: boolean;
}

/** What stands between the parentheses of CREATE TABLE. */
export function columnsSql(columns: readonly ColumnDraft[]): string {
  const key = columns.filter((column) => column.key).map(({ name }) => quoteIdentifier(name));
  const parts = columns.map(
    ({ name, type, required }) => `${quoteIdentifier(name)} ${type}${required ? ' NOT NULL' : ''}`,
  );
  if (key.length) parts.push(`PRIMARY KEY (${key.join(', ')})`);
  return parts.join(', ');
}
