import type { CellWriter } from '../../engine/rows.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { RowWriter } from './row-writer.js';
import type { CopyOptions } from './options.js';

const [LINE_FEED, RETURN, BACKSLASH] = [10, 13, 92];
/** From this length on, a native search for each special byte beats one loop. */
const LONG_CELL = 512;
/** The letters that stand for the bytes from 8 to 13. */
export const CONTROL_LETTERS = 'btnvfr';

/** Writes a line of the text or CSV format. A cell is written plainly, and again only if it needs escapes. */
export function textRows(
  cells: readonly CellWriter[],
  options: CopyOptions,
  forceQuote: readonly boolean[],
): RowWriter {
  const { delimiter, quote, escape } = options;
  const csv = options.format === 'csv';
  const nullBytes = Buffer.from(options.nullText);
  const special = new Uint8Array(256);
  const specialBytes = csv ? [delimiter, quote, LINE_FEED, RETURN] : [delimiter, BACKSLASH, 8, 9, 10, 11, 12, 13];
  for (const byte of specialBytes) special[byte] = 1;
  const reserved = [nullBytes, ...(cells.length === 1 ? [Buffer.from('\\.')] : [])];

  function isPlain({ buffer, length }: ByteWriter, start: number): boolean {
    if (length - start > LONG_CELL) {
      const cell = buffer.subarray(start, length);
      if (specialBytes.some((byte) => cell.includes(byte))) return false;
    } else {
      for (let at = start; at < length; at++) if (special[buffer[at]]) return false;
    }
    return (
      !csv ||
      length - start > Math.max(nullBytes.length, 2) ||
      !reserved.some((word) => word.compare(buffer, start, length) === 0)
    );
  }

  function rewrite(out: ByteWriter, start: number): void {
    const bytes = Buffer.from(out.buffer.subarray(start, out.length));
    out.length = start;
    if (csv) out.byte(quote);
    for (const byte of bytes) {
      if (csv ? byte === quote || byte === escape : special[byte]) out.byte(csv ? escape : BACKSLASH);
      out.byte(!csv && byte >= 8 && byte <= 13 ? CONTROL_LETTERS.charCodeAt(byte - 8) : byte);
    }
    if (csv) out.byte(quote);
  }

  return (row, out) => {
    for (let column = 0; column < cells.length; column++) {
      if (column > 0) out.byte(delimiter);
      const start = out.length;
      if (!cells[column](row, out)) out.bytes(nullBytes);
      else if (forceQuote[column] || !isPlain(out, start)) rewrite(out, start);
    }
    out.byte(LINE_FEED);
  };
}
