import { PgError, type ErrorFields, type Notice } from '../../types/pg-error.js';
import { SQL_STATES, type Condition } from '../../types/sql-state.js';
import { RAISE_FIELDS } from './errors.js';
import { Frame } from './frame.js';
import type { Task } from './host.js';
import { conditionCode } from './parse-blocks.js';
import type { Raise } from './syntax.js';

export function* raise({ level, format, args, condition, options }: Raise, frame: Frame, place: string): Task<void> {
  const values: string[] = [];
  for (const arg of args) values.push((yield* frame.text(arg)) ?? '<NULL>');
  const given = new Map<string, string>();
  for (const [name, sql] of options) {
    const text = yield* frame.text(sql);
    if (text === null) throw new PgError('null_value_not_allowed', 'RAISE statement option cannot be null');
    if ((name === 'message' && format !== undefined) || (name === 'errcode' && condition))
      throw new PgError('syntax_error', `RAISE option already specified: ${name.toUpperCase()}`);
    given.set(name, text);
  }

  const named = given.get('errcode');
  const namedCode = named === undefined || /^[0-9A-Z]{5}$/.test(named) ? named : conditionCode(named);
  const code = condition?.code ?? namedCode ?? (level === 'exception' ? SQL_STATES.raise_exception : undefined);
  const formatted = format?.replace(/%%?/g, (mark) => (mark === '%' ? values.shift()! : '%'));
  const message = formatted ?? given.get('message') ?? condition?.name ?? named ?? code ?? '00000';
  const fields: ErrorFields = Object.fromEntries(
    Object.entries(RAISE_FIELDS).map(([option, field]) => [field, given.get(option)]),
  );
  if (level === 'exception') throw new PgError({ code: code! }, message, fields);

  const severity = level.toUpperCase() as Notice['severity'];
  const known = (Object.keys(SQL_STATES) as Condition[]).find((name) => SQL_STATES[name] === code);
  frame.host.env.notice({ ...fields, severity, message, condition: known, where: place });
}
