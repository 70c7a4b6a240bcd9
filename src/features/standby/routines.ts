/** Postgres's functions about recovery, and `didgets.standby`. */
import { timestampOf } from '../../catalog/contents.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';
import type { Environment } from '../../catalog/environment.js';
import { live, type NamedRow } from '../../catalog/row-source.js';
import { hasRole, PREDEFINED_ROLES } from '../../didgets/privileges.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import { sessionFunction } from '../../functions/system/session-function.js';
import { podOf, type Sessions } from '../../session/sessions.js';
import { sessionsOf } from '../../session/statement-run.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { lsnText } from '../publish/positions.js';
import { receiverOf } from './receiver.js';
import { primaryName, standbyStateOf, type Progress, type StandbyState } from './standby-state.js';

const VOLATILE = { volatility: 'volatile' } as const;

const progressOf = (env: Environment): Progress | undefined => standbyStateOf(podOf(env))?.progress;

function requireStandby(env: Environment): StandbyState {
  const state = standbyStateOf(podOf(env));
  if (state) return state;
  throw new PgError('object_not_in_prerequisite_state', 'recovery is not in progress', {
    hint: 'Recovery control functions can only be executed during recovery.',
  });
}

function lastReceived(env: Environment): string | undefined {
  const progress = progressOf(env);
  return progress && lsnText(Math.max(progress.position, receiverOf(env.server as Sessions).stream?.received ?? 0));
}

export const standbyRoutines = [
  sessionFunction('pg_is_in_recovery() -> bool', (env) => podOf(env).durableLog.isStandby, VOLATILE),
  sessionFunction('pg_is_wal_replay_paused() -> bool', (env) => (requireStandby(env), false), VOLATILE),
  sessionFunction(
    'pg_last_xact_replay_timestamp() -> timestamptz',
    (env) => timestampOf(progressOf(env)?.time),
    VOLATILE,
  ),
  sessionFunction('pg_last_wal_receive_lsn() -> pg_lsn', lastReceived, VOLATILE),
  sessionFunction(
    'pg_last_wal_replay_lsn() -> pg_lsn',
    (env) => {
      const progress = progressOf(env);
      return progress && lsnText(progress.position);
    },
    VOLATILE,
  ),
  // It always waits, since there is little to wait for.
  functionWithEffects(
    'pg_promote(wait bool = true, wait_seconds int4 = 60) -> bool',
    { strict: true },
    async (context) => {
      if (!context.env.user.superuser)
        throw new PgError('insufficient_privilege', 'permission denied for function pg_promote');
      if (!requireStandby(context.env).progress)
        throw new PgError('object_not_in_prerequisite_state', 'the standby has no copy of its primary yet');
      await receiverOf(sessionsOf(context)).promote();
      return true;
    },
  ),
];

function statusRows(env: Environment): NamedRow[] {
  const standby = standbyStateOf(podOf(env));
  if (!standby) return [];
  const { progress } = standby;
  const { state, stream, error, currentAt = 0 } = receiverOf(env.server as Sessions);
  const isCurrent = state === 'streaming' && stream?.isDrained && stream.received <= progress!.position;
  const lagMs = isCurrent ? 0 : progress && Math.max(0, Date.now() - Math.max(progress.time, currentAt));
  const mayInspect = hasRole(env.catalog, env.user.id, PREDEFINED_ROLES.pg_read_all_stats);
  return [
    {
      source: primaryName(standby.primary),
      state,
      lag: lagMs === undefined ? null : { months: 0, days: 0, micros: BigInt(lagMs) * 1000n },
      position: progress && lsnText(progress.position),
      last_commit: timestampOf(progress?.time),
      slot: standby.slot,
      error: error && (mayInspect ? error.message : '<insufficient privilege>'),
    },
  ];
}

const COLUMNS = {
  source: T.text,
  state: T.text,
  lag: T.interval,
  position: T.text,
  last_commit: T.timestamptz,
  slot: T.text,
  error: T.text,
};

export const STANDBY_STATUS: DidgetsRelation = {
  number: 56,
  name: 'standby',
  columns: Object.entries(COLUMNS).map(([name, type]) => ({ name, type })),
  source: live(statusRows),
};
