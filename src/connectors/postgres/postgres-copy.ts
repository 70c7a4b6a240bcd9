import { once } from 'node:events';
import { finished } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import type { Watchdog } from '../watchdog.js';
import type { PostgresClient } from './postgres-client.js';

/** Feeds a COPY FROM STDIN at the server's pace, and gives the number of rows. If `chunks` fails, so does the COPY. */
export async function sendCopy(
  client: PostgresClient,
  sql: string,
  chunks: AsyncIterable<Buffer>,
  watchdog: Watchdog,
  translate: (error: Error) => Error,
): Promise<number> {
  const stream = client.query(copyFrom(sql));
  const translated = (work: Promise<unknown>): Promise<unknown> =>
    work.catch((error: Error) => Promise.reject(translate(error)));
  const ended = finished(stream);
  ended.catch(() => undefined);
  // After the server's error the library has no connection, yet its stream still looks open and may hold chunks.
  let isRefused = false;
  stream.once('error', () => {
    isRefused = true;
    (stream as unknown as { chunks: unknown[] }).chunks = [];
  });
  try {
    for await (const chunk of chunks) {
      if (isRefused) break;
      if (!stream.write(chunk)) await watchdog.wait(() => translated(once(stream, 'drain')));
    }
  } catch (error) {
    if (!isRefused) stream.destroy(new Error('the rows were withdrawn'));
    throw error;
  }
  if (!isRefused) stream.end();
  await watchdog.wait(() => translated(ended));
  return stream.rowCount;
}
