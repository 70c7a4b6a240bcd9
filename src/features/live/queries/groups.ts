import type { Stage } from '../../../didgets/change-set.js';
import type { Difference } from '../../../didgets/changes/table-changes.js';
import type { Select, TableSource } from '../../../planner/tree/query.js';
import type { Row } from '../../../types/value.js';
import type { StatementContext } from '../../../executor/statement.js';
import { GroupPlan, type Group } from './group-plan.js';
import { MAX_HELD_ROWS } from './scratch.js';

/** Past this many, a test for each key costs more than it saves. */
export const MAX_NAMED_GROUPS = 64;

/** A group that a change touched. There is no `group` when it has no rows left. */
export interface GroupUpdate {
  readonly key: Row;
  readonly group?: Group;
}

/** The state of each group of a grouped select, kept in step with the changes to its tables. */
export class Groups {
  private constructor(
    readonly plan: GroupPlan,
    readonly held: Map<string, Group>,
    /** False when there are too many to hold. Then one that is not held is computed when a change touches it. */
    public complete: boolean,
  ) {}

  static async load(select: Select, context: StatementContext): Promise<Groups> {
    const plan = new GroupPlan(select);
    const read = await plan.read(plan.partial, context);
    const finished = await plan.finish([...(read?.values() ?? [])], context);
    return new Groups(plan, new Map(finished.map((group) => [plan.idOf(group.key), group])), read !== undefined);
  }

  /**
   * What a change to one table does to the groups, which it leaves as they are. The context must see the pod as it is
   * just after that change. Undefined when loading all groups again is the better way.
   */
  async updatesFor(
    source: TableSource,
    change: Difference<Stage>,
    context: StatementContext,
  ): Promise<Map<string, GroupUpdate> | undefined> {
    const { plan } = this;
    const partials = await plan.readChange(source, change, context);
    if (!partials) return undefined;
    const { removed, added } = partials;

    const keys = new Map([...removed, ...added].map(([id, { key }]) => [id, key]));
    const groups = new Map<string, Group>();
    const stale: Row[] = [];
    for (const [id, key] of keys) {
      const [held, lost, gained] = [this.held.get(id), removed.get(id), added.get(id)];
      const isReplaced = held ? held.count === (lost?.count ?? 0n) : this.complete;
      const next = isReplaced ? gained : held && plan.merge(held, lost, gained);
      if (next) groups.set(id, next);
      // With no keys there is one group even of no rows.
      else if (!isReplaced || key.length === 0) stale.push(key);
    }
    if (stale.length > 0) {
      if (stale.length > MAX_NAMED_GROUPS || !plan.hasExactKeys) return undefined;
      for (const [id, group] of (await plan.read(plan.partialFor(stale, context), context))!) groups.set(id, group);
    }

    const updates = new Map<string, GroupUpdate>([...keys].map(([id, key]) => [id, { key }]));
    for (const group of await plan.finish([...groups.values()], context))
      updates.set(plan.idOf(group.key), { key: group.key, group });
    return updates;
  }

  apply(updates: ReadonlyMap<string, GroupUpdate>): void {
    for (const [id, { group }] of updates) {
      if (!group) this.held.delete(id);
      else if (this.held.has(id) || this.held.size < MAX_HELD_ROWS) this.held.set(id, group);
      else this.complete = false;
    }
  }
}
