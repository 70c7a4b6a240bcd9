import type { PlainChange } from '../../features/library/changes.js';
import { idFrom, textOf, type PlainRow } from '../../features/library/plain-values.js';
import type { RowFilter } from '../../features/library/watches.js';
import { compareText } from '../../types/compare.js';
import { PgError } from '../../types/pg-error.js';
import type { Link } from '../link.js';
import { withTable } from './table-sql.js';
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

/** `bulk` stands for changes that are not told row by row, and `drop` for the table's end. */
export interface Summary {
  readonly table: string;
  readonly op: 'bulk' | 'drop';
}

export type Change<T extends TableTypes = UntypedTable> = RowChange<T> | Summary;

/** A row has come or gone, or with a column in the filter, a cell has stopped being null or become so. */
export type Existence<T extends TableTypes = UntypedTable> =
  { readonly table: string; readonly op: 'exists'; readonly id: IdOf<T>; readonly exists: boolean } | Summary;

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

/** With its cells as the table's schema types them. */
export function changeOf(link: Link, { tableId, key, ...change }: PlainChange): Change {
  const schema = link.schemas.get(tableId);
  if (!schema || !key) return change as Change;
  const before = change.before && schema.reviveRow(change.before);
  const after = change.after && schema.reviveRow(change.after);
  const pairs = Object.keys(change.changes!).map((name) => [name, [before?.[name] ?? null, after?.[name] ?? null]]);
  const id = idFrom(key.map((name) => (before ?? after)![name]));
  return {
    ...change,
    id,
    changes: Object.fromEntries(pairs),
    ...(before && { before }),
    ...(after && { after }),
  } as Change;
}

async function rowFilter(link: Link, { table, row, column }: Filter): Promise<RowFilter> {
  if (row === undefined) return { table, column };
  const texts =
    table === undefined
      ? [row].flat().map(String)
      : await withTable(link, table, (found) =>
          Object.entries(found.keyCells(row)).map(([name, value]) => textOf(value, found.column(name).type)!),
        );
  return { table, column, rowKey: texts.length === 1 ? texts[0] : JSON.stringify(texts) };
}

export async function onChange(link: Link, filter: Filter, listener: (change: Change) => unknown): Promise<Stop> {
  const hear = (change: PlainChange): void => link.tell(() => listener(changeOf(link, change)));
  return link.untilClosed(await link.backend.watch(link.runner, 'rows', await rowFilter(link, filter), hear));
}

export function onExistence(link: Link, filter: Filter, listener: (existence: Existence) => unknown): Promise<Stop> {
  const { column } = filter;
  const existsIn = (row: PlainRow | undefined): boolean =>
    row !== undefined && (column === undefined || row[column] !== null);
  return onChange(link, filter, (change) => {
    if (!('id' in change)) return listener(change);
    const exists = existsIn(change.after);
    return exists === existsIn(change.before)
      ? undefined
      : listener({ table: change.table, op: 'exists', id: change.id, exists });
  });
}

export async function tableNames(link: Link): Promise<string[]> {
  return (await link.perform('read', (context) => context.ask('tableNames'))).sort(compareText);
}

export async function onTableExistence(
  link: Link,
  listener: (existence: { table: string; exists: boolean }) => unknown,
): Promise<Stop> {
  const committedNames = (): Promise<string[]> => tableNames(link.pinnedTo(link.backend.main));
  let known: string[] | undefined;
  let isListening = true;
  const compare = async (): Promise<void> => {
    const now: string[] = await committedNames().catch((error: unknown) => (isListening ? Promise.reject(error) : []));
    const before = known ?? now;
    known = now;
    for (const table of isListening ? new Set([...before, ...now]) : []) {
      const exists = now.includes(table);
      if (exists !== before.includes(table)) link.tell(() => listener({ table, exists }));
    }
  };
  const stop = await link.backend.watch(
    link.runner,
    'commits',
    {},
    ({ changedRecords }) => changedRecords && link.tell(compare),
  );
  await compare();
  return link.untilClosed(() => {
    isListening = false;
    stop();
  });
}

export async function onWrite(link: Link, filter: Filter, listener: (change: Change) => unknown): Promise<Stop> {
  const hearAll = async (changes: readonly PlainChange[]): Promise<void> => {
    try {
      for (const change of changes) await listener(changeOf(link, change));
    } catch (cause) {
      throw asRefusal(cause);
    }
  };
  const stop = await link
    .local('onWrite')
    .onWrite(link.runner, await rowFilter(link, filter), (changes, runner) =>
      link.within(runner, () => hearAll(changes)),
    );
  return link.untilClosed(stop);
}

function asRefusal(cause: unknown): PgError {
  if (cause instanceof PgError) return cause;
  return Object.assign(new PgError('raise_exception', cause instanceof Error ? cause.message : String(cause)), {
    cause,
  });
}

export function onReject({ rejectionListeners }: Link, listener: (rejection: Rejection) => unknown): Stop {
  const own = (rejection: Rejection): unknown => listener(rejection);
  rejectionListeners.add(own);
  return () => void rejectionListeners.delete(own);
}

/** Tells the listeners of `onReject` when a write fails. */
export async function reportingRejection<Result>(
  link: Link,
  what: Omit<Rejection, 'error'>,
  write: Promise<Result>,
): Promise<Result> {
  try {
    return await write;
  } catch (error) {
    if (error instanceof PgError)
      for (const listener of link.rejectionListeners) link.tell(() => listener({ ...what, error }));
    throw error;
  }
}
