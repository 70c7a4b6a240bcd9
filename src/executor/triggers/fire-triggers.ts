/** Fires triggers over staged rows. `TriggeringEvent` says how a stage holds a row's images. */

import type { Catalog, Relation } from '../../didgets/catalog.js';
import type { Stage } from '../../didgets/change-set.js';
import type { RoutineDidget, SqlTriggerDidget } from '../../didgets/program-records.js';
import { esql, joinSql } from '../../engine/engine-sql.js';
import { transitionTables } from '../../planner/bind/transition-tables.js';
import type { TriggeringEvent } from '../../planner/tree/plan.js';
import type { Row } from '../../types/value.js';
import type { StatementContext } from '../statement.js';
import { RowTriggers } from './row-triggers.js';
import { firingTriggers, TriggerCaller } from './trigger-caller.js';

/** Changed rows wait in memory until there are this many, and are then staged. */
const ROWS_IN_MEMORY = 50_000;

type Event = Parameters<typeof firingTriggers>[0];

function imagesOf(row: Row, { relation, op }: TriggeringEvent): { old: Row | null; fresh: Row | null; rest: Row } {
  const width = relation.columns.length;
  const start = op === 'insert' ? 0 : width;
  const end = op === 'delete' ? width : start + width;
  return {
    old: op === 'insert' ? null : row.slice(0, width),
    fresh: op === 'delete' ? null : row.slice(start, end),
    rest: row.slice(end),
  };
}

export async function* rowsOfStage(stage: Stage, { env }: StatementContext): AsyncGenerator<Row> {
  const held = stage.rows ?? stage.held;
  if (held) return yield* held;
  const stream = await env.transaction.query(
    esql`SELECT * FROM ${stage.sql}`,
    stage.columns.map(({ type }) => type),
  );
  try {
    for (let batch; (batch = await stream.next());) yield* batch.rows();
  } finally {
    stream.close();
  }
}

/** The BEFORE or INSTEAD OF triggers of one event's rows. */
export class RowFilter {
  private readonly triggers: RowTriggers;

  constructor(
    private readonly event: TriggeringEvent,
    private readonly context: StatementContext,
  ) {
    this.triggers = new RowTriggers(event, 'before', context);
  }

  /** Whether a function might look at the table, where Postgres would show it the rows that came before. */
  get mayReadRows(): boolean {
    const { catalog } = this.context.env;
    return this.triggers.all.some((trigger) => {
      const record = catalog.get(trigger.routine);
      return (
        trigger.timing === 'before' && record?.type === 'routine' && mayReach(record, this.event.relation, catalog)
      );
    });
  }

  /** Gives the row as the triggers leave it, or undefined when one of them drops it. */
  async pass(row: Row): Promise<Row | undefined> {
    const { old, fresh, rest } = imagesOf(row, this.event);
    const left = await this.triggers.before(old, fresh);
    return left && [...(old ?? []), ...left, ...rest];
  }

  async passAll(stage: Stage): Promise<Stage> {
    if (this.triggers.all.length === 0) return stage;
    const { transaction } = this.context.env;
    const parts: Stage[] = [];
    let rows: Row[] = [];
    const flush = async (): Promise<void> => {
      parts.push(await transaction.load(stage.columns, () => [rows]));
      rows = [];
    };
    for await (const row of rowsOfStage(stage, this.context)) {
      const passed = await this.pass(row);
      if (passed && rows.push(passed) === ROWS_IN_MEMORY) await flush();
    }
    await flush();
    return concatenated(parts);
  }
}

/** Whether a function names the relation, or anything that may lead to it. */
function mayReach({ body }: RoutineDidget, relation: Relation, catalog: Catalog): boolean {
  const text = body.toLowerCase();
  const words = new Set(text.match(/[\p{L}\p{N}_$]+/gu));
  const leads = [
    relation,
    { name: 'execute' },
    ...catalog.all('routine'),
    ...catalog.all('view'),
    ...catalog.all('table').filter((table) => table.partitionBy ?? table.partitionOf),
    ...catalog.all('sqlTrigger').map(({ parent }) => catalog.get(parent)!),
  ];
  return leads.some(({ name }) =>
    /^\w+$/.test(name) ? words.has(name.toLowerCase()) : text.includes(name.toLowerCase()),
  );
}

export function concatenated(parts: readonly Stage[]): Stage {
  if (parts.length === 1) return parts[0];
  const sql = joinSql(
    parts.map((part) => esql`SELECT * FROM ${part.sql}`),
    ' UNION ALL ',
  );
  return {
    sql: esql`(${sql})`,
    columns: parts[0].columns,
    rowCount: parts.reduce((sum, { rowCount }) => sum + rowCount, 0),
  };
}

/** The AFTER triggers of each row. A deferred one waits for the commit. */
export async function fireAfterRows(event: TriggeringEvent, images: Stage, context: StatementContext): Promise<void> {
  const triggers = new RowTriggers(event, 'after', context);
  if (triggers.all.length === 0) return;
  for await (const row of rowsOfStage(images, context)) {
    const given = imagesOf(row, event);
    for (const { caller, old, fresh } of await triggers.after(given.old, given.fresh)) {
      if (caller.trigger.constraint?.initiallyDeferred)
        context.beforeCommit(async (committing) => void (await caller.call(old, fresh, committing)));
      else await withTransitionTables(caller.trigger, event, images, context, () => caller.call(old, fresh, context));
    }
  }
}

export async function fireForStatement(
  timing: 'before' | 'after',
  event: Event,
  images: Stage | undefined,
  context: StatementContext,
): Promise<void> {
  for (const trigger of firingTriggers(event, context.env)) {
    if (trigger.timing !== timing || trigger.subtype !== 'statement') continue;
    const caller = new TriggerCaller(trigger, event.relation, event.op, context.env);
    if (await caller.applies(null, null, context))
      await withTransitionTables(caller.trigger, event, images, context, () => caller.call(null, null, context));
  }
}

async function withTransitionTables(
  { oldTable, newTable }: SqlTriggerDidget,
  { relation, op }: Event,
  images: Stage | undefined,
  { env: { transaction } }: StatementContext,
  work: () => Promise<unknown>,
): Promise<void> {
  const names = relation.columns.map(({ name }) => name);
  const tables = new Map<string, Stage & { names: readonly string[] }>();
  const add = (name: string | undefined, start: number): void => {
    if (name === undefined || !images) return;
    tables.set(name, {
      sql: images.sql,
      rowCount: images.rowCount,
      columns: images.columns.slice(start, start + names.length),
      names,
    });
  };
  add(oldTable, 0);
  add(newTable, op === 'update' ? names.length : 0);
  const outer = transitionTables.get(transaction) ?? new Map();
  transitionTables.set(transaction, tables);
  await work().finally(() => transitionTables.set(transaction, outer));
}
