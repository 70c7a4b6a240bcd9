import type pg from 'pg';
import type { RowQueue } from '../row-queue.js';
import type { PostgresCodec } from './postgres-cells.js';

const DATA_ROW = 0x44;
const HEADER_BYTES = 5;

/** Bind for the unnamed statement. `pg` can only ask for one format for all columns. */
function bindMessage(binary: readonly boolean[]): Buffer {
  const message = Buffer.alloc(13 + 2 * binary.length);
  message.write('B');
  message.writeInt32BE(message.length - 1, 1);
  message.writeInt16BE(binary.length, 11);
  binary.forEach((flag, index) => message.writeInt16BE(Number(flag), 13 + 2 * index));
  return message;
}

/** Cuts a socket's chunks into messages, whose bodies it gives as ranges. A long message is joined only once. */
function messageSplitter(onMessage: (bytes: Buffer, start: number, end: number) => void): {
  write(chunk: Buffer): void;
  rest(): Buffer;
} {
  let pieces: Buffer[] = [];
  let held = 0;
  let needed = 0;
  return {
    rest: () => Buffer.concat(pieces),
    write(chunk) {
      pieces.push(chunk);
      held += chunk.length;
      if (held < needed) return;
      const bytes = pieces.length === 1 ? chunk : Buffer.concat(pieces);
      let at = 0;
      for (;;) {
        needed = bytes.length - at < HEADER_BYTES ? HEADER_BYTES : 1 + bytes.readUInt32BE(at + 1);
        if (at + needed > bytes.length) break;
        onMessage(bytes, at, at + needed);
        at += needed;
      }
      held = bytes.length - at;
      pieces = held > 0 ? [bytes.subarray(at)] : [];
    },
  };
}

/**
 * A query for `client.query` that reads DataRow messages straight from the socket, since `pg` makes a string of every
 * cell. All other messages go on to `pg`.
 */
export function rowReader(
  sql: string,
  cells: readonly PostgresCodec[],
  queue: RowQueue,
  translate: (error: Error) => Error,
): pg.Submittable {
  const { rows } = queue;
  let finish = (error?: Error): void => queue.end(error && translate(error));

  function readRow(bytes: Buffer, start: number, end: number): void {
    let at = start + HEADER_BYTES + 2;
    for (let index = 0; index < cells.length; index++) {
      const length = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
      at += 4;
      if (length < 0) rows.addNull(index);
      else rows.add(index, bytes, at, (at += length));
    }
    if (cells.length > 0 && at !== end) throw new Error('it sent a malformed row');
    rows.endRow(end - start);
  }

  function submit(connection: pg.Connection): void {
    const { stream } = connection;
    const [driver] = stream.listeners('data') as ((chunk: Buffer) => void)[];
    const splitter = messageSplitter((bytes, start, end) =>
      bytes[start] === DATA_ROW ? readRow(bytes, start, end) : driver(bytes.subarray(start, end)),
    );
    let outcome: { error?: Error } | undefined;
    const giveBack = (): void => {
      stream.off('data', listen).on('data', driver);
      queue.end(outcome?.error);
    };
    const listen = (chunk: Buffer): void => {
      try {
        splitter.write(chunk);
      } catch (error) {
        stream.destroy(error as Error);
      }
      if (!outcome) return;
      driver(splitter.rest());
      giveBack();
    };
    finish = (error) => {
      outcome ??= { error: error && translate(error) };
      if (stream.destroyed) giveBack();
    };
    stream.off('data', driver).on('data', listen);
    stream.cork();
    connection.parse({ name: '', text: sql, types: [] }, true);
    stream.write(bindMessage(cells.map((cell) => cell.binary)));
    connection.execute({}, true);
    connection.sync();
    stream.uncork();
  }

  const handlers = {
    handleCommandComplete: () => {},
    handleError: (error: Error) => finish(error),
    handleReadyForQuery: () => finish(),
  };
  return { submit, ...handlers };
}
