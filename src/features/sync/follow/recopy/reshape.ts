/** Gives a copy and its foreign table the columns that the source now has. Its grants, views and own columns stay. */
import type { Node } from '@pgsql/types';
import { dependentsOf } from '../../../../commands/ddl/objects/dependencies.js';
import { dropObjects } from '../../../../commands/ddl/objects/drop.js';
import {
  changeColumn,
  changeDefinition,
  currentTable,
  definitionOf,
  typeReference,
} from '../../../../commands/ddl/tables/edit.js';
import { sourceTypeName } from '../../../../commands/foreign/define-foreign-table.js';
import { qualified, relationSql, typeSql } from '../../../../commands/foreign/own-sql.js';
import type { Column } from '../../../../didgets/catalog.js';
import type { ColumnDefinition } from '../../../../didgets/records.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { bindQueryAs } from '../../../../planner/bind/index.js';
import { parseExpression } from '../../../../planner/parse/parse.js';
import { quoteIdentifier } from '../../../../types/identifiers.js';
import { freeName } from '../../../../types/local-names.js';
import type { CopiedTable } from '../../import/copy.js';
import { originOf, pulledQuery } from '../../refresh/pulled-table.js';
import type { Copy, CopyColumn } from '../copies.js';
import { dropOutdatedKeys } from './keys.js';
import { isRetyped, matchColumns, type Match } from './matches.js';
import { retype, retypeViews } from './retype.js';

export type Warn = (message: string) => void;

/** Gives, for each of the fresh columns, the number of the copy's. */
export async function reshape(
  copy: Copy,
  fresh: CopiedTable,
  warn: Warn,
  context: StatementContext,
): Promise<number[]> {
  const { env } = context;
  const { id } = copy.table;
  const matches = await matchColumns(copy, fresh, context);
  const gone = copy.columns.filter((column) => !matches.some(({ known }) => known === column));
  await dropOutdatedKeys(copy, fresh, matches, warn, context);

  const keyColumns = currentTable(id, env).constraints.flatMap((key) => ('index' in key ? key.columns : []));
  for (const match of matches) {
    const { known, type } = match;
    if (!known) continue;
    const isKept = !isRetyped(match) || keyColumns.includes(known.local.number);
    if (known.local.notNull && !(isKept && match.fresh.notNull)) await allowNulls(copy, known.local, context);
    if (isRetyped(match)) await retype(currentTable(id, env), known.local, type, isKept, context);
  }
  for (const { local } of gone) await retire(copy, local, warn, context);
  const numbers: number[] = [];
  for (const match of matches) numbers.push(match.known?.local.number ?? (await addColumn(copy, match, context)));

  const foreignNames = await reshapeForeignTable(copy, fresh, matches, gone, context);
  const added = matches.flatMap(({ known }, at) => (known ? [] : { name: foreignNames[at], number: numbers[at] }));
  if (added.length + gone.length > 0) await rewriteQuery(copy, added, gone, context);
  return numbers;
}

function allowNulls({ table }: Copy, { number }: Column, { env }: StatementContext): Promise<void> {
  return changeColumn(table.id, number, { notNull: undefined }, env);
}

/** A column that something here still uses becomes the user's own, without values that would only grow stale. */
async function retire(copy: Copy, column: Column, warn: Warn, context: StatementContext): Promise<void> {
  const { table } = copy;
  const address = { id: table.id, column: column.number };
  const isUsed = dependentsOf(context.env.catalog, address).some(({ automatic }) => !automatic);
  if (!isUsed && !table.record.following!.folded) return dropObjects([address], false, context);
  await allowNulls(copy, column, context);
  await context.query(`UPDATE ${relationSql(table)} SET ${quoteIdentifier(column.name)} = NULL`);
  warn(
    `column "${column.name}" of "${table.name}" is gone from the source; it stays, as NULLs, because other objects use it`,
  );
}

async function addColumn({ table }: Copy, { fresh, type }: Match, context: StatementContext): Promise<number> {
  const { env } = context;
  await context.query(
    `ALTER TABLE ${relationSql(table)} ADD COLUMN ${quoteIdentifier(fresh.name)} ${typeSql(type, env.catalog)}`,
  );
  const number = definitionOf(table.id, env).lastColumn;
  if (fresh.source.comment) await changeColumn(table.id, number, { comment: fresh.source.comment }, env);
  return number;
}

/** Gives, for each match, the name of the foreign table's column. */
async function reshapeForeignTable(
  { view, table }: Copy,
  { source }: CopiedTable,
  matches: readonly Match[],
  gone: readonly CopyColumn[],
  { env }: StatementContext,
): Promise<string[]> {
  const before = definitionOf(view.id, env);
  const isUsed = (number: number): boolean =>
    table.record.following!.folded === true || dependentsOf(env.catalog, { id: view.id, column: number }).length > 0;
  const dropped = gone.map(({ foreign }) => foreign.number).filter((number) => !isUsed(number));
  const columns: ColumnDefinition[] = before.columns.filter(({ number }) => !dropped.includes(number));
  let { lastColumn } = before;
  const names = matches.map(({ fresh, known, type }) => {
    const sourceName = known?.sourceName ?? fresh.source.name;
    const at = columns.findIndex(({ name, options }) => (options?.column_name ?? name) === sourceName);
    if (at >= 0) return (columns[at] = { ...columns[at], type: typeReference(type) }).name;
    const name = freeName(fresh.name, (each) => columns.some((column) => column.name === each));
    const options = name === sourceName ? undefined : { column_name: sourceName };
    columns.push({ number: ++lastColumn, name, type: typeReference(type), options, comment: fresh.source.comment });
    return name;
  });
  const sourceColumns = source.columns.map((column) => [column.name, sourceTypeName(column)] as const);
  if (JSON.stringify([columns, sourceColumns]) === JSON.stringify([before.columns, view.record.sourceColumns]))
    return names;
  await env.transaction.put({ ...view.record, sourceColumns });
  await changeDefinition(view.id, env, () => ({ columns, lastColumn }));
  await retypeViews(view.id, env);
  return names;
}

/** The query is what lines the columns up, and what a refresh runs once the following has ended. */
async function rewriteQuery(
  { table, alias }: Copy,
  added: readonly { name: string; number: number }[],
  gone: readonly CopyColumn[],
  { env }: StatementContext,
): Promise<void> {
  const current = currentTable(table.id, env);
  const query = pulledQuery(current);
  const stays = (number: number): boolean =>
    current.columns.some((column) => column.number === number) && !gone.some(({ local }) => local.number === number);
  const outputs = current.record
    .pulledColumns!.map((number, at): [number, Node] => [number, query.targetList![at]])
    .filter(([number]) => stays(number));
  for (const { name, number } of added)
    outputs.push([number, { ResTarget: { val: parseExpression(qualified(alias, name)) } }]);
  const bound = bindQueryAs(
    { SelectStmt: { ...query, targetList: outputs.map(([, target]) => target) } },
    env,
    env.user.id,
  );
  await env.transaction.put({
    ...current.record,
    ...originOf(
      bound,
      env,
      true,
      outputs.map(([number]) => number),
    ),
  });
}
