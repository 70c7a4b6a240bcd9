import { mayReadValue } from '../../didgets/keyed-values.js';
import { requirePrivilege } from '../../didgets/privileges.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Routine } from '../../functions/registry/routine.js';
import { parseQualifiedName } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { errorPayload, eventPayload, resultPayloads, valuePayload } from './payloads.js';
import { LiveQuery } from './queries/live-query.js';
import type { ResultChange } from './queries/live-result.js';
import { resolveSpec } from './watchers/resolve-spec.js';
import { ValueWatcher } from './watchers/value-watcher.js';
import { Watcher } from './watchers/watcher.js';
import { Watches } from './watches.js';

type Text = string | null;

/** A commit that changes more of a table's watched rows sends a summary. */
const ROW_LIMIT = 100;
/** Each has a session and a result of its own. */
const MAX_LIVE_QUERIES = 200;

function watch(
  context: StatementContext,
  channel: Text,
  table: Text,
  rowKey: Text,
  column: Text,
  existence: boolean | null,
): Promise<bigint> {
  const { env, pod, session } = context;
  if (table !== null && parseQualifiedName(table).join('.') === 'didgets.values')
    return watchValue(context, channel, rowKey, existence ?? false);
  const request = { table: table ?? undefined, rowKey: rowKey ?? undefined, column: column ?? undefined };
  const spec = resolveSpec({ ...request, existence: existence ?? false, rowLimit: ROW_LIMIT }, env);
  return Watches.of(session).add(context, channel, (send) => ({
    stop: pod.feed.subscribe(new Watcher(pod, spec, (event) => send(eventPayload(event, spec.format)))),
  }));
}

function watchValue(context: StatementContext, channel: Text, name: Text, existence = false): Promise<bigint> {
  const { catalog, user, database, format } = context.env;
  const record = name === null ? undefined : catalog.find(database.id, name, 'value');
  if (record && !mayReadValue(catalog, user.id, record)) requirePrivilege(catalog, user.id, record, 'SELECT');
  const spec = { role: user.id, database: database.id, name: name ?? undefined, existence };
  return Watches.of(context.session).add(context, channel, (send) => ({
    stop: context.pod.feed.subscribe(new ValueWatcher(spec, (change) => send(valuePayload(change, format)))),
  }));
}

function watchQuery(context: StatementContext, channel: Text, sql: Text, initial: boolean | null): Promise<bigint> {
  if (sql === null) throw new PgError('null_value_not_allowed', 'the query to watch must not be null');
  const { format } = context.env;
  const watches = Watches.of(context.session);
  if (watches.liveQueries >= MAX_LIVE_QUERIES)
    throw new PgError('program_limit_exceeded', `a session may have at most ${MAX_LIVE_QUERIES} live queries`);
  return watches.add(context, channel, async (send) => {
    const onChange = (change: ResultChange): void => resultPayloads(change, format).forEach(send);
    const live = await LiveQuery.open({ sql, onChange, onError: (error) => send(errorPayload(error)) }, context);
    if (initial) onChange(live.result.fromNothing);
    return { start: () => live.resume(), stop: () => void live.close() };
  });
}

async function unwatch(context: StatementContext, which?: bigint | Text): Promise<boolean> {
  return Watches.of(context.session).remove(context, which);
}

const NOT_STRICT = { strict: false } as const;

export const watchRoutines: readonly Routine[] = [
  functionWithEffects(
    'didgets.watch(channel text, table_name text = null, row_key text = null, column_name text = null, existence bool = false) -> int8',
    NOT_STRICT,
    watch,
  ),
  functionWithEffects(
    'didgets.watch_query(channel text, query text, initial bool = false) -> int8',
    NOT_STRICT,
    watchQuery,
  ),
  functionWithEffects(
    'didgets.watch_value(channel text, name text = null) -> int8',
    NOT_STRICT,
    (context, channel, name) => watchValue(context, channel, name),
  ),
  functionWithEffects('didgets.unwatch(id int8) -> bool', NOT_STRICT, unwatch),
  functionWithEffects('didgets.unwatch(channel text) -> bool', NOT_STRICT, unwatch),
  functionWithEffects('didgets.unwatch() -> bool', NOT_STRICT, (context) => unwatch(context)),
];
