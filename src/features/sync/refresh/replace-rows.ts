import type { Column, Table } from '../../../didgets/catalog.js';
import type { Stage } from '../../../didgets/change-set.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import { numericForm, type PgType } from '../../../types/pg-type.js';
import { insertRows, constraintCompiler } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { nameList, relationSql } from '../../../commands/foreign/own-sql.js';
import { changedLargeRows } from './large-values.js';
import { readOverStages, writeOverStages } from './over-stages.js';
import { isPulled, keyOf } from './pulled-table.js';

export interface FreshRows {
  readonly rows: Stage;
  /** The table's column for each of the stage's. */
  readonly numbers: readonly number[];
  /** Set when `rows` are only the changed ones. With `keys`, the rows that are not listed there are gone. */
  readonly partial?: { readonly keys?: Stage };
}

/** Matches the table, as `t`, with a stage whose columns are those numbered. */
export function sameKey(key: readonly Column[], alias: string, numbers: readonly number[]): string {
  return key
    .map(({ name, number }) => `t.${quoteIdentifier(name)} = ${alias}.c${numbers.indexOf(number) + 1}`)
    .join(' AND ');
}

/** Whether equal values of the type are also spelt alike, which 1.0 and 1.00 or '1 day' and '24 hours' are not. */
function equalMeansSame(type: PgType): boolean {
  if (type.element) return type.element.kind !== 'numeric' && equalMeansSame(type.element);
  if (type.kind === 'numeric') return type.typmod >= 0 && numericForm(type).as === 'decimal';
  return !['json', 'jsonb', 'interval', 'bpchar', 'timetz', 'float4', 'float8', 'record', 'opaque'].includes(type.kind);
}

/**
 * Makes a table's rows the fresh ones. With a key only the differences are written, so watchers hear of those alone,
 * and columns that were added here keep their values. `onDeleted` hears how many rows of how many go, and may throw.
 */
export async function replaceRows(
  table: Table,
  fresh: FreshRows,
  context: StatementContext,
  onDeleted?: (count: number, before: number) => void,
): Promise<void> {
  const { rows, numbers, partial } = fresh;
  const columns = numbers.map((number) => table.columns.find((column) => column.number === number)!);
  const key = keyOf(table);
  const rowCount = async (): Promise<number> =>
    Number((await readOverStages(() => `SELECT count(*) FROM ${relationSql(table)}`, context))[0][0]);
  if (!key) {
    const before = onDeleted ? await rowCount() : 0;
    if (before > rows.rowCount) onDeleted!(before - rows.rowCount, before);
    return replaceAll(table, columns, rows, context);
  }

  const target = `${relationSql(table)} AS t`;
  const [listed, order] = partial ? [partial.keys, key.map(({ number }) => number)] : [rows, numbers];
  if (listed) {
    const deleted = await writeOverStages(
      (from) =>
        `DELETE FROM ${target} WHERE NOT EXISTS (SELECT FROM ${from(listed, 'fresh')} WHERE ${sameKey(key, 'fresh', order)})`,
      context,
    );
    if (deleted > 0) onDeleted?.(deleted, deleted + (await rowCount()));
  }
  const pairs = columns.map((column, index) => ({
    column,
    own: quoteIdentifier(column.name),
    fresh: `fresh.c${index + 1}`,
    index,
  }));
  const values = pairs.filter(({ column }) => !key.includes(column));
  const differences = values.map(({ column, own, fresh, index }) => {
    const cast = equalMeansSame(column.type) && column.type.oid === rows.columns[index].type.oid ? '' : '::text';
    return `t.${own}${cast} IS DISTINCT FROM ${fresh}${cast}`;
  });
  await refuseRepeatedKeys(table, key, fresh, context);
  const changed = await changedLargeRows(table, columns, key, rows, context);
  const update = `WHEN MATCHED ${changed ? '' : `AND (${differences.join(' OR ')})`} THEN UPDATE SET ${values.map(({ own, fresh }) => `${own} = ${fresh}`).join(', ')}`;
  const insert = `INSERT (${nameList(columns.map(({ name }) => name))}) OVERRIDING SYSTEM VALUE VALUES (${pairs.map(({ fresh }) => fresh).join(', ')})`;
  await writeOverStages(
    (from) => `MERGE INTO ${target} USING ${from(changed ?? rows, 'fresh')} ON ${sameKey(key, 'fresh', numbers)}
      ${values.length > 0 ? update : ''} WHEN NOT MATCHED THEN ${insert}`,
    context,
  );
}

/** A merge would not notice when only one of two rows with a key differs from ours. */
async function refuseRepeatedKeys(
  table: Table,
  key: readonly Column[],
  { rows, numbers }: FreshRows,
  context: StatementContext,
): Promise<void> {
  const columns = key.map(({ number }) => `c${numbers.indexOf(number) + 1}`);
  const [repeated] = await readOverStages(
    (from) =>
      `SELECT concat_ws(', ', ${columns}) FROM ${from(rows, 'fresh')} GROUP BY ${columns} HAVING count(*) > 1 LIMIT 1`,
    context,
  );
  if (!repeated) return;
  throw new PgError('unique_violation', `the source of "${table.name}" has several rows with one key`, {
    detail: `Key (${key.map(({ name }) => name).join(', ')})=(${String(repeated[0])}) is duplicated.`,
  });
}

async function replaceAll(
  table: Table,
  columns: readonly Column[],
  rows: Stage,
  context: StatementContext,
): Promise<void> {
  const { transaction, catalog } = context.env;
  const own = table.columns.find((column) => !isPulled(table, column) && !column.generated);
  if (own) {
    throw new PgError(
      'object_not_in_prerequisite_state',
      `a refresh of "${table.name}" would lose the values of column "${own.name}"`,
      {
        hint: 'Add a primary key to match rows by, or drop the column.',
      },
    );
  }
  await transaction.write([{ table, op: 'truncate' }], constraintCompiler(context));
  await insertRows(table, columns, rows, context, false);
  for (const { table: child, constraint } of catalog.referencesTo(table.id)) {
    if (!constraint.notValid)
      await transaction.validate(child, { constraint: constraint.id }, constraintCompiler(context));
  }
}
