/** A long COPY is cut into blocks of whole lines, which worker threads parse side by side. */

import { availableParallelism } from 'node:os';
import { WorkerModule } from '../../scheduling/worker-module.js';
import type { Splitter } from './binary-format.js';
import type * as Parser from './parse-block.js';
import type { CopyInput } from './row-parser.js';

const LINE_FEED = 10;
/** Starting the workers costs about as much as parsing this. */
const FIRST_BYTES = 16 * 2 ** 20;
const BLOCK_BYTES = 2 ** 20;
/** For a block and, after it, its packed rows. */
const ROOM_BYTES = 6 * BLOCK_BYTES;
/** With more, the main thread could not store their rows as fast. */
const WORKERS = Math.min(availableParallelism(), 4);
/** One block may fail because it begins inside a quoted value. After so many in a row, the workers are of no use. */
const MOST_FAILURES = 4;

const worker = new WorkerModule<typeof Parser>('./parse-block.js', import.meta.url);

/** It holds only until the next is asked for. */
export interface Block {
  readonly bytes: Buffer;
  /** Absent when it is left to the caller, who then also finds the error in it, with its line. */
  readonly parsed?: Parser.ParsedBlock;
}

/** Gives all of the input, in order. */
export async function* parsedAhead(
  chunks: AsyncIterable<Buffer>,
  splitter: Pick<Splitter<unknown>, 'layout'>,
  { table, columns, types, options, format }: CopyInput,
  signal: AbortSignal,
): AsyncIterable<Block> {
  // Without the session's names of objects, a worker fails on a value such as a regclass.
  const input = {
    table: { name: table.name },
    columns: columns.map(({ name }) => ({ name })),
    types,
    options,
    format: { ...format, objectNames: undefined },
  };
  // Rooms go to a worker and back, and are used again. New ones would keep the garbage collector busy.
  const rooms: ArrayBuffer[] = [];
  let failures = 0;
  async function parse(parts: readonly Buffer[]): Promise<Block & { room?: ArrayBuffer }> {
    const { layout } = splitter;
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    if (!layout || failures >= MOST_FAILURES || length > 2 * BLOCK_BYTES) return { bytes: Buffer.concat(parts) };
    const given = rooms.pop() ?? new ArrayBuffer(ROOM_BYTES);
    parts.reduce((at, part) => at + part.copy(new Uint8Array(given), at), 0);
    const options = { signal, transfer: [given] };
    const { room, parsed } = await worker.call('parseBlock', [given, length, layout, input], options);
    failures = parsed ? 0 : failures + 1;
    return { bytes: Buffer.from(room, 0, length), parsed, room };
  }

  const ahead: ReturnType<typeof parse>[] = [];
  let gathered: Buffer[] = [];
  let [passed, size] = [0, 0];
  for await (const chunk of chunks) {
    if (passed < FIRST_BYTES) {
      if (splitter.layout) passed += chunk.length;
      yield { bytes: chunk };
      continue;
    }
    size += chunk.length;
    if (size < BLOCK_BYTES) {
      gathered.push(chunk);
      continue;
    }
    const end = chunk.lastIndexOf(LINE_FEED) + 1 || chunk.length;
    const oldest = ahead.length === WORKERS ? await ahead.shift() : undefined;
    const newest = parse([...gathered, chunk.subarray(0, end)]);
    newest.catch(() => undefined);
    ahead.push(newest);
    gathered = [chunk.subarray(end)];
    size = chunk.length - end;
    if (oldest) yield oldest;
    if (oldest?.room) rooms.push(oldest.room);
  }
  for (const block of ahead) yield await block;
  yield { bytes: Buffer.concat(gathered) };
}
