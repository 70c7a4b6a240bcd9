import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { elementOf } from '../../../functions/lowering/containers.js';
import { relabel } from '../../../functions/lowering/numeric-forms.js';
import { isRepeatable } from '../../../functions/lowering/sql-facts.js';
import { formulaOf, isPresentSql } from '../../../functions/numeric/formula.js';
import { moved } from '../../../functions/numeric/operands.js';
import { routineWithSignature } from '../../../functions/registry/registry.js';
import { T } from '../../../types/builtin-types.js';
import { compareValues } from '../../../types/compare.js';
import { PgError, type ErrorFields } from '../../../types/pg-error.js';
import type { Condition } from '../../../types/sql-state.js';
import { is } from '../../tree/build.js';
import type { Case, Choice, DomainCheck, EqualityForm, Expression } from '../../tree/expression.js';
import { emitCall } from './calls.js';
import { emitCast } from './casts.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';
import { emitExpression } from './descend.js';
import { emitGuarded } from './guarded.js';
import { keyOf } from './keys.js';
import { chooseNumeric, coalesceNumerics, extremeDecimal } from './numeric-choices.js';

/** The first result whose condition holds, or else the last result. */
function choose(context: Context, conditions: readonly EngineSql[], results: readonly Operand[]): Operand {
  if (conditions.length === 0) return results[0];
  const build = (values: readonly EngineSql[]): EngineSql => {
    const branches = conditions.map((condition, index) => esql`WHEN ${condition} THEN ${values[index]}`);
    return esql`(CASE ${joinSql(branches, ' ')} ELSE ${values[conditions.length]} END)`;
  };
  if (results[0].type.kind === 'numeric') return chooseNumeric(context, conditions, results, build);
  return { sql: build(results.map((result) => result.sql)), type: results[0].type };
}

export function emitCase(context: Context, node: Case): Operand {
  const { subject } = node;
  const given = subject && emitExpression(context, subject.value);
  // The branches read columns of their own, which a lambda over an outer value could not.
  const repeated = !given || (given.sql.is('correlated') && !given.sql.is('subquery') && !given.sql.is('volatile'));
  return context.once(repeated ? [] : [given], ([value = given]) => {
    if (subject) context.bind(subject.slot, value!);
    const conditions: EngineSql[] = [];
    const results: Operand[] = [];
    const missed: Expression[] = [];
    let otherwise = node.otherwise;
    for (const branch of node.branches) {
      const condition = emitGuarded(context, missed, branch.condition);
      if (condition.constant === true) {
        otherwise = branch.result;
        break;
      }
      if (condition.constant !== undefined) continue;
      conditions.push(condition.sql);
      results.push(emitGuarded(context, [...missed, branch.condition], branch.result));
      missed.push(is(branch.condition, 'true', true));
    }
    return relabel(choose(context, conditions, [...results, emitGuarded(context, missed, otherwise)]), node.type);
  });
}

export function emitChoice(context: Context, node: Choice): Operand {
  const nulls = node.kind === 'coalesce' ? node.args.map((arg) => is(arg, 'null')) : [];
  const args = node.args
    .map((arg, at) => emitGuarded(context, nulls.slice(0, at), arg))
    .filter((arg) => arg.constant !== null);
  if (args.length === 0) return context.literal(null, node.type);
  if (args.length === 1) return relabel(args[0], node.type);
  return relabel(node.kind === 'coalesce' ? coalesce(context, args) : extreme(context, node.kind, args), node.type);
}

function coalesce(context: Context, args: readonly Operand[]): Operand {
  if (args[0].constant !== undefined) return args[0];
  if (args[0].type.kind === 'numeric') return coalesceNumerics(context, args);
  return { sql: esql`coalesce(${joinSql(args.map((arg) => arg.sql))})`, type: args[0].type };
}

function extreme(context: Context, kind: 'greatest' | 'least', args: readonly Operand[]): Operand {
  if (args.every((arg) => arg.constant !== undefined)) {
    const sign = kind === 'greatest' ? 1 : -1;
    return args.reduce((best, arg) =>
      sign * compareValues(arg.type, arg.constant ?? null, best.constant ?? null) > 0 ? arg : best,
    );
  }
  return context.once(args, (given) => {
    const decimal = given[0].type.kind === 'numeric' && extremeDecimal(kind, given);
    if (decimal) return decimal;
    if (given[0].type.kind === 'numeric' && given.length === 2) return extremeOfTwo(context, kind, given);
    const values = given.map((value) => toTextForm(context, value));
    const keys = values.map((value) => keyOf(context, value, 'order'));
    const best = esql`${kind}(${joinSql(keys)})`;
    const { type } = values[0];
    if (keys.every((key, index) => key.equals(values[index].sql))) return { sql: best, type };
    const position = esql`list_position([${joinSql(keys)}], ${best})`;
    return { sql: esql`list_extract([${joinSql(values.map((value) => value.sql))}], ${position})`, type };
  });
}

/** As a CASE, whose comparison needs the text of neither numeric. */
function extremeOfTwo(context: Context, kind: 'greatest' | 'least', args: readonly Operand[]): Operand {
  const operator = routineWithSignature(`numeric ${kind === 'greatest' ? '>=' : '<='} numeric`);
  const isFirst = esql`(NOT ${isPresentSql(formulaOf(args[1]))} OR ${emitCall(context, operator, args, T.bool).sql})`;
  return chooseNumeric(
    context,
    [isFirst],
    args,
    ([first, second]) => esql`(CASE WHEN ${isFirst} THEN ${first} ELSE ${second} END)`,
  );
}

export function emitNullIf(context: Context, node: EqualityForm): Operand {
  const args = node.args.map((arg) => emitExpression(context, arg));
  return context.once(args, ([value, other]) => {
    const equal = emitCall(context, node.operator, [value, other], T.bool);
    if (equal.constant !== undefined) return equal.constant ? context.literal(null, value.type) : value;
    const unlessEqual = (sql: EngineSql): EngineSql => esql`(CASE WHEN ${equal.sql} THEN NULL ELSE ${sql} END)`;
    return isRepeatable(equal.sql)
      ? moved(value, unlessEqual, context)
      : { sql: unlessEqual(value.sql), type: value.type };
  });
}

export function emitDomainCheck(context: Context, node: DomainCheck): Operand {
  const operand = emitCast(context, emitExpression(context, node.operand), node.type, node.explicit);
  if (node.type.base) return checkValue(context, node, operand);
  const element = { sql: context.name(), type: elementOf(node.type) };
  const { sql } = checkValue(context, { ...node, type: element.type }, element);
  return sql.equals(element.sql)
    ? operand
    : { sql: esql`list_transform(${operand.sql}, lambda ${element.sql}: ${sql})`, type: operand.type };
}

function checkValue(context: Context, node: DomainCheck, operand: Operand): Operand {
  const name = node.type.displayName;
  const refusal = (condition: Condition, message: string, fields: ErrorFields = {}): Operand =>
    context.fold(operand.type, () => {
      throw new PgError(condition, message, { dataType: node.type.name, ...fields });
    });
  return context.once([operand], ([value]) => {
    context.bind(node.value, value);
    const branches: EngineSql[] = [];
    if (node.notNull && (value.constant ?? null) === null) {
      const refused = refusal('not_null_violation', `domain ${name} does not allow null values`);
      branches.push(esql`WHEN ${value.sql} IS NULL THEN ${refused.sql}`);
    }
    for (const check of node.checks) {
      const test = emitExpression(context, check.test);
      if (test.constant === true || test.constant === null) continue;
      const message = `value for domain ${name} violates check constraint "${check.name}"`;
      branches.push(
        esql`WHEN NOT ${test.sql} THEN ${refusal('check_violation', message, { constraint: check.name }).sql}`,
      );
    }
    return branches.length
      ? { sql: esql`(CASE ${joinSql(branches, ' ')} ELSE ${value.sql} END)`, type: value.type }
      : value;
  });
}
