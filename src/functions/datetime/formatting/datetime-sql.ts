import { quoteString } from '../../../engine/literal.js';
import { parseDatetimeTemplate, type DatetimePattern } from './datetime-template.js';

/** strftime's directives: padded, and in fill mode. */
const DIRECTIVES: Record<string, [string, string?]> = {
  YYYY: ['%Y'],
  YY: ['%y', '%-y'],
  IYYY: ['%G'],
  MM: ['%m', '%-m'],
  DD: ['%d', '%-d'],
  DDD: ['%j', '%-j'],
  IW: ['%V'],
  ID: ['%u', '%u'],
  HH24: ['%H', '%-H'],
  HH12: ['%I', '%-I'],
  HH: ['%I', '%-I'],
  MI: ['%M', '%-M'],
  SS: ['%S', '%-S'],
  MS: ['%g', '%g'],
  US: ['%f', '%f'],
};
const NAMES: Record<string, string> = { MONTH: '%B', MON: '%b', DAY: '%A', DY: '%a', AM: '%p', PM: '%p' };

/** A piece of a strftime format, or SQL for what strftime lacks. */
type Piece = { readonly format: string } | { readonly sql: string };

/** Engine SQL for `to_char` of a wall clock in the years 1 to 9999, when it has every pattern of the template. */
export function datetimeTemplateSql(template: string, local: string): string | undefined {
  const pieces: Piece[] = [];
  for (const node of parseDatetimeTemplate(template)) {
    const piece = node.kind === 'pattern' ? pieceOf(node, local) : { format: node.text.replace('%', '%%') };
    if (!piece) return undefined;
    const last = pieces.at(-1);
    if (last && 'format' in last && 'format' in piece)
      pieces[pieces.length - 1] = { format: last.format + piece.format };
    else pieces.push(piece);
  }
  const parts = pieces.map((piece) =>
    'sql' in piece ? piece.sql : `strftime(${local}, ${quoteString(piece.format)})`,
  );
  return parts.length ? `(${parts.join(' || ')})` : undefined;
}

function pieceOf({ key, spelling, fill, translated, ordinal }: DatetimePattern, local: string): Piece | undefined {
  if (ordinal) return undefined;
  const format = DIRECTIVES[key]?.[fill ? 1 : 0];
  if (format) return { format };
  if (NAMES[key]) {
    const name = `strftime(${local}, '${NAMES[key]}')`;
    const sql = spelling === key ? `upper(${name})` : spelling[0] === key[0] ? name : `lower(${name})`;
    return { sql: (key === 'MONTH' || key === 'DAY') && !fill && !translated ? `rpad(${sql}, 9, ' ')` : sql };
  }
  const numbers: Record<string, string> = {
    Q: `quarter(${local})`,
    D: `dayofweek(${local}) + 1`,
    W: `(day(${local}) + 6) // 7`,
    WW: `(dayofyear(${local}) + 6) // 7`,
    YYYY: `year(${local})`,
    IYYY: `isoyear(${local})`,
    IW: `week(${local})`,
  };
  const sql = numbers[key] && `CAST(${numbers[key]} AS VARCHAR)`;
  return sql ? { sql: key === 'WW' && !fill ? `lpad(${sql}, 2, '0')` : sql } : undefined;
}
