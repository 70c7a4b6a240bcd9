import { DuckDBInstance } from '@duckdb/node-api';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { plainPages } from '../../src/formats/parquet/plain-pages.js';
import { file, usePod } from './support.js';

const { load, rows } = usePod();
const folder = mkdtempSync(join(tmpdir(), 'didgets-parquet-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** The rows of the fixtures, which pyarrow wrote in two row groups of several pages, with all but `word` split. */
const ROWS = `SELECT i, CASE WHEN i % 7 > 0 THEN i * -10000000000 END, i * 1.01, (ARRAY[i, i + 1])[1:i % 3], i / 2::float8, 'w' || i % 5
  FROM generate_series(0, 299) i`;

test.each(['v1', 'v2'])('byte-stream-split values of every type are read, in pages of %s', async (version) => {
  await load([
    file(`${version}.parquet`, readFileSync(join(import.meta.dirname, `../fixtures/parquet/split-${version}.parquet`))),
  ]);
  expect(await rows(`SELECT * FROM ${version} ORDER BY 1`)).toEqual(await rows(ROWS));
});

test('the old LZ4 codec is read', async () => {
  const path = join(folder, 'raw.parquet');
  const engine = await DuckDBInstance.create();
  const written = `SELECT i AS zq, 'w' || i % 5 AS zr FROM range(5000) t(i)`;
  await (await engine.connect()).run(`COPY (${written}) TO '${path}' (COMPRESSION lz4_raw, ROW_GROUP_SIZE 2048)`);
  engine.closeSync();
  // In the footer, a column's codec follows its name: 7 is LZ4_RAW and 5 the old LZ4, each doubled.
  const raw = readFileSync(path, 'latin1');
  const old = ['zq', 'zr'].reduce((text, name) => text.replaceAll(`${name}\x15\x0e`, `${name}\x15\x0a`), raw);
  expect(old).not.toBe(raw);
  await load([file('old.parquet', Buffer.from(old, 'latin1'))]);
  expect(await rows(`SELECT count(*), sum(zq) FROM old WHERE zr = 'w' || zq % 5`)).toEqual(['5000 | 12497500']);
});

test("an LZ4 page may have Hadoop's frames, and one that is cut short is refused", () => {
  const frame = (text: string) => `00000004 00000005 40${Buffer.from(text).toString('hex')}`;
  // A data page of 8 bytes and 2 values, with its stored size doubled.
  const header = (stored: number) => `1500 1510 15${(stored * 2).toString(16)} 2c 1504 1500 00 00`;
  const bytes = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');
  const page = bytes(header(26) + frame('abcd') + frame('efgh'));
  const read = (chunk: Buffer) => [...plainPages(chunk, 2, 5, { width: 4, levelLists: 0 })];
  expect(read(page)).toEqual([Buffer.concat([bytes(header(8)), Buffer.from('abcdefgh')])]);
  expect(() => read(page.subarray(0, -1))).toThrow('a page is cut short');
});
