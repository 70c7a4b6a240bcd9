import { hintOf, type TextHint } from '../../didgets/value-index/text-window.js';
import { VALUE, valueTypeOf } from '../../didgets/value-index/value-index.js';
import { asSql, esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { collationOf } from '../../types/collation.js';
import type { Value } from '../../types/value.js';
import type { DuckDbEmitter } from '../emit/duckdb/index.js';
import { constant } from '../tree/build.js';
import type { Call, Expression, Slot } from '../tree/expression.js';
import { findExpression } from '../tree/traverse.js';
import { isFixed, isSlot, type Filter } from './filters.js';

/** Which values a test lets through. */
interface Reach {
  /** How many; Infinity for a range. */
  readonly values: number;
  readonly hint?: TextHint;
}

/** A filter as a test of one value of a value index. Every row that passes the filter has such a value. */
export interface ValueTest extends Reach {
  readonly sql: EngineSql;
  /** Whether every row that has such a value passes the filter. */
  readonly exact: boolean;
}

const RANGES = new Set(['<', '<=', '>', '>=']);
/** A list longer than this touches most of a side. */
const MOST_VALUES = 1000;

/** Undefined unless the order of the side narrows the search: equalities, ranges and prefixes do. */
export function valueTestOf({ condition, slot, column }: Filter, emitter: DuckDbEmitter): ValueTest | undefined {
  const value: Operand = { sql: asSql(VALUE), type: valueTypeOf(column) };
  const known = (node: Expression): Value | undefined =>
    isFixed(node) ? emitter.expression(node).constant : undefined;

  const itemsOf = (array: Expression): readonly (Value | undefined)[] | undefined => {
    const items = array.kind === 'array' && isFixed(array) ? array.args.map(known) : known(array);
    return Array.isArray(items) && items.length <= MOST_VALUES ? items : undefined;
  };

  /** Undefined unless the test of `subject` is of a kind that the side helps with. */
  const reach = (test: Expression, subject: Slot): Reach | undefined => {
    if (test.kind === 'and' || test.kind === 'or') {
      const parts = test.args.map((arg) => reach(arg, subject));
      return parts.every((part) => part !== undefined) ? joinReaches(parts, test.kind) : undefined;
    }
    // Under a nondeterministic collation, equal strings may lie anywhere in the index.
    if (findExpression(test, ({ type }) => collationOf(type)?.nondeterministic === true)) return undefined;
    if (test.kind === 'quantified' && !test.all && test.operator.name === '=' && isSlot(test.operand, subject)) {
      const items = itemsOf(test.array);
      return items && among(items);
    }
    if (test.kind !== 'call' || test.args.length !== 2) return undefined;
    const at = test.args.findIndex((arg) => isSlot(arg, subject));
    if (at < 0 || !isFixed(test.args[1 - at])) return undefined;
    const { name } = test.routine;
    if (RANGES.has(name)) return { values: Infinity };
    const other = known(test.args[1 - at]);
    if (name === '=') return among([other]);
    if (at !== 0 || typeof other !== 'string') return undefined;
    const pattern = name === '~~' && !other.includes('\\') ? /^[^%_]*/.exec(other)![0] : undefined;
    const prefix = ['^@', 'starts_with'].includes(name) ? other : pattern;
    return prefix ? { values: Infinity, hint: { prefix } } : undefined;
  };

  const ofValue = (test: Expression, subject: Slot): ValueTest | undefined => {
    const reached = reach(test, subject);
    return reached && { ...reached, sql: emitter.expression(test, new Map([[subject.id, value]])).sql, exact: true };
  };

  /** `cell && array`, `cell @> array` and `array <@ cell`. */
  const ofArrays = ({ routine: { name }, args }: Call): ValueTest | undefined => {
    const at = args.findIndex((arg) => isSlot(arg, slot));
    if (at < 0 || !(name === '&&' || name === ['@>', '<@'][at])) return undefined;
    const array = args[1 - at];
    if (collationOf(array.type)?.nondeterministic) return undefined;
    const items = itemsOf(array);
    if (!items?.every((item) => item !== undefined)) return undefined;
    const wanted = items.filter((item) => item !== null).slice(0, name === '&&' ? undefined : 1);
    if (wanted.length === 0) return undefined;
    const constants = wanted.map((item) => emitter.expression(constant(item, array.type.element!)).sql);
    const sql = esql`${VALUE} IN (${joinSql(constants)})`;
    return { ...among(wanted), sql, exact: name === '&&' || items.length === 1 };
  };

  const ofCell = (test: Expression): ValueTest | undefined => {
    if (test.kind === 'anyValue') return isSlot(test.array, slot) ? ofValue(test.test, test.element) : undefined;
    if (test.kind === 'call') return test.args.length === 2 ? ofArrays(test) : undefined;
    if (test.kind === 'or') return combine(test.args.map(ofCell), 'or');
    if (test.kind !== 'quantified' || test.all || !isSlot(test.array, slot)) return undefined;
    const element = { kind: 'column', type: value.type, slot } as const;
    return ofValue({ kind: 'call', type: test.type, routine: test.operator, args: [test.operand, element] }, slot);
  };

  return column.type.kind === 'array' ? ofCell(condition) : ofValue(condition, slot);
}

const among = (values: readonly unknown[]): Reach => ({ values: values.length, hint: hintOf(values) });

function joinReaches(parts: readonly Reach[], operator: 'and' | 'or'): Reach {
  if (operator === 'and') return parts.reduce((best, part) => (part.values < best.values || !best.hint ? part : best));
  const equals = parts.every(({ hint }) => hint?.equals) ? parts.flatMap(({ hint }) => hint!.equals!) : undefined;
  return { values: parts.reduce((sum, { values }) => sum + values, 0), hint: { equals } };
}

/** `and` holds only for a column of single values: in a 3D cell, each test may be passed by another value. */
export function combine(tests: readonly (ValueTest | undefined)[], operator: 'and' | 'or'): ValueTest | undefined {
  if (!tests.every((test) => test !== undefined)) return undefined;
  return {
    ...joinReaches(tests, operator),
    sql: esql`(${joinSql(
      tests.map(({ sql }) => sql),
      ` ${operator} `,
    )})`,
    exact: tests.every(({ exact }) => exact),
  };
}
