import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { aggregate, fn } from '../registry/define.js';
import type { Lowering, Routine } from '../registry/routine.js';
import { T } from '../../types/builtin-types.js';

/** The built-ins that the analysis routines call in the Postgres SQL that they write. */

function formatOf(text: EngineSql): EngineSql {
  const classes = [
    ['\\p{Ll}', 'x'],
    ['\\p{Lu}', 'X'],
    ['[0-9]', '9'],
  ];
  return classes.reduce(
    (sql, [pattern, mark]) => esql`regexp_replace(${sql}, ${quoteString(pattern)}, '${mark}', 'g')`,
    text,
  );
}

/** A type fits a text when the value would print as the same text, so that a change of type loses nothing. */
function narrowestType(text: EngineSql, lowering: Lowering): EngineSql {
  const all = (test: EngineSql): EngineSql => lowering.aggregate('bool_and', test);
  const matches = (pattern: string): EngineSql => esql`regexp_full_match(${text}, ${quoteString(pattern)})`;
  const survives = (type: string): EngineSql => esql`CAST(TRY_CAST(${text} AS ${type}) AS VARCHAR) = ${text}`;
  const fits = (type: string, shape: string): EngineSql =>
    all(esql`(${matches(shape)} AND ${text} IS NOT NULL AND (${survives(type)}) IS TRUE) OR (${text} IS NULL)`);
  const date = '\\d{4}-\\d\\d-\\d\\d';
  const scale = lowering.aggregate('max', esql`length(split_part(${text}, '.', 2))`);
  const digits = lowering.aggregate('max', esql`length(split_part(ltrim(${text}, '-'), '.', 1))`);
  return esql`(CASE WHEN ${lowering.aggregate('count', text)} = 0 THEN NULL
    WHEN ${all(matches('true|false'))} THEN 'boolean'
    WHEN ${fits('SMALLINT', '-?\\d+')} THEN 'smallint'
    WHEN ${fits('INTEGER', '-?\\d+')} THEN 'integer'
    WHEN ${fits('BIGINT', '-?\\d+')} THEN 'bigint'
    WHEN ${all(matches('-?(0|[1-9]\\d*)(\\.\\d+)?'))} THEN 'numeric(' || (${digits} + ${scale}) || ',' || ${scale} || ')'
    WHEN ${fits('DATE', date)} THEN 'date'
    WHEN ${fits('TIMESTAMP', `${date} [\\d:.]+`)} THEN 'timestamp without time zone'
    WHEN ${fits('UUID', '[-0-9a-f]{36}')} THEN 'uuid'
    ELSE 'text' END)`;
}

export const valueEntries: Routine[] = [
  fn('didgets.format_of(text) -> text', { lower: ([text]) => formatOf(text.sql) }),
  fn('didgets.format_of(anynonarray) -> text', {
    volatility: 'stable',
    lower: ([value], lowering) => formatOf(lowering.cast(value, T.text).sql),
  }),
  fn('didgets.format_of(text[]) -> text[]', {
    lower: ([cell], lowering) => {
      const value = lowering.variable();
      return esql`list_transform(${cell.sql}, lambda ${value}: ${formatOf(value)})`;
    },
  }),
  fn('didgets.distinct_values(anyarray) -> anyarray', {
    lower: ([cell], lowering) => {
      const [value, position] = [lowering.variable(), lowering.variable()];
      const key = lowering.key({ sql: value, type: cell.type.element! });
      const keys = key.equals(value) ? cell.sql : esql`list_transform(${cell.sql}, lambda ${value}: ${key})`;
      return esql`list_filter(${cell.sql}, lambda ${value}, ${position}: ${value} IS NOT NULL AND list_position(${keys}, ${key}) = ${position})`;
    },
  }),
  fn('didgets.trimmed_values(text[]) -> text[]', {
    evaluate: (values: (string | null)[]) => values.flatMap((value) => value?.trim() || []),
  }),
  aggregate('didgets.narrowest_type(text) -> text', { lower: ([text], lowering) => narrowestType(text.sql, lowering) }),
];
