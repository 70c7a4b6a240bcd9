/** A copy follows its source when that drops a NOT NULL or a key, as soon as the new rows would break it. */

import { changeColumn, currentTable } from '../../../commands/ddl/tables/edit.js';
import { relationSql } from '../../../commands/foreign/own-sql.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import type { Constraint } from '../../../didgets/records.js';
import type { StatementContext } from '../../../executor/statement.js';
import { sourceColumn, type RemoteTable } from '../../../planner/rewrite/pushdown/source-set.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { isLiveSchema } from '../import/foreign-tables.js';
import { readOverStages } from './over-stages.js';
import { keyOf } from './pulled-table.js';
import { sameKey, type FreshRows } from './replace-rows.js';

type Key = Constraint & { readonly kind: 'primary' | 'unique' };

export interface LostRules {
  readonly notNull: readonly Column[];
  readonly keys: readonly Key[];
}

/** The foreign table of a whole copy, and its column for each of the copy's, by number. */
export interface CopySource {
  readonly remote: RemoteTable;
  readonly viewColumns: ReadonlyMap<number, Column>;
}

/** Only the copy that an import made has rules of the source's. Those of any other table are the user's own, and stay. */
export async function lostRules(
  table: Table,
  fresh: FreshRows,
  source: CopySource | undefined,
  context: StatementContext,
): Promise<LostRules> {
  if (!source) return { notNull: [], keys: [] };
  const { relation, stored } = source.remote;
  const isImported =
    relation.name === table.name &&
    isLiveSchema(relation.schema.name) &&
    (stored || relation.record.options?.row_filter !== undefined);
  const key = keyOf(table);
  // A zero date is read as NULL, in any whole copy.
  const mayLose = (column: Column): boolean => (column.type.category === 'D' && !key?.includes(column)) || isImported;
  const nulls = await withNulls(
    table.columns.filter((column) => column.notNull && mayLose(column)),
    fresh,
    context,
  );
  const keys: Key[] = [];
  for (const each of isImported ? await keysNotOnSource(table, source) : []) {
    const hasNull = each.kind === 'primary' && nulls.some(({ number }) => each.columns.includes(number));
    if (hasNull || (await hasDuplicates(table, each, fresh, context))) keys.push(each);
  }
  const primary = table.constraints.find((each): each is Key => each.kind === 'primary' && !keys.includes(each as Key));
  return { notNull: nulls.filter(({ number }) => !primary?.columns.includes(number)), keys };
}

async function withNulls(
  candidates: readonly Column[],
  { rows, numbers }: FreshRows,
  context: StatementContext,
): Promise<Column[]> {
  const columns = candidates.filter(({ number }) => numbers.includes(number));
  if (columns.length === 0 || rows.rowCount === 0) return [];
  const tests = columns.map(({ number }) => `bool_or(c${numbers.indexOf(number) + 1} IS NULL)`);
  const [found] = await readOverStages((from) => `SELECT ${tests.join(', ')} FROM ${from(rows, 'fresh')}`, context);
  return columns.filter((_, at) => found[at] === true);
}

async function keysNotOnSource(table: Table, { remote, viewColumns }: CopySource): Promise<Key[]> {
  const keys = table.constraints.filter(
    (each): each is Key =>
      (each.kind === 'primary' || each.kind === 'unique') && each.columns.every((number) => viewColumns.has(number)),
  );
  if (keys.length === 0 || 'query' in remote.target) return [];
  const [listed] = await remote.connection.listTables(remote.target.schema, remote.target.name);
  return keys.filter(({ columns }) => {
    const names = columns.map((number) => sourceColumn(remote, viewColumns.get(number)!)?.name.toLowerCase());
    return !listed?.keys.some((key) => key.columns.every((name) => names.includes(name.toLowerCase())));
  });
}

async function hasDuplicates(
  table: Table,
  { columns }: Key,
  { rows, numbers, partial }: FreshRows,
  context: StatementContext,
): Promise<boolean> {
  const staged = columns.map((number) => `c${numbers.indexOf(number) + 1}`).join(', ');
  const own = columns.map(
    (number) => `t.${quoteIdentifier(table.columns.find((column) => column.number === number)!.name)}`,
  );
  const found = await readOverStages((from) => {
    const unchanged = partial
      ? `UNION ALL SELECT ${own.join(', ')} FROM ${relationSql(table)} AS t
        WHERE NOT EXISTS (SELECT FROM ${from(rows, 'changed')} WHERE ${sameKey(keyOf(table)!, 'changed', numbers)})`
      : '';
    return `SELECT 1 FROM (SELECT ${staged} FROM ${from(rows, 'fresh')} ${unchanged}) AS every_row
      WHERE (${staged}) IS NOT NULL GROUP BY ${staged} HAVING count(*) > 1 LIMIT 1`;
  }, context);
  return found.length > 0;
}

/** The foreign keys of other copies go with a key. One from a table of the user's stays, and fails the refresh. */
export async function dropLostRules(
  table: Table,
  { notNull, keys }: LostRules,
  warn: (message: string) => void,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const drop = (owner: Table, name: string): Promise<unknown> =>
    context.query(`ALTER TABLE ${relationSql(owner)} DROP CONSTRAINT ${quoteIdentifier(name)}`);
  for (const { name, columns } of keys) {
    for (const { table: child, constraint } of env.catalog.referencesTo(table.id)) {
      const needsKey =
        constraint.references.columns.length === columns.length &&
        constraint.references.columns.every((number) => columns.includes(number));
      if (!needsKey || !child.record.pulledFrom || child.record.owner !== table.record.owner) continue;
      await drop(child, constraint.name);
      warn(
        `foreign key "${constraint.name}" is dropped from "${child.name}": the key that it points at is gone from the source`,
      );
    }
    await drop(table, name);
    warn(`key "${name}" is dropped from "${table.name}": the source no longer has it, and its rows break it`);
  }
  for (const { name, number, type } of notNull) {
    await changeColumn(table.id, number, { notNull: undefined }, env);
    if (type.category !== 'D' || keys.length > 0)
      warn(`column "${name}" of "${table.name}" is no longer NOT NULL: the source has NULLs in it`);
  }
  if (keys.length > 0 && !keyOf(currentTable(table.id, env)) && table.record.options?.cursor_column !== undefined) {
    await context.query(`ALTER TABLE ${relationSql(table)} RESET (cursor_column)`);
    warn(`"${table.name}" is read whole from now on: a cursor column needs a key`);
  }
}
