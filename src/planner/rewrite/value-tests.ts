import { VALUE, valueTypeOf } from '../../didgets/by-value/side.js';
import type { Operand } from '../../engine/operand.js';
import type { Value } from '../../types/value.js';
import type { DuckDbEmitter } from '../emit/duckdb/index.js';
import { constant } from '../tree/build.js';
import type { Call, Expression, Slot } from '../tree/expression.js';
import { isFixed, isSlot, type Filter } from './filters.js';

/** A filter as a test of one value of a by-value side. Every row that passes the filter has such a value. */
export interface ValueTest {
  readonly sql: string;
  /** Whether every row that has such a value passes the filter. */
  readonly exact: boolean;
  /** How many values can pass; Infinity for a range. */
  readonly values: number;
}

const RANGES = new Set(['<', '<=', '>', '>=']);
/** A list longer than this touches most of a side. */
const MOST_VALUES = 1000;

/** Undefined unless the order of the side narrows the search: equalities, ranges and prefixes do. */
export function valueTestOf({ condition, slot, column }: Filter, emitter: DuckDbEmitter): ValueTest | undefined {
  const value: Operand = { sql: VALUE, type: valueTypeOf(column) };
  const known = (node: Expression): Value | undefined =>
    isFixed(node) ? emitter.expression(node).constant : undefined;

  /** How many values of `subject` can pass, if the test is of a kind that the side helps with. */
  const reach = (test: Expression, subject: Slot): number | undefined => {
    if (test.kind === 'and' || test.kind === 'or') {
      const parts = test.args.map((arg) => reach(arg, subject) ?? NaN);
      const total = test.kind === 'or' ? parts.reduce((sum, part) => sum + part) : Math.min(...parts);
      return Number.isNaN(total) ? undefined : total;
    }
    if (test.kind === 'quantified' && !test.all && test.operator.name === '=' && isSlot(test.operand, subject)) {
      const items = test.array.kind === 'array' && isFixed(test.array) ? test.array.args : known(test.array);
      return Array.isArray(items) && items.length <= MOST_VALUES ? items.length : undefined;
    }
    if (test.kind !== 'call' || test.args.length !== 2) return undefined;
    const [left, right] = test.args;
    const { name } = test.routine;
    if (name === '=' || RANGES.has(name)) {
      const compares = (isSlot(left, subject) && isFixed(right)) || (isSlot(right, subject) && isFixed(left));
      return compares ? (name === '=' ? 1 : Infinity) : undefined;
    }
    const text = isSlot(left, subject) ? known(right) : undefined;
    if (typeof text !== 'string') return undefined;
    const isPrefix = name === '~~' ? /^[^%_\\][^\\]*$/.test(text) : ['^@', 'starts_with'].includes(name);
    return isPrefix ? Infinity : undefined;
  };

  const ofValue = (test: Expression, subject: Slot): ValueTest | undefined => {
    const values = reach(test, subject);
    if (values === undefined) return undefined;
    return { sql: emitter.expression(test, new Map([[subject.id, value]])).sql, exact: true, values };
  };

  /** `cell && array`, `cell @> array` and `array <@ cell`. */
  const ofArrays = ({ routine: { name }, args }: Call): ValueTest | undefined => {
    const at = args.findIndex((arg) => isSlot(arg, slot));
    if (at < 0 || !(name === '&&' || name === ['@>', '<@'][at])) return undefined;
    const array = args[1 - at];
    const given = array.kind === 'array' && isFixed(array) ? array.args.map(known) : known(array);
    if (!Array.isArray(given) || given.includes(undefined) || given.length > MOST_VALUES) return undefined;
    const items = given as Value[];
    const wanted = items.filter((item) => item !== null).slice(0, name === '&&' ? undefined : 1);
    if (wanted.length === 0) return undefined;
    const constants = wanted.map((item) => emitter.expression(constant(item, array.type.element!)).sql);
    const sql = `${VALUE} IN (${constants.join(', ')})`;
    return { sql, exact: name === '&&' || items.length === 1, values: wanted.length };
  };

  const ofCell = (test: Expression): ValueTest | undefined => {
    if (test.kind === 'anyValue') return isSlot(test.array, slot) ? ofValue(test.test, test.element) : undefined;
    if (test.kind === 'call') return test.args.length === 2 ? ofArrays(test) : undefined;
    if (test.kind === 'or') return combine(test.args.map(ofCell), 'OR');
    if (test.kind !== 'quantified' || test.all || !isSlot(test.array, slot)) return undefined;
    const element = { kind: 'column', type: value.type, slot } as const;
    return ofValue({ kind: 'call', type: test.type, routine: test.operator, args: [test.operand, element] }, slot);
  };

  return column.type.kind === 'array' ? ofCell(condition) : ofValue(condition, slot);
}

/** AND holds only for a column of single values: in a 3D cell, each test may be passed by another value. */
export function combine(tests: readonly (ValueTest | undefined)[], operator: 'AND' | 'OR'): ValueTest | undefined {
  if (!tests.every((test) => test !== undefined)) return undefined;
  const counts = tests.map(({ values }) => values);
  return {
    sql: `(${tests.map(({ sql }) => sql).join(` ${operator} `)})`,
    exact: tests.every(({ exact }) => exact),
    values: operator === 'OR' ? counts.reduce((sum, count) => sum + count) : Math.min(...counts),
  };
}
