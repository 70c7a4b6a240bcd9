import { isTable } from '../catalog.js';
import type { ConstraintCompiler } from '../change-set.js';
import type { Constraint } from '../records.js';
import { allRows } from './apply-change.js';
import { findExclusionViolation } from './exclusions.js';
import { childrenWith, findOrphan, foreignKeyOf, type KeyValues } from './foreign-keys.js';
import { findDuplicate } from './unique-keys.js';
import { missingParent, stillReferenced, uniqueViolation } from './violations.js';
import type { WriteTarget } from './write-context.js';

/** A constraint that some statement left broken. */
export interface DeferredCheck {
  readonly table: number;
  readonly constraint: number;
  /** For a foreign key: whether the parent lost the key, which decides the message. */
  readonly byParent?: boolean;
  readonly rules: ConstraintCompiler;
  /** Old rows may break a NOT VALID foreign key, so only the rows with these keys are checked. */
  readonly only?: KeyValues;
}

/**
 * A transaction's SET CONSTRAINTS modes and what they have deferred. It never changes, so a savepoint can keep it.
 * Deferred constraints are checked after each statement like any other. Only one that is found broken is noted here,
 * and that one is checked against its whole table when it falls due.
 */
export class DeferredChecks {
  constructor(
    private readonly allDeferred?: boolean,
    private readonly modes: ReadonlyMap<number, boolean> = new Map(),
    private readonly broken: readonly DeferredCheck[] = [],
  ) {}

  get hasPending(): boolean {
    return this.broken.length > 0;
  }

  isDeferred({ id, deferrable, initiallyDeferred }: Constraint): boolean {
    return deferrable === true && (this.modes.get(id) ?? this.allDeferred ?? initiallyDeferred === true);
  }

  isPending(constraint: Constraint): boolean {
    return this.broken.some((entry) => entry.constraint === constraint.id && !entry.only);
  }

  defer(entry: DeferredCheck): DeferredChecks {
    return new DeferredChecks(this.allDeferred, this.modes, [...this.broken, entry]);
  }

  setMode(constraints: readonly number[] | 'all', deferred: boolean): DeferredChecks {
    if (constraints === 'all') return new DeferredChecks(deferred, new Map(), this.broken);
    const modes = new Map([...this.modes, ...constraints.map((id) => [id, deferred] as const)]);
    return new DeferredChecks(this.allDeferred, modes, this.broken);
  }

  /** Checks what is no longer deferred, and gives what remains. */
  async runDue(target: WriteTarget): Promise<DeferredChecks> {
    const remaining: DeferredCheck[] = [];
    for (const entry of this.broken) {
      const table = target.catalog.relation(entry.table);
      const constraint = table?.constraints.find(({ id }) => id === entry.constraint);
      if (!table || !isTable(table) || !constraint) continue;
      const { rules } = entry;
      if (this.isDeferred(constraint)) {
        remaining.push(entry);
      } else if (constraint.kind === 'foreign') {
        const key = foreignKeyOf(target.catalog, table, constraint);
        const rows = entry.only ? await childrenWith(key, entry.only, { target, rules }) : allRows(table);
        const row = await findOrphan(key, rows, { target, rules });
        if (row)
          throw entry.byParent ? stillReferenced(key, row, key.childColumns, rules) : missingParent(key, row, rules);
      } else if (constraint.kind === 'exclusion') {
        const index = target.catalog.require(constraint.index, 'index');
        const conflict = await findExclusionViolation(table, index, allRows(table), { target, rules });
        if (conflict) throw conflict;
      } else if (constraint.kind !== 'check') {
        const index = target.catalog.require(constraint.index, 'index');
        const key = await findDuplicate(table, index, allRows(table), { target, rules });
        if (key) throw uniqueViolation(table, index, key, rules);
      }
    }
    return new DeferredChecks(this.allDeferred, this.modes, remaining);
  }
}
