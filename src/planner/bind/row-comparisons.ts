import { PgError } from '../../types/pg-error.js';
import { allOf, anyOf } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import { applyComparison } from './operators.js';
import type { Scope } from './scope.js';

export function pairFields(
  left: readonly Expression[],
  right: readonly Expression[],
  location?: number,
): Expression[][] {
  if (left.length !== right.length)
    throw new PgError('syntax_error', 'unequal number of entries in row expressions', { location });
  return left.map((field, i) => [field, right[i]]);
}

/** Spells out a comparison of two rows as comparisons of their fields. */
export function compareRows(
  name: string,
  left: readonly Expression[],
  right: readonly Expression[],
  scope: Scope,
  location?: number,
): Expression {
  const pairs = pairFields(left, right, location);
  if (pairs.length === 0)
    throw new PgError('feature_not_supported', 'cannot compare rows of zero length', { location });
  const each = (operator: string): Expression[] =>
    pairs.map(([a, b]) => applyComparison(operator, a, b, scope, location));
  const written = each(name);
  if (name === '=' || pairs.length === 1) return allOf(written);
  if (name === '<>') return anyOf(written);
  if (!['<', '<=', '>', '>='].includes(name)) {
    throw new PgError(
      'feature_not_supported',
      `could not determine interpretation of row comparison operator ${name}`,
      { location },
    );
  }
  const equal = each('=');
  return each(name[0])
    .slice(0, -1)
    .reduceRight((rest, decided, i) => anyOf([decided, allOf([equal[i], rest])]), written.at(-1)!);
}
