import { randomUUID } from 'node:crypto';
import { createReadStream, existsSync, realpathSync, statSync } from 'node:fs';
import { mkdtemp, open, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { csvFormat } from '../../formats/write/csv.js';
import { jsonFormat } from '../../formats/write/json.js';
import type { ParquetField } from '../../formats/write/parquet.js';
import {
  EXPORT_FORMATS,
  type ExportFormat,
  type ResultFormat,
  type TextRow,
} from '../../formats/write/result-format.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { Connection, Outcome } from '../backend.js';

export interface ExportOptions {
  /** The file's extension, or else CSV, unless it is given. */
  readonly format?: ExportFormat;
  /** In CSV, leaves text that a spreadsheet would run as a formula as it is. */
  readonly raw?: boolean;
  readonly signal?: AbortSignal;
}

type Batches = AsyncIterable<readonly TextRow[]>;

const SETTINGS = `SET DateStyle = ISO; SET IntervalStyle = postgres; SET extra_float_digits = 1; BEGIN READ ONLY`;

export function exportFormatOf(target: string | Writable, { format }: ExportOptions): ExportFormat {
  const name = typeof target === 'string' ? target.toLowerCase() : '';
  const extension = /\.(\w+)(\.gz)?$/.exec(name)?.[1].replace('ndjson', 'jsonl');
  if (!format && extension === 'xls')
    throw new PgError('feature_not_supported', 'xls workbooks cannot be written; export xlsx instead');
  if (format && !EXPORT_FORMATS.includes(format))
    throw new PgError('invalid_parameter_value', `unknown format "${format}"`);
  return format ?? EXPORT_FORMATS.find((one) => one === extension) ?? 'csv';
}

/** Writes a table, a view or a query, and gives the number of rows. It leaves a stream open, and the connection unfit for reuse. */
export async function exportRows(
  connection: Connection,
  source: string,
  target: string | Writable,
  options: ExportOptions,
): Promise<number> {
  const format = exportFormatOf(target, options);
  const isQuery = /^\s*(\(|--|\/\*|(select|with|values|table)[\s(*'"])/i.test(source);
  const sql = isQuery ? source : `SELECT * FROM ${parseQualifiedName(source).map(quoteIdentifier).join('.')}`;
  await connection.query(SETTINGS);
  const outcomes = connection.stream(sql)[Symbol.asyncIterator]();
  const first = (await outcomes.next()).value as Outcome;
  const columns = first.columns.map(({ name, type }) => ({
    name,
    dataTypeID: type.oid,
    dataTypeModifier: type.typmod,
  }));
  let count = 0;
  async function* batches(): Batches {
    for (let next = await outcomes.next(); !next.done; next = await outcomes.next()) {
      options.signal?.throwIfAborted();
      const rows = next.value.texts();
      count += rows.length;
      yield rows;
    }
  }
  const write = (out: Writable): Promise<void> =>
    pipeline(contentOf(format, columns, batches(), options), out, { end: false });
  await (typeof target === 'string' ? writeFile(target, write) : write(target));
  return count;
}

async function* contentOf(
  format: ExportFormat,
  columns: readonly ParquetField[],
  batches: Batches,
  { raw }: ExportOptions,
): AsyncGenerator<string | Buffer> {
  if (format === 'parquet') return yield* parquetBytes(columns, batches);
  if (format === 'xlsx') {
    const { xlsxBytes } = await import('../../formats/write/xlsx.js');
    return yield* xlsxBytes(columns, batches);
  }
  const text: ResultFormat = format.startsWith('json')
    ? jsonFormat({ lines: format === 'jsonl' })
    : csvFormat({ raw, delimiter: format === 'tsv' ? '\t' : ',' });
  const printer = text.start(columns);
  for await (const rows of batches) yield rows.map((row) => printer.row(row)).join('');
  yield printer.end();
}

async function* parquetBytes(columns: readonly ParquetField[], batches: Batches): AsyncGenerator<Buffer> {
  const { writeParquet } = await import('../../formats/write/parquet.js');
  const folder = await mkdtemp(join(tmpdir(), 'didgets-export-'));
  try {
    await writeParquet(join(folder, 'rows.parquet'), columns, batches);
    yield* createReadStream(join(folder, 'rows.parquet'));
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** A file appears only once it is whole, so that a failed export leaves an earlier one as it was. */
async function writeFile(given: string, write: (out: Writable) => Promise<void>): Promise<void> {
  const earlier = existsSync(given) ? statSync(given) : undefined;
  const path = earlier?.isFile() ? realpathSync(given) : given;
  const draft = earlier && !earlier.isFile() ? undefined : join(dirname(path), `.didgets-${randomUUID()}`);
  const handle = await open(draft ?? path, 'w', earlier?.mode).catch((error: NodeJS.ErrnoException) => {
    throw new PgError('io_error', `cannot write ${given}: ${error.message.replace(/^\w+: |,.*/g, '')}`);
  });
  const file = handle.createWriteStream();
  const zip = /\.gz$/i.test(given) ? createGzip() : undefined;
  const out = zip ?? file;
  try {
    await Promise.all([write(out).finally(() => out.end()), zip ? pipeline(zip, file) : finished(file)]);
    if (draft) await rename(draft, path);
  } finally {
    if (draft) await rm(draft, { force: true });
  }
}
