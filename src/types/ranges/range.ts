/**
 * Ranges as sets. A range type and its multirange type share this algebra: both are lists of spans, in order, that
 * neither overlap nor touch. A range has one span, or none when it is empty.
 */

import { PgError } from '../pg-error.js';
import type { Element, Subtype } from './subtypes.js';

/**
 * A cut in the line of values: just before `value`, or just after it. So `[1` and `1)` are the same cut.
 * With a null value, it lies before or after every value.
 */
export interface Cut {
  readonly value: Element | null;
  readonly after: boolean;
}

/** The values between two cuts. There is at least one. */
export interface Span {
  readonly lower: Cut;
  readonly upper: Cut;
}

export type Spans = readonly Span[];

export function lowerCut(value: Element | null, inclusive: boolean): Cut {
  return { value, after: value !== null && !inclusive };
}

export function upperCut(value: Element | null, inclusive: boolean): Cut {
  return { value, after: value === null || inclusive };
}

export const includesLower = ({ lower }: Span): boolean => lower.value !== null && !lower.after;
export const includesUpper = ({ upper }: Span): boolean => upper.value !== null && upper.after;

export function compareCuts(subtype: Subtype, a: Cut, b: Cut): number {
  const end = ({ value, after }: Cut): number => (value === null ? (after ? 1 : -1) : 0);
  if (a.value === null || b.value === null) return end(a) - end(b);
  return subtype.compare(a.value, b.value) || Number(a.after) - Number(b.after);
}

/** The range between two bounds, in canonical form. */
export function rangeBetween(subtype: Subtype, from: Cut, to: Cut): Spans {
  if (from.value !== null && to.value !== null && subtype.compare(from.value, to.value) > 0) {
    throw new PgError('data_exception', 'range lower bound must be less than or equal to range upper bound');
  }
  if (compareCuts(subtype, from, to) >= 0) return [];
  const [lower, upper] = [from, to].map((cut) => {
    const next = cut.value !== null && cut.after ? subtype.next?.(cut.value) : undefined;
    return next === undefined ? cut : { value: next, after: false };
  });
  return compareCuts(subtype, lower, upper) < 0 ? [{ lower, upper }] : [];
}

/** Spans in any order become a multirange. */
export function unionOf(subtype: Subtype, spans: Spans): Spans {
  const merged: Span[] = [];
  for (const span of spans.toSorted((a, b) => compareCuts(subtype, a.lower, b.lower))) {
    const last = merged.at(-1);
    if (!last || compareCuts(subtype, last.upper, span.lower) < 0) merged.push(span);
    else if (compareCuts(subtype, last.upper, span.upper) < 0)
      merged[merged.length - 1] = { ...last, upper: span.upper };
  }
  return merged;
}

export function intersectionOf(subtype: Subtype, left: Spans, right: Spans): Spans {
  const shared: Span[] = [];
  for (let i = 0, j = 0; i < left.length && j < right.length;) {
    const [a, b] = [left[i], right[j]];
    const leftEndsFirst = compareCuts(subtype, a.upper, b.upper) <= 0;
    const lower = compareCuts(subtype, a.lower, b.lower) >= 0 ? a.lower : b.lower;
    const upper = leftEndsFirst ? a.upper : b.upper;
    if (compareCuts(subtype, lower, upper) < 0) shared.push({ lower, upper });
    if (leftEndsFirst) i++;
    else j++;
  }
  return shared;
}

export function differenceOf(subtype: Subtype, left: Spans, right: Spans): Spans {
  const starts = [lowerCut(null, false), ...right.map(({ upper }) => upper)];
  const gaps = starts.map((lower, at) => ({ lower, upper: right.at(at)?.lower ?? upperCut(null, false) }));
  return intersectionOf(subtype, left, gaps);
}

/** The smallest range that holds them all. They are in order. */
export function hullOf(spans: Spans): Spans {
  return spans.length > 0 ? [{ lower: spans[0].lower, upper: spans[spans.length - 1].upper }] : [];
}

export function holdsElement(subtype: Subtype, spans: Spans, value: Element): boolean {
  const before: Cut = { value, after: false };
  return spans.some(
    ({ lower, upper }) => compareCuts(subtype, lower, before) <= 0 && compareCuts(subtype, before, upper) < 0,
  );
}
