/** `pg_stat_statements`: how often each kind of statement has run, and how long it took. Sessions do the counting. */
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';
import type { Environment } from '../../catalog/environment.js';
import { live, type NamedRow } from '../../catalog/row-source.js';
import { hasRole } from '../../didgets/privileges.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import type { Feature } from '../../session/feature.js';
import type { Sessions } from '../../session/sessions.js';
import type { StatementEntry, StatementStatistics } from '../../session/statement-statistics.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';

const fields = (names: string, type: PgType): Field[] => names.split(' ').map((name) => ({ name, type }));
const times = (phase: string): Field[] =>
  ['total', 'min', 'max', 'mean', 'stddev'].map((kind) => ({ name: `${kind}_${phase}_time`, type: T.float8 }));
const blocks = (pool: string): Field[] =>
  ['hit', 'read', 'dirtied', 'written'].map((kind) => ({ name: `${pool}_blks_${kind}`, type: T.int8 }));

/** Those of Postgres 15. What is not counted is zero, as it is there when its tracking is off. */
const COLUMNS: readonly Field[] = [
  ...fields('userid dbid', T.oid),
  ...fields('toplevel', T.bool),
  ...fields('queryid', T.int8),
  ...fields('query', T.text),
  ...fields('plans', T.int8),
  ...times('plan'),
  ...fields('calls', T.int8),
  ...times('exec'),
  ...fields('rows', T.int8),
  ...blocks('shared'),
  ...blocks('local'),
  ...fields('temp_blks_read temp_blks_written', T.int8),
  ...fields('blk_read_time blk_write_time temp_blk_read_time temp_blk_write_time', T.float8),
  ...fields('wal_records wal_fpi', T.int8),
  ...fields('wal_bytes', T.numeric),
  ...fields('jit_functions', T.int8),
  ...fields('jit_generation_time', T.float8),
  ...['inlining', 'optimization', 'emission'].flatMap((step) => [
    ...fields(`jit_${step}_count`, T.int8),
    ...fields(`jit_${step}_time`, T.float8),
  ]),
];
const ZEROS: NamedRow = Object.fromEntries(COLUMNS.map(({ name, type }) => [name, type === T.numeric ? '0' : 0]));

const statisticsOf = ({ server }: Environment): StatementStatistics => (server as Sessions).statistics;

/** A role sees the text of its own statements only, unless it may read all statistics. */
function rowOf(entry: StatementEntry, { catalog, user }: Environment): NamedRow {
  const reader = catalog.find(0, 'pg_read_all_stats', 'role');
  const isVisible = hasRole(catalog, user.id, entry.role) || (!!reader && hasRole(catalog, user.id, reader.id));
  return {
    ...ZEROS,
    userid: entry.role,
    dbid: entry.database,
    toplevel: true,
    queryid: isVisible ? entry.queryId : null,
    query: isVisible ? entry.query : '<insufficient privilege>',
    calls: entry.calls,
    total_exec_time: entry.totalTime,
    min_exec_time: entry.minTime,
    max_exec_time: entry.maxTime,
    mean_exec_time: entry.totalTime / entry.calls,
    stddev_exec_time: Math.sqrt(entry.spread / entry.calls),
    rows: entry.rows,
  };
}

const STATEMENTS: DidgetsRelation = {
  number: 25,
  name: 'statements',
  alias: 'pg_stat_statements',
  columns: COLUMNS,
  source: live((env) => statisticsOf(env).entries.map((entry) => rowOf(entry, env))),
};

/** An argument of 0 matches every entry. */
const reset = functionWithEffects(
  'pg_stat_statements_reset(userid oid = 0, dbid oid = 0, queryid int8 = 0) -> void',
  { strict: true },
  ({ env }, role, database, queryId) => {
    if (!env.user.superuser)
      throw new PgError('insufficient_privilege', 'permission denied for function pg_stat_statements_reset');
    statisticsOf(env).remove(
      (entry) =>
        [0, entry.role].includes(role) &&
        [0, entry.database].includes(database) &&
        [0n, entry.queryId].includes(queryId),
    );
    return Promise.resolve();
  },
);

export const statementsFeature: Feature = {
  title: 'Statement statistics',
  relations: [STATEMENTS],
  extensions: {
    pg_stat_statements: {
      version: '1.10',
      comment: 'track planning and execution statistics of all SQL statements executed',
      trusted: false,
    },
  },
  routines: [reset],
};
