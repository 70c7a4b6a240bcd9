import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { PgError } from '../../types/pg-error.js';
import { asBuffer } from '../../types/scalars/bytes.js';
import { LONGEST_ENGINE_PART, unlessRare } from '../lowering/rare-values.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, RegistryEntry } from '../registry/routine.js';
import { characterCount, charactersOf, lowerCase, unitsAt } from './characters.js';

const [PERCENT, UNDERSCORE, BACKSLASH] = ['%', '_', '\\'].map((symbol) => symbol.charCodeAt(0));

/** Goes back only to the latest `%`, so the time is at most the product of the lengths. */
function like(text: string, pattern: string): boolean {
  let [at, next] = [0, 0];
  let [retryAt, retryNext] = [0, -1];
  while (at < text.length) {
    checkInterrupt();
    const symbol = pattern.charCodeAt(next);
    const escaped = symbol === BACKSLASH;
    if (escaped && next + 1 === pattern.length) {
      throw new PgError('invalid_escape_sequence', 'LIKE pattern must not end with escape character');
    }
    if (symbol === PERCENT) {
      retryAt = at;
      retryNext = ++next;
      if (next === pattern.length) return true;
    } else if (symbol === UNDERSCORE) {
      at += unitsAt(text, at);
      next++;
    } else if ((escaped ? pattern.charCodeAt(next + 1) : symbol) === text.charCodeAt(at)) {
      at++;
      next += escaped ? 2 : 1;
    } else if (retryNext >= 0) {
      at = retryAt += unitsAt(text, retryAt);
      next = retryNext;
    } else return false;
  }
  return !/[^%]/.test(pattern.slice(next));
}

/** A pattern as a regular expression for the engine's RE2, whose time is linear in the text. */
function likeAsRegex(pattern: string): string {
  const source = pattern.replace(/%+|_|\\?([^])/gu, (whole, literal?: string) => {
    if (literal !== undefined) return `\\x{${literal.codePointAt(0)!.toString(16)}}`;
    return whole === '_' ? '.' : '.*';
  });
  return `(?s)${source}`;
}

/**
 * The engine searches for the pieces of a pattern in turn if it has only `%`. With `_` or an escape it backtracks, and
 * each `%` that has more to follow multiplies the time by the length of the text.
 */
function constantLikeSql(text: EngineSql, pattern: string): EngineSql | undefined {
  const plain = pattern.replace(/\\[^]/g, 'x');
  if (plain.endsWith('\\') || pattern.length > LONGEST_ENGINE_PART) return undefined;
  // An ESCAPE clause keeps the engine from turning the pattern into a prefix or substring search.
  if (!/[_\\]/.test(pattern)) return esql`(${text} LIKE ${quoteString(pattern)})`;
  if (!/%[^%]+%+[^%]/.test(plain)) return esql`(${text} LIKE ${quoteString(pattern)} ESCAPE '\\')`;
  return esql`regexp_full_match(${text}, ${quoteString(likeAsRegex(pattern))})`;
}

/** A pattern that varies always takes the engine's backtracking way. */
function varyingLikeIsRare(pattern: EngineSql): EngineSql {
  const backtracks = esql`contains(trim(${pattern}, '%'), '%') AND regexp_matches(${pattern}, '%[^%]+%+[^%]')`;
  return esql`ends_with(${pattern}, '\\') OR strlen(${pattern}) > ${LONGEST_ENGINE_PART} OR (${backtracks})`;
}

export function checkEscape(escape: string): void {
  if (characterCount(escape) <= 1) return;
  throw new PgError('invalid_escape_sequence', 'invalid escape string', {
    hint: 'Escape string must be empty or one character.',
  });
}

/** Rewrites a pattern to use the backslash as its escape. */
function likeEscape(pattern: string, escape: string): string {
  checkEscape(escape);
  if (escape === '\\') return pattern;
  let afterEscape = false;
  return charactersOf(pattern)
    .map((symbol) => {
      const escaped = afterEscape;
      afterEscape = symbol === escape && !escaped;
      return afterEscape ? '\\' : symbol === '\\' && !escaped ? '\\\\' : symbol;
    })
    .join('');
}

function likeBody(negated: boolean, folded: boolean): Computation {
  const fold = folded ? lowerCase : String;
  const foldSql = (sql: EngineSql): EngineSql => (folded ? esql`lower(${sql})` : sql);
  const signed = (sql: EngineSql): EngineSql => (negated ? esql`(NOT ${sql})` : sql);
  return {
    evaluate: (text: string, pattern: string) => like(fold(text), fold(pattern)) !== negated,
    lower: ([text, pattern], lowering) => {
      if (typeof pattern.constant === 'string') {
        const test = constantLikeSql(foldSql(text.sql), fold(pattern.constant));
        return test && signed(test);
      }
      const test = esql`(${foldSql(text.sql)} LIKE ${foldSql(pattern.sql)} ESCAPE '\\')`;
      return unlessRare(varyingLikeIsRare(pattern.sql), signed(test), lowering);
    },
  };
}

function byteCharacters(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1');
}

export function likeEntries(): RegistryEntry[] {
  return [
    ...[false, true].flatMap((negated) => {
      const [symbol, name] = negated ? ['!~~', 'notlike'] : ['~~', 'like'];
      const onBytes = {
        evaluate: (bytes: Uint8Array, pattern: Uint8Array) =>
          like(byteCharacters(bytes), byteCharacters(pattern)) !== negated,
      };
      return [
        ...['text', 'name', 'bpchar'].flatMap((type) => [
          operator(`${type} ${symbol} text -> bool`, likeBody(negated, false)),
          operator(`${type} ${symbol}* text -> bool`, likeBody(negated, true)),
        ]),
        operator(`bytea ${symbol} bytea -> bool`, onBytes),
        fn(`${name}(text, text) -> bool`, likeBody(negated, false)),
      ];
    }),
    fn('like_escape(text, text) -> text', { evaluate: likeEscape }),
    fn('like_escape(bytea, bytea) -> bytea', {
      evaluate: (pattern: Uint8Array, escape: Uint8Array) =>
        Buffer.from(likeEscape(byteCharacters(pattern), byteCharacters(escape)), 'latin1'),
    }),
  ];
}
