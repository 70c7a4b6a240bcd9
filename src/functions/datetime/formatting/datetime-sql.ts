import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import { quoteString } from '../../../engine/literal.js';
import { parseDatetimeTemplate, type DatetimePattern } from './datetime-template.js';
import { LONGEST_PLAIN_TEMPLATE, ordinalSuffix } from './template.js';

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

const ZONE_KEYS = new Set(['TZ', 'TZH', 'TZM', 'OF']);

/** A piece of a strftime format, or SQL for what strftime lacks. */
type Piece = { readonly format: string } | { readonly sql: EngineSql };

/** Engine SQL for `to_char` of a wall clock in the years 1 to 9999, when it has every pattern of the template. */
export function datetimeTemplateSql(
  template: string,
  local: EngineSql,
  ofZone: (pattern: DatetimePattern) => EngineSql,
): EngineSql | undefined {
  if (template.length > LONGEST_PLAIN_TEMPLATE) return undefined;
  const ofPattern = (node: DatetimePattern): Piece | undefined =>
    ZONE_KEYS.has(node.key) ? { sql: ofZone(node) } : pieceOf(node, local);
  const pieces: Piece[] = [];
  for (const node of parseDatetimeTemplate(template)) {
    const piece = node.kind === 'pattern' ? ofPattern(node) : { format: node.text.replace('%', '%%') };
    if (!piece) return undefined;
    const last = pieces.at(-1);
    if (last && 'format' in last && 'format' in piece)
      pieces[pieces.length - 1] = { format: last.format + piece.format };
    else pieces.push(piece);
  }
  const parts = pieces.map((piece) =>
    'sql' in piece ? piece.sql : esql`strftime(${local}, ${quoteString(piece.format)})`,
  );
  return parts.length ? esql`(${joinSql(parts, ' || ')})` : undefined;
}

function pieceOf(pattern: DatetimePattern, local: EngineSql): Piece | undefined {
  const { key, spelling, fill, translated, ordinal } = pattern;
  if (ordinal) {
    if (key !== 'DD') return undefined;
    const days = Array.from({ length: 31 }, (_, at) => String(at + 1).padStart(fill ? 1 : 2, '0'));
    const texts = days.map((day) => quoteString(day + ordinalSuffix(day, ordinal === 'TH')));
    return { sql: esql`[${joinSql(texts)}][day(${local})]` };
  }
  if (/^FF\d$/.test(key)) return { sql: esql`left(strftime(${local}, '%f'), ${key[2]})` };
  const format = DIRECTIVES[key]?.[fill ? 1 : 0];
  if (format) return { format };
  if (NAMES[key]) {
    const name = esql`strftime(${local}, '${NAMES[key]}')`;
    const sql = spelling === key ? esql`upper(${name})` : spelling[0] === key[0] ? name : esql`lower(${name})`;
    return { sql: (key === 'MONTH' || key === 'DAY') && !fill && !translated ? esql`rpad(${sql}, 9, ' ')` : sql };
  }
  const numbers: Record<string, EngineSql | undefined> = {
    Q: esql`quarter(${local})`,
    D: esql`dayofweek(${local}) + 1`,
    W: esql`(day(${local}) + 6) // 7`,
    WW: esql`(dayofyear(${local}) + 6) // 7`,
    YYYY: esql`year(${local})`,
    IYYY: esql`isoyear(${local})`,
    IW: esql`week(${local})`,
    SSSS: esql`hour(${local}) * 3600 + minute(${local}) * 60 + second(${local})`,
  };
  const sql = numbers[key] && esql`CAST(${numbers[key]} AS VARCHAR)`;
  return sql ? { sql: key === 'WW' && !fill ? esql`lpad(${sql}, 2, '0')` : sql } : undefined;
}

const SPAN_FIELDS: Record<string, string | undefined> = { DD: 'day', HH24: 'hour', MI: 'minute', SS: 'second' };

/** Engine SQL for `to_char` of an interval that has no negative field, when the template has only days and time. */
export function spanTemplateSql(template: string, span: EngineSql): EngineSql | undefined {
  if (template.length > LONGEST_PLAIN_TEMPLATE) return undefined;
  const fields: EngineSql[] = [];
  let format = '';
  for (const node of parseDatetimeTemplate(template)) {
    if (node.kind !== 'pattern') {
      format += node.text.replace('%', '%%');
      continue;
    }
    if (!SPAN_FIELDS[node.key] || node.ordinal) return undefined;
    fields.push(esql`${SPAN_FIELDS[node.key]!}(${span})`);
    format += node.fill ? '%d' : '%02d';
  }
  return fields.length > 0 ? esql`printf(${quoteString(format)}, ${joinSql(fields)})` : undefined;
}

/** For each pattern that strptime reads as Postgres does: its directive, and its text before a digit and elsewhere. */
const READABLE: Record<string, [directive: string, fixed: string, free?: string] | undefined> = {
  YYYY: ['%Y', '[1-9]\\d{3}'],
  MM: ['%m', '\\d\\d', '\\d\\d?'],
  MON: ['%b', '[A-Za-z]{3}'],
  DD: ['%d', '\\d\\d', '\\d\\d?'],
  HH24: ['%H', '[01]\\d|2[0-3]'],
  MI: ['%M', '[0-5]\\d'],
  SS: ['%S', '[0-5]\\d'],
};

/** Engine SQL for the wall clock that a text gives by a plain template. It is NULL for any text that is not plain. */
export function readByTemplateSql(template: string, text: EngineSql): EngineSql | undefined {
  if (template.length > LONGEST_PLAIN_TEMPLATE) return undefined;
  const nodes = parseDatetimeTemplate(template);
  const keys = new Set<string>();
  let [format, pattern] = ['', ''];
  for (const [at, node] of nodes.entries()) {
    const betweenPatterns = nodes[at - 1]?.kind === 'pattern' && nodes[at + 1]?.kind === 'pattern';
    if (node.kind !== 'pattern') {
      if (!betweenPatterns || !/^[-/.:, T]$/.test(node.text)) return undefined;
      format += node.text;
      pattern += `[${node.text}]`;
      continue;
    }
    const readable = READABLE[node.key];
    const field = node.key === 'MON' ? 'MM' : node.key;
    if (!readable || node.fill || node.translated || node.ordinal || keys.has(field)) return undefined;
    keys.add(field);
    const [directive, fixed, free = fixed] = readable;
    const isPacked = nodes[at - 1]?.kind === 'pattern' || nodes[at + 1]?.kind === 'pattern';
    format += directive;
    pattern += `(?:${isPacked ? fixed : free})`;
  }
  if (!keys.has('YYYY')) return undefined;
  return esql`(CASE WHEN regexp_full_match(${text}, ${quoteString(pattern)}) THEN try_strptime(${text}, ${quoteString(format)}) END)`;
}
