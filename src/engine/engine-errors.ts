import { asLimitError } from '../types/limits.js';
import { PgError, type ErrorFields } from '../types/pg-error.js';
import type { Condition } from '../types/sql-state.js';

/** What `raiseSql` puts round a SQLSTATE and a message. */
export const RAISE_START = '<raise>';
export const RAISE_END = '</raise>';

const RAISED = new RegExp(`^Invalid Input Error: ${RAISE_START}(\\w{5})(.*?)${RAISE_END}`, 's');
const PACKED = /^Invalid Input Error: <packed>([\w-]+)/;

/** With DIDGETS_DEBUG_SQL=1 the engine's SQL and errors go to standard error; with `errors`, only what fails. */
const DEBUG = process.env['DIDGETS_DEBUG_SQL'];

export function traceSql(sql: string): void {
  if (DEBUG && DEBUG !== 'errors') console.error(`engine> ${sql}`);
}

/** An error of a scalar UDF, as text that comes back through the engine unharmed. */
export function packError(thrown: unknown): string {
  const error = asLimitError(thrown);
  if (DEBUG && !(error instanceof PgError)) console.error(error);
  const { code, message, fields } =
    error instanceof PgError
      ? error
      : new PgError('internal_error', error instanceof Error ? error.message : String(error));
  return `<packed>${Buffer.from(JSON.stringify({ code, message, fields })).toString('base64url')}`;
}

/** The engine's messages, first match first. They quote physical names and SQL, so none is passed on. */
const TRANSLATIONS: readonly (readonly [RegExp, Condition, string])[] = [
  [/^INTERRUPT/, 'query_canceled', 'canceling statement due to user request'],
  [
    /^Invalid Input Error: More than one row/,
    'cardinality_violation',
    'more than one row returned by a subquery used as an expression',
  ],
  [
    /^Out of Memory Error: .*(offload|max_temp_directory_size)|^(IO|Transaction\w*|FATAL) Error: .*(No space left|Disk quota|File too large)/s,
    'disk_full',
    'could not write to the pod: no space left on device',
  ],
  [
    /^Out of Memory|^Transaction\w* Error: .*(failed to allocate|could not allocate|failed to pin)|bad_alloc/i,
    'out_of_memory',
    'out of memory',
  ],
  [/^IO Error: .*(checksum|corrupt)|^Serialization Error/i, 'data_corrupted', 'the pod file is damaged'],
  [/^IO Error/, 'io_error', 'could not read or write the pod file'],
  [
    /^TransactionContext Error: Current transaction is aborted/,
    'in_failed_sql_transaction',
    'current transaction is aborted, commands ignored until end of transaction block',
  ],
  [/^FATAL/, 'crash_shutdown', 'the storage engine failed, and the pod is being opened again'],
  [
    /^(Parser|Binder) Error: (Max expression depth|memory exhausted|Maximum recursion depth)/,
    'statement_too_complex',
    'stack depth limit exceeded',
  ],
  [
    /^Binder Error: LIMIT\/OFFSET cannot be negative/,
    'invalid_row_count_in_limit_clause',
    'LIMIT must not be negative',
  ],
  [
    /^Invalid Input Error: Argument for ntile/,
    'invalid_argument_for_ntile_function',
    'argument of ntile must be greater than zero',
  ],
  [
    /^Out of Range Error: Invalid RANGE/,
    'invalid_preceding_or_following_size',
    'invalid preceding or following size in window function',
  ],
  [
    /^Out of Range Error: cannot take square root/,
    'invalid_argument_for_power_function',
    'cannot take square root of a negative number',
  ],
  [
    /^Out of Range Error: cannot take logarithm of zero/,
    'invalid_argument_for_logarithm',
    'cannot take logarithm of zero',
  ],
  [
    /^Out of Range Error: cannot take logarithm/,
    'invalid_argument_for_logarithm',
    'cannot take logarithm of a negative number',
  ],
  [
    /^(Invalid Input|Out of Range) Error: (input value .* is out of range|A\w+ is undefined outside)/,
    'numeric_value_out_of_range',
    'input is out of range',
  ],
  [
    /^(Invalid Input|Syntax) Error: Like pattern must not end/,
    'invalid_escape_sequence',
    'LIKE pattern must not end with escape character',
  ],
  [/^Conversion Error: Could not convert string .* to DECIMAL/, 'numeric_value_out_of_range', 'numeric field overflow'],
  [/^Conversion Error: Could not convert string/, 'invalid_text_representation', 'invalid input syntax'],
  [
    /^(Out of Range|Conversion|Invalid Input) Error: [^"']*timestamp/i,
    'datetime_field_overflow',
    'timestamp out of range',
  ],
  [/^(Out of Range|Conversion) Error: [^"']*interval/i, 'datetime_field_overflow', 'interval out of range'],
  [/^(Out of Range|Conversion) Error: [^"']*\bdate\b/i, 'datetime_field_overflow', 'date out of range'],
  [
    /^(Out of Range|Conversion) Error: .*(of|destination type|to type) INT16/,
    'numeric_value_out_of_range',
    'smallint out of range',
  ],
  [
    /^(Out of Range|Conversion) Error: .*(of|destination type|to type) INT32|^Out of Range Error: Overflow .*-2147483648\b/,
    'numeric_value_out_of_range',
    'integer out of range',
  ],
  [
    /^(Out of Range|Conversion) Error: .*(of|destination type|to type) INT64|^Out of Range Error: Overflow .*-9223372036854775808\b/,
    'numeric_value_out_of_range',
    'bigint out of range',
  ],
  [/^Out of Range Error: Overflow .*-32768\b/, 'numeric_value_out_of_range', 'smallint out of range'],
  [/^Out of Range Error: Overflow in negation/, 'numeric_value_out_of_range', 'integer out of range'],
  [/^Conversion Error: .*DECIMAL/, 'numeric_value_out_of_range', 'numeric field overflow'],
  [/^Out of Range Error: .*(DECIMAL|INT128|HUGEINT)/i, 'numeric_value_out_of_range', 'value overflows numeric format'],
  [
    /^Out of Range Error|^Conversion Error: .*out of range/,
    'numeric_value_out_of_range',
    'value out of range: overflow',
  ],
  [
    /^Invalid Input Error: (missing [)\]]|invalid (escape|character class|perl|named)|bad repetition|no argument for repetition|trailing \\|unexpected \)|pattern too large)/,
    'invalid_regular_expression',
    'invalid regular expression',
  ],
  [
    /^Invalid Input Error: Lists larger than|^Invalid Input Error: .*maximum string size/,
    'program_limit_exceeded',
    'value is too large',
  ],
  [
    /^Not implemented Error|^Binder Error: .*(not (yet )?supported|unsupported)/i,
    'feature_not_supported',
    'this form of query is not supported',
  ],
];

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Whether the engine's picture of the pod can no longer be trusted. Only the start of a message is the engine's own. */
export function isFault(error: unknown, committing: boolean): boolean {
  const text = messageOf(error);
  return (
    /^FATAL|^(IO|Transaction\w*) Error: (Failed to commit: )?(Checkpoint failed|Database "pod" has been invalidated)/.test(
      text,
    ) ||
    (committing && /INTERNAL|FATAL|invalidated|autocheckpoint failed/.test(text))
  );
}

export function isCheckpointBlocked(error: unknown): boolean {
  return messageOf(error).startsWith('TransactionContext Error: Cannot CHECKPOINT');
}

/** Whether a COMMIT that gave this error has kept its changes all the same. */
export const isDurable = (error: unknown): boolean => messageOf(error).includes('COMMIT succeeded and is durable');

export function translateError(error: unknown, sql: string): PgError {
  if (error instanceof PgError) return error;
  const text = messageOf(error);
  if (DEBUG) console.error(`engine failed> ${sql}\n${text}`);
  const raised = RAISED.exec(text);
  if (raised) return new PgError({ code: raised[1] }, raised[2]);
  const packed = PACKED.exec(text);
  if (packed) {
    const sent = JSON.parse(Buffer.from(packed[1], 'base64url').toString()) as PackedError;
    return new PgError({ code: sent.code }, sent.message, sent.fields);
  }
  const reason = text.split('\n\nLINE ')[0];
  const known = TRANSLATIONS.find(([pattern]) => pattern.test(reason));
  if (known) return new PgError(known[1], known[2]);
  return new PgError('internal_error', 'the storage engine could not run this statement', {
    detail: `${/^[\w ]+ Error/.exec(text)?.[0] ?? 'Unknown error'}.`,
    hint: 'Start the server with DIDGETS_DEBUG_SQL=errors to log the cause.',
  });
}

interface PackedError {
  code: string;
  message: string;
  fields: ErrorFields;
}
