import type pg from 'pg';
import { parseBinary } from '../../types/binary-form.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { PgError } from '../../types/pg-error.js';
import type { TypeKind } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import { holdsExactly, parsingReader, unfit, type CellReader } from '../cell-reader.js';
import type { ReadColumn } from '../connector.js';
import type { RowQueue } from '../row-queue.js';

const DATA_ROW = 0x44;
const LETTER_N = 0x4e;
const HEADER_BYTES = 5;
const DAYS_TO_2000 = 10957;
const MICROS_TO_2000 = 946_684_800_000_000n;
/** Counts of days, and high words of counts of microseconds, that are far from infinity and from any limit. */
const ORDINARY_DAYS = 2_000_000;
const ORDINARY_HIGH_WORD = 40_000_000;

/** Types whose binary form is much cheaper to read than their text. */
const BINARY_READERS: Partial<Record<TypeKind, (general: CellReader) => CellReader>> = {
  bool: () => (bytes, start) => bytes[start] !== 0,
  int2: () => (bytes, start) => bytes.readInt16BE(start),
  int4: () => (bytes, start) => bytes.readInt32BE(start),
  int8: () => (bytes, start) => bytes.readBigInt64BE(start),
  float4: () => (bytes, start) => bytes.readFloatBE(start),
  float8: () => (bytes, start) => bytes.readDoubleBE(start),
  bytea: () => (bytes, start, end) => Buffer.from(bytes.subarray(start, end)),
  date: (general) => (bytes, start, end) => {
    const days = bytes.readInt32BE(start);
    return Math.abs(days) < ORDINARY_DAYS ? days + DAYS_TO_2000 : general(bytes, start, end);
  },
  timestamp: timestampReader,
  timestamptz: timestampReader,
};

function timestampReader(general: CellReader): CellReader {
  return (bytes, start, end) =>
    Math.abs(bytes.readInt32BE(start)) < ORDINARY_HIGH_WORD
      ? bytes.readBigInt64BE(start) + MICROS_TO_2000
      : general(bytes, start, end);
}

/** Types whose text from Postgres is already the value. */
const AS_SENT: readonly TypeKind[] = ['text', 'varchar', 'bpchar', 'uuid', 'json', 'enum'];

function cellReader(column: ReadColumn): { binary: boolean; read: CellReader } {
  const { type, findings } = column;
  const parse = parsingReader(column);
  if (!holdsExactly(column.source, type)) return { binary: false, read: parse };
  const binary = BINARY_READERS[type.kind]?.((bytes, start, end) => {
    try {
      return parseBinary(type, bytes.subarray(start, end), DEFAULT_FORMAT);
    } catch (error) {
      if (error instanceof PgError) return unfit(findings, error.message);
      throw error;
    }
  });
  if (binary) return { binary: true, read: binary };
  if (AS_SENT.includes(type.kind))
    return { binary: false, read: (bytes, start, end) => bytes.toString('utf8', start, end) };
  if (type.kind !== 'numeric') return { binary: false, read: parse };
  const read: CellReader = (bytes, start, end) =>
    bytes[end - 1] < LETTER_N ? bytes.toString('latin1', start, end) : parse(bytes, start, end);
  return { binary: false, read };
}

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
  columns: readonly ReadColumn[],
  queue: RowQueue,
  translate: (error: Error) => PgError,
): pg.Submittable {
  const cells = columns.map(cellReader);
  const readers = cells.map((cell) => cell.read);
  let finish = (error?: Error): void => queue.end(error && translate(error));

  function readRow(bytes: Buffer, start: number, end: number): void {
    const row = new Array<Value>(readers.length);
    let at = start + HEADER_BYTES + 2;
    for (let index = 0; index < readers.length; index++) {
      const length = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
      at += 4;
      row[index] = length < 0 ? null : readers[index](bytes, at, (at += length));
    }
    if (readers.length > 0 && at !== end) throw new Error('it sent a malformed row');
    queue.push(row, end - start);
  }

  function submit(connection: pg.Connection): void {
    const { stream } = connection;
    const [driver] = stream.listeners('data') as ((chunk: Buffer) => void)[];
    const splitter = messageSplitter((bytes, start, end) =>
      bytes[start] === DATA_ROW ? readRow(bytes, start, end) : driver(bytes.subarray(start, end)),
    );
    let outcome: { error?: PgError } | undefined;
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
