import { compareJson } from '../../../types/json/compare-jsonb.js';
import { isContainer, JsonNumber, kindOf, sortedMembers, type Json } from '../../../types/json/json-value.js';
import type { Arithmetic, Comparison, Method } from '../../../types/json/path/path-tree.js';
import * as numeric from '../../../types/numeric/index.js';
import { PgError } from '../../../types/pg-error.js';
import { parseFloat8 } from '../../../types/scalars/float.js';
import { matcherFor, SearchedText } from '../../text/regex/searches.js';
import { PathError } from './errors.js';

/** What a path does with single items. In a test, null is unknown. */

const ARITHMETIC: Record<Arithmetic, (a: string, b: string) => string> = {
  '+': numeric.numericAdd,
  '-': numeric.numericSubtract,
  '*': numeric.numericMultiply,
  '/': numeric.numericDivide,
  '%': numeric.numericModulo,
};

export function calculate(operator: Arithmetic, left: readonly Json[], right: readonly Json[]): Json {
  const [a, b] = [left, right].map(([item, ...others], side) => {
    if (item instanceof JsonNumber && others.length === 0) return item.text;
    const operand = `${side ? 'right' : 'left'} operand of jsonpath operator ${operator}`;
    throw new PathError('singleton', `${operand} is not a single numeric value`);
  });
  try {
    return new JsonNumber(ARITHMETIC[operator](a, b));
  } catch (error) {
    throw error instanceof PgError ? new PathError(error, error.message) : error;
  }
}

export function signed(operator: '+' | '-', item: Json): Json {
  if (item instanceof JsonNumber) return operator === '+' ? item : new JsonNumber(numeric.numericNegate(item.text));
  throw new PathError('numberNotFound', `operand of unary jsonpath operator ${operator} is not a numeric value`);
}

export function compareItems(operator: Comparison, a: Json, b: Json): boolean | null {
  if (operator === 'starts with') return typeof a === 'string' && typeof b === 'string' ? a.startsWith(b) : null;
  if (kindOf(a) !== kindOf(b)) return a === null || b === null ? operator === '!=' : null;
  if (isContainer(a)) return null;
  const order = compareJson(a, b);
  if (operator === '!=') return order !== 0;
  return operator.includes(order === 0 ? '=' : order < 0 ? '<' : '>');
}

export function matchesRegex(item: Json, pattern: string, flags: string): boolean | null {
  if (typeof item !== 'string') return null;
  const lines = flags.includes('s') ? (flags.includes('m') ? 'w' : 's') : flags.includes('m') ? 'n' : 'p';
  const matcher = matcherFor(pattern, (flags.includes('q') ? 'q' : lines) + (flags.includes('i') ? 'i' : ''));
  return matcher.test(new SearchedText(item).subject);
}

function double(item: Json): Json {
  const text = item instanceof JsonNumber ? item.text : item;
  let value = NaN;
  try {
    if (typeof text === 'string') value = parseFloat8(text);
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
  }
  if (Number.isFinite(value)) return item instanceof JsonNumber ? item : new JsonNumber(numeric.numericOfFloat(value));
  throw new PathError(
    'nonNumericItem',
    'argument of jsonpath item method .double() is not a valid double precision number',
  );
}

/** The methods that take one item at a time. `objectId` tells apart the objects that `.keyvalue()` is given. */
export function applyMethod(
  name: Exclude<Method, 'type' | 'size'>,
  item: Json,
  objectId: (item: Json) => number,
): Json[] {
  if (name === 'double') return [double(item)];
  const only = `jsonpath item method .${name}() can only be applied to`;
  if (name === 'keyvalue') {
    if (!(item instanceof Map)) throw new PathError('objectNotFound', `${only} an object`);
    const id = new JsonNumber(String(objectId(item)));
    return sortedMembers(item).map(([key, value]) => new Map(Object.entries({ id, key, value })));
  }
  if (!(item instanceof JsonNumber)) throw new PathError('nonNumericItem', `${only} a numeric value`);
  return [new JsonNumber(name === 'abs' ? numeric.numericAbs(item.text) : numeric.numericRound(item.text, 0, name))];
}
