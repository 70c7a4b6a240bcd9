import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';

// Past its first 16 MB, a COPY is parsed by worker threads, a block of lines at a time.
const ROWS = 70_000;
const FILLER = 'é'.repeat(150);

let servers: { url: string; stop: () => Promise<void> }[];
beforeAll(async () => void (servers = [await startPostgres(), await startGateway()]));
afterAll(() => Promise.all(servers.map((server) => server.stop())));

/** What each server makes of the lines: a digest of its rows in their order, or its error. */
async function outcomes(options: string, line: (id: number) => string) {
  const bytes = Buffer.from(Array.from({ length: ROWS }, (_, id) => line(id)).join(''));
  const chunks = Array.from({ length: Math.ceil(bytes.length / 50_000) }, (_, at) =>
    bytes.subarray(at * 50_000, (at + 1) * 50_000),
  );
  return Promise.all(
    servers.map(async ({ url }) => {
      const client = await connect(url);
      try {
        await client.query(`set timezone = 'Asia/Tokyo'; create temp table t
          (id int, note text, tags text[], doc jsonb, at timestamptz, stay interval, kind regtype)`);
        await pipeline(Readable.from(chunks), client.query(copyFrom(`copy t from stdin ${options}`)));
        const { rows } = await client.query({
          text: `select count(*), count(note), md5(string_agg(md5(note), '')), sum(cardinality(tags)),
            count(distinct doc), max(at), sum(stay), count(kind) from t`,
          rowMode: 'array',
        });
        return rows[0];
      } catch (error) {
        return [error.code, error.where];
      } finally {
        await client.end();
      }
    }),
  );
}

const textLine = (id: number) =>
  [
    id,
    id % 11 === 0 ? '\\N' : `${FILLER}${id}${id % 97 === 0 ? '\\\n\\t' : ''}`,
    `{a,"b ${id}"${id % 5 === 0 ? ',NULL' : ''}}`,
    `{"n":${id % 1000}}`,
    `2024-01-0${1 + (id % 9)} 12:00:00`,
    `${id % 50} days`,
    `${id === 66_000 ? 'int4' : '\\N'}\n`,
  ].join('\t');

test.each([
  ['text', '', textLine, '70000'],
  ['an end marker', '', (id: number) => (id === 62_000 ? '\\.\n' : textLine(id)), '62000'],
  ['a bad value', '', (id: number) => (id === 64_000 ? `x${textLine(id)}` : textLine(id)), '22P02'],
  ['line breaks in quotes', 'csv', (id: number) => `${id},"${FILLER}\r\n${id},a,,,,,\r\n""",,,,,\r\n`, '70000'],
])('a long COPY with %s does what Postgres does', { timeout: 60_000 }, async (_, options, line, first) => {
  const [expected, got] = await outcomes(options, line);
  expect(expected[0]).toBe(first);
  expect(got).toEqual(expected);
});
