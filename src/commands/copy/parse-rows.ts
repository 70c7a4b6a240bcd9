import type { RowBatch } from '../../didgets/transaction.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import type { Splitter } from './binary-format.js';
import { parsedAhead } from './parse-ahead.js';
import { RowParser, type CopyInput } from './row-parser.js';

const MAX_RECORD_BYTES = 256 * 2 ** 20;

export async function* parseRows<Cell>(
  chunks: AsyncIterable<Buffer>,
  splitter: Splitter<Cell>,
  parse: (type: PgType, cell: Cell) => Value,
  input: CopyInput,
  signal: AbortSignal,
): AsyncIterable<RowBatch> {
  const parser = new RowParser(splitter, parse, input);
  const split = (bytes: Buffer, isLast: boolean): Buffer => {
    try {
      const rest = bytes.subarray(splitter.split(bytes, isLast, parser));
      if (rest.length > MAX_RECORD_BYTES)
        throw new PgError('program_limit_exceeded', `a row of COPY is longer than ${MAX_RECORD_BYTES} bytes`);
      return rest;
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      const where = `COPY ${input.table.name}, line ${splitter.line}${parser.place}`;
      throw new PgError(error, error.message, { ...error.fields, where });
    }
  };
  let waiting: Buffer[] = [];
  let [size, unsplit] = [0, 0];
  for await (const { bytes, parsed } of parsedAhead(chunks, splitter, input, signal)) {
    // A worker took its block to begin with a record, which is so unless one is left open.
    const isParsed = parsed && waiting.length === 0 && splitter.layout;
    if (isParsed) {
      yield* parser.take(true);
      yield* parsed.batches.map(({ length, columns }) => ({ length, take: () => columns }));
      splitter.line += parsed.lines;
    }
    const chunk = isParsed ? bytes.subarray(parsed.used) : bytes;
    if (chunk.length === 0) continue;
    size += chunk.length;
    // A long record is looked at again only when it has doubled.
    if (size < unsplit * 2) {
      waiting.push(Buffer.from(chunk));
      continue;
    }
    const rest = split(waiting.length === 0 ? chunk : Buffer.concat([...waiting, chunk]), false);
    waiting = rest.length > 0 ? [Buffer.from(rest)] : [];
    size = unsplit = rest.length;
    yield* parser.take(false);
  }
  split(Buffer.concat(waiting), true);
  yield* parser.take(true);
}
