import type { Catalog, Relation, Table } from '../../../didgets/catalog.js';
import { ancestorsOf, descendantsOf, isPartitioned, sameColumn } from '../../../didgets/partitions.js';
import type { SqlTriggerDidget, TriggerEvent } from '../../../didgets/program-records.js';
import { T } from '../../../types/builtin-types.js';
import { compareText } from '../../../types/compare.js';
import { constant, reference, select } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { TriggeringEvent } from '../../tree/plan.js';
import type { CteSource, TableSource, ViewSource } from '../../tree/query.js';
import { slotsRead } from '../../tree/slots.js';
import { Binding } from '../binding.js';
import type { Scope } from '../scope.js';
import type { RowsToChange } from './changed-rows.js';
import type { WriteTarget } from './target.js';

/** The triggers that an event may fire. Whether each does also depends on the session, and is decided when it runs. */
export function triggersFor(
  catalog: Catalog,
  { relation, op, columns }: Omit<TriggeringEvent, 'op'> & { op: TriggerEvent },
): SqlTriggerDidget[] {
  const isWatched = (trigger: SqlTriggerDidget): boolean => {
    if (op !== 'update' || !trigger.columns) return true;
    const holder = catalog.relation(trigger.parent)!;
    return trigger.columns.some((number) => columns.includes(sameColumn(holder, number, relation).number));
  };
  // A row meets the triggers of every table on its way down to its partition. One that moves is deleted and inserted.
  const relatives = [...ancestorsOf(relation, catalog), ...descendantsOf(relation, catalog)];
  const inherited = relatives
    .flatMap(({ id }) => catalog.attachedTo(id, 'sqlTrigger'))
    .filter(({ subtype }) => subtype === 'row');
  const mayMove = (trigger: SqlTriggerDidget): boolean =>
    op === 'update' && trigger.subtype === 'row' && isPartitioned(relation);
  return [...catalog.attachedTo(relation.id, 'sqlTrigger'), ...inherited]
    .filter(
      (trigger) =>
        trigger.firing !== 'disabled' && ((trigger.events.includes(op) && isWatched(trigger)) || mayMove(trigger)),
    )
    .sort((a, b) => compareText(a.name, b.name));
}

export function needsImagesAfter({ timing, subtype, oldTable, newTable }: SqlTriggerDidget): boolean {
  return timing === 'after' && (subtype === 'row' || oldTable !== undefined || newTable !== undefined);
}

/** The same change, read from a step that holds whole rows. `oldRow` has the old columns under slots of their own. */
export interface WholeRows {
  readonly rows: RowsToChange;
  readonly oldRow: readonly Slot[];
}

/** Stages the images of each row, with all else that the statement reads of it, for the triggers that fire first. */
export function stageImages(
  given: RowsToChange,
  alsoRead: readonly Expression[],
  { table, source, isView }: WriteTarget,
  fires: TriggeringEvent | undefined,
  { binding, level }: Scope,
): WholeRows {
  const { op, rows, values, dedupe } = given;
  const old = op === 'insert' ? [] : source.columns;
  const fresh =
    op === 'delete'
      ? []
      : table.columns.map(
          ({ number, type }, at) => values.get(number) ?? (old[at] ? reference(old[at]) : constant(null, type)),
        );
  const own = new Set([...source.columns, source.rowKey].map(({ id }) => id));
  const read = slotsRead(alsoRead);
  const others = level.sources
    .flatMap((each) => (each.kind === 'table' ? [...each.columns, each.rowKey] : each.columns))
    .filter(({ id }) => read.has(id) && !own.has(id));
  const key = op === 'insert' || isView ? constant(null, T.int8) : reference(source.rowKey);
  const copies = old.map(reference);
  const targets = [...copies, ...fresh, key, ...others.map(reference)].map((expression) => binding.target(expression));

  const distinct = dedupe && !isView ? [targets[old.length + fresh.length].slot] : false;
  const stored = [...old, ...fresh].map((_, at) => table.columns[at % table.columns.length].type);
  const step = binding.addStep({ query: select(targets, { ...rows, distinct }), stored, fires });

  const oldRow = old.map(({ name, type }) => binding.slot(name, type));
  const newRow = fresh.map((_, at) => binding.slot('new', table.columns[at].type));
  const from: CteSource = {
    kind: 'cte',
    alias: 'images',
    cte: step.id,
    columns: [...(op === 'delete' ? old : oldRow), ...newRow, source.rowKey, ...others],
  };
  level.sources.push({ ...from, columns: oldRow });
  const changed = newRow.map((slot, at) => [table.columns[at].number, reference(slot)] as const);
  return {
    rows: { ...given, rows: { from: [from] }, values: new Map(changed), dedupe: false },
    oldRow: op === 'delete' ? old : oldRow,
  };
}

/** A view whose triggers stand in for a write, as if it were a table. */
export function viewAsTable(view: ViewSource, binding: Binding): TableSource {
  return {
    kind: 'table',
    alias: view.alias,
    relation: view.relation as Relation as Table,
    columns: view.columns,
    rowKey: binding.slot('ctid', T.int8),
  };
}
