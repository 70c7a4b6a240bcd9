import { esql, type EngineSql } from '../../engine/engine-sql.js';
import { hasNonAscii } from './rare-values.js';

/**
 * A text without its outer spaces. The engine's function of one argument is several times quicker than that of two,
 * but it trims every kind of space, so it serves only for ASCII.
 */
export function trimmedSql(name: 'trim' | 'ltrim' | 'rtrim', text: EngineSql): EngineSql {
  if (!text.isName) return esql`${name}(${text}, ' ')`;
  const ends = { ltrim: esql`starts_with(${text}, ' ')`, rtrim: esql`ends_with(${text}, ' ')` };
  const hasSpace = name === 'trim' ? esql`(${ends.ltrim} OR ${ends.rtrim})` : ends[name];
  return esql`(CASE WHEN NOT ${hasSpace} THEN ${text} WHEN ${hasNonAscii(text)} THEN ${name}(${text}, ' ')
    ELSE ${name}(${text}) END)`;
}

const paddedForms = new WeakMap<EngineSql, EngineSql>();

/** The text of a char(n). */
export function unpaddedSql(padded: EngineSql): EngineSql {
  const text = trimmedSql('rtrim', padded);
  if (padded.isName) paddedForms.set(text, padded);
  return text;
}

/** A part of a text at constant positions from its start. One that ends before the padding needs no trimming. */
export function partSql(text: EngineSql, partOf: (text: EngineSql) => EngineSql): EngineSql {
  const padded = paddedForms.get(text);
  if (!padded) return partOf(text);
  return esql`(CASE WHEN NOT ends_with(${padded}, ' ') THEN ${partOf(padded)}
    WHEN ends_with(${partOf(padded)}, ' ') THEN ${partOf(text)} ELSE ${partOf(padded)} END)`;
}
