import type { Writable } from 'node:stream';
import type pg from 'pg';
import type { PrintedColumn, ResultFormat, ResultPrinter, TextRow } from '../formats/write/result-format.js';

const CHUNK_CHARACTERS = 1 << 16;

/** Runs statements and writes each result as it arrives. The server waits while `output` lags. */
export function printResults(client: pg.Client, sql: string, format: ResultFormat, output: Writable): Promise<void> {
  const { stream } = client.connection;
  let printer: ResultPrinter | undefined;
  let pending = '';
  const flush = (): void => {
    if (!output.write(pending) && !stream.isPaused()) {
      stream.pause();
      output.once('drain', () => stream.resume());
    }
    pending = '';
  };
  const write = (text: string): void => {
    pending += text;
    if (pending.length >= CHUNK_CHARACTERS) flush();
  };
  return new Promise((resolve, reject) => {
    output.on('error', (error: NodeJS.ErrnoException) => {
      stream.destroy();
      if (error.code === 'EPIPE')
        resolve(); // The reader has seen enough, as `head` does.
      else reject(error);
    });
    const query = {
      submit: (connection: pg.Connection) => connection.query(sql),
      handleRowDescription: ({ fields }: { fields: PrintedColumn[] }) => (printer = format.start(fields)),
      handleDataRow: ({ fields }: { fields: TextRow }) => write(printer!.row(fields)),
      handleCopyData: ({ chunk }: { chunk: Buffer }) => write(chunk.toString()),
      handleCopyInResponse: (connection: { sendCopyFail(reason: string): void }) =>
        connection.sendCopyFail('use "didgets import" to load a file'),
      handleCommandComplete({ text }: { text: string }) {
        write(printer?.end() ?? format.command?.(text) ?? '');
        printer = undefined;
        flush();
      },
      handleEmptyQuery() {},
      handleError: reject,
      handleReadyForQuery: () => resolve(),
    };
    client.query(query);
  });
}
