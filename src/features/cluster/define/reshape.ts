/** Alters tables on the server until they have the shape that their records call for. Each step notes how to undo it. */

import { currentTable } from '../../../commands/ddl/tables/edit.js';
import type { Table } from '../../../didgets/catalog.js';
import type { RemoteColumn, RemoteRule, RemoteStorage } from '../../../didgets/remote-storage.js';
import type { StatementContext } from '../../../executor/statement.js';
import { quoteIdentifier } from '../../../types/identifiers.js';
import { RemoteWork } from '../commit/remote-work.js';
import { remoteTableSql } from '../remote-names.js';
import { remoteTypeSql } from '../remote-types.js';
import { dropColumnSql, withAllColumns } from './columns.js';
import { hasForeignKeys, shardColumnRefusal } from './limits.js';
import { dropRuleSql, remoteRulesOf } from './rules.js';

/** Constraints go before the columns change, and come after. A foreign key needs its parent's key. */
const PHASES = ['drop foreign keys', 'drop rules', 'change columns', 'add rules', 'add foreign keys'] as const;

interface Step {
  readonly phase: (typeof PHASES)[number];
  readonly storage: RemoteStorage;
  readonly sql: string;
  readonly undo: string;
}

/** `leftBehind` are tables that no record names any more. Their foreign keys must stop binding the others at once. */
export async function reshapeOnServer(
  tables: readonly Table[],
  leftBehind: readonly RemoteStorage[],
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const steps = leftBehind.flatMap((storage) =>
    storage.rules.filter(({ kind }) => kind === 'foreign key').map((rule) => dropStep(storage, rule)),
  );
  for (const table of tables) await withAllColumns(table, context);
  for (const { id } of tables) steps.push(...(await planSteps(currentTable(id, env), context)));

  const work = RemoteWork.of(context);
  const isSequential = context.inTransactionBlock || tables.some((table) => hasForeignKeys(table, env.catalog));
  for (const { phase, storage, sql, undo } of steps.sort((a, b) => PHASES.indexOf(a.phase) - PHASES.indexOf(b.phase))) {
    const link = await work.linkToChange(storage, context);
    if (isSequential || phase.endsWith('foreign keys')) link.beSequential();
    await link.execute(sql, context);
    if (!work.hasCreated(storage)) work.note(work.undo, undo, context);
  }
}

/** It also puts the new shape in the table's record, by which the server's errors are then understood. */
async function planSteps(table: Table, context: StatementContext): Promise<Step[]> {
  const old = table.record.storedOn!;
  const work = RemoteWork.of(context);
  const retired = old.columns.filter(({ number }) => !table.columns.some((column) => column.number === number));
  const shardColumn = retired.find(({ number }) => number === old.distributedBy);
  if (shardColumn) throw shardColumnRefusal('drop', table, shardColumn.name);

  const columns = table.columns.map(({ number, type, notNull }) => ({
    ...old.columns.find((column) => column.number === number)!,
    type: remoteTypeSql(type),
    notNull: notNull ? true : undefined,
  }));
  const rules = remoteRulesOf(table, { ...old, columns }, await work.link(old, context), context);
  const storage = { ...old, columns, rules };
  if (JSON.stringify(storage) === JSON.stringify(old)) return [];
  await context.env.transaction.put({ ...table.record, storedOn: storage });

  for (const column of retired) work.note(work.garbage, dropColumnSql(old, column), context);
  const lackedBy = (others: readonly RemoteRule[]) => (rule: RemoteRule) => !others.some(({ sql }) => sql === rule.sql);
  return [
    ...old.rules.filter(lackedBy(rules)).map((rule) => dropStep(old, rule)),
    ...old.columns.flatMap((was) => {
      const is = columns.find(({ name }) => name === was.name) ?? { ...was, notNull: undefined };
      return columnSteps(storage, was, is);
    }),
    ...rules.filter(lackedBy(old.rules)).map((rule) => addStep(storage, rule)),
  ];
}

function dropStep(storage: RemoteStorage, rule: RemoteRule): Step {
  const phase = rule.kind === 'foreign key' ? 'drop foreign keys' : 'drop rules';
  return { phase, storage, sql: dropRuleSql(storage, rule), undo: rule.sql };
}

function addStep(storage: RemoteStorage, rule: RemoteRule): Step {
  const phase = rule.kind === 'foreign key' ? 'add foreign keys' : 'add rules';
  return { phase, storage, sql: rule.sql, undo: dropRuleSql(storage, rule) };
}

/** A type changes in place only when every value stays as it is. */
function columnSteps(storage: RemoteStorage, was: RemoteColumn, is: RemoteColumn): Step[] {
  const alter = `ALTER TABLE ${remoteTableSql(storage)} ALTER COLUMN ${quoteIdentifier(was.name)}`;
  const aspects = [
    ({ type }: RemoteColumn) => `${alter} TYPE ${type}`,
    ({ notNull }: RemoteColumn) => `${alter} ${notNull ? 'SET' : 'DROP'} NOT NULL`,
  ];
  return aspects
    .map((sqlFor): Step => ({ phase: 'change columns', storage, sql: sqlFor(is), undo: sqlFor(was) }))
    .filter(({ sql, undo }) => sql !== undo);
}
