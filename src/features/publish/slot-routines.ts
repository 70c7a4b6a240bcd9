/** Postgres's functions for slots and positions. */
import type { Environment } from '../../catalog/environment.js';
import type { Slot } from '../../didgets/durable-log/index.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { StatementContext } from '../../executor/statement.js';
import { fn, operator } from '../../functions/registry/define.js';
import { sessionFunction } from '../../functions/system/session-function.js';
import { podOf } from '../../session/sessions.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { PgError } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';
import { Decoder, readPluginOptions, type Output } from './decoder.js';
import { transactionId } from './pgoutput.js';
import { exactLsn, lsnText, positionOf } from './positions.js';
import {
  acquireSlot,
  createSlot,
  dropSlot,
  keptBySession,
  releaseSlot,
  requireReadable,
  requireReplication,
} from './slot-access.js';

const STRICT = { strict: true } as const;
const VOLATILE = { volatility: 'volatile' } as const;

function currentPosition(env: Environment): string {
  const { isStandby, end } = podOf(env).durableLog;
  if (!isStandby) return lsnText(end);
  throw new PgError('object_not_in_prerequisite_state', 'recovery is in progress', {
    hint: 'WAL control functions cannot be executed during recovery.',
  });
}

async function withSlot<Result>(
  name: string,
  { env, pod }: StatementContext,
  work: (slot: Slot) => Promise<Result>,
): Promise<Result> {
  requireReplication(env.user);
  const slot = acquireSlot(pod, name, env.pid);
  try {
    requireReadable(slot, env);
    return await work(slot);
  } finally {
    releaseSlot(slot);
  }
}

async function copySlot(context: StatementContext, from: string, name: string, temporary?: boolean): Promise<Row> {
  const { env, pod } = context;
  requireReplication(env.user);
  const source = pod.durableLog.slots.require(from);
  requireReadable(source, env);
  const copy = await pod.durableLog.copySlot(source, name, temporary ?? source.temporary, env.pid);
  return [keptBySession(copy, context).name, lsnText(copy.confirmed)];
}

function advanceSlot(context: StatementContext, name: string, lsn: string): Promise<Row> {
  const { durableLog } = context.pod;
  return withSlot(name, context, async (slot) => {
    if (positionOf(lsn) < slot.confirmed) {
      const message = `cannot advance replication slot to ${lsn}, minimum is ${lsnText(slot.confirmed)}`;
      throw new PgError('object_not_in_prerequisite_state', message);
    }
    durableLog.confirm(slot, positionOf(lsn));
    await durableLog.save();
    return [name, lsnText(slot.confirmed)];
  });
}

type ReadChanges = (
  context: StatementContext,
  name: string | null,
  upTo: string | null,
  most: number | null,
  ...rest: unknown[]
) => Promise<Row[]>;

/** The messages that a stream would send, as rows. It stops after the commit that passes either limit. */
function changesOf(consumes: boolean): ReadChanges {
  return (context, name, upTo, most, ...rest) => {
    const { env, pod } = context;
    // The call site comes after the options.
    const words = rest.slice(0, -1).filter((word) => typeof word === 'string');
    if (name === null) throw new PgError('null_value_not_allowed', 'slot name must not be null');
    if (words.length % 2 === 1) throw new PgError('feature_not_supported', 'array must have even number of elements');
    const pairs = words.flatMap((word, at): [string, string][] => (at % 2 === 0 ? [[word, words[at + 1]]] : []));
    return withSlot(name, context, async (slot) => {
      const [rows, out, log] = [[] as Row[], new ByteWriter(), pod.durableLog];
      let position = slot.confirmed;
      let xid = '';
      const output: Output = {
        send: (at, write) => (write(out), void rows.push([lsnText(at), xid, Buffer.from(out.take())])),
        encode: (text) => text,
        pause: () => Promise.resolve(env.signal.throwIfAborted()),
      };
      const now = await log.pin();
      const reader = {
        pod,
        role: env.user.id,
        database: env.database.id,
        format: env.format,
        query: context.query.bind(context),
      };
      const decoder = new Decoder(
        reader,
        readPluginOptions(new Map(pairs)),
        await log.reader.catalogAt(position, now),
        output,
      );
      const end = Math.min(now.position, upTo === null ? Infinity : positionOf(upTo));
      const hasEnough = (): boolean => most !== null && most > 0 && rows.length >= most;
      while (position < end && !hasEnough()) {
        const entries = await log.reader.entriesAfter(position, end);
        if (entries.length === 0) break;
        for (const entry of entries) {
          if (hasEnough()) break;
          xid = String(transactionId(entry.position));
          await decoder.decode(entry, position);
          position = entry.position;
        }
      }
      if (consumes) log.confirm(slot, hasEnough() ? position : end);
      return rows;
    });
  };
}

const difference = (left: string, right: string): string => String(exactLsn(left) - exactLsn(right));

const MADE = '-> (slot_name name, lsn pg_lsn)';
const CHANGES = `(slot_name name, upto_lsn pg_lsn, upto_nchanges int4, variadic options text = null) -> setof (lsn pg_lsn, xid xid, data bytea)`;

export const slotRoutines = [
  functionWithEffects(
    `pg_create_logical_replication_slot(slot_name name, plugin name, temporary bool = false, twophase bool = false) ${MADE}`,
    STRICT,
    async (context, name, plugin, temporary, twoPhase) => {
      if (twoPhase) throw new PgError('feature_not_supported', 'two-phase commit is not supported');
      return [name, lsnText((await createSlot({ name, plugin, temporary }, [], context)).confirmed)];
    },
  ),
  functionWithEffects(
    `pg_copy_logical_replication_slot(src_slot_name name, dst_slot_name name) ${MADE}`,
    STRICT,
    (context, from, name) => copySlot(context, from, name),
  ),
  functionWithEffects(
    `pg_copy_logical_replication_slot(src_slot_name name, dst_slot_name name, temporary bool) ${MADE}`,
    STRICT,
    (context, from, name, temporary) => copySlot(context, from, name, temporary),
  ),
  functionWithEffects('pg_drop_replication_slot(name) -> void', STRICT, (context, name) =>
    dropSlot(name, false, context),
  ),
  functionWithEffects(
    'pg_replication_slot_advance(slot_name name, upto_lsn pg_lsn) -> (slot_name name, end_lsn pg_lsn)',
    STRICT,
    advanceSlot,
  ),
  functionWithEffects(`pg_logical_slot_get_binary_changes${CHANGES}`, { strict: false }, changesOf(true)),
  functionWithEffects(`pg_logical_slot_peek_binary_changes${CHANGES}`, { strict: false }, changesOf(false)),
  ...['', '_flush', '_insert'].map((kind) =>
    sessionFunction(`pg_current_wal${kind}_lsn() -> pg_lsn`, currentPosition, VOLATILE),
  ),
  fn('pg_wal_lsn_diff(pg_lsn, pg_lsn) -> numeric', { evaluate: difference }),
  operator('pg_lsn - pg_lsn -> numeric', { evaluate: difference }),
  sessionFunction(
    'pg_reload_conf() -> bool',
    ({ user }) => {
      if (!user.superuser) throw new PgError('insufficient_privilege', 'permission denied for function pg_reload_conf');
      // There is nothing left to load: ALTER SYSTEM has taken effect.
      return true;
    },
    VOLATILE,
  ),
];
