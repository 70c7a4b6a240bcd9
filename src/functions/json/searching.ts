import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { compareJson } from '../../types/json/compare-jsonb.js';
import { parseJsonb } from '../../types/json/json-reader.js';
import { isContainer, type Json } from '../../types/json/json-value.js';
import { fn, operator } from '../registry/define.js';
import { keepingLast } from '../registry/memoized.js';
import type { Computation, Lowering, Routine } from '../registry/routine.js';
import { containmentKernel } from './containment-kernel.js';
import { containsSql } from './containment-sql.js';
import { hasText } from './extraction-sql.js';

type Keys = readonly (string | null)[];

/** Each key of a constant becomes a part of the engine's SQL. */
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
function contains(whole: Json, part: Json): boolean {
  return holds(whole, Array.isArray(whole) && !isContainer(part) ? [part] : part);
}

/** The argument at `wholeAt` contains the other. */
function containment(wholeAt: 0 | 1): Computation {
  return {
    prepare: () => {
      const [wholeOf, partOf] = [keepingLast(parseJsonb), keepingLast(parseJsonb)];
      return (...args: string[]) => contains(wholeOf(args[wholeAt]), partOf(args[1 - wholeAt]));
    },
    lower: (args, lowering) => containsSql(args[wholeAt], args[1 - wholeAt], lowering),
    rowKernel: (...constants: (string | undefined)[]) => containmentKernel(constants, wholeAt),
  };
}

function hasKey(document: Json, key: string): boolean {
  if (document instanceof Map) return document.has(key);
  checkInterrupt(Array.isArray(document) ? document.length : 1);
  return Array.isArray(document) ? document.includes(key) : document === key;
}

function existsSql(
  document: Operand,
  keys: readonly unknown[],
  all: boolean,
  lowering: Lowering,
): EngineSql | undefined {
  if (keys.length === 0 || keys.length > MOST_LOWERED_KEYS || !keys.every((key) => typeof key === 'string'))
    return undefined;
  if (!keys.every((key) => /^[\p{L}\p{N}_ -]+$/u.test(key))) return undefined;
  const tests = joinSql(
    keys.map((key) => esql`(${hasText(document.sql, `"${key}": `)} AND json_exists(${document.sql}, '$."${key}"'))`),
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
    ['contains', '@>', 'jsonb', containment(0)],
    ['contained', '<@', 'jsonb', containment(1)],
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
