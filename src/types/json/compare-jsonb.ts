import { compareBytes, isContainer, JsonNumber, kindOf, sortedMembers, type Json } from './json-value.js';

const RANK = { null: 0, string: 1, number: 2, boolean: 3, array: 4, object: 5 };

function compareNumbers(a: string, b: string): number {
  const [[wholeA, fractionA = ''], [wholeB, fractionB = '']] = [a.split('.'), b.split('.')];
  const scale = Math.max(fractionA.length, fractionB.length);
  const difference = BigInt(wholeA + fractionA.padEnd(scale, '0')) - BigInt(wholeB + fractionB.padEnd(scale, '0'));
  return difference < 0n ? -1 : difference > 0n ? 1 : 0;
}

function compareLists(a: readonly Json[], b: readonly Json[]): number {
  let order = a.length - b.length;
  for (let i = 0; order === 0 && i < a.length; i++) order = compareJson(a[i], b[i]);
  return order;
}

export function compareJson(a: Json, b: Json): number {
  if (typeof a === 'string' && typeof b === 'string') return compareBytes(a, b);
  if (typeof a === 'boolean' && typeof b === 'boolean') return Number(a) - Number(b);
  if (a instanceof JsonNumber && b instanceof JsonNumber) return compareNumbers(a.text, b.text);
  if (Array.isArray(a) && Array.isArray(b)) return compareLists(a, b);
  if (a instanceof Map && b instanceof Map) return compareLists(sortedMembers(a).flat(), sortedMembers(b).flat());
  return RANK[kindOf(a)] - RANK[kindOf(b)];
}

/** At the top level, Postgres sorts an empty array before every scalar. */
export function compareDocuments(a: Json, b: Json): number {
  if (Array.isArray(a) && a.length === 0 && !isContainer(b)) return -1;
  if (Array.isArray(b) && b.length === 0 && !isContainer(a)) return 1;
  return compareJson(a, b);
}
