import type { PgType } from '../../types/pg-type.js';
import type { Expression, Slot } from './expression.js';

type Part = Record<string, unknown>;

const IGNORED = new Set(['location', 'syntax', 'name', 'alias', 'nullable', 'inline', 'written']);
const BY_IDENTITY = new Set(['routine', 'operator', 'relation', 'sequence', 'stage']);

/** A routine of the user's is made anew for each call. */
const identityOf = (part: unknown): unknown => (part as Part | undefined)?.record ?? part;

/** Whether two expressions mean the same. Slots that each defines for itself, as a subquery does, may differ. */
export function sameExpression(left: Expression, right: Expression): boolean {
  const defined = new Set<string>();
  const used = new Set<string>();

  function same(a: unknown, b: unknown): boolean {
    if (Object.is(a, b)) return true;
    if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return false;
    const [x, y] = [a as Part, b as Part];
    if (x.kind !== y.kind) return false;
    if ('oid' in x) return x.oid === y.oid && x.typmod === y.typmod;
    if (x.kind === 'column') return pair(used, x.slot as Slot, y.slot as Slot);
    if ('id' in x && 'type' in x) return pair(defined, a as Slot, b as Slot);
    return [...new Set([...Object.keys(x), ...Object.keys(y)])].every((key) => {
      if (IGNORED.has(key) || (key === 'explicit' && (x.type as PgType).typmod < 0)) return true;
      return BY_IDENTITY.has(key) ? identityOf(x[key]) === identityOf(y[key]) : same(x[key], y[key]);
    });
  }

  function pair(pairs: Set<string>, a: Slot, b: Slot): boolean {
    if (a.id !== b.id) pairs.add(`${a.id} ${b.id}`);
    return a.type.oid === b.type.oid;
  }

  return left.kind === right.kind && same(left, right) && [...used].every((ids) => defined.has(ids));
}
