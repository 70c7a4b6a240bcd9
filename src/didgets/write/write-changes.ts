import { requireReplicaIdentity } from '../publications.js';
import { esql } from '../../engine/engine-sql.js';
import type { PgError } from '../../types/pg-error.js';
import type { Column, Table } from '../catalog.js';
import type { ChangeSet, RowChange, Stage } from '../change-set.js';
import { hasSourceReferences, isReplicaKey, refuseFollowedChange } from '../following.js';
import type { Constraint } from '../records.js';
import { applyChange, insertedRows, rowsNamedBy } from './apply-change.js';
import type { DeferredChecks } from './deferred-checks.js';
import { findExclusionViolation, isExclusion } from './exclusions.js';
import {
  distinctKeys,
  findOrphan,
  findReferenced,
  foreignKeyOf,
  keyOperands,
  type ForeignKey,
  type KeyValues,
} from './foreign-keys.js';
import { actionChange, stageChangedKeys } from './referential-actions.js';
import { checksOf, findBrokenConstraint, isCheck } from './row-checks.js';
import { dependsOn, findDuplicate } from './unique-keys.js';
import { checkViolation, missingParent, notNullViolation, stillReferenced, uniqueViolation } from './violations.js';
import { newValuesOf, operandsOf, heldValues, type RowSet, type WriteContext } from './write-context.js';

type Change<Op> = Extract<ChangeSet, { op: Op }>;

/** A check that needs other rows, and so waits until all of the statement's changes are applied. */
interface SetCheck {
  readonly table: Table;
  /** Absent when the check can never be deferred. */
  readonly constraint?: Constraint;
  readonly byParent?: boolean;
  find(): Promise<PgError | undefined>;
  /** For a foreign key: the keys that the check is about. */
  keys?(): Promise<KeyValues>;
}

/** Checks and applies one statement's changes, a set at a time. Gives the deferred checks as they then stand. */
export async function writeChanges(
  changes: readonly ChangeSet[],
  context: WriteContext,
  deferred: DeferredChecks,
): Promise<DeferredChecks> {
  const write = new StatementWrite(context, deferred);
  await write.run((await context.rules.applyRemotely?.(changes)) ?? changes);
  return write.deferred;
}

class StatementWrite {
  /** Each gives the change that a foreign key's action calls for. Applying it may add more. */
  private readonly actions: (() => Promise<RowChange>)[] = [];
  private readonly uniqueChecks: SetCheck[] = [];
  private readonly keyChecks: SetCheck[] = [];

  constructor(
    private readonly context: WriteContext,
    public deferred: DeferredChecks,
  ) {}

  async run(changes: readonly ChangeSet[]): Promise<void> {
    const [first] = changes;
    if (changes.length === 1 && first.op === 'insert' && first.rows.rowCount > 0) {
      if (!this.context.target.replica) refuseFollowedChange(first);
      // Checked before it is applied, a refused insert leaves nothing for a rollback to a savepoint to undo.
      await this.checkInsert(first, true);
      await this.runChecks(this.uniqueChecks);
      await this.runChecks(this.keyChecks);
      return applyChange(first, this.context.target);
    }
    for (const change of changes) await this.apply(change);
    await this.runChecks(this.uniqueChecks);
    for (const action of this.actions) {
      const change = await action();
      await this.apply((await this.context.rules.beforeAction?.(change)) ?? change);
    }
    await this.runChecks(this.uniqueChecks);
    await this.runChecks(this.keyChecks);
  }

  private async apply(change: ChangeSet): Promise<void> {
    requireReplicaIdentity(change, this.context.target.catalog);
    if (change.op !== 'truncate' && change.rows.rowCount === 0) return;
    if (!this.context.target.replica) refuseFollowedChange(change);
    if (change.op === 'insert') await this.checkInsert(change, false);
    if (change.op === 'update' || change.op === 'delete') await this.followReferences(change);
    if (change.op === 'update') await this.update(change);
    else await applyChange(change, this.context.target);
  }

  private async checkInsert(change: Change<'insert'>, pending: boolean): Promise<void> {
    const rows = { ...insertedRows(change, pending), valuesOf: newValuesOf(change) };
    await this.checkRows(change, rows);
    this.planUniqueChecks(change.table, rows);
    for (const key of this.foreignKeysOf(change.table)) {
      const alwaysNull = key.childColumns.every((column) => knownNulls(change, column)?.every(Boolean));
      if (!alwaysNull) this.planParentCheck(key, rows);
    }
  }

  private async update(change: Change<'update'>): Promise<void> {
    const { table, values } = change;
    const rows = { ...rowsNamedBy(table, change.rows, change.rowKey), valuesOf: newValuesOf(change) };
    for (const key of this.foreignKeysOf(table)) {
      if (!key.constraint.columns.some((column) => values.has(column))) continue;
      // Rows from before a NOT VALID constraint may break it, and may be updated so long as their key stays.
      const changed = key.constraint.notValid && (await stageChangedKeys(change, key.childColumns, this.context));
      this.planParentCheck(key, changed ? rowsNamedBy(table, changed, 'row_key') : rows);
    }
    await applyChange(change, this.context.target);
    await this.checkRows(change, rows);
    this.planUniqueChecks(table, rows, (column) => values.has(column));
  }

  private async checkRows(change: Change<'insert' | 'update'>, rows: RowSet): Promise<void> {
    const { table, values } = change;
    const notNull = table.columns.filter(
      (column) => column.notNull && values.has(column.number) && (knownNulls(change, column)?.includes(true) ?? true),
    );
    const broken = await findBrokenConstraint(table, rows, [...notNull, ...checksOf(table)], this.context);
    if (!broken) return;
    const { rule, row } = broken;
    const { rules } = this.context;
    throw isCheck(rule) ? checkViolation(table, rule, row, rules) : notNullViolation(table, rule, row, rules);
  }

  private planUniqueChecks(table: Table, rows: RowSet, isSet?: (column: number) => boolean): void {
    for (const index of table.indexes) {
      if (!(index.unique || isExclusion(index)) || (isSet && !dependsOn(table, index, isSet))) continue;
      if (this.context.target.replica && isReplicaKey(table, index)) continue;
      this.uniqueChecks.push({
        table,
        constraint: table.constraints.find((constraint) => 'index' in constraint && constraint.index === index.id),
        find: async () => {
          if (isExclusion(index)) return findExclusionViolation(table, index, rows, this.context);
          const key = await findDuplicate(table, index, rows, this.context);
          return key && uniqueViolation(table, index, key, this.context.rules);
        },
      });
    }
  }

  private planParentCheck(key: ForeignKey, rows: RowSet): void {
    this.keyChecks.push({
      table: key.child,
      constraint: key.constraint,
      keys: () => distinctKeys(operandsOf(key.childColumns, 'c'), esql`${rows.sql} c`, this.context),
      find: async () => {
        const row = await findOrphan(key, rows, this.context);
        return row && missingParent(key, row, this.context.rules);
      },
    });
  }

  /** Notes the keys that a change takes from their children, while the table still has them. */
  private async followReferences(change: Change<'update' | 'delete'>): Promise<void> {
    const { context } = this;
    const { catalog } = context.target;
    const staged = new Map<string, Stage>();
    if (this.skipsKeysOf(change.table)) return;
    for (const { table, constraint } of catalog.referencesTo(change.table.id)) {
      if (context.target.replica && hasSourceReferences(table)) continue;
      const { columns } = constraint.references;
      if (change.op === 'update' && !columns.some((column) => change.values.has(column))) continue;
      const key = foreignKeyOf(catalog, table, constraint);
      const gone = staged.get(columns.join()) ?? (await stageChangedKeys(change, key.parentColumns, context));
      staged.set(columns.join(), gone);
      if (gone.rowCount === 0) continue;
      const action = change.op === 'delete' ? constraint.onDelete : constraint.onUpdate;
      if (action !== 'no action' && action !== 'restrict') {
        this.actions.push(() => actionChange(key, change.op, gone, context));
      }
      if (action === 'cascade' || action === 'set null') continue;
      this.keyChecks.push({
        table,
        constraint: action === 'no action' ? constraint : undefined,
        byParent: true,
        keys: () => distinctKeys(keyOperands(key.parentColumns, 'old'), esql`${gone.sql} g`, context),
        find: async () => {
          const row = await findReferenced(key, gone, action !== 'restrict', context);
          return row && stillReferenced(key, row, key.parentColumns, context.rules);
        },
      });
    }
  }

  private async runChecks(checks: SetCheck[]): Promise<void> {
    for (const { table, constraint, byParent, find, keys } of checks.splice(0)) {
      if (constraint && this.deferred.isPending(constraint)) continue;
      const violation = await find();
      if (!violation) continue;
      if (!constraint || !this.deferred.isDeferred(constraint)) throw violation;
      const { rules } = this.context;
      const only = constraint.notValid ? await keys?.() : undefined;
      this.deferred = this.deferred.defer({ table: table.id, constraint: constraint.id, byParent, rules, only });
    }
  }

  private skipsKeysOf({ record }: Table): boolean {
    return this.context.rules.skipsKeys === true || record.keyChecksDisabled === true;
  }

  private foreignKeysOf(table: Table): ForeignKey[] {
    const { catalog, replica } = this.context.target;
    if (this.skipsKeysOf(table) || (replica && hasSourceReferences(table))) return [];
    return table.constraints.flatMap((rule) => (rule.kind === 'foreign' ? [foreignKeyOf(catalog, table, rule)] : []));
  }
}

/** For each new row, whether its value in a column is NULL. Undefined when only the engine knows. */
function knownNulls({ rows, values }: Change<'insert' | 'update'>, column: Column): boolean[] | undefined {
  return heldValues(rows, values.get(column.number)!)?.map((value) => value === null);
}
