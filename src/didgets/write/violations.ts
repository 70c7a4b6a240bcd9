import { PgError, type ErrorFields } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { formatText } from '../../types/text-form.js';
import type { Row, Value } from '../../types/value.js';
import type { Column, Table } from '../catalog.js';
import type { ConstraintCompiler } from '../change-set.js';
import type { CheckConstraint, IndexDidget } from '../records.js';
import type { ForeignKey } from './foreign-keys.js';
import { columnsOf } from './write-context.js';

/** Postgres cuts each value of a failing row to this many bytes. */
const SHOWN_BYTES = 64;

const about = (table: Table): ErrorFields => ({ schema: table.schema.name, table: table.name });

function shown(value: Value, type: PgType, rules: ConstraintCompiler): string {
  return value === null ? 'null' : formatText(type, value, rules.format);
}

function clipped(text: string): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(SHOWN_BYTES));
  return read < text.length ? `${text.slice(0, read)}...` : text;
}

function mayRead(table: Table, columns: readonly Column[], rules: ConstraintCompiler): boolean {
  return columns.every((column) => rules.mayRead?.(table, column) ?? true);
}

function failingRow(table: Table, row: Row, rules: ConstraintCompiler): string | undefined {
  const visible = table.columns.filter((column) => mayRead(table, [column], rules));
  const values = visible.map((column) => clipped(shown(row[table.columns.indexOf(column)], column.type, rules)));
  if (visible.length === table.columns.length) return `Failing row contains (${values.join(', ')}).`;
  if (visible.length === 0) return undefined;
  return `Failing row contains (${visible.map(({ name }) => name).join(', ')}) = (${values.join(', ')}).`;
}

export function notNullViolation(table: Table, column: Column, row: Row, rules: ConstraintCompiler): PgError {
  return new PgError(
    'not_null_violation',
    `null value in column "${column.name}" of relation "${table.name}" violates not-null constraint`,
    { ...about(table), column: column.name, detail: failingRow(table, row, rules) },
  );
}

export function containsNulls(table: Table, column: Column): PgError {
  return new PgError('not_null_violation', `column "${column.name}" of relation "${table.name}" contains null values`, {
    ...about(table),
    column: column.name,
  });
}

export function checkViolation(table: Table, { name }: CheckConstraint, row: Row, rules: ConstraintCompiler): PgError {
  return new PgError('check_violation', `new row for relation "${table.name}" violates check constraint "${name}"`, {
    ...about(table),
    constraint: name,
    detail: failingRow(table, row, rules),
  });
}

export function violatedBySomeRow(table: Table, { name }: CheckConstraint): PgError {
  return new PgError(
    'check_violation',
    `check constraint "${name}" of relation "${table.name}" is violated by some row`,
    {
      ...about(table),
      constraint: name,
    },
  );
}

export interface DuplicateKey {
  readonly values: Row;
  readonly types: readonly PgType[];
}

export function indexKey(
  table: Table,
  index: IndexDidget,
  key: DuplicateKey,
  rules: ConstraintCompiler,
): string | undefined {
  const columns = index.keys.map(({ column }) => (column === undefined ? undefined : columnsOf(table, [column])[0]));
  if (!mayRead(table, columns.includes(undefined) ? table.columns : (columns as Column[]), rules)) return undefined;
  const names = index.keys.map(({ expression }, at) => expression?.sql ?? quoteIdentifier(columns[at]!.name));
  return `Key (${names.join(', ')})=(${key.values.map((value, at) => shown(value, key.types[at], rules)).join(', ')})`;
}

export function uniqueViolation(
  table: Table,
  index: IndexDidget,
  key: DuplicateKey,
  rules: ConstraintCompiler,
): PgError {
  const text = indexKey(table, index, key, rules);
  return new PgError('unique_violation', `duplicate key value violates unique constraint "${index.name}"`, {
    ...about(table),
    constraint: index.name,
    detail: text && `${text} already exists.`,
  });
}

export function cannotCreateUnique(
  table: Table,
  index: IndexDidget,
  key: DuplicateKey,
  rules: ConstraintCompiler,
): PgError {
  const text = indexKey(table, index, key, rules);
  return new PgError('unique_violation', `could not create unique index "${index.name}"`, {
    ...about(table),
    constraint: index.name,
    detail: text ? `${text} is duplicated.` : 'Duplicate keys exist.',
  });
}

function foreignKeyText(table: Table, columns: readonly Column[], values: string[], rules: ConstraintCompiler): string {
  if (!mayRead(table, columns, rules)) return 'Key';
  return `Key (${columns.map(({ name }) => name).join(', ')})=(${values.join(', ')})`;
}

export function missingParent(key: ForeignKey, row: Row, rules: ConstraintCompiler): PgError {
  const { child, childColumns, parent, constraint } = key;
  const values = row.map((value, at) => shown(value, childColumns[at].type, rules));
  const detail = row.includes(null)
    ? 'MATCH FULL does not allow mixing of null and nonnull key values.'
    : `${foreignKeyText(child, childColumns, values, rules)} is not present in table "${parent.name}".`;
  return new PgError(
    'foreign_key_violation',
    `insert or update on table "${child.name}" violates foreign key constraint "${constraint.name}"`,
    { ...about(child), constraint: constraint.name, detail },
  );
}

/** `columns` are those that `row` was read from, of either table. */
export function stillReferenced(
  key: ForeignKey,
  row: Row,
  columns: readonly Column[],
  rules: ConstraintCompiler,
): PgError {
  const { child, parent, parentColumns, constraint } = key;
  const values = row.map((value, at) => shown(value, columns[at].type, rules));
  const detail = `${foreignKeyText(parent, parentColumns, values, rules)} is still referenced from table "${child.name}".`;
  return new PgError(
    'foreign_key_violation',
    `update or delete on table "${parent.name}" violates foreign key constraint "${constraint.name}" on table "${child.name}"`,
    { ...about(child), constraint: constraint.name, detail },
  );
}
