/** The records that say a table follows its source. */
import { randomBytes } from 'node:crypto';
import type { Environment } from '../../../catalog/environment.js';
import { currentTable } from '../../../commands/ddl/tables/edit.js';
import { tableId, type Shapes, type TableShape } from '../../../connectors/replication/log-source.js';
import type { Table } from '../../../didgets/catalog.js';
import type { Following, FollowScope } from '../../../didgets/following.js';
import { PgError } from '../../../types/pg-error.js';
import { columnNamed, copyOf, followedCopies, type Copy } from './copies.js';
import { covers } from './survey.js';

const USUAL_SCHEDULE = '5 min';

export function newSubscriptionName(): string {
  return `didgets_${randomBytes(8).toString('hex')}`;
}

/** Starts the server's subscription, or widens it. The tables that the source has now do not count as new. */
export async function subscribe(
  server: number,
  name: string,
  scopes: readonly FollowScope[],
  shapes: Shapes,
  env: Environment,
): Promise<void> {
  const record = env.catalog.require(server, 'connector');
  const old = record.subscription ?? { name, role: env.user.id, scopes: [], known: [] };
  const distinct = new Map([...old.scopes, ...scopes].map((scope) => [JSON.stringify(scope), scope]));
  const isNewlyCovered = (shape: TableShape): boolean => !old.scopes.some((scope) => covers(scope, shape));
  const followed = followedCopies(env.catalog, server).map(({ id }) => id);
  const known = new Set([...old.known, ...[...shapes.values()].filter(isNewlyCovered).map(tableId), ...followed]);
  await env.transaction.put({ ...record, subscription: { ...old, scopes: [...distinct.values()], known: [...known] } });
}

/** Marks a copy whose rows the follower has yet to bring in line with the log. */
export async function enrol(copy: Copy, env: Environment): Promise<void> {
  const twin = followedCopies(env.catalog, copy.server.id).find(({ id }) => id === copy.id);
  if (twin && twin.table.id !== copy.table.id) {
    const message = `table "${copy.source.name}" of server "${copy.server.name}" is already followed, by "${twin.table.name}"`;
    throw new PgError('duplicate_object', message, { hint: 'Make a view or an incremental view of that copy.' });
  }
  const { record } = currentTable(copy.table.id, env);
  await env.transaction.put({
    ...record,
    following: { ...record.following, server: copy.server.id, shape: undefined },
  });
}

/** Why the log cannot keep this copy current. */
export function whyScheduled(copy: Copy, shape: TableShape): string | undefined {
  if (shape.unfollowable) return shape.unfollowable;
  const nullable = shape.key.find((name) => !columnNamed(copy, name)?.local.notNull);
  if (nullable !== undefined) return `has a key whose column "${nullable}" is missing or nullable here`;
  const fixed = copy.columns.find(({ local, sourceName }) => local.identity?.always && !shape.key.includes(sourceName));
  if (fixed) return `has a column, "${fixed.local.name}", that is GENERATED ALWAYS here and cannot be updated`;
  const computed = [...(shape.generated ?? [])].filter(([name]) => columnNamed(copy, name));
  const lacking = computed.find(([, inputs]) => !inputs.every((input) => columnNamed(copy, input)));
  return lacking && `lacks a column that "${lacking[0]}" is generated from`;
}

/** Records that a copy's rows are those of a table of this shape. One that the log cannot keep gets a schedule. */
export async function markCopied(id: number, shape: TableShape, env: Environment): Promise<void> {
  const table = currentTable(id, env);
  const copy = copyOf(table, env.catalog)!;
  const { following: old, options } = withoutOwnSchedule(table);
  const scheduled = whyScheduled(copy, shape);
  const ownSchedule = scheduled !== undefined && options?.refresh_every === undefined;
  const following: Following = {
    server: copy.server.id,
    shape: shape.digest,
    key: scheduled ? undefined : shape.key.map((name) => columnNamed(copy, name)!.local.number),
    scheduled,
    ownSchedule: ownSchedule || undefined,
    folded: old?.folded,
  };
  const scheduledOptions = ownSchedule ? { ...options, refresh_every: USUAL_SCHEDULE } : options;
  await env.transaction.put({ ...table.record, following, options: scheduledOptions });
}

export function tellIfScheduled(copy: Copy, shape: TableShape, env: Environment): void {
  const reason = whyScheduled(copy, shape);
  if (reason === undefined) return;
  const { name, record } = copy.table;
  env.notice({
    severity: 'NOTICE',
    message: `"${name}" ${reason}, so it is refreshed every ${record.options?.refresh_every ?? USUAL_SCHEDULE} instead`,
  });
}

export async function unenrol(table: Table, env: Environment): Promise<void> {
  await env.transaction.put({ ...withoutOwnSchedule(currentTable(table.id, env)), following: undefined });
}

function withoutOwnSchedule({ record }: Table): Table['record'] {
  if (!record.following?.ownSchedule || record.options?.refresh_every !== USUAL_SCHEDULE) return record;
  const others = Object.entries(record.options).filter(([name]) => name !== 'refresh_every');
  return { ...record, options: others.length > 0 ? Object.fromEntries(others) : undefined };
}
