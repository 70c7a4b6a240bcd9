import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { elementOf } from '../../../functions/lowering/containers.js';
import { formless } from '../../../functions/lowering/numeric-forms.js';
import { T } from '../../../types/builtin-types.js';
import type { Value } from '../../../types/value.js';
import type { AnyValue, Expression, Quantified } from '../../tree/expression.js';
import { findExpression, transformer } from '../../tree/traverse.js';
import { emitCall } from './calls.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';
import { boolean, connect, keysAcrossTypes, negate } from './logic.js';

/** Tests of a value against each element of an array. */

export function emitQuantified(context: Context, node: Quantified): Operand {
  const operand = emitExpression(context, node.operand);
  if (node.array.kind === 'array') {
    const items = node.array.args.map((item) => emitExpression(context, item));
    if (items.every((item) => item.type.kind !== 'array')) return overItems(context, node, operand, items);
  }
  const array = emitExpression(context, node.array);
  if (!Array.isArray(array.constant)) return overArray(context, node, operand, array);
  const type = formless(elementOf(array.type));
  const items = array.constant.map((value: Value) => context.literal(value, type));
  return overItems(context, node, operand, items);
}

function isMembership({ operator, all }: Quantified): boolean {
  return operator.name === (all ? '<>' : '=');
}

function overItems(context: Context, node: Quantified, operand: Operand, items: readonly Operand[]): Operand {
  const constant = [operand, ...items].every((item) => item.constant !== undefined);
  if (isMembership(node) && items.length > 0 && !constant) {
    const [key, ...keys] = keysAcrossTypes(context, [operand, ...items], 'equality');
    // The engine turns a short list into one comparison for each item, and would evaluate the key for each.
    if (!key.is('volatile')) return boolean(esql`${key} ${node.all ? 'NOT IN' : 'IN'} (${joinSql(keys)})`);
  }
  return context.once([operand], ([value]) => {
    const tests = items.map((item) => emitCall(context, node.operator, [value, item], T.bool));
    return connect(context, node.all ? 'and' : 'or', tests);
  });
}

/** Where the engine's own search of a list compares as Postgres does. */
function containsSql(context: Context, list: Operand, value: Operand): EngineSql | undefined {
  const element = { sql: context.name(), type: elementOf(list.type) };
  if (element.type.kind !== value.type.kind) return undefined;
  const [key, elementKey] = keysAcrossTypes(context, [value, element], 'equality');
  return elementKey.equals(element.sql) ? esql`list_contains(${list.sql}, ${key})` : undefined;
}

function overArray(context: Context, node: Quantified, operand: Operand, array: Operand): Operand {
  const found = context.once([operand, array], ([value, list]) => {
    const contains = isMembership(node) ? containsSql(context, list, value) : undefined;
    if (contains) {
      const clean = esql`list_position(${list.sql}, NULL) IS NULL AND ${value.sql} IS NOT NULL AND ${list.sql} IS NOT NULL`;
      return boolean(esql`CASE WHEN ${contains} THEN true WHEN len(${list.sql}) = 0 OR (${clean}) THEN false END`);
    }
    const element = { sql: context.name(), type: elementOf(list.type) };
    const test = emitCall(context, node.operator, [value, element], T.bool);
    // Ranked so that the greatest is the three-valued OR: false, then NULL, then true.
    const rank = esql`coalesce(CAST(${node.all ? 'NOT ' : ''}${test.sql} AS TINYINT) * 2, 1)`;
    const best = esql`list_max(list_transform(${list.sql}, lambda ${element.sql}: ${rank}))`;
    return boolean(
      esql`CASE WHEN len(${list.sql}) = 0 THEN false ELSE list_extract([false, NULL, true], ${best} + 1) END`,
    );
  });
  return node.all ? negate(context, found) : found;
}

export function emitAnyValue(context: Context, node: AnyValue): Operand {
  const isElement = (part: Expression): boolean => part.kind === 'column' && part.slot.id === node.element.id;
  const compared: Expression[] = [];
  transformer({
    expression: (part) => {
      if (findExpression(part, isElement)) return undefined;
      compared.push(part);
      return part;
    },
  }).expression(node.test);

  const operands = [node.array, ...compared].map((part) => emitExpression(context, part));
  const before = compared.map((part) => context.computed.get(part));
  const result = context.once(operands, ([list, ...values]) => {
    const matches = matchSql(context, node, list, values, compared);
    const unknowns = values
      .filter((value) => (value.constant ?? null) === null)
      .map((value) => esql`${value.sql} IS NULL`);
    return boolean(
      unknowns.length ? esql`${matches} OR CASE WHEN ${joinSql(unknowns, ' OR ')} THEN NULL ELSE false END` : matches,
    );
  });
  compared.forEach((part, index) => {
    const binding = before[index];
    if (binding) context.computed.set(part, binding);
    else context.computed.delete(part);
  });
  return result;
}

function matchSql(
  context: Context,
  { test, element }: AnyValue,
  list: Operand,
  values: readonly Operand[],
  compared: readonly Expression[],
): EngineSql {
  if (test.kind === 'call' && test.routine.name === '=' && test.args[0].kind === 'column') {
    const contains = containsSql(context, list, values[0]);
    if (contains) return contains;
  }
  const variable = context.name();
  context.bind(element, { sql: variable, type: elementOf(list.type) });
  compared.forEach((part, index) => context.remember(part, values[index]));
  return esql`len(list_filter(${list.sql}, lambda ${variable}: ${emitExpression(context, test).sql})) > 0`;
}
