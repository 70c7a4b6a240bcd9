/** `to_char` and `to_number` in the engine, for templates of digits, thousands and decimals with text around them. */
import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import type { Operand } from '../../../engine/operand.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { orFallback } from '../../lowering/rare-values.js';
import { formulaOf, isLeaf, isPresentSql } from '../../numeric/formula.js';
import type { Lowering } from '../../registry/routine.js';
import { parseNumberTemplate, type NumberNode } from './number-template.js';
import { LONGEST_PLAIN_TEMPLATE } from './template.js';

/** A double is good for this many digits, and they fit the engine's fastest decimal. */
const MOST_DIGITS = 15;
/** In a template's outline, `x` is a literal character and `F` is FM. */
const OUTLINE = /^([xF]*)([90]+|[90]{1,3}(?:,[90]{3})+)(?:\.(0*)(9*))?([xF]*)$/;

interface Layout {
  readonly prefix: string;
  readonly suffix: string;
  /** The places and commas before the point. */
  readonly whole: string;
  /** The decimals that are always printed, and all of them. */
  readonly leastDecimals: number;
  readonly decimals: number;
  readonly isFilled: boolean;
}

function layoutOf(template: string): Layout | undefined {
  let nodes: NumberNode[];
  try {
    ({ nodes } = parseNumberTemplate(template));
  } catch (error) {
    // A bad template is an error only once a row reaches it.
    if (error instanceof PgError) return undefined;
    throw error;
  }
  const outline = nodes.map(({ key = 'x' }) => (key === 'FM' ? 'F' : key)).join('');
  const match = OUTLINE.exec(outline);
  if (!match || outline.includes('.') !== Boolean(match[3] || match[4])) return undefined;
  const [, before, whole, zeros = '', nines = '', after] = match;
  const textOf = (part: readonly NumberNode[]): string => part.map(({ text = '' }) => text).join('');
  return {
    prefix: textOf(nodes.slice(0, before.length)),
    suffix: textOf(nodes.slice(nodes.length - after.length)),
    whole,
    leastDecimals: zeros.length,
    decimals: zeros.length + nines.length,
    isFilled: outline.includes('F'),
  };
}

function plainLayoutOf(template: Operand['constant']): Layout | undefined {
  return typeof template === 'string' && template.length <= LONGEST_PLAIN_TEMPLATE ? layoutOf(template) : undefined;
}

/** `rounded` is a decimal that has the layout's decimals and fits its places. */
function digitsSql(rounded: EngineSql, layout: Layout, leastDigits: number): EngineSql {
  const { whole, decimals, leastDecimals, isFilled } = layout;
  const units = esql`CAST(trunc(abs(${rounded})) AS BIGINT)`;
  let digits = esql`CAST(${units} AS VARCHAR)`;
  if (whole.includes(',')) digits = esql`format('{:,}', ${units})`;
  else if (leastDigits > 1) digits = esql`printf('%0${leastDigits}d', ${units})`;
  if (leastDigits === 0 && decimals > 0) digits = esql`ltrim(${digits}, '0')`;

  const signed = esql`(CASE WHEN ${rounded} < 0 THEN '-' ELSE '' END || ${digits})`;
  const parts = [isFilled ? signed : esql`lpad(${signed}, ${whole.length + 1}, ' ')`];
  if (decimals > 0) {
    const fraction = esql`right(CAST(${rounded} AS VARCHAR), ${decimals + 1})`;
    const isTrimmed = isFilled && leastDecimals < decimals;
    const trimmed = esql`left(${fraction}, ${leastDecimals + 1}) || rtrim(right(${fraction}, ${decimals - leastDecimals}), '0')`;
    parts.push(isTrimmed ? trimmed : fraction);
  }
  return joinSql(
    [quoteString(layout.prefix), ...parts, quoteString(layout.suffix)].filter(({ text }) => text !== "''"),
    ' || ',
  );
}

export function numberTemplateSql(
  [value, { constant }]: readonly Operand[],
  lowering: Lowering,
): EngineSql | undefined {
  const layout = plainLayoutOf(constant);
  if (!layout) return undefined;
  const places = layout.whole.replaceAll(',', '');
  const leastDigits = places.replace(/^9*/, '').length;
  if (layout.decimals >= MOST_DIGITS || (leastDigits > 1 && places !== layout.whole)) return undefined;

  const exact = roundable(value, layout.decimals, lowering);
  const rounded = lowering.variable();
  const limit = 10 ** Math.min(places.length, MOST_DIGITS - layout.decimals);
  // A value that rounds to zero has rules of its own for its sign and its leading digit.
  const isOrdinary = esql`abs(${rounded}) < ${limit} AND ${rounded} <> 0`;
  const text = esql`CASE WHEN ${isOrdinary} THEN ${digitsSql(rounded, layout, leastDigits)} END`;
  const fast = esql`list_transform([TRY_CAST(${exact} AS DECIMAL(18,${layout.decimals}))], lambda ${rounded}: ${text})[1]`;
  const isPresent = value.type.kind === 'numeric' ? isPresentSql(formulaOf(value)) : esql`${value.sql} IS NOT NULL`;
  return esql`coalesce(${fast}, CASE WHEN ${isPresent} THEN ${lowering.fallback()} END)`;
}

/** A cast rounds halves away from zero, as a numeric does, and printf rounds a float as Postgres does. */
function roundable(value: Operand, decimals: number, lowering: Lowering): EngineSql {
  if (value.type.kind === 'float8') return esql`printf('%.${decimals}f', ${value.sql})`;
  // A quotient is rounded without its other digits.
  if (isLeaf(formulaOf(value))) return value.sql;
  return lowering.call('round(numeric, int4)', value, lowering.literal(decimals, T.int4)).sql;
}

/** `to_number` of a text that is a number's own digits, with any commas, and for which the template has the places. */
export function readNumberSql([{ sql }, { constant }]: readonly Operand[], lowering: Lowering): EngineSql | undefined {
  const layout = plainLayoutOf(constant);
  if (!layout || layout.prefix || layout.suffix) return undefined;
  const { whole, decimals } = layout;
  const places = whole.replaceAll(',', '').length;
  const fraction = decimals > 0 ? `(\\.\\d{1,${decimals}})?` : '';
  const number = `(-?[1-9](,?\\d){0,${places - 1}}|0)${fraction}`;
  // A comma may use up a digit's place.
  const fits = esql`strlen(${sql}) <= ${places + (decimals > 0 ? decimals + 1 : 0)}`;
  const fast = esql`CASE WHEN ${fits} AND regexp_full_match(${sql}, '${number}') THEN replace(${sql}, ',', '') END`;
  return orFallback(sql, fast, lowering);
}
