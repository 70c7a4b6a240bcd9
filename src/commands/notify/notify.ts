import type { Transaction } from '../../didgets/transaction.js';
import type { StatementContext, StatementHandlers } from '../../executor/statement.js';
import type { Routine } from '../../functions/registry/routine.js';
import { sessionFunction } from '../../functions/system/session-function.js';
import { PgError } from '../../types/pg-error.js';
import { Channels } from './channels.js';

const MAX_CHANNEL_BYTES = 63;
const MAX_PAYLOAD_BYTES = 7999;

/** What a transaction does to channels once it has committed. As in Postgres, all listening changes come first. */
interface Outbox {
  readonly listening: (() => void)[];
  /** By what is sent, so that a repeat is sent once. */
  readonly sending: Map<unknown, () => void>;
}

const outboxes = new WeakMap<Transaction, Outbox>();

/** `add` runs only if the statement is still a part of the transaction when it commits. */
export function atCommit(context: Pick<StatementContext, 'beforeCommit'>, add: (outbox: Outbox) => unknown): void {
  context.beforeCommit(async (committing) => {
    const { transaction } = committing.env;
    if (!outboxes.has(transaction)) {
      const outbox: Outbox = { listening: [], sending: new Map() };
      outboxes.set(transaction, outbox);
      committing.afterCommit(() => [...outbox.listening, ...outbox.sending.values()].forEach((action) => action()));
    }
    add(outboxes.get(transaction)!);
  });
}

export function checkChannel(channel: string | null): asserts channel is string {
  if (!channel) throw new PgError('invalid_parameter_value', 'channel name cannot be empty');
  if (Buffer.byteLength(channel) > MAX_CHANNEL_BYTES)
    throw new PgError('invalid_parameter_value', 'channel name too long');
}

export function notify(
  context: Pick<StatementContext, 'session' | 'env' | 'beforeCommit'>,
  channel: string | null,
  payload: string | null,
): void {
  const text = payload ?? '';
  checkChannel(channel);
  if (Buffer.byteLength(text) > MAX_PAYLOAD_BYTES)
    throw new PgError('invalid_parameter_value', 'payload string too long');
  const { session, env } = context;
  const [channels, database] = [Channels.of(context.session), env.database.id];
  const send = (): void => channels.broadcast(session.pid, database, channel, text);
  atCommit(context, ({ sending }) => sending.set(`${channel}\0${text}`, send));
}

function changeListening(context: StatementContext, change: (channels: Channels, database: number) => void): void {
  const [channels, database] = [Channels.of(context.session), context.env.database.id];
  atCommit(context, ({ listening }) => listening.push(() => change(channels, database)));
}

export const notifyHandlers: StatementHandlers = {
  ListenStmt: {
    async run({ conditionname }, context) {
      changeListening(context, (channels, database) => channels.listen(context.session, database, conditionname!));
      return { tag: 'LISTEN' };
    },
  },
  UnlistenStmt: {
    async run({ conditionname }, context) {
      changeListening(context, (channels, database) => channels.unlisten(context.session, database, conditionname));
      return { tag: 'UNLISTEN' };
    },
  },
  NotifyStmt: {
    async run({ conditionname, payload }, context) {
      notify(context, conditionname!, payload ?? null);
      return { tag: 'NOTIFY' };
    },
  },
};

export const notifyRoutines: readonly Routine[] = [
  sessionFunction(
    'pg_notify(text, text) -> void',
    ({ channels }, channel: string | null, payload: string | null) => {
      channels.notify(channel, payload);
      return '';
    },
    { volatility: 'volatile', strict: false },
  ),
  sessionFunction('pg_listening_channels() -> setof text', ({ channels }) => channels.listening()),
  // Each listener has a queue of its own, so the shared one that this reports on is always empty.
  sessionFunction('pg_notification_queue_usage() -> float8', () => 0, { volatility: 'volatile' }),
];
