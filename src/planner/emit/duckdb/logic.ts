import { esql, joinSql, joinSqlOr, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { fieldsOf } from '../../../functions/lowering/containers.js';
import { givesSameAgain } from '../../../functions/lowering/sql-facts.js';
import { castRule } from '../../../functions/registry/registry.js';
import { T } from '../../../types/builtin-types.js';
import { baseType } from '../../../types/pg-type.js';
import type { Value } from '../../../types/value.js';
import { is } from '../../tree/build.js';
import type { Expression, IsTest, Logical } from '../../tree/expression.js';
import { emitCast } from './casts.js';
import type { Context } from './context.js';
import { emitGuarded } from './guarded.js';
import { comparableKeys, type Purpose } from './keys.js';

const INTEGERS = new Set(['int2', 'int4', 'int8']);
/** Where two types can each be cast to the other, the later of these wins. */
const PREFERENCE = ['name', 'varchar', 'bpchar', 'text'];

export function boolean(sql: EngineSql): Operand {
  return { sql: esql`(${sql})`, type: T.bool };
}

export function connect(context: Context, kind: 'and' | 'or', args: readonly Operand[]): Operand {
  const decisive = kind === 'or';
  if (args.some((arg) => arg.constant === decisive)) return context.literal(decisive, T.bool);
  const open = args.filter((arg) => arg.constant !== !decisive);
  if (open.length === 0) return context.literal(!decisive, T.bool);
  return open.length === 1
    ? open[0]
    : boolean(
        joinSql(
          open.map((arg) => arg.sql),
          ` ${kind.toUpperCase()} `,
        ),
      );
}

/** AND or OR as a value. Outside a filter the engine evaluates every part, so one that can fail waits for those before. */
export function emitInOrder(context: Context, { kind, args }: Logical): Operand {
  const decisive = kind === 'or';
  const undecided: Expression[] = [];
  const parts: Operand[] = [];
  for (const arg of args) {
    const part = emitGuarded(context, undecided, arg);
    const earlier =
      parts.length > 0 &&
      part.sql.is('fallible') &&
      joinSql(
        parts.map(({ sql }) => sql),
        ` ${kind} `,
      );
    const waits = earlier && givesSameAgain(earlier);
    parts.push(waits ? boolean(esql`CASE WHEN (${earlier}) IS NOT ${decisive} THEN ${part.sql} END`) : part);
    undecided.push(is(arg, decisive ? 'true' : 'false', true));
  }
  return connect(context, kind, parts);
}

export function negate(context: Context, operand: Operand): Operand {
  if (operand.constant === undefined) return boolean(esql`NOT ${operand.sql}`);
  return context.literal(operand.constant === null ? null : !operand.constant, T.bool);
}

export function emitIsTest(context: Context, { test, negated }: IsTest, operand: Operand): Operand {
  const not = negated ? 'NOT ' : '';
  if (operand.type.kind === 'record' && operand.constant !== null) {
    return context.once([operand], ([record]) => {
      const tests = fieldsOf(record).map((field) => esql`${field.sql} IS ${not}NULL`);
      return boolean(joinSqlOr(tests, 'true', ' AND '));
    });
  }
  const wanted: Value = test === 'true' ? true : test === 'false' ? false : null;
  if (operand.constant !== undefined) return context.literal((operand.constant === wanted) !== negated, T.bool);
  return boolean(esql`${operand.sql} IS ${not}${String(wanted).toUpperCase()}`);
}

/** Keys for values whose types may differ, as those of a cross-type operator or a foreign key do. */
export function keysAcrossTypes(context: Context, operands: readonly Operand[], purpose: Purpose): EngineSql[] {
  const [first] = operands.map((operand) => baseType(operand.type));
  const other = operands.map((operand) => baseType(operand.type)).find((type) => type.kind !== first.kind);
  if (!other || (INTEGERS.has(first.kind) && INTEGERS.has(other.kind))) {
    return comparableKeys(context, operands, purpose);
  }
  const widens = castRule(first, other)?.context === 'implicit';
  const narrows = castRule(other, first)?.context === 'implicit';
  const toOther = widens && (!narrows || PREFERENCE.indexOf(other.kind) > PREFERENCE.indexOf(first.kind));
  const common = { ...(toOther ? other : first), typmod: -1 };
  const cast = operands.map((operand) => emitCast(context, operand, common, true));
  return comparableKeys(context, cast, purpose);
}

export function emitDistinct(context: Context, args: readonly Operand[]): Operand {
  return boolean(joinSql(keysAcrossTypes(context, args, 'equality'), ' IS DISTINCT FROM '));
}
