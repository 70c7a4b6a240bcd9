import type { Environment } from '../../catalog/environment.js';
import { FEW_ROWS } from '../../didgets/changes/table-changes.js';
import { reactionsOf, type Reaction } from '../../features/live/triggers/reactions.js';
import { resolveSpec } from '../../features/live/watchers/resolve-spec.js';
import type { WatchEvent } from '../../features/live/watchers/watch-event.js';
import type { WatchSpec } from '../../features/live/watchers/watch-scope.js';
import { covers, eventsOfChanges, Watcher } from '../../features/live/watchers/watcher.js';
import type { StatementContext } from '../../executor/statement.js';
import { PgError } from '../../types/pg-error.js';
import type { Link } from '../link.js';
import { plainValue, textOf, type PlainRow } from '../plain-values.js';
import { idFrom, shortName, Statement, TableSql } from './table-sql.js';
import type { IdOf, Stop, TableTypes, UntypedTable } from './table-types.js';

/** The net change that a transaction made to one row. */
export type RowChange<T extends TableTypes = UntypedTable> = {
  readonly table: string;
  readonly id: IdOf<T>;
  /** The cells listened to that differ, as they were and as they are. A row that does not exist is all null. */
  readonly changes: { readonly [Column in keyof T['row']]?: [T['row'][Column] | null, T['row'][Column] | null] };
} & (
  | { readonly op: 'insert'; readonly before?: undefined; readonly after: T['row'] }
  | { readonly op: 'update'; readonly before: T['row']; readonly after: T['row'] }
  | { readonly op: 'delete'; readonly before: T['row']; readonly after?: undefined }
);

/** `bulk` stands for more than 1,000 changed rows of a table, and `drop` for its end. */
export type Change<T extends TableTypes = UntypedTable> =
  RowChange<T> | { readonly table: string; readonly op: 'bulk' | 'drop' };

/** A write through a table's methods that was refused. */
export interface Rejection {
  readonly table: string;
  readonly id?: unknown;
  readonly cells?: PlainRow;
  readonly error: PgError;
}

/** A part that is left out matches anything. */
export interface Filter {
  readonly table?: string;
  readonly row?: unknown;
  readonly column?: string;
}

function changeOf(event: WatchEvent): Change {
  const table = shortName(event.table);
  if (!('cells' in event)) return { table, op: event.op === 'drop' ? 'drop' : 'bulk' };
  const { op, key, cells, changes } = event;
  const row = (side: 'before' | 'after'): PlainRow =>
    Object.fromEntries(cells.map((cell) => [cell.name, plainValue(cell.type, cell[side])]));
  return {
    table,
    op,
    id: idFrom(key.map(({ type, value }) => plainValue(type, value))),
    changes: Object.fromEntries(
      changes.map(({ name, type, before, after }) => [name, [plainValue(type, before), plainValue(type, after)]]),
    ),
    ...(op !== 'insert' && { before: row('before') }),
    ...(op !== 'delete' && { after: row('after') }),
  } as Change;
}

function specOf({ table, row, column }: Filter, context: StatementContext): WatchSpec {
  let rowKey = row === undefined ? undefined : Array.isArray(row) ? JSON.stringify(row.map(String)) : String(row);
  if (row !== undefined && table !== undefined) {
    const found = TableSql.named(table, new Statement(context));
    const texts = Object.entries(found.keyCells(row)).map(([name, value]) => textOf(value, found.column(name).type)!);
    rowKey = texts.length === 1 ? texts[0] : JSON.stringify(texts);
  }
  return resolveSpec({ table, rowKey, column, rowLimit: FEW_ROWS }, context.env);
}

/** What the open transaction has changed so far. */
async function changesSoFar(spec: WatchSpec, { transaction }: Environment): Promise<Change[]> {
  const events: WatchEvent[] = [];
  for (const table of transaction.changes.tables().filter((written) => covers(spec, written))) {
    events.push(...(await eventsOfChanges(spec, table, await transaction.changes.changesTo(table), transaction)));
  }
  return events.map(changeOf);
}

export function pendingChanges(context: StatementContext): Promise<Change[]> {
  return changesSoFar(specOf({}, context), context.env);
}

export async function onChange(link: Link, filter: Filter, listener: (change: Change) => unknown): Promise<Stop> {
  const spec = await link.perform(async (context) => specOf(filter, context));
  return link.untilClosed(
    link.pod.feed.subscribe(new Watcher(link.pod, spec, (event) => link.tell(() => listener(changeOf(event))))),
  );
}

export async function onWrite(link: Link, filter: Filter, listener: (change: Change) => unknown): Promise<Stop> {
  const [spec, searchPath] = await link.perform(
    async (context) => [specOf(filter, context), context.env.searchPath] as const,
  );
  const reaction: Reaction = async (context) => {
    const changes = await changesSoFar(spec, context.env);
    const hearAll = async (): Promise<void> => {
      try {
        for (const change of changes) await listener(change);
      } catch (cause) {
        if (cause instanceof PgError) throw cause;
        throw Object.assign(new PgError('raise_exception', cause instanceof Error ? cause.message : String(cause)), {
          cause,
        });
      }
    };
    return async () => {
      if (changes.length > 0)
        await context.runAs(spec.role, (own) => link.withinStatement(own, hearAll), { searchPath });
    };
  };
  const unobserve = link.pod.feed.subscribe({ observes: (table) => covers(spec, table), committed: () => undefined });
  reactionsOf(link.pod).add(reaction);
  return link.untilClosed(() => {
    unobserve();
    reactionsOf(link.pod).delete(reaction);
  });
}

const rejectionListeners = new WeakMap<Link, Set<(rejection: Rejection) => unknown>>();

export function onReject(link: Link, listener: (rejection: Rejection) => unknown): Stop {
  const own = (rejection: Rejection): unknown => listener(rejection);
  rejectionListeners.set(link, (rejectionListeners.get(link) ?? new Set<typeof own>()).add(own));
  return () => void rejectionListeners.get(link)!.delete(own);
}

export function tellRejection(link: Link, rejection: Rejection): void {
  for (const listener of rejectionListeners.get(link) ?? []) link.tell(() => listener(rejection));
}
