import type { Node } from '@pgsql/types';
import { PgError } from '../../../types/pg-error.js';
import { reference, select } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { PlannedChange, Step } from '../../tree/plan.js';
import type { Query, Select, Target } from '../../tree/query.js';
import { slotsRead, substitute } from '../../tree/slots.js';
import { coerceToColumn } from '../coercion.js';
import { project, stepSource } from '../projection.js';
import { inClause, type Scope } from '../scope.js';
import { bindStoredExpression } from '../stored.js';
import { bindTargets, settleTarget } from '../targets.js';
import { enforceChecks } from './check-option.js';
import { tableItem, type WriteTarget } from './target.js';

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

/** Adds the step that computes a change's rows, each value once. */
export function stageRows(
  { op, rows, values, later = [], dedupe }: RowsToChange,
  { table, source, checks: checksFor }: WriteTarget,
  scope: Scope,
): StagedRows {
  const { binding } = scope;
  const checks = op === 'delete' ? [] : checksFor(op === 'insert' ? 'INSERT' : 'UPDATE');
  const slotOf = (number: number): Slot =>
    source.columns[table.columns.findIndex((column) => column.number === number)];
  const oldRow = [tableItem(table, source.columns.map(reference))];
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
  const needed = slotsRead([...later, ...checks.map(({ test }) => test), ...generated.map(([, value]) => value)]);
  for (const [number] of generated) needed.delete(slotOf(number).id);
  for (const slot of scope.level.sources.flatMap((each) =>
    each.kind === 'table' ? [...each.columns, each.rowKey] : each.columns,
  )) {
    if (needed.has(slot.id) && !staged.has(slot.id)) staged.set(slot.id, reference(slot));
  }

  const ids = [...staged.keys(), ...generated.map(([number]) => slotOf(number).id)];
  const byId = (columns: readonly Expression[]): Map<number, Expression> =>
    new Map(columns.map((column, i) => [ids[i], column]));
  const targets = [...staged.values()].map((expression) => binding.target(expression));
  let query: Query = select(targets, { ...rows, distinct: dedupe ? [targets[0].slot] : false });
  if (generated.length > 0)
    query = project(query, binding, (columns) => [
      ...columns,
      ...generated.map(([, value]) => substitute(value, byId(columns))),
    ]);

  const positions = new Map([...plain, ...generated].map(([number]) => [number, ids.indexOf(slotOf(number).id)]));
  const stored = ids.map(
    (id) => table.columns.find(({ number }) => positions.has(number) && slotOf(number).id === id)?.type,
  );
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
  return {
    step,
    change: { table, op, step: step.id, rowKey: op === 'insert' ? undefined : 0, values: positions },
    read,
  };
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
