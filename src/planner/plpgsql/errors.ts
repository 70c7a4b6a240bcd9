/** How RAISE, exception handlers and GET STACKED DIAGNOSTICS see an error. */

import { PgError, type ErrorFields } from '../../types/pg-error.js';
import { SQL_STATES } from '../../types/sql-state.js';

/** The options of RAISE that fill a field. */
export const RAISE_FIELDS = {
  detail: 'detail',
  hint: 'hint',
  column: 'column',
  constraint: 'constraint',
  datatype: 'dataType',
  table: 'table',
  schema: 'schema',
} as const satisfies Record<string, keyof ErrorFields>;

export const STACKED_ITEMS: Readonly<Record<string, (error: PgError) => string | undefined>> = {
  returned_sqlstate: ({ code }) => code,
  message_text: ({ message }) => message,
  column_name: ({ fields }) => fields.column,
  constraint_name: ({ fields }) => fields.constraint,
  pg_datatype_name: ({ fields }) => fields.dataType,
  table_name: ({ fields }) => fields.table,
  schema_name: ({ fields }) => fields.schema,
  pg_exception_detail: ({ fields }) => fields.detail,
  pg_exception_hint: ({ fields }) => fields.hint,
  pg_exception_context: ({ fields }) => fields.where,
};

/** No handler may outlast a cancel, a timeout or the end of the session. */
const UNCATCHABLE = /^57/;

export function catches(condition: string, { code }: PgError): boolean {
  if (UNCATCHABLE.test(code)) return false;
  if (condition === 'others') return code !== SQL_STATES.assert_failure;
  return condition.endsWith('000') ? code.startsWith(condition.slice(0, 2)) : code === condition;
}

const MOST_CONTEXT_LINES = 20;

/** The error with one more line of context. A position in a routine's text would mean nothing to the client. */
export function withContext(error: unknown, line: string): unknown {
  if (!(error instanceof PgError)) return error;
  const lines = [...(error.fields.where?.split('\n') ?? []), line].slice(0, MOST_CONTEXT_LINES);
  return new PgError(error, error.message, {
    ...error.fields,
    location: undefined,
    position: undefined,
    where: lines.join('\n'),
  });
}
