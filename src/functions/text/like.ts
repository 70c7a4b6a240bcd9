import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { quoteString } from '../../engine/literal.js';
import { PgError } from '../../types/pg-error.js';
import { asBuffer } from '../../types/scalars/bytes.js';
import { unlessRare } from '../lowering/rare-values.js';
import { fn, operator } from '../registry/define.js';
import type { Computation, RegistryEntry } from '../registry/routine.js';
import { characterCount, lowerCase } from './characters.js';

/** Goes back only to the latest `%`, so the time is at most the product of the lengths. */
function like(subject: string, patternText: string): boolean {
  const [text, pattern] = [[...subject], [...patternText]];
  let [at, next] = [0, 0];
  let retry: { at: number; next: number } | undefined;
  while (at < text.length) {
    const escaped = pattern[next] === '\\';
    if (escaped && next + 1 === pattern.length) {
      throw new PgError('invalid_escape_sequence', 'LIKE pattern must not end with escape character');
    }
    if (pattern[next] === '%') retry = { at, next: ++next };
    else if (pattern[next] === '_' || pattern[escaped ? next + 1 : next] === text[at]) {
      next += escaped ? 2 : 1;
      at++;
    } else if (retry) [at, next] = [++retry.at, retry.next];
    else return false;
  }
  return pattern.slice(next).every((symbol) => symbol === '%');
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
  return Array.from(pattern, (symbol) => {
    const escaped = afterEscape;
    afterEscape = symbol === escape && !escaped;
    return afterEscape ? '\\' : symbol === '\\' && !escaped ? '\\\\' : symbol;
  }).join('');
}

function likeBody(negated: boolean, folded: boolean): Computation {
  const fold = folded ? lowerCase : String;
  const foldSql = (sql: EngineSql): EngineSql => (folded ? esql`lower(${sql})` : sql);
  const keyword = negated ? 'NOT LIKE' : 'LIKE';
  return {
    evaluate: (text: string, pattern: string) => like(fold(text), fold(pattern)) !== negated,
    lower: ([text, pattern], lowering) => {
      const { constant } = pattern;
      const given = typeof constant === 'string' ? quoteString(fold(constant)) : foldSql(pattern.sql);
      const test = esql`${foldSql(text.sql)} ${keyword} ${given}`;
      if (typeof constant !== 'string') {
        return unlessRare(esql`ends_with(${pattern.sql}, '\\')`, esql`${test} ESCAPE '\\'`, lowering);
      }
      if (constant.endsWith('\\')) return undefined;
      // An ESCAPE clause keeps the engine from turning the pattern into a prefix or substring search.
      return constant.includes('\\') ? esql`(${test} ESCAPE '\\')` : esql`(${test})`;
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
