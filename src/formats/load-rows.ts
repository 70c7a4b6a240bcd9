import { yieldIfDue } from '../scheduling/time-slice.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';
import type { CellBatch, CellRow } from './cells.js';
import { cellText, CopyText, type LoadedColumn } from './copy-text.js';
import type { InferredFile } from './destination.js';
import type { LoadLink } from './load-link.js';
import { shown } from './messages.js';
import { upsert, type Merged } from './upsert.js';

export interface RejectedRow {
  readonly file: string;
  readonly line: number;
  readonly reason: string;
  /** The file's names for its columns, and the row's cells. */
  readonly headings: readonly string[];
  readonly cells: readonly string[];
}

export interface Load {
  readonly link: LoadLink;
  readonly file: InferredFile;
  readonly table: string;
  readonly columns: readonly LoadedColumn[];
  /** With it, a row takes the place of the one that has its key. */
  readonly key?: readonly string[];
  /** Without it, the first bad row fails the load. */
  readonly reject?: (row: RejectedRow) => void;
  readonly progress?: (rows: number) => void;
  readonly signal?: AbortSignal;
}

/** `rows` were sent. With no key, all of them were added. */
export interface Loaded extends Merged {
  readonly rows: number;
}

/** The fields that our errors and those of a driver share. */
type Refusal = Error & {
  code?: string;
  detail?: string;
  column?: string;
  hint?: string;
  fields?: { detail?: string; column?: string; hint?: string };
};

/** The pod refused a row that passed the checks made here, as for a repeated key, and did not say which. */
export class RowRefused extends Error {
  constructor(override readonly cause: Error) {
    super(cause.message);
  }
}

export function isAboutData(error: unknown): error is Refusal {
  return /^2[23]/.test((error as Refusal).code ?? '');
}

async function deliver({ link, table, columns, key }: Load, data: AsyncIterable<Buffer>): Promise<Merged | undefined> {
  if (key) return upsert(link, { table, columns, key }, data);
  await link.copy(`COPY ${table} (${columns.map(({ name }) => quoteIdentifier(name)).join(', ')}) FROM STDIN`, data);
  return undefined;
}

function setAside({ reject, file }: Load, batch: CellBatch, row: CellRow, error: PgError): void {
  if (!reject) throw error;
  const columns = file.survey.columns.filter(({ constant }) => constant === undefined);
  const headings = Array.from({ length: (columns.at(-1)?.position ?? 0) + 1 }, () => '');
  for (const { position, heading, name } of columns) headings[position] = heading || name;
  const reason = error.message.replace(/^line \d+[,:] /, '');
  reject({ file: file.name, line: row.line, reason, headings, cells: batch.texts(row) });
}

/** Sends a file in one COPY. */
export async function loadRows(load: Load): Promise<Loaded> {
  let loaded = 0;
  let failure: unknown;
  async function* data(): AsyncGenerator<Buffer> {
    const text = new CopyText(load.columns);
    try {
      for await (const batch of load.file.rows.batches()) {
        load.signal?.throwIfAborted();
        await yieldIfDue(load.signal);
        for (const row of batch.rows) {
          const error = text.add(batch, row);
          if (error) setAside(load, batch, row, error);
          else loaded++;
        }
        const bytes = text.take();
        if (bytes.length > 0) yield bytes;
        load.progress?.(loaded);
      }
    } catch (error) {
      failure = error;
      throw error;
    }
  }
  try {
    const merged = await deliver(load, data());
    return { added: loaded, updated: 0, superseded: 0, ...merged, rows: loaded };
  } catch (error) {
    throw failure ?? (!load.link.inStatement && isAboutData(error) ? new RowRefused(error) : error);
  }
}

/** Sends a file a part at a time, and halves a part that the pod refuses until the row to blame is found. */
export async function loadRowsCarefully(load: Load): Promise<Loaded> {
  const { link } = load;
  const text = new CopyText(load.columns);
  const loaded = { rows: 0, added: 0, updated: 0, superseded: 0 };
  const send = async (batch: CellBatch, rows: readonly CellRow[]): Promise<void> => {
    load.signal?.throwIfAborted();
    for (const row of rows) text.add(batch, row);
    await link.query('SAVEPOINT part');
    let merged: Merged | undefined;
    try {
      merged = await deliver(load, once(text.take()));
    } catch (error) {
      if (!isAboutData(error)) throw error;
      await link.query('ROLLBACK TO part; RELEASE part');
      if (rows.length === 1) return setAside(load, batch, rows[0], refusalOf(load, batch, rows[0], error));
      await send(batch, rows.slice(0, rows.length >> 1));
      return send(batch, rows.slice(rows.length >> 1));
    }
    await link.query('RELEASE part');
    loaded.rows += rows.length;
    loaded.added += merged?.added ?? rows.length;
    loaded.updated += merged?.updated ?? 0;
    loaded.superseded += merged?.superseded ?? 0;
  };
  for await (const batch of load.file.rows.batches()) {
    const sound = batch.rows.filter((row) => {
      const error = text.add(batch, row);
      if (error) setAside(load, batch, row, error);
      return !error;
    });
    text.take();
    if (sound.length > 0) await send(batch, sound);
    load.progress?.(loaded.rows);
  }
  return loaded;
}

async function* once(bytes: Buffer): AsyncGenerator<Buffer> {
  yield bytes;
}

function refusalOf({ columns }: Load, batch: CellBatch, row: CellRow, refusal: Refusal): PgError {
  const { detail, column } = refusal.fields ?? refusal;
  const valueOf = (one: LoadedColumn): string => cellText(batch, row, one);
  const blamed =
    columns.find(({ name }) => name === column || detail?.startsWith(`Key (${quoteIdentifier(name)})=`)) ??
    columns.find((one) => refusal.message.endsWith(`: "${valueOf(one)}"`));
  const place = blamed ? `, column ${shown(blamed.name)}, value ${shown(valueOf(blamed))}` : '';
  return new PgError({ code: refusal.code! }, `line ${row.line}${place}: ${refusal.message}`, { detail });
}
