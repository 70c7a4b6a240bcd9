import { requirePrivilege } from '../../didgets/privileges.js';
import { mayReadValue } from '../../didgets/keyed-values.js';
import { parseQualifiedName } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { SessionRoutine } from '../../session/feature.js';
import type { StatementContext } from '../../executor/statement.js';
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

export const watchRoutines: Record<string, SessionRoutine> = {
  'didgets.watch': watch,
  'didgets.watch_value': watchValue,
  'didgets.watch_query': watchQuery,
  'didgets.unwatch': async (context, which?: bigint | Text) => Watches.of(context.session).remove(context, which),
};
