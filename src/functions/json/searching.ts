import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { compareJson } from '../../types/json/compare-jsonb.js';
import { parseJsonb } from '../../types/json/json-reader.js';
import { isContainer, type Json } from '../../types/json/json-value.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, Lowering, Routine } from '../registry/routine.js';

type Keys = readonly (string | null)[];

/** Each key and string of a constant becomes a part of the engine's SQL. */
const LONGEST_LOWERED = 2000;
const MOST_LOWERED_KEYS = 100;

function holds(whole: Json, part: Json): boolean {
checkInterrupt(20);
  if (part instanceof Map) {
    return whole instanceof Map && [...part].every(([key, value]) => whole.has(key) && holds(whole.get(key)!, value));
  }
  if (!Array.isArray(part)) return !isContainer(whole) && compareJson(whole, part) === 0;
  return Array.isArray(whole) && part.every((wanted) => whole.some((item) => holds(item, wanted)));
}

/** Only at the top does an array contain a bare scalar. */
function contains(document: string, part: string): boolean {
  const [whole, wanted] = [parseJsonb(document), parseJsonb(part)];
  return holds(whole, Array.isArray(whole) && !isContainer(wanted) ? [wanted] : wanted);
}

function hasKey(document: Json, key: string): boolean {
  if (document instanceof Map) return document.has(key);
checkInterrupt(Array.isArray(document) ? document.length : 1);
  return Array.isArray(document) ? document.includes(key) : document === key;
}

/** Pieces of text that the normal form of any document that contains `part` must have. */
function telltales(part: Json): string[] {
  if (typeof part === 'string') return [JSON.stringify(part)];
  if (Array.isArray(part)) return part.flatMap(telltales);
  if (!(part instanceof Map)) return [];
  return [...part].flatMap(([key, value]) => {
    const start = `${JSON.stringify(key)}: `;
    return typeof value === 'string' || typeof value === 'boolean'
      ? start + JSON.stringify(value)
      : [start, ...telltales(value)];
  });
}

const hasText = ({ sql }: Operand, text: string): EngineSql => esql`contains(${sql}, ${quoteString(text)})`;

/** A search of the text turns most rows away in the engine, and decides alone for flat objects. */
function containsSql(document: Operand, { constant }: Operand, lowering: Lowering): EngineSql | undefined {
  if (typeof constant !== 'string' || constant.length > LONGEST_LOWERED) return undefined;
  const part = parseJsonb(constant);
  const pieces = telltales(part);
  if (pieces.length === 0) return undefined;
  const flat = part instanceof Map && [...part.values()].every((value) => ['string', 'boolean'].includes(typeof value));
  const plain = flat && !/[,:]/.test([...part].flat().join(''));
  const decided = plain ? esql`WHEN regexp_full_match(${document.sql}, '\\{[^{\\\\]*') THEN true` : '';
  const found = joinSql(
    pieces.map((piece) => hasText(document, piece)),
    ' AND ',
  );
  return esql`(CASE WHEN NOT (${found}) THEN false ${decided} ELSE ${lowering.fallback()} END)`;
}

function existsSql(
  document: Operand,
  keys: readonly unknown[],
  all: boolean,
  lowering: Lowering,
): EngineSql | undefined {
  if (keys.length === 0 || keys.length > MOST_LOWERED_KEYS || !keys.every((key) => typeof key === 'string')) return undefined;
  if (!keys.every((key) => /^[\p{L}\p{N}_ -]+$/u.test(key))) return undefined;
  const tests = joinSql(
    keys.map((key) => esql`json_exists(${document.sql}, '$."${key}"')`),
    all ? ' AND ' : ' OR ',
  );
  return esql`(CASE WHEN starts_with(${document.sql}, '{') THEN ${tests} ELSE ${lowering.fallback()} END)`;
}

function existing(all: boolean): Computation {
  return {
    evaluate: (text: string, keys: Keys) => {
      const document = parseJsonb(text);
      return keys.filter((key) => key !== null)[all ? 'every' : 'some']((key) => hasKey(document, key));
    },
    lower: ([document, { constant }], lowering) =>
      Array.isArray(constant) ? existsSql(document, constant, all, lowering) : undefined,
  };
}

export function searchingEntries(): Routine[] {
  const tests: [name: string, symbol: string, right: string, body: Computation][] = [
    ['contains', '@>', 'jsonb', { evaluate: contains, lower: ([a, b], lowering) => containsSql(a, b, lowering) }],
    [
      'contained',
      '<@',
      'jsonb',
      { evaluate: (a: string, b: string) => contains(b, a), lower: ([a, b], lowering) => containsSql(b, a, lowering) },
    ],
    [
      'exists',
      '?',
      'text',
      {
        evaluate: (document: string, key: string) => hasKey(parseJsonb(document), key),
        lower: ([document, key], lowering) => existsSql(document, [key.constant], true, lowering),
      },
    ],
    ['exists_any', '?|', 'text[]', existing(false)],
    ['exists_all', '?&', 'text[]', existing(true)],
  ];
  return tests.flatMap(([name, symbol, right, body]) => [
    operator(`jsonb ${symbol} ${right} -> bool`, body),
    fn(`jsonb_${name}(jsonb, ${right}) -> bool`, body),
  ]);
}
