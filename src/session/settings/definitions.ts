import { MAX_SLOTS } from '../../didgets/durable-log/slots.js';
import type { SettingRow } from '../../catalog/environment.js';
import { resolveTimeZone } from '../../types/datetime/index.js';
import { encodingName } from '../../commands/copy/client-encoding.js';
import { dateStyle, invalidValue, readBoolean, readNumber, searchPathNames, type Unit } from './values.js';

export interface SettingDefinition extends Pick<SettingRow, 'name' | 'type' | 'context' | 'description' | 'choices'> {
  readonly initial: string;
  /** A number is held in this unit. */
  readonly unit?: Unit;
  /** Checks a value and gives its normal form. */
  readonly read: (value: string, current: string) => string;
}

type Traits = Partial<SettingDefinition>;

function text(name: string, initial: string, description: string, traits: Traits = {}): SettingDefinition {
  return { name, initial, description, type: 'string', context: 'user', read: (value) => value, ...traits };
}

function flag(name: string, initial: string, description: string, traits: Traits = {}): SettingDefinition {
  const read = (value: string): string => readBoolean(name, value);
  return text(name, initial, description, { type: 'bool', read, ...traits });
}

function whole(
  name: string,
  initial: number,
  description: string,
  unit?: Unit,
  min = 0,
  max = 2 ** 31 - 1,
): SettingDefinition {
  const read = (value: string): string => readNumber(name, value, { unit, min, max, whole: true });
  return text(name, String(initial), description, { type: 'integer', unit, read });
}

function real(name: string, initial: number, description: string): SettingDefinition {
  const read = (value: string): string => readNumber(name, value, { min: 0, max: Number.MAX_VALUE });
  return text(name, String(initial), description, { type: 'real', read });
}

/** The first choice is the initial one. */
function choice(name: string, choices: readonly string[], description: string): SettingDefinition {
  const read = (value: string): string => {
    if (choices.includes(value.toLowerCase())) return value.toLowerCase();
    throw invalidValue(name, value, { hint: `Available values: ${choices.join(', ')}.` });
  };
  return text(name, choices[0], description, { type: 'enum', choices, read });
}

function fixed(name: string, value: string, description: string): SettingDefinition {
  const type = /^\d+$/.test(value) ? 'integer' : /^(on|off)$/.test(value) ? 'bool' : 'string';
  return text(name, value, description, { context: 'internal', type });
}

/** For a setting whose other values would change answers in a way that we do not follow. */
function only(definition: SettingDefinition, ...also: string[]): SettingDefinition {
  const read = (value: string, current: string): string => {
    const normal = definition.read(value, current);
    if ([definition.initial, ...also].includes(normal)) return normal;
    throw invalidValue(
      definition.name,
      value,
      { detail: `Only "${definition.initial}" is supported.` },
      'feature_not_supported',
    );
  };
  return { ...definition, read };
}

const ISOLATIONS = ['read committed', 'serializable', 'repeatable read', 'read uncommitted'];
export const MESSAGE_LEVELS = [
  'debug5',
  'debug4',
  'debug3',
  'debug2',
  'debug1',
  'debug',
  'log',
  'notice',
  'warning',
  'error',
];
const NO_EFFECT = 'Accepted for compatibility, with no effect.';
const PLAN_SWITCHES = `async_append bitmapscan gathermerge hashagg hashjoin incremental_sort indexonlyscan indexscan material memoize
  mergejoin nestloop parallel_append parallel_hash partition_pruning partitionwise_aggregate partitionwise_join seqscan sort tidscan`;

const DEFINITIONS: readonly SettingDefinition[] = [
  text('application_name', '', 'The name that pg_stat_activity shows for the client.', {
    read: (value) =>
      Buffer.from(value)
        .toString('latin1', 0, 63)
        .replace(/[^ -~]/g, '?'),
  }),
  text('client_encoding', 'UTF8', "The client's character set.", { read: encodingName }),
  text('DateStyle', 'ISO, MDY', 'How dates are printed, and the order of their fields.', { read: dateStyle }),
  choice('IntervalStyle', ['postgres', 'postgres_verbose', 'sql_standard', 'iso_8601'], 'How intervals are printed.'),
  text('TimeZone', 'UTC', 'The zone in which timestamps are read and printed.', { read: resolveTimeZone }),
  text('search_path', '"$user", public', 'The schemas in which unqualified names are looked for.', {
    read: (value) => (searchPathNames(value), value),
  }),
  choice('bytea_output', ['hex', 'escape'], 'How bytea is printed.'),
  whole('extra_float_digits', 1, 'Above zero, floats are printed exactly.', undefined, -15, 3),
  { ...choice('client_min_messages', MESSAGE_LEVELS, 'The least level of message that is sent.'), initial: 'notice' },
  text('role', 'none', 'The current role.'),
  text('session_authorization', '', 'The session user.'),

  whole('statement_timeout', 0, 'The longest that a statement may run.', 'ms'),
  {
    ...whole('didgets.statement_time_limit', 0, 'The same, for a role that may not change it.', 'ms'),
    context: 'superuser',
  },
  whole('lock_timeout', 30_000, 'The longest wait for a lock.', 'ms'),
  whole('idle_in_transaction_session_timeout', 3_600_000, 'The longest pause inside a transaction.', 'ms'),
  whole('idle_session_timeout', 0, 'The longest pause outside a transaction.', 'ms'),
  { ...whole('log_min_duration_statement', 1000, 'Slower statements are logged.', 'ms', -1), context: 'superuser' },
  flag('didgets.by_value', 'on', 'Lets the planner read the value indexes of columns.'),

  choice('default_transaction_isolation', ISOLATIONS, 'The isolation level of each new transaction.'),
  flag('default_transaction_read_only', 'off', 'Whether new transactions are read-only.'),
  flag('default_transaction_deferrable', 'off', NO_EFFECT),
  choice('transaction_isolation', ISOLATIONS, 'The isolation level of the current transaction.'),
  flag('transaction_read_only', 'off', 'Whether the current transaction is read-only.'),
  flag('transaction_deferrable', 'off', NO_EFFECT),

  only(flag('standard_conforming_strings', 'on', 'Backslashes in ordinary strings are literal.')),
  only(flag('array_nulls', 'on', 'An unquoted NULL in an array literal is a null.')),
  only(flag('transform_null_equals', 'off', 'A comparison with NULL gives NULL.')),
  only(flag('quote_all_identifiers', 'off', 'Identifiers are quoted only where needed.')),
  only(flag('default_with_oids', 'off', 'Tables have no OID column.')),
  only(choice('password_encryption', ['scram-sha-256', 'md5'], 'How passwords are stored.')),
  {
    ...choice('session_replication_role', ['origin', 'replica', 'local'], 'Whether triggers and foreign keys apply.'),
    context: 'superuser',
  },
  only(text('timezone_abbreviations', 'Default', 'The set of time zone abbreviations.')),
  ...['monetary', 'numeric', 'time'].map((kind) =>
    only(text(`lc_${kind}`, 'C.UTF-8', 'The locale of formatting functions.'), 'C', 'POSIX', 'C.utf8'),
  ),

  fixed('server_version', '15.14', 'The version of Postgres whose behaviour is followed.'),
  fixed('server_version_num', '150014', 'server_version as a number.'),
  fixed('server_encoding', 'UTF8', "The pod's character set."),
  fixed('lc_collate', 'C.UTF-8', 'Text sorts by code point.'),
  fixed('lc_ctype', 'C.UTF-8', 'The locale of case and character classes.'),
  fixed('integer_datetimes', 'on', 'Times are whole microseconds.'),
  fixed('is_superuser', 'off', 'Whether the current user is a superuser.'),
  fixed('in_hot_standby', 'off', 'Whether the pod is a standby.'),
  fixed('max_identifier_length', '63', 'The most bytes in a name.'),
  fixed('max_index_keys', '32', 'The most keys in an index.'),
  fixed('max_function_args', '100', 'The most arguments of a function.'),
  fixed('max_prepared_transactions', '0', 'There is no two-phase commit.'),
  fixed('max_connections', '0', 'The most connections at one time.'),
  fixed('block_size', '8192', 'The unit of page counts in the catalog.'),
  fixed('fsync', 'on', 'Commits are forced to disk.'),
  fixed('wal_level', 'logical', 'Changes are logged while there is a replication slot.'),
  fixed('max_replication_slots', String(MAX_SLOTS), 'The most replication slots.'),
  fixed('max_wal_senders', String(MAX_SLOTS), 'Each slot has at most one sender.'),
  fixed('max_wal_size', '1GB', NO_EFFECT),
  fixed('wal_segment_size', '16MB', NO_EFFECT),
  fixed('data_directory_mode', '0700', NO_EFFECT),
  {
    ...whole('max_slot_wal_keep_size', 1024, 'How far a slot may fall behind. ALTER SYSTEM sets it.', 'MB', -1),
    context: 'internal',
  },
  whole('wal_sender_timeout', 60_000, 'The longest silence of a replication client.', 'ms'),
  fixed('autovacuum', 'off', 'A pod needs no vacuum.'),
  fixed('track_counts', 'off', 'Table activity is not counted.'),
  fixed('shared_preload_libraries', '', 'No libraries are loaded.'),
  fixed('port', '0', 'The port that the client connected to.'),
  fixed('ssl', 'off', 'Whether the server offers TLS.'),

  ...PLAN_SWITCHES.split(/\s+/).map((name) =>
    flag(`enable_${name}`, name.startsWith('partitionwise') ? 'off' : 'on', NO_EFFECT),
  ),
  flag('check_function_bodies', 'on', 'Whether CREATE FUNCTION checks the body.'),
  flag('row_security', 'on', 'Off, a query that a policy would affect fails instead.'),
  ...['escape_string_warning', 'geqo', 'synchronize_seqscans'].map((name) => flag(name, 'on', NO_EFFECT)),
  flag('jit', 'off', NO_EFFECT),
  choice(
    'synchronous_commit',
    ['on', 'off', 'local', 'remote_write', 'remote_apply', 'true', 'false'],
    'Commits are always durable.',
  ),
  choice('xmloption', ['content', 'document'], NO_EFFECT),
  choice('xmlbinary', ['base64', 'hex'], NO_EFFECT),
  choice('backslash_quote', ['safe_encoding', 'on', 'off'], NO_EFFECT),
  choice('constraint_exclusion', ['partition', 'on', 'off'], NO_EFFECT),
  choice('plan_cache_mode', ['auto', 'force_generic_plan', 'force_custom_plan'], NO_EFFECT),
  choice('force_parallel_mode', ['off', 'on', 'regress'], NO_EFFECT),
  choice('log_statement', ['none', 'ddl', 'mod', 'all'], NO_EFFECT),
  choice('default_toast_compression', ['pglz', 'lz4'], NO_EFFECT),
  text('default_tablespace', '', NO_EFFECT),
  text('temp_tablespaces', '', NO_EFFECT),
  text('default_table_access_method', 'heap', NO_EFFECT),
  text(
    'default_text_search_config',
    'pg_catalog.english',
    'The configuration of text search functions that name none.',
  ),
  text('restrict_nonsystem_relation_kind', '', NO_EFFECT),
  text('lc_messages', 'C.UTF-8', NO_EFFECT),
  whole('work_mem', 4096, NO_EFFECT, 'kB', 64),
  whole('maintenance_work_mem', 65536, NO_EFFECT, 'kB', 1024),
  real('vacuum_cost_delay', 0, NO_EFFECT),
  whole('vacuum_cost_limit', 200, NO_EFFECT),
  whole('max_parallel_maintenance_workers', 2, NO_EFFECT),
  whole('temp_buffers', 8192, NO_EFFECT, 'kB'),
  whole('effective_cache_size', 4194304, NO_EFFECT, 'kB'),
  whole('min_parallel_table_scan_size', 8192, NO_EFFECT, 'kB'),
  whole('deadlock_timeout', 1000, NO_EFFECT, 'ms', 1),
  whole('client_connection_check_interval', 0, NO_EFFECT, 'ms'),
  whole('default_statistics_target', 100, NO_EFFECT),
  whole('max_parallel_workers', 8, NO_EFFECT),
  whole('max_parallel_workers_per_gather', 2, NO_EFFECT),
  whole('from_collapse_limit', 8, NO_EFFECT),
  whole('join_collapse_limit', 8, NO_EFFECT),
  whole('ssl_renegotiation_limit', 0, NO_EFFECT, undefined, 0, 0),
  ...['idle', 'interval', 'count'].map((name) => whole(`tcp_keepalives_${name}`, 0, NO_EFFECT)),
  real('seq_page_cost', 1, NO_EFFECT),
  real('random_page_cost', 4, NO_EFFECT),
  real('cpu_tuple_cost', 0.01, NO_EFFECT),
  real('parallel_setup_cost', 1000, NO_EFFECT),
  real('parallel_tuple_cost', 0.1, NO_EFFECT),
  real('cursor_tuple_fraction', 0.1, NO_EFFECT),
  real('jit_above_cost', 100000, NO_EFFECT),
];

/** By lower-case name. */
export const SETTINGS: ReadonlyMap<string, SettingDefinition> = new Map(
  DEFINITIONS.map((definition) => [definition.name.toLowerCase(), definition]),
);

/** A client hears of each change to these. */
export const REPORTED_SETTINGS = [
  'application_name',
  'client_encoding',
  'DateStyle',
  'default_transaction_read_only',
  'in_hot_standby',
  'integer_datetimes',
  'IntervalStyle',
  'is_superuser',
  'server_encoding',
  'server_version',
  'session_authorization',
  'standard_conforming_strings',
  'TimeZone',
];

/** A name with a dot may hold any text. */
export function customSetting(name: string): SettingDefinition | undefined {
  return /^[\p{L}_][\p{L}\d_$]*(\.[\p{L}_][\p{L}\d_$]*)+$/u.test(name) ? text(name, '', '') : undefined;
}
