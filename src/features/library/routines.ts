/** The library's operations and watches for a client over the wire. Any role may call these, so nothing is trusted. */

import { z } from 'zod';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { SessionLink, StatementContext } from '../../executor/statement.js';
import type { Routine } from '../../functions/registry/routine.js';
import { PgError } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import { LiveQuery } from '../live/queries/live-query.js';
import type { ResultChange } from '../live/queries/live-result.js';
import { Watches, type Running } from '../live/watches.js';
import { decodeMessage, encodeMessage } from './messages.js';
import { runOperation, type Operation } from './operations.js';
import { plainCells } from './plain-values.js';
import { WATCHES } from './watches.js';

/** What a live query sends. The first message adds all of its rows. */
export type LiveMessage =
  | {
      readonly columns: readonly Field[];
      readonly added: unknown[][];
      readonly removed: unknown[][];
      readonly page?: unknown[][];
    }
  | { readonly error: { readonly code: string; readonly message: string } };

/** Each has a session and a result of its own. */
const MAX_LIVE_QUERIES = 200;

const text = z.string();
const none = z.tuple([]);
const ARGUMENTS: Readonly<Record<Operation, z.ZodType<unknown[]>>> = {
  table: z.tuple([text]),
  tableNames: none,
  type: z.tuple([text.or(z.int())]),
  values: z.tuple([z.array(text).optional()]),
  trackChanges: none,
  changes: none,
  valueChanges: none,
  passSequence: z.tuple([text, text, z.bigint()]),
};
const FILTER = z.object({ table: text, rowKey: text, column: text, name: text }).partial();
const QUERY = z.object({ sql: text, parameters: z.array(text.nullable()) });

/** By channel. */
const liveQueries = new WeakMap<SessionLink, Map<string, LiveQuery>>();

function unknownRequest(name: string): PgError {
  return new PgError('protocol_violation', `the library's request "${name}" is not understood`, {
    hint: 'Use the same version of didget-gateway in the program as on the server.',
  });
}

function read<Value>(schema: z.ZodType<Value>, name: string, message: string): Value {
  try {
    return schema.parse(decodeMessage(message));
  } catch {
    throw unknownRequest(name);
  }
}

async function call(context: StatementContext, name: string, args: string): Promise<string> {
  if (name === 'settled') return encodeMessage(await liveQueries.get(context.session)?.get(args)?.settled());
  if (!Object.hasOwn(ARGUMENTS, name)) throw unknownRequest(name);
  const operation = name as Operation;
  return encodeMessage(await runOperation(context, operation, read(ARGUMENTS[operation], name, args) as never));
}

function watch(context: StatementContext, channel: string, kind: string, filter: string): Promise<bigint> {
  return Watches.of(context.session).add(context, channel, (send) => {
    const hear = (event: unknown): void => send(encodeMessage(event));
    if (kind === 'query') return watchQuery(context, channel, read(QUERY, kind, filter), hear);
    if (!Object.hasOwn(WATCHES, kind)) throw unknownRequest(kind);
    return { stop: WATCHES[kind as keyof typeof WATCHES](context, read(FILTER, kind, filter), hear) };
  });
}

async function watchQuery(
  context: StatementContext,
  channel: string,
  query: z.infer<typeof QUERY>,
  hear: (message: LiveMessage) => void,
): Promise<Running> {
  const { session } = context;
  if (Watches.of(session).liveQueries >= MAX_LIVE_QUERIES)
    throw new PgError('program_limit_exceeded', `a session may have at most ${MAX_LIVE_QUERIES} live queries`);
  const onChange = ({ columns, added, removed, page }: ResultChange): void => {
    const plain = (rows: readonly Row[]): unknown[][] => rows.map((row) => plainCells(columns, row));
    hear({ columns, added: plain(added), removed: plain(removed), page: page && plain(page) });
  };
  const onError = ({ code, message }: PgError): void => hear({ error: { code, message } });
  const live = await LiveQuery.open({ ...query, ordered: true, onChange, onError }, context);
  const own = liveQueries.get(session) ?? new Map<string, LiveQuery>();
  liveQueries.set(session, own.set(channel, live));
  onChange(live.result.fromNothing);
  return {
    start: () => live.resume(),
    stop() {
      own.delete(channel);
      void live.close();
    },
  };
}

export const libraryRoutines: readonly Routine[] = [
  functionWithEffects('didgets.library_call(operation text, arguments text) -> text', { strict: true }, call),
  functionWithEffects('didgets.library_watch(channel text, kind text, filter text) -> int8', { strict: true }, watch),
];
