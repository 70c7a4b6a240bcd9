/** The worker's side of `parse-ahead.ts`. */

import { PgError } from '../../types/pg-error.js';
import type { PackedBatch, PackedCells } from '../../engine/packed-rows.js';
import { transferring } from '../../scheduling/worker-module.js';
import { parseText } from '../../types/text-form.js';
import { RowParser, type CopyInput } from './row-parser.js';
import { TextSplitter, type TextLayout } from './text-splitter.js';

export interface ParsedBlock {
  readonly batches: readonly { readonly length: number; readonly columns: readonly PackedCells[] }[];
  readonly lines: number;
  /** The bytes of its whole records. */
  readonly used: number;
}

/**
 * The block is the first `length` bytes of `room`, and is taken to begin with a record. `parsed` is absent when it has
 * an error, or the marker of the input's end.
 */
export function parseBlock(
  room: ArrayBuffer,
  length: number,
  layout: TextLayout,
  input: CopyInput,
): { room: ArrayBuffer; parsed?: ParsedBlock } {
  const splitter = TextSplitter.midway(layout);
  const firstLine = splitter.line;
  const parser = new RowParser(splitter, (type, text) => parseText(type, text, input.format), input);
  const keep = keeperIn(room, length);
  const batches: ParsedBlock['batches'][number][] = [];
  const keepBatch = (batch: PackedBatch): void =>
    void batches.push({ length: batch.length, columns: batch.take().map(keep) });
  parser.packInto(keepBatch);
  try {
    const used = splitter.split(Buffer.from(room, 0, length), false, parser);
    (parser.take(true) as PackedBatch[]).forEach(keepBatch);
    const parsed = splitter.layout && { batches, lines: splitter.line - firstLine, used };
    return transferring({ room, parsed }, [room]);
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    return transferring({ room }, [room]);
  }
}

/** Copies cells into `room` from `start` on, for as long as they fit. */
function keeperIn(room: ArrayBuffer, start: number): (cells: PackedCells) => PackedCells {
  let end = start;
  function copy(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
    const aligned = Math.ceil(end / 8) * 8;
    if (aligned + bytes.length > room.byteLength) return new Uint8Array(bytes);
    end = aligned + bytes.length;
    const kept = new Uint8Array(room, aligned, bytes.length);
    kept.set(bytes);
    return kept;
  }
  return function keep(cells): PackedCells {
    if (!('slots' in cells)) return cells;
    const { slots, nulls, heap, items } = cells;
    const keptItems = items && { count: items.count, cells: keep(items.cells) };
    return { slots: copy(slots), nulls, heap: heap && copy(heap), items: keptItems };
  };
}
