import { randomUUID } from 'node:crypto';
import { createReadStream, existsSync, realpathSync, statSync } from 'node:fs';
import { mkdtemp, open, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type pg from 'pg';
import { csvFormat } from '../formats/write/csv.js';
import { jsonFormat } from '../formats/write/json.js';
import type { ResultFormat, TextRow } from '../formats/write/result-format.js';
import { parseQualifiedName, quoteIdentifier } from '../types/identifiers.js';
import { EXPORT_FORMATS, type ExportFlags } from './commands/export.js';
import { connected } from './connected.js';
import { printResults } from './print-results.js';
import { counted, say } from './report.js';

const PARQUET_BATCH_ROWS = 20_000;
const SETTINGS = `SET DateStyle = ISO; SET IntervalStyle = postgres; SET extra_float_digits = 1; BEGIN READ ONLY`;

export async function exportRows(source: string, flags: ExportFlags): Promise<void> {
  const output = flags.output === '-' ? undefined : flags.output;
  const extension = /\.(\w+)(\.gz)?$/.exec(output?.toLowerCase() ?? '')?.[1].replace('ndjson', 'jsonl');
  if (!flags.format && /^xlsx?$/.test(extension ?? ''))
    throw new Error('workbooks cannot be written; export CSV instead');
  const format = flags.format ?? EXPORT_FORMATS.find((one) => one === extension) ?? 'csv';
  if (format === 'parquet' && !output && process.stdout.isTTY) throw new Error('name a file for the Parquet data');
  const isQuery = /^\s*(\(|--|\/\*|(select|with|values|table)[\s(*'"])/i.test(source);
  const sql = isQuery ? source : `SELECT * FROM ${parseQualifiedName(source).map(quoteIdentifier).join('.')}`;
  const count = await connected({ ...flags, mustExist: true }, async (client) => {
    await client.query(SETTINGS);
    // The extended protocol refuses several statements, whose results would not make one file.
    await client.query({
      text: `DECLARE exported NO SCROLL CURSOR FOR ${sql}`,
      queryMode: 'extended',
    } as pg.QueryConfig);
    return writeTo(output, (out) => {
      if (format === 'parquet') return sendParquet(client, out);
      const delimiter = format === 'tsv' ? '\t' : ',';
      const text = format.startsWith('json')
        ? jsonFormat({ lines: format === 'jsonl' })
        : csvFormat({ ...flags, delimiter });
      return sendText(client, text, out);
    });
  });
  if (output) say(`${output}: ${counted(count, 'row')}`);
}

/** A file appears only once it is whole, so that a failed export leaves an earlier one as it was. */
async function writeTo(given: string | undefined, write: (out: Writable) => Promise<number>): Promise<number> {
  if (given === undefined) return write(process.stdout);
  const earlier = existsSync(given) ? statSync(given) : undefined;
  const path = earlier?.isFile() ? realpathSync(given) : given;
  const draft = earlier && !earlier.isFile() ? undefined : join(dirname(path), `.didgets-${randomUUID()}`);
  const handle = await open(draft ?? path, 'w', earlier?.mode).catch((error: NodeJS.ErrnoException) => {
    throw new Error(`cannot write ${given}: ${error.message.replace(/^\w+: |,.*/g, '')}`);
  });
  const file = handle.createWriteStream();
  const zip = /\.gz$/i.test(given) ? createGzip() : undefined;
  const out = zip ?? file;
  try {
    const [count] = await Promise.all([
      write(out).finally(() => out.end()),
      zip ? pipeline(zip, file) : finished(file),
    ]);
    if (draft) await rename(draft, path);
    return count;
  } finally {
    if (draft) await rm(draft, { force: true });
  }
}

async function sendText(client: pg.Client, format: ResultFormat, out: Writable): Promise<number> {
  let count = 0;
  const counting: ResultFormat = {
    start(columns) {
      const printer = format.start(columns);
      return { row: (values) => (count++, printer.row(values)), end: () => printer.end() };
    },
  };
  await printResults(client, 'FETCH ALL exported', counting, out);
  return count;
}

async function sendParquet(client: pg.Client, out: Writable): Promise<number> {
  const { writeParquet } = await import('../formats/write/parquet.js');
  const fetch = (): Promise<pg.QueryArrayResult> =>
    client.query({ text: `FETCH ${PARQUET_BATCH_ROWS} exported`, rowMode: 'array' });
  let result = await fetch();
  let count = 0;
  async function* batches(): AsyncGenerator<TextRow[]> {
    for (; result.rows.length > 0; result = await fetch()) {
      count += result.rows.length;
      yield result.rows;
    }
  }
  const folder = await mkdtemp(join(tmpdir(), 'didgets-export-'));
  try {
    await writeParquet(join(folder, 'rows.parquet'), result.fields, batches());
    await pipeline(createReadStream(join(folder, 'rows.parquet')), out, { end: false });
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
  return count;
}
