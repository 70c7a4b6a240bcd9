import { plainCells } from '../features/library/plain-values.js';
import { WATCHES } from '../features/library/watches.js';
import { LiveQuery } from '../features/live/queries/live-query.js';
import type { ResultChange } from '../features/live/queries/live-result.js';
import type { Login } from '../session/login.js';
import type { Sessions } from '../session/sessions.js';
import type { Field } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import type { Backend, LiveResult, QueryText, ResultListener } from './backend.js';
import { LocalConnection, type LocalRunner } from './local-session.js';
import { addWriteListener } from './write-listeners.js';

const plainRows = (columns: readonly Field[], rows: readonly Row[]): unknown[][] =>
  rows.map((row) => plainCells(columns, row));

export async function localBackend(sessions: Sessions, login: Login): Promise<Backend> {
  const { pod } = sessions;
  const connect = (): Promise<LocalConnection> => LocalConnection.open(sessions, login);
  return {
    main: await connect(),
    connect,
    watch: (runner, kind, filter, hear) =>
      (runner as LocalRunner).asStatement('library call', async (statement) => WATCHES[kind](statement, filter, hear)),
    liveResult: async (query, listener) => liveResult(await connect(), query, listener),
    commits: () => Promise.resolve(pod.commits),
    local: {
      pod,
      onWrite: (runner, filter, listener) =>
        (runner as LocalRunner).asStatement('library call', async (statement) =>
          addWriteListener(statement, filter, listener),
        ),
    },
  };
}

async function liveResult(
  connection: LocalConnection,
  query: QueryText,
  listener: ResultListener,
): Promise<LiveResult> {
  const options = {
    ...query,
    ordered: true,
    onChange: ({ columns, added, removed }: ResultChange) =>
      listener.onChange(columns, plainRows(columns, added), plainRows(columns, removed)),
    onError: listener.onError,
  };
  const live = await connection
    .asStatement('live query', (statement) => LiveQuery.open(options, statement))
    .finally(() => connection.close());
  live.resume();
  return {
    current() {
      const { columns, rows } = live.result;
      return { columns, cells: () => plainRows(columns, rows) };
    },
    settled: () => live.settled(),
    close: () => live.close(),
  };
}
