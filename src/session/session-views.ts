import type { Value } from '../types/value.js';
import { tableOf } from '../commands/locks/advisory-locks.js';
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

/** Only advisory locks, each once however often it is held. Tables are never locked. */
function locks(session: SessionState): NamedRows {
  const distinct = new Map(
    tableOf(session)
      .list()
      .map((hold) => [`${hold.pid} ${hold.key} ${hold.shared}`, hold]),
  );
  return [...distinct.values()].map(({ pid, key, shared, granted }) => {
    const [database, ...parts] = key.split(' ').map(BigInt);
    const [classid, objid] = (parts.length === 1 ? [parts[0] >> 32n, parts[0]] : parts).map((part) =>
      Number(BigInt.asUintN(32, part)),
    );
    const mode = shared ? 'ShareLock' : 'ExclusiveLock';
    return {
      locktype: 'advisory',
      database: Number(database),
      classid,
      objid,
      objsubid: parts.length,
      pid,
      mode,
      granted,
      fastpath: false,
    };
  });
}

export const SESSION_VIEWS = { pg_prepared_statements: preparedStatements, pg_cursors: cursors, pg_locks: locks };
