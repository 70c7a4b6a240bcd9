import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { trimPadding } from '../../types/compare.js';
import { printNetwork, readNetwork } from '../../types/inet.js';
import { joinChecked } from '../../types/limits.js';
import type { TypeKind } from '../../types/pg-type.js';
import { formatText } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';
import { aggregate, fn, operator } from '../registry/define.js';
import type { CallSite, Computation, Lowering, RegistryEntry } from '../registry/routine.js';
import { concatBytes } from './binary-strings.js';

/** The kinds whose printed form is their engine value, while their cast to text is something else. */
const PRINTED_AS_HELD = new Set<TypeKind>(['bpchar', 'inet', 'cidr']);

/** Each argument as its type prints it. */
export function printArguments(site: CallSite, args: readonly Value[]): (string | null)[] {
  return args.map((value, i) => (value === null ? null : formatText(site.argTypes[i], value, site.env.format)));
}

/** An argument as `::text` gives it, which for a few types is not how they print. */
export function argumentAsText(site: CallSite, index: number, value: Value): string {
  const type = site.argTypes[index];
  if (type.kind === 'bool') return String(value);
  if (type.kind === 'bpchar') return trimPadding(value as string);
  if (type.kind === 'inet') return printNetwork(readNetwork(value as string), true);
  return formatText(type, value, site.env.format);
}

/** An argument as its type prints it, in the engine. */
export function printedSql(operand: Operand, lowering: Pick<Lowering, 'cast'>): EngineSql {
  if (operand.type.kind === 'bool') return esql`(CASE ${operand.sql} WHEN true THEN 't' WHEN false THEN 'f' END)`;
  return PRINTED_AS_HELD.has(operand.type.kind) ? operand.sql : lowering.cast(operand, T.text).sql;
}

/** Each value but the first comes after the delimiter of its own row. */
function interleave<Part>(values: (Part | null)[], delimiters: (Part | null)[]): Part[] {
  const parts = values.flatMap((value, i) => (value === null ? [] : [delimiters[i], value]));
  return parts.slice(1).filter((part) => part !== null);
}

export function concatenationEntries(): RegistryEntry[] {
  const plain: Computation = {
    evaluate: (a: string, b: string) => joinChecked([a, b]),
    lower: ([a, b]) => esql`(${a.sql} || ${b.sql})`,
  };
  const mixed: Computation = {
    prepare: (site) => (a: Value, b: Value) => joinChecked([argumentAsText(site, 0, a), argumentAsText(site, 1, b)]),
    lower: (args, lowering) =>
      esql`(${joinSql(
        args.map((arg) => lowering.cast(arg, T.text).sql),
        ' || ',
      )})`,
  };
  return [
    operator('text || text -> text', plain),
    fn('textcat(text, text) -> text', plain),
    operator('text || anynonarray -> text', { ...mixed, volatility: 'stable' }),
    operator('anynonarray || text -> text', { ...mixed, volatility: 'stable' }),
    fn('concat(variadic any) -> text', {
      volatility: 'stable',
      strict: false,
      prepare:
        (site) =>
        (...args: Value[]) =>
          joinChecked(printArguments(site, args).filter((part) => part !== null)),
      lower: (args, lowering) => esql`concat(${joinSql(args.map((arg) => printedSql(arg, lowering)))})`,
    }),
    fn('concat_ws(text, variadic any) -> text', {
      volatility: 'stable',
      strict: false,
      prepare:
        (site) =>
        (...args: Value[]) => {
          const [separator, ...parts] = printArguments(site, args);
          return separator === null
            ? null
            : joinChecked(
                parts.filter((part) => part !== null),
                separator,
              );
        },
      lower: (args, lowering) => esql`concat_ws(${joinSql(args.map((arg) => printedSql(arg, lowering)))})`,
    }),
    aggregate('string_agg(text, text) -> text', {
      evaluate: (values: (string | null)[], delimiters: (string | null)[]) => {
        const parts = interleave(values, delimiters);
        return parts.length ? joinChecked(parts) : null;
      },
      lower: ([value, { constant }], lowering) =>
        constant === undefined
          ? undefined
          : lowering.aggregate('string_agg', value.sql, quoteString((constant as string | null) ?? '')),
    }),
    aggregate('string_agg(bytea, bytea) -> bytea', {
      evaluate: (values: (Uint8Array | null)[], delimiters: (Uint8Array | null)[]) => {
        const parts = interleave(values, delimiters);
        return parts.length ? concatBytes(parts) : null;
      },
    }),
  ];
}
