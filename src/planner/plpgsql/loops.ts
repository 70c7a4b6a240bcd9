import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import { baseType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { parseShaped } from '../../types/text-form.js';
import type { Row, Value } from '../../types/value.js';
import type { EmbeddedSql } from '../parse/embedded-sql.js';
import { Frame } from './frame.js';
import { awaited, type Task } from './host.js';
import { closeCursor, fetchRow, openCursor, openQuery } from './run-sql.js';
import type { Iteration } from './syntax.js';

/** Runs a loop's body once, and says whether the loop goes on. */
type Body = () => Task<boolean>;

/** Gives whether the body ran at all. */
export function* iterate(iteration: Iteration, frame: Frame, body: Body): Task<boolean> {
  let hasRun = false;
  const once: Body = () => {
    hasRun = true;
    return body();
  };
  switch (iteration.kind) {
    case 'while':
      while ((!iteration.condition || (yield* frame.holds(iteration.condition))) && (yield* once()));
      break;
    case 'range':
      yield* overRange(iteration, frame, once);
      break;
    case 'elements':
      yield* overElements(iteration, frame, once);
      break;
    case 'rows':
      yield* overRows(iteration, frame, once);
      break;
    case 'cursor':
      yield* overCursor(iteration, frame, once);
  }
  return hasRun;
}

type Of<Kind> = Extract<Iteration, { kind: Kind }>;

function* overRange({ counter, from, to, step, reverse }: Of<'range'>, frame: Frame, body: Body): Task<void> {
  function* bound(sql: EmbeddedSql, name: string): Task<number> {
    const value = yield* frame.evaluateAs(sql, T.int4);
    if (value !== null) return value as number;
    throw new PgError('null_value_not_allowed', `${name} of FOR loop cannot be null`);
  }
  const first = yield* bound(from, 'lower bound');
  const last = yield* bound(to, 'upper bound');
  const by = step ? yield* bound(step, 'BY value') : 1;
  if (by <= 0) throw new PgError('invalid_parameter_value', 'BY value of FOR loop must be greater than zero');
  for (let value = first; reverse ? value >= last : value <= last; value += reverse ? -by : by) {
    frame.give(counter, { type: T.int4, value });
    if (!(yield* body())) return;
  }
}

function* overElements({ targets, array }: Of<'elements'>, frame: Frame, body: Body): Task<void> {
  const { type, value } = yield* frame.evaluate(array);
  const { element } = flatType(baseType(type));
  if (value === null) throw new PgError('null_value_not_allowed', 'FOREACH expression must not be null');
  if (!element)
    throw new PgError('datatype_mismatch', `FOREACH expression must yield an array, not type ${type.displayName}`);
  const items = type.flat ? parseShaped(type.flat, value as string, DEFAULT_FORMAT).items : (value as Value[]);
  for (const item of items) {
    if (targets.length > 1 && element.fields)
      yield* frame.assignRow(targets, element.fields, (item as Row | null) ?? undefined);
    else yield* frame.assign(targets[0], { type: element, value: item });
    if (!(yield* body())) return;
  }
}

function* overRows({ targets, source }: Of<'rows'>, frame: Frame, body: Body): Task<void> {
  const statement = yield* openQuery(source, frame);
  try {
    let batch = yield* awaited(statement.next());
    if (!batch) yield* frame.assignRow(targets, statement.columns!, undefined);
    for (; batch; batch = yield* awaited(statement.next())) {
      for (const row of batch) {
        yield* frame.assignRow(targets, statement.columns!, row);
        if (!(yield* body())) return;
      }
    }
  } finally {
    statement.close();
  }
}

function* overCursor({ targets, open }: Of<'cursor'>, frame: Frame, body: Body): Task<void> {
  const { cursor } = open;
  frame.give(targets[0].index, { type: T.record, value: null });
  yield* openCursor(open, frame);
  const next = { kind: 'fetch', cursor, direction: 'FETCH_FORWARD', count: 1, targets } as const;
  while ((yield* fetchRow(next, frame)) > 0 && (yield* body()));
  yield* closeCursor(cursor, frame);
}
