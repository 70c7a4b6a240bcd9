import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { unlessRare } from '../lowering/rare-values.js';
import type { Lowering } from '../registry/routine.js';

/** A key, an index, or a step of `#>` that may be either. */
export type Step = { key: string } | { index: number } | { either: string };

/** Numbers that the engine, which reads them as doubles, would not print as they were written. */
const RESPELT_NUMBER = String.raw`\.\d*0\b|[\d.]{16}|\.00000|\d[eE]`;
/** A container in which every comma, and every colon after a quote, is punctuation. */
const PLAIN_STRINGS = String.raw`([^"]|"([^",:\\][^",\\]*)?")*`;
/** A chunk of documents of this many bytes is never too large for a kernel, or for one that skims. */
export const LONGEST_FOR_KERNEL = { usual: 1000, skimmed: 4000 };
/** A kernel reads such a document sooner than the engine can tell whether it must. */
const TINY_DOCUMENT = 200;
const MOST_STEPS = 50;
const PLAIN_KEY = /^[\p{L}\p{N}_][\p{L}\p{N}_ $.:@-]*$/u;

/** The engine first searches for one character, so it is faster not to start with a quote, of which JSON is full. */
export function hasText(document: EngineSql, text: string): EngineSql {
  return esql`contains(${document}, ${quoteString(text.replace(/^"/, ''))})`;
}

export function enginePath(steps: readonly Step[]): string | undefined {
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

/** AND, where the engine may not change the order: each test is dearer than the one before. */
function inTurn(...tests: EngineSql[]): EngineSql {
  return tests.reduceRight((later, test) => esql`(CASE WHEN ${test} THEN ${later} END)`);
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
  const container = esql`ascii(${part}) IN (91, 123)`;
  // A short decimal stands for other digits only if those go on with zeros, or were rounded up from nines.
  const hasMoreDigits = esql`contains(${document.sql}, ${part} || '0') OR contains(${document.sql}, '99999')`;
  const isDoubtful = esql`strlen(${part}) > 10 OR contains(${part}, 'e') OR ${hasMoreDigits}`;
  const hasPoint = esql`(contains(${part}, '.') OR contains(${part}, 'e'))`;
  const respelt = inTurn(
    hasPoint,
    isDoubtful,
    esql`CASE WHEN strlen(${document.sql}) <= ${TINY_DOCUMENT} THEN true ELSE regexp_matches(${document.sql}, '${RESPELT_NUMBER}') END`,
  );
  const isNumber = esql`ascii(${part}) BETWEEN 45 AND 57`;
  const mayHoldRespelt = esql`regexp_matches(${part}, '\\d[.e]') AND regexp_matches(${document.sql}, '${RESPELT_NUMBER}')`;
  const branches =
    asText || document.type.kind === 'json'
      ? esql`WHEN ${container} OR ${inTurn(isNumber, respelt)} THEN ${slow}`
      : esql`WHEN contains(${part}, '\\u') OR ${inTurn(isNumber, respelt)} OR ${inTurn(container, mayHoldRespelt)} THEN ${slow}
        WHEN ${container} THEN CASE WHEN regexp_full_match(${part}, '${PLAIN_STRINGS}')
        THEN replace(replace(${part}, ',', ', '), '":', '": ') ELSE ${slow} END`;
  const fast = esql`list_transform([${found}], lambda ${part}: CASE ${branches} ELSE ${part} END)[1]`;
  const unsafe = unsafeDocument(document, steps);
  return esql`(${unsafe.length > 0 ? esql`CASE WHEN ${joinSql(unsafe, ' OR ')} THEN ${slow} ELSE ${fast} END` : fast})`.marked(
    'costly',
  );
}

/** The routine's kernel for a short document, and `otherwise` for the rest. */
export function byKernelIfShort(
  { sql }: Operand,
  longest: number,
  otherwise: EngineSql,
  lowering: Lowering,
): EngineSql {
  return unlessRare(esql`strlen(${sql}) <= ${longest}`, otherwise, lowering).marked('costly');
}
