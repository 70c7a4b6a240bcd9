import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import type { Lowering } from '../registry/routine.js';

/** The engine's `fast` answer, but the routine's JavaScript for the rows where `rare` is true. */
export function unlessRare(rare: EngineSql, fast: EngineSql, lowering: Lowering): EngineSql {
  return esql`(CASE WHEN ${rare} THEN ${lowering.fallback()} ELSE ${fast} END)`;
}

export function hasNonAscii(sql: EngineSql): EngineSql {
  return esql`strlen(${sql}) <> length(${sql})`;
}

/** The engine's `fast` answer for a strict routine, but its JavaScript where that is NULL although `value` is not. */
export function orFallback(value: EngineSql, fast: EngineSql, lowering: Lowering): EngineSql {
  return esql`coalesce(${fast}, CASE WHEN ${value} IS NOT NULL THEN ${lowering.fallback()} END)`;
}

/** The engine may compare a part at every position of a text, and cannot be stopped while it does. */
export const LONGEST_ENGINE_PART = 256;

/** A `search` for `part` in the engine, unless the part is long. */
export function unlessLongPart(part: Operand, search: EngineSql, lowering: Lowering): EngineSql | undefined {
  if (typeof part.constant === 'string') return part.constant.length > LONGEST_ENGINE_PART ? undefined : search;
  return unlessRare(esql`strlen(${part.sql}) > ${LONGEST_ENGINE_PART}`, search, lowering);
}
