import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { esql, type EngineSql } from '../../../engine/engine-sql.js';
import { isSliceOver, nextSlice } from '../../../scheduling/time-slice.js';
import { T } from '../../../types/builtin-types.js';
import type { Transaction } from '../../transaction.js';
import { documentFormat, documentText, type Reader } from '../contents/extract.js';
import type { FileStore } from '../file-store.js';
import { CHUNK_BYTES, readBytes, readStarts, readStream, type Stream } from '../files/streams.js';
import { WordSplitter } from './word-splitter.js';

/** A part of a document's text. A document is a file's stream, or a row by its key. */
export interface TextPiece {
  readonly document: bigint;
  readonly text: string;
  readonly isLast: boolean;
}

export interface TextReader extends Reader {
  readonly transaction: Transaction;
}

export type Posting = [word: string, document: bigint, number: bigint, position: bigint];

const BATCH = { documents: 2000, bytes: 4 * 2 ** 20, postings: 250_000 };
/** Between slices of this many characters, other sessions may get their turn. */
const SLICE = 2 ** 13;

/** The texts that `sql` gives as (document, text). */
export async function* rowTexts(transaction: Transaction, sql: EngineSql): AsyncGenerator<TextPiece> {
  const { rowCount, sql: staged } = await transaction.stage(esql`SELECT row_number() OVER (), * FROM (${sql})`, [
    { name: 'n', type: T.int8 },
    { name: 'document', type: T.int8 },
    { name: 'content', type: T.text },
  ]);
  for (let done = 0; done < rowCount; done += BATCH.documents) {
    const page = esql`SELECT document, content FROM ${staged} WHERE n > ${done} AND n <= ${done + BATCH.documents}`;
    for (const [document, text] of await transaction.rows(page, [T.int8, T.text]))
      yield { document: document as bigint, text: (text as string | null) ?? '', isLast: true };
  }
}

/** The texts of the streams that `sql` gives as (stream, size). A binary file other than PDF or Word has an empty one. */
export async function* fileTexts(store: FileStore, reader: TextReader, sql: EngineSql): AsyncGenerator<TextPiece> {
  const { transaction } = reader;
  const streams = (await transaction.rows(esql`${sql} ORDER BY 1`, [T.int8, T.int8])) as [bigint, bigint][];
  let small: bigint[] = [];
  let bytes = 0;
  for (const [stream, size] of streams) {
    if (size > BATCH.bytes) {
      yield* largeText(store, reader, { stream, size });
      continue;
    }
    small.push(stream);
    bytes += Number(size);
    if (bytes < BATCH.bytes && small.length < BATCH.documents) continue;
    yield* smallTexts(store, reader, small);
    [small, bytes] = [[], 0];
  }
  if (small.length > 0) yield* smallTexts(store, reader, small);
}

async function* largeText(store: FileStore, reader: TextReader, file: Stream): AsyncGenerator<TextPiece> {
  const { transaction } = reader;
  const format = documentFormat(await readBytes(store, transaction, file, 0n, BigInt(CHUNK_BYTES)));
  if (!format) return yield* decoded(file.stream, readStream(store, transaction, file));
  const text = await documentText(format, file, () => readBytes(store, transaction, file), reader);
  yield { document: file.stream, text, isLast: true };
}

async function* smallTexts(store: FileStore, reader: TextReader, streams: bigint[]): AsyncGenerator<TextPiece> {
  for (const [stream, bytes] of await readStarts(store, reader.transaction, streams, BATCH.bytes)) {
    const format = documentFormat(bytes.subarray(0, CHUNK_BYTES));
    if (!format) {
      yield* decoded(stream, [bytes]);
      continue;
    }
    const text = await documentText(
      format,
      { stream, size: BigInt(bytes.length) },
      () => Promise.resolve(bytes),
      reader,
    );
    yield { document: stream, text, isLast: true };
  }
}

async function* decoded(document: bigint, pieces: AsyncIterable<Buffer> | Buffer[]): AsyncGenerator<TextPiece> {
  let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  for await (const piece of pieces) {
    const encoding = decoder ? '' : encodingOf(piece);
    if (encoding === undefined) break;
    decoder ??= iconv.getDecoder(encoding as 'utf8');
    yield { document, text: decoder.write(piece), isLast: false };
  }
  yield { document, text: decoder?.end() ?? '', isLast: true };
}

/** Judged by how a file begins. Undefined for one that is not text. */
function encodingOf(start: Buffer): string | undefined {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  if (start.subarray(0, 8192).includes(0)) return undefined;
  // A piece of a large file may end inside a character.
  const cuts = start.length > BATCH.bytes ? [0, 1, 2, 3] : [0];
  return cuts.some((cut) => isUtf8(start.subarray(0, start.length - cut))) ? 'utf8' : 'windows-1252';
}

/** The words that pass `wanted`, a batch at a time. */
export async function* postingsOf(
  pieces: AsyncIterable<TextPiece>,
  signal: AbortSignal,
  wanted: (word: string) => boolean = () => true,
): AsyncGenerator<Posting[]> {
  let postings: Posting[] = [];
  let splitter: WordSplitter | undefined;
  for await (const { document, text, isLast } of pieces) {
    splitter ??= new WordSplitter((word, number, position) => {
      if (wanted(word)) postings.push([word, document, BigInt(number), BigInt(position)]);
    });
    for (let at = 0; at === 0 || at < text.length;) {
      const end = at + SLICE + (/[\udc00-\udfff]/.test(text.charAt(at + SLICE)) ? 1 : 0);
      splitter.add(text.slice(at, end), isLast && end >= text.length);
      at = end;
      if (isSliceOver()) await nextSlice(signal);
      if (postings.length < BATCH.postings) continue;
      yield postings;
      postings = [];
    }
    if (isLast) splitter = undefined;
  }
  if (postings.length > 0) yield postings;
}
