/** Which triggers a row meets. A row of a partitioned table meets those of its partition, in the partition's own shape. */

import type { Relation } from '../../didgets/catalog.js';
import { inColumnOrder, isPartitioned, sameColumn } from '../../didgets/partitions.js';
import type { SqlTriggerDidget } from '../../didgets/program-records.js';
import type { TriggeringEvent } from '../../planner/tree/plan.js';
import { PgError } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';
import { rowRouter } from '../partition-routing.js';
import type { StatementContext } from '../statement.js';
import { firingTriggers, TriggerCaller } from './trigger-caller.js';

type Op = TriggeringEvent['op'];

export interface TriggerCall {
  readonly caller: TriggerCaller;
  readonly old: Row | null;
  readonly fresh: Row | null;
}

export class RowTriggers {
  /** All that any row might meet. */
  readonly all: readonly SqlTriggerDidget[];
  private readonly callers = new Map<string, TriggerCaller[]>();
  private readonly route: ((row: Row) => Promise<Relation>) | undefined;

  constructor(
    private readonly event: TriggeringEvent,
    private readonly when: 'before' | 'after',
    private readonly context: StatementContext,
  ) {
    this.all = this.firing(event);
    this.route = this.all.length > 0 && isPartitioned(event.relation) ? rowRouter(event.relation, context) : undefined;
  }

  /** Calls the triggers. Gives the new row as they leave it, which is empty for a delete, or undefined when it is dropped. */
  async before(old: Row | null, given: Row | null): Promise<Row | undefined> {
    const source = await this.holderOf((old ?? given)!);
    const fresh = await this.callEach(source, this.event.op, old, given);
    if (!this.route || !given || !fresh) return fresh;
    const destination = await this.holderOf(fresh);
    if (destination.id === source.id) return fresh;
    if (!old)
      throw new PgError(
        'feature_not_supported',
        'moving row to another partition during a BEFORE FOR EACH ROW trigger is not supported',
      );
    return (await this.callEach(source, 'delete', old, null)) && this.callEach(destination, 'insert', null, fresh);
  }

  /** The calls that are due for a row. One that has moved to another partition counts as deleted and inserted. */
  async after(old: Row | null, fresh: Row | null): Promise<TriggerCall[]> {
    const source = await this.holderOf((old ?? fresh)!);
    const destination = old && fresh ? await this.holderOf(fresh) : source;
    const calls =
      source.id === destination.id
        ? this.callsFor(source, this.event.op, old, fresh)
        : [...this.callsFor(source, 'delete', old, null), ...this.callsFor(destination, 'insert', null, fresh)];
    const due: TriggerCall[] = [];
    for (const call of calls) if (await call.caller.applies(call.old, call.fresh, this.context)) due.push(call);
    return due;
  }

  private async callEach(holder: Relation, op: Op, old: Row | null, given: Row | null): Promise<Row | undefined> {
    const { relation } = this.event;
    const oldRow = reshaped(old, relation, holder);
    let fresh = reshaped(given, relation, holder);
    for (const caller of this.callersOf(holder, op)) {
      if (!(await caller.applies(oldRow, fresh, this.context))) continue;
      const returned = await caller.call(oldRow, fresh, this.context);
      if (returned === null) return undefined;
      fresh &&= returned;
    }
    return reshaped(fresh, holder, relation) ?? [];
  }

  private callsFor(holder: Relation, op: Op, old: Row | null, fresh: Row | null): TriggerCall[] {
    const { relation } = this.event;
    return this.callersOf(holder, op).map((caller) => ({
      caller,
      old: reshaped(old, relation, holder),
      fresh: reshaped(fresh, relation, holder),
    }));
  }

  private holderOf(row: Row): Promise<Relation> | Relation {
    return this.route?.(row) ?? this.event.relation;
  }

  private callersOf(holder: Relation, op: Op): TriggerCaller[] {
    const key = `${holder.id} ${op}`;
    if (!this.callers.has(key)) {
      const columns = this.event.columns.map((number) => sameColumn(this.event.relation, number, holder).number);
      const triggers = this.firing({ relation: holder, op, columns });
      this.callers.set(
        key,
        triggers.map((trigger) => new TriggerCaller(trigger, holder, op, this.context.env)),
      );
    }
    return this.callers.get(key)!;
  }

  private firing(event: TriggeringEvent): SqlTriggerDidget[] {
    const isAfter = this.when === 'after';
    return firingTriggers(event, this.context.env).filter(
      ({ timing, subtype }) => subtype === 'row' && (timing === 'after') === isAfter,
    );
  }
}

/** A row of one relation, with its columns in the order of another. */
function reshaped(row: Row | null, from: Relation, to: Relation): Row | null {
  if (!row || from.id === to.id) return row;
  return inColumnOrder(row, from, to);
}
