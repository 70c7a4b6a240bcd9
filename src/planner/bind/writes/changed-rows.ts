import type { Node } from '@pgsql/types';
import type { Catalog, Table } from '../../../didgets/catalog.js';
import { descendantsOf, isPartitioned, partitionKeyColumns } from '../../../didgets/partitions.js';
import { PgError } from '../../../types/pg-error.js';
import { reference, select } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { PlannedChange, Step } from '../../tree/plan.js';
import type { Query, Select, Target } from '../../tree/query.js';
import { slotsRead, substitute } from '../../tree/slots.js';
import { coerceToColumn } from '../coercion.js';
import { leafFor } from '../partitions.js';
import { project, stepSource } from '../projection.js';
import { inClause, type Scope } from '../scope.js';
import { bindStoredExpression, tableItem } from '../stored.js';
import { bindTargets, settleTarget } from '../targets.js';
import { enforceChecks } from './check-option.js';
import type { WriteTarget } from './target.js';
import { needsImagesAfter, stageImages, triggersFor } from './triggers.js';
import { isPublished } from '../../../didgets/publications.js';
import { locatingColumns } from '../../../didgets/remote-storage.js';

/** The rows that a change touches, and what they become. */
export interface RowsToChange {
  readonly op: PlannedChange['op'];
  /** Gives one row for each, with the target's source in FROM unless the rows are new. */
  readonly rows: Pick<Select, 'from' | 'where'>;
  /** By column number. Generated columns are added. */
  readonly values: ReadonlyMap<number, Expression>;
  /** The expressions that will be asked of the staged rows. Target columns in them mean the new values. */
  readonly later?: readonly Expression[];
  /** Keeps one row for each row of the table, when a join may have found it many times. */
  readonly dedupe?: boolean;
  /** The slots that have the old row in `rows`, when not the target's own. */
  readonly oldRow?: readonly Slot[];
  /** An upsert's new rows meet the BEFORE triggers as they are proposed, and the AFTER triggers if they are inserted. */
  readonly onlyFires?: 'before' | 'after';
}

export interface StagedRows {
  readonly step: Step;
  readonly change: Omit<PlannedChange, 'counted'>;
  /** A query of the staged rows whose targets are some of `later`. */
  read(targets: readonly Target[]): Select;
}

export function bindReturning(nodes: readonly Node[] | undefined, scope: Scope): Target[] | undefined {
  if (!nodes) return undefined;
  const targets = bindTargets(nodes, inClause(scope, 'RETURNING')).map((target) => settleTarget(target, scope));
  if (targets.length === 0) throw new PgError('syntax_error', 'RETURNING must have at least one column');
  return targets;
}

/** Adds the steps that compute a change's rows, and those that its triggers need. */
export function stageRows(given: RowsToChange, target: WriteTarget, scope: Scope): StagedRows {
  const { binding } = scope;
  const { op, onlyFires, later = [] } = given;
  const event = { relation: target.table, op, columns: [...given.values.keys()] };
  const triggers = triggersFor(binding.env.catalog, event);
  if (triggers.length === 0) return stageValues(given, target, scope);

  const firesFirst =
    onlyFires !== 'after' && triggers.some(({ timing, subtype }) => timing !== 'after' && subtype === 'row');
  const firesAfter = onlyFires !== 'before' && triggers.some(needsImagesAfter);
  if (!firesFirst && !firesAfter) {
    const plain = stageValues(given, target, scope);
    return { ...plain, change: { ...plain.change, triggers: event } };
  }
  const { rows, oldRow } = stageImages(given, later, target, firesFirst ? event : undefined, scope);
  const images = firesAfter ? [...oldRow, ...(op === 'delete' ? [] : target.source.columns)].map(reference) : [];
  const staged = stageValues({ ...rows, oldRow, later: [...later, ...images] }, target, scope);
  const step = firesAfter
    ? binding.addStep({ query: staged.read(images.map((image) => binding.target(image))) })
    : undefined;
  return { ...staged, change: { ...staged.change, triggers: { ...event, images: step?.id } } };
}

/** Adds the step that computes each value once. */
function stageValues(
  { op, rows, values: given, later = [], dedupe, oldRow: oldSlots }: RowsToChange,
  { table, source, checks: checksFor }: WriteTarget,
  scope: Scope,
): StagedRows {
  const { binding } = scope;
  const checks = op === 'delete' ? [] : checksFor(op === 'insert' ? 'INSERT' : 'UPDATE');
  const slotOf = (number: number): Slot =>
    source.columns[table.columns.findIndex((column) => column.number === number)];
  const row = source.columns.map(reference);
  const oldRow = [tableItem(table, row)];
  const moves = op === 'insert' || (op === 'update' && setsPartitionKey(table, given, binding.env.catalog));
  const leaves = isPartitioned(table) && {
    from: op === 'insert' ? undefined : binding.target(leafFor(table, oldSlots?.map(reference) ?? row, scope)),
    to: moves ? binding.target(leafFor(table, row, scope)) : undefined,
  };
  // A row that may move to another partition is staged whole.
  const kept =
    leaves && moves && op === 'update' ? table.columns.map(({ number }, at) => [number, row[at]] as const) : [];
  const values = new Map([...kept, ...given]);
  const generated = table.columns
    .filter((column) => column.generated && op !== 'delete')
    .map(
      (column) =>
        [column.number, coerceToColumn(bindStoredExpression(column.generated!, scope, oldRow), column, scope)] as const,
    );
  const plain = [...values].filter(([number]) => !generated.some(([other]) => other === number));

  // Each staged column stands for a slot: the row key, a new value, or a column of FROM that is needed later.
  const staged = new Map<number, Expression>(op === 'insert' ? [] : [[source.rowKey.id, reference(source.rowKey)]]);
  for (const [number, value] of plain) staged.set(slotOf(number).id, value);
  if (leaves && leaves.from) staged.set(leaves.from.slot.id, leaves.from.expression);
  // The durable log wants the old rows of a published table, and here they cost no further scan.
  const isLogged = op !== 'insert' && !leaves && !oldSlots && isPublished(table, binding.env.catalog);
  const oldColumns = isLogged ? table.columns.map(({ number }) => number) : locatingColumns(table);
  const locators = (op === 'insert' ? [] : oldColumns).map((number) => {
    const old = (oldSlots ?? source.columns)[table.columns.findIndex((column) => column.number === number)];
    return { number, ...binding.target(reference(old)) };
  });
  for (const { slot, expression } of locators) staged.set(slot.id, expression);
  const needed = slotsRead([...later, ...checks.map(({ test }) => test), ...generated.map(([, value]) => value)]);
  for (const [number] of generated) needed.delete(slotOf(number).id);
  for (const slot of scope.level.sources.flatMap((each) =>
    each.kind === 'table' ? [...each.columns, each.rowKey] : each.columns,
  )) {
    if (needed.has(slot.id) && !staged.has(slot.id)) staged.set(slot.id, reference(slot));
  }

  const derived = [
    ...generated.map(([number, expression]) => ({ slot: slotOf(number), expression })),
    ...(leaves && leaves.to ? [leaves.to] : []),
  ];
  const ids = [...staged.keys(), ...derived.map(({ slot }) => slot.id)];
  const byId = (columns: readonly Expression[]): Map<number, Expression> =>
    new Map(columns.map((column, i) => [ids[i], column]));
  const targets = [...staged.values()].map((expression) => binding.target(expression));
  let query: Query = select(targets, { ...rows, distinct: dedupe ? [targets[0].slot] : false });
  if (derived.length > 0)
    query = project(query, binding, (columns) => [
      ...columns,
      ...derived.map(({ expression }) => substitute(expression, byId(columns))),
    ]);

  const positions = new Map([...plain, ...generated].map(([number]) => [number, ids.indexOf(slotOf(number).id)]));
  const stored = ids.map(
    (id) => table.columns.find(({ number }) => positions.has(number) && slotOf(number).id === id)?.type,
  );
  if (isLogged) locators.forEach(({ slot }, at) => (stored[ids.indexOf(slot.id)] = table.columns[at].type));
  const step = binding.addStep({ query, stored });
  const read: StagedRows['read'] = (wanted) => {
    const from = stepSource(step, binding);
    const columns = byId(from.columns.map(reference));
    const copies = wanted.map(({ slot, expression }) => ({
      slot: binding.slot(slot.name, slot.type, binding.origins.get(slot.id)),
      expression: substitute(expression, columns),
    }));
    return select(copies, { from: [from] });
  };
  enforceChecks(checks, read, scope);
  const positionOf = (leaf: Target | undefined): number | undefined => leaf && ids.indexOf(leaf.slot.id);
  const routing = leaves ? { from: positionOf(leaves.from), to: positionOf(leaves.to) } : undefined;
  const positioned = locators.map(({ number, slot }) => [number, ids.indexOf(slot.id)] as const);
  const located = isLogged || table.record.storedOn ? new Map(positioned) : undefined;
  return {
    step,
    change: { table, op, step: step.id, rowKey: op === 'insert' ? undefined : 0, values: positions, routing, located },
    read,
  };
}

function setsPartitionKey(table: Table, values: RowsToChange['values'], catalog: Catalog): boolean {
  const keyColumns = [table, ...descendantsOf(table, catalog)].flatMap(partitionKeyColumns);
  return table.columns.some(
    ({ name, number }) => values.has(number) && keyColumns.some((column) => column.name === name),
  );
}

/** Stages the rows and records their change. Gives the query for RETURNING. */
export function planChange(
  rows: RowsToChange,
  returning: readonly Target[] | undefined,
  target: WriteTarget,
  scope: Scope,
  counted: boolean,
): Query | undefined {
  const staged = stageRows({ ...rows, later: returning?.map(({ expression }) => expression) }, target, scope);
  scope.binding.changes.push({ ...staged.change, counted });
  return returning && staged.read(returning);
}
