import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import type { Lowering } from '../registry/routine.js';

/** A key, an index, or a step of `#>` that may be either. */
export type Step = { key: string } | { index: number } | { either: string };

/** Numbers that the engine, which reads them as doubles, would not print as they were written. */
const RESPELT_NUMBER = String.raw`\.\d*0\b|[\d.]{16}|\.00000|\d[eE]`;
/** A container in which every comma, and every colon after a quote, is punctuation. */
const PLAIN_STRINGS = String.raw`([^"]|"([^",:\\][^",\\]*)?")*`;
const MOST_STEPS = 50;
const PLAIN_KEY = /^[\p{L}\p{N}_][\p{L}\p{N}_ $.:@-]*$/u;

function enginePath(steps: readonly Step[]): string | undefined {
  if (steps.some((step) => 'either' in step)) {
    const parts = steps.map((step) => ('either' in step ? step.either : ''));
    const plain = (part: string): boolean =>
      /^(0|[1-9]\d{0,8})$/.test(part) || /^[\p{L}_][\p{L}\p{N}_ -]*$/u.test(part);
    return parts.every(plain) ? parts.map((part) => `/${part}`).join('') : undefined;
  }
  const parts = steps.map((step) => {
    if ('index' in step) return `[${step.index < 0 ? '#' : ''}${step.index}]`;
    return 'key' in step && PLAIN_KEY.test(step.key) ? `."${step.key}"` : undefined;
  });
  return parts.includes(undefined) ? undefined : `$${parts.join('')}`;
}

/** When the engine might find another part of the document than Postgres does. */
function unsafeDocument({ sql, type }: Operand, steps: readonly Step[]): EngineSql[] {
  if (type.kind === 'jsonb') return 'index' in steps[0] ? [esql`NOT starts_with(${sql}, '[')`] : [];
  const keys = steps.flatMap((step) => ('index' in step ? [] : 'key' in step ? step.key : step.either));
  const twice = keys.map((key) => `"${key.replace(/[$.]/g, '\\$&')}"`).map((key) => `|${key}.*${key}`);
  return [esql`regexp_matches(${sql}, ${quoteString(String.raw`(?s)\\[u/]|-0\b|\d[eE][-+\d]${twice.join('')}`)})`];
}

/**
 * The part at a constant path. The engine prints what it finds without spaces and with numbers respelt, so a part
 * that cannot be put back as it was written is left to JavaScript.
 */
export function extractionSql(
  document: Operand,
  steps: readonly Step[],
  asText: boolean,
  lowering: Lowering,
): EngineSql | undefined {
  const path = steps.length > 0 && steps.length <= MOST_STEPS ? enginePath(steps) : undefined;
  if (path === undefined) return undefined;
  const found = asText
    ? esql`json_extract_string(${document.sql}, ${quoteString(path)})`
    : esql`CAST(json_extract(${document.sql}, ${quoteString(path)}) AS VARCHAR)`;
  const part = lowering.variable();
  const slow = lowering.fallback();
  const container = esql`regexp_matches(${part}, '^[[{]')`;
  const respelt = esql`regexp_matches(${part}, '\\d[.e]') AND regexp_matches(${document.sql}, '${RESPELT_NUMBER}')`;
  const branches =
    asText || document.type.kind === 'json'
      ? esql`WHEN ${container} OR regexp_matches(${part}, '^-?\\d') AND ${respelt} THEN ${slow}`
      : esql`WHEN contains(${part}, '\\u') OR NOT starts_with(${part}, '"') AND ${respelt} THEN ${slow}
        WHEN ${container} THEN CASE WHEN regexp_full_match(${part}, '${PLAIN_STRINGS}')
        THEN replace(replace(${part}, ',', ', '), '":', '": ') ELSE ${slow} END`;
  const fast = esql`list_transform([${found}], lambda ${part}: CASE ${branches} ELSE ${part} END)[1]`;
  const unsafe = unsafeDocument(document, steps);
  return esql`(${unsafe.length > 0 ? esql`CASE WHEN ${joinSql(unsafe, ' OR ')} THEN ${slow} ELSE ${fast} END` : fast})`.marked(
    'costly',
  );
}
