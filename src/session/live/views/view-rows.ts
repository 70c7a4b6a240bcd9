import type { Table } from '../../../didgets/catalog.js';
import type { ChangeSet, Stage } from '../../../didgets/change-set.js';
import { exactSql, imageColumns, rowKeyOf, sameSql, type Difference } from '../../../didgets/changes/table-changes.js';
import { physicalTable, ROW_KEY } from '../../../didgets/physical-names.js';
import { reference, select as selectOf } from '../../../planner/tree/build.js';
import type { Query, Select, TableSource } from '../../../planner/tree/query.js';
import { T } from '../../../types/builtin-types.js';
import type { Row } from '../../../types/value.js';
import { ruleCompiler, stageQuery } from '../../queries/index.js';
import type { StatementContext } from '../../statement.js';
import type { GroupPlan } from '../queries/group-plan.js';
import { MAX_NAMED_GROUPS, type GroupUpdate } from '../queries/groups.js';
import { overRows } from '../queries/query-shape.js';
import { isAmong, readBounded, scratchSlot, scratchTarget } from '../queries/scratch.js';
import { exactKey } from '../row-identity.js';

/** The writes that change the rows of a materialized view. */

const write = (changes: ChangeSet[], context: StatementContext): Promise<void> =>
  context.env.transaction.write(changes, ruleCompiler(context));

/** The first columns of a stage go to the view's columns in order. */
const valuesOf = ({ columns }: Table, stage: Stage): Map<number, string> =>
  new Map(columns.map(({ number }, at) => [number, stage.columns[at].name]));

function stageFor({ columns }: Table, query: Query, context: StatementContext): Promise<Stage> {
  return stageQuery(query, context, { stored: columns.map(({ type }) => type) });
}

export async function replaceRows(table: Table, query: Query, context: StatementContext): Promise<void> {
  const rows = await stageFor(table, query, context);
  await write(
    [
      { table, op: 'truncate' },
      { table, op: 'insert', rows, values: valuesOf(table, rows) },
    ],
    context,
  );
}

/** For a view with no groups. False when it lacks a row that it should have had. */
export async function writeRowChanges(
  table: Table,
  select: Select,
  source: TableSource,
  change: Difference<Stage>,
  context: StatementContext,
): Promise<boolean> {
  const { transaction } = context.env;
  const through = (stage: Stage): Promise<Stage> =>
    stage.rowCount === 0 ? Promise.resolve(stage) : stageFor(table, overRows(select, source, stage), context);
  const [lost, gained] = [await through(change.removed), await through(change.added)];
  if (lost.rows && gained.rows && exactKey(lost.rows) === exactKey(gained.rows)) return true;
  const changes: ChangeSet[] = [];
  if (lost.rowCount > 0) {
    const rows = await transaction.stage(equalRowsSql(table, lost), [{ name: ROW_KEY, type: T.int8 }]);
    if (rows.rowCount !== lost.rowCount) return false;
    changes.push({ table, op: 'delete', rows, rowKey: ROW_KEY });
  }
  if (gained.rowCount > 0) changes.push({ table, op: 'insert', rows: gained, values: valuesOf(table, gained) });
  await write(changes, context);
  return true;
}

/** The key of one equal row of the table for each staged row. */
function equalRowsSql(table: Table, stage: Stage): string {
  const columns = imageColumns(table).slice(0, -1);
  const names = columns.map(({ name }) => name).join(', ');
  const wanted = `(SELECT *, count(*) AS copies, row_number() OVER () AS nth FROM ${stage.sql} s(${names}) GROUP BY ${names}, ${columns.map((column) => exactSql(column, 's')).join(', ')})`;
  return `SELECT t.${ROW_KEY} FROM ${physicalTable(table.record)} t JOIN ${wanted} w ON ${sameSql(columns, 't', 'w')}
    QUALIFY row_number() OVER (PARTITION BY w.nth) <= w.copies`;
}

/** Where each group key stands among the columns. Undefined when one is left out, so that a row does not name its group. */
export function keyColumnsOf({ grouping, targets, columns }: Select): number[] | undefined {
  const places = grouping!.keys.map(({ slot }) =>
    targets
      .slice(0, columns.length)
      .findIndex(({ expression }) => expression.kind === 'column' && expression.slot.id === slot.id),
  );
  return places.includes(-1) ? undefined : places;
}

/** Puts the outputs of these groups in the place of their rows. False when those rows cannot be found. */
export async function writeGroups(
  table: Table,
  plan: GroupPlan,
  updates: ReadonlyMap<string, GroupUpdate>,
  context: StatementContext,
): Promise<boolean> {
  if (updates.size === 0) return true;
  const stored = plan.hasExactKeys ? await storedGroups(table, plan, updates, context) : undefined;
  if (!stored) return false;
  const images = { insert: [] as Row[], update: [] as Row[], delete: [] as Row[] };
  for (const [id, { group }] of updates) {
    const [old, output] = [stored.get(id), group?.output?.slice(0, table.columns.length)];
    if (!old && output) images.insert.push([...output, null]);
    else if (old && !output) images.delete.push(old);
    else if (old && output && exactKey(old.slice(0, -1)) !== exactKey(output))
      images.update.push([...output, rowKeyOf(old)]);
  }
  const changes: ChangeSet[] = [];
  for (const op of ['delete', 'update', 'insert'] as const) {
    if (images[op].length === 0) continue;
    const rows = await context.env.transaction.load(imageColumns(table), () => [images[op]]);
    const values = valuesOf(table, rows);
    changes.push(op === 'insert' ? { table, op, rows, values } : { table, op, rows, values, rowKey: ROW_KEY });
  }
  await write(changes, context);
  return true;
}

/** By group, the view's rows with their row keys: those of the updated groups at least. */
async function storedGroups(
  table: Table,
  plan: GroupPlan,
  updates: ReadonlyMap<string, GroupUpdate>,
  context: StatementContext,
): Promise<Map<string, Row> | undefined> {
  const places = keyColumnsOf(plan.select)!;
  const columns = table.columns.map(({ type }) => scratchSlot(type));
  const source: TableSource = {
    kind: 'table',
    alias: table.name,
    relation: table,
    columns,
    rowKey: scratchSlot(T.int8),
  };
  const keys = [...updates.values()].map(({ key }) => key);
  const keyColumns = places.map((place) => reference(columns[place]));
  const where = keys.length <= MAX_NAMED_GROUPS ? isAmong(keyColumns, keys, context.env) : undefined;
  const targets = [...columns, source.rowKey].map(reference).map(scratchTarget);
  const { rows } = await readBounded(selectOf(targets, { from: [source], where }), context);
  return rows && new Map(rows.map((row) => [plan.idOf(places.map((place) => row[place])), row]));
}
