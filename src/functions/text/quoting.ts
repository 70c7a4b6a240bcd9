import { EngineSql, esql, joinSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { T } from '../../types/builtin-types.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';
import { checkResultLength } from '../../types/limits.js';
import { PgError } from '../../types/pg-error.js';
import { parseText } from '../../types/text-form.js';
import type { Value } from '../../types/value.js';
import { unlessRare } from '../lowering/rare-values.js';
import { ORDINARY_BYTES } from '../lowering/result-sizes.js';
import { fn } from '../registry/define.js';
import type { Computation, Lower, Lowering, RegistryEntry } from '../registry/routine.js';
import { characterCount, checkShortEnough } from './characters.js';
import { argumentAsText, printArguments, printedSql } from './concatenation.js';
import { identifierKernel } from './identifier-kernel.js';

const SPECIFIER = /%%|%(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)(\$?))?)?([^]?)/gu;
const LOWERED_PIECE = /%(?:(\d{1,2})\$)?(-?)([1-9]\d?)?([sL])|%%?|[^%]+/g;
const PERCENT_HINT = { hint: 'For a single "%" use "%%".' };

function formatError(message: string, fields = {}): PgError {
  return new PgError('invalid_parameter_value', message, fields);
}

function formatNumber(digits: string | number): number {
  if (Math.abs(Number(digits)) >= 2 ** 31) throw new PgError('numeric_value_out_of_range', 'number is out of range');
  return Number(digits);
}

function convertArgument(conversion: string, value: string | null): string {
  if (conversion === 's') return value ?? '';
  checkShortEnough(value ?? '');
  if (conversion === 'L') return value === null ? 'NULL' : quoteLiteral(value);
  if (value !== null) return quoteIdentifier(value);
  throw new PgError('null_value_not_allowed', 'null values cannot be formatted as an SQL identifier');
}

function format(template: string, args: readonly (string | null)[]): string {
  checkShortEnough(template);
  let next = 0;
  let length = 0;
  const take = (position: string | undefined): string | null => {
    if (position !== undefined) next = formatNumber(position) - 1;
    if (next < 0) throw formatError('format specifies argument 0, but arguments are numbered from 1');
    if (next >= args.length) throw formatError('too few arguments for format()');
    return args[next++];
  };
  return template.replace(SPECIFIER, (whole, ...groups: (string | undefined)[]) => {
    if (whole === '%%') return '%';
    const [position, minus, digits, star, widthPosition, dollar, conversion] = groups;
    let width = formatNumber(digits ?? 0);
    if (!conversion) throw formatError('unterminated format() type specifier', PERCENT_HINT);
    if (widthPosition && !dollar) throw formatError('width argument position must be ended by "$"');
    if (!'sIL'.includes(conversion)) {
      throw formatError(`unrecognized format() type specifier "${conversion}"`, PERCENT_HINT);
    }
    if (star) width = formatNumber(parseText(T.int4, take(widthPosition) ?? '0', DEFAULT_FORMAT) as number);
    const text = convertArgument(conversion, take(position));
    length += Math.max(Math.abs(width), text.length);
    checkResultLength(length);
    const padding = ' '.repeat(Math.max(Math.abs(width) - characterCount(text), 0));
    return minus || width < 0 ? text + padding : padding + text;
  });
}

/** A text with a backslash would need the E prefix. */
function isHardToQuote(text: EngineSql): EngineSql {
  return esql`contains(${text}, '\\') OR strlen(${text}) > ${ORDINARY_BYTES}`;
}

function inQuotes(text: EngineSql): EngineSql {
  return esql`'''' || replace(${text}, '''', '''''') || ''''`;
}

function quotedSql(text: EngineSql, lowering: Lowering): EngineSql {
  return unlessRare(isHardToQuote(text), inQuotes(text), lowering);
}

/** A constant template of `%s` and `%L` with short widths, which uses each argument once, is a concatenation. */
const lowerFormat: Lower = ([{ constant: template }, ...args], lowering) => {
  if (typeof template !== 'string' || template.length > ORDINARY_BYTES / 32) return undefined;
  const unused = new Set(args.keys());
  const parts: EngineSql[] = [];
  const rare: EngineSql[] = [];
  let next = 0;
  for (const [piece, position, minus, width, conversion] of template.matchAll(LOWERED_PIECE)) {
    if (piece === '%') return undefined;
    if (!conversion) {
      parts.push(quoteString(piece === '%%' ? '%' : piece));
      continue;
    }
    const at = position ? Number(position) - 1 : next;
    if (!unused.delete(at)) return undefined;
    next = at + 1;
    const printed = printedSql(args[at], lowering);
    if (conversion === 'L') rare.push(isHardToQuote(printed));
    const text = conversion === 'L' ? esql`coalesce(${inQuotes(printed)}, 'NULL')` : printed;
    const padding = width && esql`repeat(' ', ${width} - coalesce(length(${text}), 0))`;
    parts.push(...(!padding ? [text] : minus ? [text, padding] : [padding, text]));
  }
  // An argument that is left out could be one that fails.
  if (unused.size > 0 || parts.length === 0) return undefined;
  const joined = esql`concat(${joinSql(parts)})`;
  return rare.length > 0 ? unlessRare(joinSql(rare, ' OR '), joined, lowering) : joined;
};

function parseIdent(text: string, strict: boolean): string[] {
  checkShortEnough(text);
  const part = /[ \t\n\r\f]*(?:"((?:[^"]|"")+)"(?!")|([A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*))[ \t\n\r\f]*(\.?)/y;
  const names: string[] = [];
  for (let match = part.exec(text); match; match = part.exec(text)) {
    names.push(match[1]?.replaceAll('""', '"') ?? match[2].replace(/[A-Z]+/g, (letters) => letters.toLowerCase()));
    if (match[3]) continue;
    if (!strict || part.lastIndex === text.length) return names;
    break;
  }
  throw new PgError('invalid_parameter_value', `string is not a valid identifier: "${text}"`);
}

export function quotingEntries(): RegistryEntry[] {
  const quote: Computation = {
    prepare: (site) => (value: Value) => convertArgument('L', value === null ? null : argumentAsText(site, 0, value)),
  };
  return [
    fn('quote_ident(text) -> text', {
      evaluate: (name: string) => convertArgument('I', name),
      kernel: () => identifierKernel,
    }),
    fn('quote_literal(text) -> text', { ...quote, lower: ([{ sql }], lowering) => quotedSql(sql, lowering) }),
    fn('quote_literal(anyelement) -> text', { ...quote, volatility: 'stable' }),
    fn('quote_nullable(text) -> text', {
      ...quote,
      strict: false,
      lower: ([{ sql }], lowering) => esql`coalesce(${quotedSql(sql, lowering)}, 'NULL')`,
    }),
    fn('quote_nullable(anyelement) -> text', { ...quote, strict: false, volatility: 'stable' }),
    fn('parse_ident(str text, strict bool = true) -> text[]', { evaluate: parseIdent }),
    ...['text', 'text, variadic any'].map((args) =>
      fn(`format(${args}) -> text`, {
        volatility: 'stable',
        strict: false,
        prepare:
          (site) =>
          (...values: Value[]) => {
            const [template, ...rest] = printArguments(site, values);
            return template === null ? null : format(template, rest);
          },
        lower: lowerFormat,
      }),
    ),
  ];
}
