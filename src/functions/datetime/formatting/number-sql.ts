/** The lowerings of `to_char` and `to_number` with a constant template. */
import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import type { TypeKind } from '../../../types/pg-type.js';
import { decimalForm, numericIn } from '../../lowering/numeric-forms.js';
import { orFallback } from '../../lowering/rare-values.js';
import { formulaOf, isPresentSql } from '../../numeric/formula.js';
import { decimalOfText } from '../../numeric/rounding.js';
import type { Lowering } from '../../registry/routine.js';
import { numberKernel } from './number-kernel.js';
import { parseNumberTemplate, type NumberTemplate } from './number-template.js';
import { formatNumber } from './number-writer.js';
import { LONGEST_PLAIN_TEMPLATE } from './template.js';

/** A double is good for this many digits, and they fit the engine's fastest decimal. */
const MOST_DIGITS = 15;
const FLOAT_DIGITS: Partial<Record<TypeKind, number>> = { float4: 6, float8: MOST_DIGITS };
/** In a template's outline, `x` is a literal character and `F` is FM. */
const READABLE_OUTLINE = /^F*([90]+|[90]{1,3}(?:,[90]{3})+)(?:\.(0+9*|9+))?F*$/;

function plainTemplateOf(template: Operand['constant']): NumberTemplate | undefined {
  if (typeof template !== 'string' || template.length > LONGEST_PLAIN_TEMPLATE) return undefined;
  try {
    return parseNumberTemplate(template);
  } catch (error) {
    // A bad template is an error only once a row reaches it.
    if (error instanceof PgError) return undefined;
    throw error;
  }
}

/** With one of these, the text depends on more than a number's shape, or has other digits than the number. */
const UNEVEN_KEYS = ['EEEE', 'RN', 'rn', 'TH', 'th', 'V'];

/** The engine rounds the value to the template's decimals, and a kernel lays it out. */
export function numberTemplateSql(
  [value, { constant }]: readonly Operand[],
  lowering: Lowering,
): EngineSql | undefined {
  const template = plainTemplateOf(constant);
  if (!template || UNEVEN_KEYS.some((key) => template.keys.has(key))) return undefined;
  const { fraction: decimals, whole, keys } = template;
  // Such a template prints only some of a number's digits.
  if (whole === 0 || (keys.has('.') && decimals === 0)) return undefined;
  const floatDigits = FLOAT_DIGITS[value.type.kind];
  const isFloat = floatDigits !== undefined;
  // A float loses decimals once its whole part, rounded, leaves them no room.
  const digits = isFloat ? floatDigits - 1 : MOST_DIGITS;
  if (decimals >= digits) return undefined;
  const form = decimalForm(digits - decimals, decimals)!;
  const cast = decimalOfText(roundable(value, decimals, lowering), form);
  // A float that rounds to zero keeps its sign.
  const rounded = numericIn(isFloat ? esql`nullif(${cast}, CASE WHEN signbit(${value.sql}) THEN 0 END)` : cast, form);
  const format = (text: string): string => formatNumber(text, constant as string);
  const fast = lowering.udf(format, [rounded], T.text, { kernel: numberKernel(constant as string, decimals) }).sql;
  const isPresent = value.type.kind === 'numeric' ? isPresentSql(formulaOf(value)) : esql`${value.sql} IS NOT NULL`;
  return esql`coalesce(${fast}, CASE WHEN ${isPresent} THEN ${lowering.fallback()} END)`;
}

/** A cast rounds halves away from zero, as a numeric does, and printf rounds a float as Postgres does. */
function roundable(value: Operand, decimals: number, lowering: Lowering): EngineSql {
  if (value.type.kind in FLOAT_DIGITS) return esql`printf('%.${decimals}f', CAST(${value.sql} AS DOUBLE))`;
  if (value.type.kind !== 'numeric' || formulaOf(value).kind === 'text') return value.sql;
  // A quotient is rounded without its other digits, and a wide decimal without a division.
  return lowering.call('round(numeric, int4)', value, lowering.literal(decimals, T.int4)).sql;
}

/** `to_number` of a text that is a number's own digits, with any commas, and for which the template has the places. */
export function readNumberSql([{ sql }, { constant }]: readonly Operand[], lowering: Lowering): EngineSql | undefined {
  const template = plainTemplateOf(constant);
  const outline = template?.nodes.map(({ key = 'x' }) => (key === 'FM' ? 'F' : key)).join('');
  if (!template || !READABLE_OUTLINE.test(outline!)) return undefined;
  const { whole: places, fraction: decimals } = template;
  const fraction = decimals > 0 ? `(\\.\\d{1,${decimals}})?` : '';
  const number = `(-?[1-9](,?\\d){0,${places - 1}}|0)${fraction}`;
  // A comma may use up a digit's place.
  const fits = esql`strlen(${sql}) <= ${places + (decimals > 0 ? decimals + 1 : 0)}`;
  const fast = esql`CASE WHEN ${fits} AND regexp_full_match(${sql}, '${number}') THEN replace(${sql}, ',', '') END`;
  return orFallback(sql, fast, lowering);
}
