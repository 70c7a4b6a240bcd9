import { currentTimestamp } from '../types/datetime/index.js';
import type { Value } from '../types/value.js';
import type { LockStatus } from '../didgets/locks/lock-manager.js';
import { modeName } from '../didgets/locks/lock-modes.js';
import type { SessionState } from './session-state.js';

type NamedRows = Record<string, Value | undefined>[];

function preparedStatements({ prepared }: SessionState): NamedRows {
  return [...prepared]
    .filter(([name]) => name !== '')
    .map(([name, { text, preparedAt, parameterTypes, fromSql = false }]) => ({
      name,
      statement: text,
      prepare_time: preparedAt,
      parameter_types: parameterTypes.map(({ oid }) => oid),
      from_sql: fromSql,
    }));
}

function cursors({ portals }: SessionState): NamedRows {
  return portals
    .entries()
    .filter(([name]) => name !== '')
    .map(([name, { statement, hold, started }]) => ({
      name,
      statement: statement.text,
      is_holdable: hold !== undefined,
      is_binary: started?.binary ?? false,
      is_scrollable: (started?.cursor?.keptRows ?? 0) > 0,
      creation_time: started?.run.env.statementStart,
    }));
}

/** Each lock once, however often it is held. The share that every writer has of the whole pod is left out. */
function locks({ sessions }: SessionState): NamedRows {
  const shown = sessions.pod.locks
    .list()
    .filter(({ target, mode, waitingSince }) => target.kind !== 'pod' || mode !== 'RowExclusive' || waitingSince);
  const nameOf = ({ owner, target, mode, waitingSince }: LockStatus): string =>
    [owner.label, target.key, modeName(mode), waitingSince].join();
  return [...new Map(shown.map((lock) => [nameOf(lock), lock])).values()].map(lockRow);
}

function lockRow({ owner, target, mode, waitingSince }: LockStatus): NamedRows[number] {
  const { kind, id = 0, database = 0, advisoryKey = [0, id, 0] } = target;
  const [classid, objid, objsubid] = advisoryKey;
  const subject = kind === 'relation' ? { relation: id } : { classid, objid, objsubid };
  return {
    locktype: kind === 'relation' || kind === 'advisory' ? kind : 'object',
    database,
    ...subject,
    virtualtransaction: `${owner.pid ?? 0}/0`,
    pid: owner.pid,
    mode: modeName(mode),
    granted: waitingSince === undefined,
    fastpath: false,
    waitstart: waitingSince === undefined ? null : currentTimestamp() - BigInt(Date.now() - waitingSince) * 1000n,
  };
}

export const SESSION_VIEWS = { pg_prepared_statements: preparedStatements, pg_cursors: cursors, pg_locks: locks };
