import type { OnConflictClause } from '@pgsql/types';
import { isExclusion } from '../../../didgets/write/exclusions.js';
import { routineWithSignature } from '../../../functions/registry/registry.js';
import { T } from '../../../types/builtin-types.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import type { Row, Value } from '../../../types/value.js';
import { allOf, anyOf, conjuncts, constant, is, not, reference, select } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { LeafSource, Query, Source } from '../../tree/query.js';
import { substitute } from '../../tree/slots.js';
import { bindWhere } from '../conditions.js';
import { equalityForm } from '../operator-forms.js';
import { applyComparison } from '../operators.js';
import { project, stepSource, subquerySource } from '../projection.js';
import { tableSource } from '../relations.js';
import { checkDistinctAliases, type Scope } from '../scope.js';
import { findArbiters, type Arbiter } from './arbiters.js';
import { bindAssignments } from './assignments.js';
import { stageRows, type StagedRows } from './changed-rows.js';
import { enforceChecks } from './check-option.js';
import type { NewRows, Returning } from './insert.js';
import { moreThanOne, refuseRepeats, unionAll } from './repeats.js';
import type { WriteTarget } from './target.js';
import type { ConflictAction } from '../../tree/plan.js';

/** One reading of the proposed rows. */
interface Proposed {
  readonly source: LeafSource;
  readonly ordinal: Expression;
  /** An expression over the target's slots, as it is for a proposed row. */
  of(expression: Expression): Expression;
}

interface Upsert {
  readonly target: WriteTarget;
  readonly arbiters: readonly Arbiter[];
  readonly scope: Scope;
  propose(): Proposed;
  /** The change that would insert every proposed row. */
  readonly proposed: ConflictAction['proposed'];
}

const affectedTwice = (): PgError =>
  new PgError('cardinality_violation', 'ON CONFLICT DO UPDATE command cannot affect row a second time', {
    hint: 'Ensure that no rows proposed for insertion within the same command have duplicate constrained values.',
  });

/** Stages the proposed rows, then splits them into those to insert and those that meet an existing row. */
export function bindOnConflict(
  clause: OnConflictClause,
  rows: NewRows,
  returning: Returning | undefined,
  target: WriteTarget,
  scope: Scope,
  counted: boolean,
): Query | undefined {
  const { binding } = scope;
  if (target.isView) throw unsupported('ON CONFLICT on a view that has an INSTEAD OF trigger');
  const upsert = {
    target,
    scope,
    arbiters: findArbiters(clause, target, scope),
    ...stageProposed(rows, target, scope),
  };
  const several = rows.from.length > 0;
  const updates = clause.action === 'ONCONFLICT_UPDATE';
  const later = returning?.('insert').map(({ expression }) => expression) ?? [];

  const fresh = upsert.propose();
  const conditions = [isFree(fresh, upsert)];
  if (several && !updates && upsert.arbiters.length > 0) {
    const excludes = upsert.arbiters.some(({ index }) => isExclusion(index));
    conditions.push(isNotAmong(excludes ? conflictingRows(upsert) : repeatedRows(upsert), fresh, scope));
  }
  const values = new Map(
    target.table.columns.map(({ number }, i) => [number, fresh.of(reference(target.source.columns[i]))]),
  );
  const inserted = stageRows(
    {
      op: 'insert',
      rows: { from: [fresh.source], where: allOf(conditions) },
      values,
      later: [...later, fresh.ordinal],
      onlyFires: 'after',
    },
    target,
    scope,
  );
  const parts = [{ staged: inserted, ordinal: fresh.ordinal }];

  let update: ConflictAction['update'];
  if (updates) {
    const updated = stageUpdates(clause, later, upsert);
    ({ update } = updated);
    parts.push(updated);
    if (several) refuseSecondTouch(inserted, updated.staged, upsert);
  }
  const arbiters = clause.infer && upsert.arbiters.map(({ index }) => index.id);
  const isSelfContained = target.named === target.table && !target.policies;
  const onConflict = isSelfContained ? { proposed: upsert.proposed, arbiters, update } : undefined;
  for (const { staged } of parts)
    binding.changes.push({ ...staged.change, counted, onConflict: staged === inserted ? onConflict : undefined });
  if (!returning) return undefined;

  // Drivers match the returned rows to those they sent by position.
  const all = subquerySource(
    unionAll(
      parts.map(({ staged, ordinal }) =>
        staged.read([...returning(staged === inserted ? 'insert' : 'update'), binding.target(ordinal)]),
      ),
      scope,
    ),
    binding,
  );
  const targets = all.columns.map((slot) => binding.target(reference(slot), slot.name));
  const orderBy = [{ slot: targets.at(-1)!.slot, descending: false, nullsFirst: false }];
  return select(targets, { columns: targets.slice(0, -1).map(({ slot }) => slot), from: [all], orderBy });
}

function windowCall(signature: string, args: readonly Expression[], partitionBy: readonly Expression[]): Expression {
  return { kind: 'window', type: T.int8, routine: routineWithSignature(signature), args, partitionBy, orderBy: [] };
}

function stageProposed(
  { from, values }: NewRows,
  target: WriteTarget,
  scope: Scope,
): Pick<Upsert, 'propose' | 'proposed'> {
  const { binding } = scope;
  const columns = target.source.columns.map(reference);
  const staged = stageRows(
    { op: 'insert', rows: { from }, values, later: columns, onlyFires: 'before' },
    { ...target, checks: () => target.policies?.checks('insert') ?? [] },
    scope,
  );
  const ordinal = from.length > 0 ? windowCall('row_number()', [], []) : constant(1n, T.int8);
  const numbered = binding.addStep({
    query: staged.read([...columns, ordinal].map((expression) => binding.target(expression))),
  });
  const propose = (): Proposed => {
    const source = stepSource(numbered, binding);
    const row = new Map(target.source.columns.map((slot, i) => [slot.id, reference(source.columns[i])]));
    scope.level.sources.push(source);
    return { source, ordinal: reference(source.columns.at(-1)!), of: (expression) => substitute(expression, row) };
  };
  return { propose, proposed: staged.change };
}

/** Whether a proposed row and an existing one, which `existing` reads, have conflicting keys in this index. */
function conflicts(
  { index, keys, predicate }: Arbiter,
  proposed: Proposed,
  existing: Proposed['of'],
  scope: Scope,
): Expression {
  const equal = keys.map((key, at) =>
    index.nullsNotDistinct
      ? not(equalityForm('distinct', existing(key), proposed.of(key), scope))
      : applyComparison(index.keys[at].excludedBy ?? '=', existing(key), proposed.of(key), scope),
  );
  return allOf([...equal, ...predicate.map(existing), ...predicate.map(proposed.of)]);
}

function isFree(proposed: Proposed, { target, arbiters, scope }: Upsert): Expression {
  const free = arbiters.map((arbiter) => {
    const other = tableSource(target.table, 'existing', scope.binding);
    const row = new Map(target.source.columns.map((slot, i) => [slot.id, reference(other.columns[i])]));
    const where = conflicts(arbiter, proposed, (expression) => substitute(expression, row), scope);
    return not({ kind: 'exists', type: T.bool, query: select([], { from: [other], where }) });
  });
  return allOf(free);
}

function isIndexed({ index, keys, predicate }: Arbiter): Expression {
  return is(allOf([...predicate, ...(index.nullsNotDistinct ? [] : keys.map((key) => is(key, 'null', true)))]), 'true');
}

/**
 * DO NOTHING skips a row that repeats a key of an earlier row that was itself inserted. SQL finds the rows that share
 * a key, naming each group by its first row, and they are then taken in order.
 */
function repeatedRows(upsert: Upsert): LeafSource {
  const { arbiters, scope } = upsert;
  const { binding } = scope;
  const proposed = upsert.propose();
  const perIndex = (signature: string, args: readonly Expression[]): Expression[] =>
    arbiters.map((arbiter) => {
      const indexed = proposed.of(isIndexed(arbiter));
      const result = windowCall(signature, args, [indexed, ...arbiter.keys.map(proposed.of)]);
      return {
        kind: 'case',
        type: T.int8,
        branches: [{ condition: indexed, result }],
        otherwise: constant(null, T.int8),
      };
    });
  const columns = [proposed.ordinal, ...perIndex('min(int8)', [proposed.ordinal]), ...perIndex('count()', [])];
  const grouped = subquerySource(
    select(
      columns.map((column) => binding.target(column)),
      { from: [proposed.source], where: isFree(proposed, upsert) },
    ),
    binding,
  );
  const targets = grouped.columns.slice(0, arbiters.length + 1).map((slot) => binding.target(reference(slot)));
  const shared = anyOf(grouped.columns.slice(arbiters.length + 1).map((slot) => moreThanOne(reference(slot), scope)));
  const orderBy = [{ slot: targets[0].slot, descending: false, nullsFirst: false }];

  return stepSource(
    binding.addStep({ query: select(targets, { from: [grouped], where: shared, orderBy }), refine: laterRepeats }),
    binding,
  );
}

/**
 * An exclusion constraint's operators do not divide rows into groups. SQL finds each pair of proposed rows that
 * conflict, as (later, earlier), and the pairs are then taken in order.
 */
function conflictingRows(upsert: Upsert): LeafSource {
  const { arbiters, scope } = upsert;
  const { binding } = scope;
  const pairsIn = (arbiter: Arbiter): Query => {
    const [later, earlier] = [upsert.propose(), upsert.propose()];
    const where = allOf([
      conflicts(arbiter, later, (expression) => earlier.of(expression), scope),
      applyComparison('<', earlier.ordinal, later.ordinal, scope),
      isFree(earlier, upsert),
    ]);
    const targets = [later, earlier].map(({ ordinal }) => binding.target(ordinal));
    return select(targets, { from: [later.source, earlier.source], where });
  };
  const pairs = subquerySource(unionAll(arbiters.map(pairsIn), scope), binding);
  const targets = pairs.columns.map((slot) => binding.target(reference(slot)));
  const orderBy = [{ slot: targets[0].slot, descending: false, nullsFirst: false }];
  const query = select(targets, { from: [pairs], orderBy });
  return stepSource(binding.addStep({ query, refine: laterConflicts }), binding);
}

/** A row that was itself skipped keeps no other out. */
function laterConflicts(pairs: readonly Row[]): Row[] {
  const skipped = new Set<Value>();
  return pairs.filter(([later, earlier]) => {
    if (skipped.has(later) || skipped.has(earlier)) return false;
    skipped.add(later);
    return true;
  });
}

/** `skipped` has the ordinals of proposed rows in its first column. */
function isNotAmong(skipped: LeafSource, row: Proposed, scope: Scope): Expression {
  const where = applyComparison('=', reference(skipped.columns[0]), row.ordinal, scope);
  return not({ kind: 'exists', type: T.bool, query: select([], { from: [skipped], where }) });
}

function laterRepeats(rows: readonly Row[]): Row[] {
  const taken = new Set<string>();
  return rows.filter(([, ...groups]) => {
    const keys = groups.flatMap((group, index) => (group === null ? [] : [`${index} ${group as bigint}`]));
    if (keys.some((key) => taken.has(key))) return true;
    for (const key of keys) taken.add(key);
    return false;
  });
}

function stageUpdates(
  clause: OnConflictClause,
  later: readonly Expression[],
  upsert: Upsert,
): { staged: StagedRows; ordinal: Expression; update: ConflictAction['update'] } {
  const { target, arbiters } = upsert;
  const proposed = upsert.propose();
  const excluded = {
    alias: 'excluded',
    rowType: target.item.rowType,
    columns: target.item.columns.map((column) => ({ ...column, expression: proposed.of(column.expression) })),
  };
  checkDistinctAliases([target.item], [excluded]);
  const scope = { ...upsert.scope, items: [target.item, excluded] };
  const values = bindAssignments(clause.targetList, target, scope);
  const condition = anyOf(arbiters.map((arbiter) => conflicts(arbiter, proposed, (expression) => expression, scope)));
  const from: Source[] = [{ kind: 'join', type: 'inner', left: target.source, right: proposed.source, condition }];
  if (target.policies) {
    // Postgres refuses a conflict with a row that the role may not update, before any expression sees that row.
    const checks = [...target.policies.checks('update', 'using'), ...target.policies.checks('select', 'using')];
    enforceChecks(checks, (targets) => select(targets, { from }), scope);
  }
  const where = allOf(conjuncts(bindWhere(clause.whereClause, scope)));
  const existing = target.visibleRows('UPDATE').source;
  const visible: Source[] = [{ kind: 'join', type: 'inner', left: existing, right: proposed.source, condition }];
  const staged = stageRows(
    {
      op: 'update',
      rows: { from: target.policies ? visible : from, where },
      values,
      later: [...later, proposed.ordinal],
    },
    target,
    scope,
  );
  const update = { existing: target.source, excluded: proposed.source.columns.slice(0, -1), values, where };
  return { staged, ordinal: proposed.ordinal, update };
}

function refuseSecondTouch(inserted: StagedRows, updated: StagedRows, { arbiters, target, scope }: Upsert): void {
  const { binding } = scope;
  for (const arbiter of arbiters) {
    const keys = inserted.read([isIndexed(arbiter), ...arbiter.keys].map((expression) => binding.target(expression)));
    const indexed = project(keys, binding, (columns) => columns);
    refuseRepeats({ ...indexed, where: indexed.targets[0].expression }, affectedTwice, scope);
  }
  refuseRepeats(updated.read([binding.target(reference(target.source.rowKey))]), affectedTwice, scope);
}
