import { esql, type EngineSql } from '../../engine/engine-sql.js';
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
