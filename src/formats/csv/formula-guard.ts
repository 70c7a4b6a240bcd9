/** A spreadsheet runs a CSV cell that starts like a formula. An export puts a `'` before it, and an import takes it off. */

import type { CellBatch } from '../cells.js';

const APOSTROPHE = 0x27;
/** Text that starts with guards of its own gets one more, so that taking one off always gives the value back. */
const FORMULA = /^'*(?:\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r])/;

export function guarded(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

/** Gives the first line that had a guard. */
export function removeGuards(batch: CellBatch): number | undefined {
  const { bytes, starts, ends } = batch;
  if (!bytes.includes(APOSTROPHE)) return undefined;
  let firstLine: number | undefined;
  for (const { first, count, line } of batch.rows) {
    for (let cell = first; cell < first + count; cell++) {
      if (bytes[starts[cell]] !== APOSTROPHE || ends[cell] - starts[cell] < 2) continue;
      if (!FORMULA.test(batch.text(cell))) continue;
      starts[cell]++;
      firstLine ??= line;
    }
  }
  return firstLine;
}
