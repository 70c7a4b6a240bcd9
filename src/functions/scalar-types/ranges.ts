/** The operators and functions of ranges and multiranges. Each reads its arguments as lists of spans. */

import { esql } from '../../engine/engine-sql.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import { heldSpans, multirangeText, rangeText } from '../../types/ranges/range-text.js';
import {
  compareCuts,
  differenceOf,
  holdsElement,
  hullOf,
  includesLower,
  includesUpper,
  intersectionOf,
  lowerCut,
  rangeBetween,
  unionOf,
  upperCut,
  type Span,
  type Spans,
} from '../../types/ranges/range.js';
import { SUBTYPES, subtypeOf, type Element, type Subtype } from '../../types/ranges/subtypes.js';
import type { Value } from '../../types/value.js';
import { aggregate, cast, fn, operator } from '../registry/define.js';
import { type CallSite, type Computation, type Lower, type RegistryEntry } from '../registry/routine.js';
import { comparisonsOf } from './comparisons.js';
import { intersectionKernel } from './range-kernels.js';
import { lowerBound, lowerConstructor, lowerContainment, lowerInclusion, lowerOverlap } from './range-lowerings.js';

const KINDS = ['anyrange', 'anymultirange'];

function subtypeAt({ argTypes }: CallSite): Subtype {
  return argTypes.map((type) => subtypeOf(type.element ?? type)).find(Boolean)!;
}

/** Keeps the last answer, since one argument is often the same for every row. */
function spanReader(subtype: Subtype): (held: string) => Spans {
  let last: { held: string; spans: Spans } | undefined;
  return (held) => (last = last?.held === held ? last : { held, spans: heldSpans(subtype, held) }).spans;
}

function textOf(subtype: Subtype, spans: Spans, type: PgType): string {
  return (type.oid === subtype.multirange.oid ? multirangeText : rangeText)(subtype, spans);
}

/** A computation whose arguments are all ranges or multiranges. */
function onSpans(compute: (subtype: Subtype, args: Spans[], returns: PgType) => Value): Computation {
  return {
    prepare(site) {
      const subtype = subtypeAt(site);
      const readers = site.argTypes.map(() => spanReader(subtype));
      return (...held: string[]) =>
        compute(
          subtype,
          held.map((text, at) => readers[at](text)),
          site.returns,
        );
    },
  };
}

type Test = (subtype: Subtype, left: Spans, right: Spans) => boolean;

/** A test of the outermost bounds, which is false of an empty range. */
function ofHulls(test: (subtype: Subtype, left: Span, right: Span) => boolean): Test {
  return (subtype, left, right) =>
    left.length > 0 && right.length > 0 && test(subtype, hullOf(left)[0], hullOf(right)[0]);
}

const TESTS: Readonly<Record<string, Test>> = {
  '&&': (subtype, left, right) => intersectionOf(subtype, left, right).length > 0,
  '@>': (subtype, left, right) => differenceOf(subtype, right, left).length === 0,
  '<@': (subtype, left, right) => differenceOf(subtype, left, right).length === 0,
  '<<': ofHulls((subtype, left, right) => compareCuts(subtype, left.upper, right.lower) <= 0),
  '>>': ofHulls((subtype, left, right) => compareCuts(subtype, left.lower, right.upper) >= 0),
  '&<': ofHulls((subtype, left, right) => compareCuts(subtype, left.upper, right.upper) <= 0),
  '&>': ofHulls((subtype, left, right) => compareCuts(subtype, left.lower, right.lower) >= 0),
  '-|-': ofHulls(
    (subtype, left, right) =>
      compareCuts(subtype, left.upper, right.lower) === 0 || compareCuts(subtype, right.upper, left.lower) === 0,
  ),
};

const LOWERED_TESTS: Readonly<Record<string, Lower | undefined>> = {
  '&&': lowerOverlap,
  '@>': ([outer, inner], lowering) => lowerInclusion(outer, inner, lowering),
  '<@': ([inner, outer], lowering) => lowerInclusion(outer, inner, lowering),
};

function testEntries(): RegistryEntry[] {
  const containment = (rangeAt: number): Computation => ({
    lower: (args, lowering) => lowerContainment(args[rangeAt], args[1 - rangeAt], lowering),
    prepare(site) {
      const subtype = subtypeAt(site);
      const read = spanReader(subtype);
      return (...args: Element[]) => holdsElement(subtype, read(args[rangeAt] as string), args[1 - rangeAt]);
    },
  });
  return KINDS.flatMap((left) => [
    ...comparisonsOf(left),
    operator(`${left} @> anyelement -> bool`, containment(0)),
    operator(`anyelement <@ ${left} -> bool`, containment(1)),
    ...KINDS.flatMap((right) =>
      Object.entries(TESTS).map(([name, test]) =>
        operator(`${left} ${name} ${right} -> bool`, {
          ...onSpans((subtype, [a, b]) => test(subtype, a, b)),
          lower: LOWERED_TESTS[name],
        }),
      ),
    ),
  ]);
}

function setEntries(): RegistryEntry[] {
  const setOperator = (kind: string, name: string, noun: string, combine: typeof intersectionOf): RegistryEntry =>
    operator(`${kind} ${name} ${kind} -> ${kind}`, {
      ...onSpans((subtype, [left, right], returns) => {
        const spans = combine(subtype, left, right);
        if (kind === 'anymultirange' || spans.length < 2) return textOf(subtype, spans, returns);
        throw new PgError('data_exception', `result of range ${noun} would not be contiguous`);
      }),
      rowKernel: kind === 'anyrange' && name === '*' ? intersectionKernel : undefined,
    });
  const merge = onSpans((subtype, args) => rangeText(subtype, hullOf(unionOf(subtype, args.flat()))));
  const folding = (combine: (subtype: Subtype, all: Spans[]) => Spans): Computation => ({
    prepare: (site) => (values: (string | null)[]) => {
      const subtype = subtypeAt(site);
      const all = values.filter((held) => held !== null).map((held) => heldSpans(subtype, held));
      return all.length > 0 ? textOf(subtype, combine(subtype, all), site.returns) : null;
    },
  });
  return [
    fn('range_merge(anyrange, anyrange) -> anyrange', merge),
    fn('range_merge(anymultirange) -> anyrange', merge),
    ...KINDS.flatMap((kind) => [
      setOperator(kind, '+', 'union', (subtype, left, right) => unionOf(subtype, [...left, ...right])),
      setOperator(kind, '*', 'intersection', intersectionOf),
      setOperator(kind, '-', 'difference', differenceOf),
      aggregate(
        `range_agg(${kind}) -> anymultirange`,
        folding((subtype, all) => unionOf(subtype, all.flat())),
      ),
      aggregate(
        `range_intersect_agg(${kind}) -> ${kind}`,
        folding((subtype, all) => all.reduce((shared, spans) => intersectionOf(subtype, shared, spans))),
      ),
    ]),
  ];
}

function boundEntries(): RegistryEntry[] {
  const ofHull = (read: (span: Span) => Value, whenEmpty: Value): Computation =>
    onSpans((_subtype, [spans]) => (spans.length > 0 ? read(hullOf(spans)[0]) : whenEmpty));
  return KINDS.flatMap((kind) => [
    ...(['lower', 'upper'] as const).flatMap((end) => [
      fn(`${end}(${kind}) -> anyelement`, {
        ...ofHull((span) => span[end].value, null),
        lower: ([range], lowering) => lowerBound(range, end, lowering),
      }),
      fn(`${end}_inc(${kind}) -> bool`, ofHull(end === 'lower' ? includesLower : includesUpper, false)),
      fn(`${end}_inf(${kind}) -> bool`, {
        ...ofHull((span) => span[end].value === null, false),
        lower: ([{ sql }]) => {
          if (kind !== 'anyrange') return undefined;
          return end === 'lower' ? esql`starts_with(${sql}, '(,')` : esql`ends_with(${sql}, ',)')`;
        },
      }),
    ]),
    fn(`isempty(${kind}) -> bool`, {
      ...ofHull(() => false, true),
      lower: ([{ sql }]) => esql`(${sql} = '${kind === 'anyrange' ? 'empty' : '{}'}')`,
    }),
  ]);
}

function constructorEntries(subtype: Subtype): RegistryEntry[] {
  const [element, range, multirange] = [subtype.type.name, subtype.range.name, subtype.multirange.name];
  const between = (lower: Element | null, upper: Element | null, flags: string | null = '[)'): string => {
    if (flags === null) throw new PgError('data_exception', 'range constructor flags argument must not be null');
    if (!/^[[(][\])]$/.test(flags)) {
      throw new PgError('syntax_error', 'invalid range bound flags', {
        hint: 'Valid values are "[]", "[)", "(]", and "()".',
      });
    }
    const spans = rangeBetween(subtype, lowerCut(lower, flags[0] === '['), upperCut(upper, flags[1] === ']'));
    return rangeText(subtype, spans);
  };
  const constructor = { evaluate: between, lower: lowerConstructor(subtype, between), strict: false };
  const gather = (...ranges: (string | null)[]): string => {
    if (ranges.includes(null))
      throw new PgError('null_value_not_allowed', 'multirange values cannot contain null members');
    const spans = ranges.flatMap((held) => heldSpans(subtype, held!));
    return multirangeText(subtype, unionOf(subtype, spans));
  };
  return [
    fn(`${range}(${element}, ${element}) -> ${range}`, constructor),
    fn(`${range}(${element}, ${element}, text) -> ${range}`, constructor),
    fn(`${multirange}() -> ${multirange}`, { evaluate: gather }),
    fn(`${multirange}(${range}) -> ${multirange}`, { evaluate: gather }),
    fn(`${multirange}(variadic ${range}) -> ${multirange}`, { evaluate: gather, strict: false }),
    cast(`${range} -> ${multirange}`, 'explicit', { evaluate: gather }),
  ];
}

export function rangeEntries(): RegistryEntry[] {
  return [
    ...testEntries(),
    ...setEntries(),
    ...boundEntries(),
    ...SUBTYPES.flatMap(constructorEntries),
    fn(
      'multirange(anyrange) -> anymultirange',
      onSpans((subtype, [spans]) => multirangeText(subtype, spans)),
    ),
    fn(
      'unnest(anymultirange) -> setof anyrange',
      onSpans((subtype, [spans]) => spans.map((span) => rangeText(subtype, [span]))),
    ),
  ];
}
