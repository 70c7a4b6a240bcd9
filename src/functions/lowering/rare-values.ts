import type { Lowering } from '../registry/routine.js';

/** The engine's `fast` answer, but the routine's JavaScript for the rows where `rare` is true. */
export function unlessRare(rare: string, fast: string, lowering: Lowering): string {
  return `(CASE WHEN ${rare} THEN ${lowering.fallback()} ELSE ${fast} END)`;
}

export function hasNonAscii(sql: string): string {
  return `strlen(${sql}) <> length(${sql})`;
}
