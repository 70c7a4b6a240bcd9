import type { Table } from '../../../didgets/catalog.js';
import type { ChangeSet } from '../../../didgets/change-set.js';
import { imageColumns, rowKeyOf } from '../../../didgets/changes/table-changes.js';
import { ROW_KEY } from '../../../didgets/physical-names.js';
import { reference, select as selectOf } from '../../../planner/tree/build.js';
import type { Select, TableSource } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { T } from '../../../types/builtin-types.js';
import type { Row } from '../../../types/value.js';
import type { StatementContext } from '../../../executor/statement.js';
import { Groups, MAX_NAMED_GROUPS, type GroupUpdate } from '../queries/groups.js';
import { isPaged } from '../queries/query-shape.js';
import { isAmong, readBounded, scratchTarget } from '../queries/scratch.js';
import { exactKey } from '../row-identity.js';
import { valuesOf, writeChanges } from './view-rows.js';

/** Where each group key stands among the columns. Undefined when one is left out, so that a row does not name its group. */
function keyColumnsOf({ grouping, targets, columns }: Select): number[] | undefined {
  const places = grouping!.keys.map(({ slot }) =>
    targets
      .slice(0, columns.length)
      .findIndex(({ expression }) => expression.kind === 'column' && expression.slot.id === slot.id),
  );
  return places.includes(-1) ? undefined : places;
}

/** The rows of a materialized view that has one for each group. */
export class GroupRows {
  /** By group, rows of the view with their row keys, as far as they have been seen. */
  private seen = new Map<string, Row>();

  private constructor(
    readonly groups: Groups,
    private readonly keyColumns: readonly number[],
  ) {}

  /** Undefined when the view's rows are not one for each group, or do not name their groups. */
  static async load(table: Table, select: Select, context: StatementContext): Promise<GroupRows | undefined> {
    const keyColumns = select.grouping && !isPaged(select) ? keyColumnsOf(select) : undefined;
    if (!keyColumns) return undefined;
    const rows = new GroupRows(await Groups.load(select, context), keyColumns);
    if (rows.groups.complete) rows.seen = (await rows.read(table, undefined, context)) ?? rows.seen;
    return rows;
  }

  /** Puts the outputs of these groups in the place of their rows. False when those rows cannot be found. */
  async write(table: Table, updates: ReadonlyMap<string, GroupUpdate>, context: StatementContext): Promise<boolean> {
    const stored = await this.rowsFor(table, updates, context);
    if (!stored) return false;
    const images = { insert: [] as Row[], update: [] as Row[], delete: [] as Row[] };
    const differing = new Set<number>();
    const kept = new Map<string, Row>();
    for (const [id, { group }] of updates) {
      const [old, output] = [stored.get(id), group?.output?.slice(0, table.columns.length)];
      if (old && output) {
        const changed = table.columns.filter((_, at) => exactKey([old[at]]) !== exactKey([output[at]]));
        kept.set(id, [...output, rowKeyOf(old)]);
        if (changed.length > 0) images.update.push(kept.get(id)!);
        for (const { number } of changed) differing.add(number);
      } else if (old) images.delete.push(old);
      else if (output) images.insert.push([...output, null]);
    }
    const changes: ChangeSet[] = [];
    for (const op of ['delete', 'update', 'insert'] as const) {
      if (images[op].length === 0) continue;
      const rows = await context.env.transaction.load(imageColumns(table), () => [images[op]]);
      const values = new Map([...valuesOf(table, rows)].filter(([number]) => op === 'insert' || differing.has(number)));
      changes.push(op === 'insert' ? { table, op, rows, values } : { table, op, rows, values, rowKey: ROW_KEY });
    }
    await writeChanges(changes, context);
    context.afterCommit(() => {
      this.groups.apply(updates);
      for (const id of updates.keys()) this.seen.delete(id);
      for (const [id, row] of kept) if (this.groups.held.has(id)) this.seen.set(id, row);
    });
    return true;
  }

  private async rowsFor(
    table: Table,
    updates: ReadonlyMap<string, GroupUpdate>,
    context: StatementContext,
  ): Promise<ReadonlyMap<string, Row> | undefined> {
    if (!this.groups.plan.hasExactKeys) return undefined;
    if ([...updates.keys()].every((id) => this.seen.has(id))) return this.seen;
    return this.read(
      table,
      updates.size <= MAX_NAMED_GROUPS ? [...updates.values()].map(({ key }) => key) : undefined,
      context,
    );
  }

  /** The rows of the groups with these keys, or of all. Undefined when they are too many. */
  private async read(
    table: Table,
    keys: readonly Row[] | undefined,
    context: StatementContext,
  ): Promise<Map<string, Row> | undefined> {
    const columns = table.columns.map(({ type }) => freshSlot(type));
    const source: TableSource = {
      kind: 'table',
      alias: table.name,
      relation: table,
      columns,
      rowKey: freshSlot(T.int8),
    };
    const where =
      keys &&
      isAmong(
        this.keyColumns.map((place) => reference(columns[place])),
        keys,
        context.env,
      );
    const targets = [...columns, source.rowKey].map(reference).map(scratchTarget);
    const { rows } = await readBounded(selectOf(targets, { from: [source], where }), context);
    return rows && new Map(rows.map((row) => [this.groups.plan.idOf(this.keyColumns.map((place) => row[place])), row]));
  }
}
