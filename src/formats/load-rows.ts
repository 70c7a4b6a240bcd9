import { quoteIdentifier } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';
import type { CellBatch, CellRow } from './cells.js';
import { CopyText, type LoadedColumn } from './copy-text.js';
import type { InferredFile } from './import-plan.js';
import type { LoadLink } from './load-link.js';
import { shown } from './messages.js';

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
  /** Without it, the first bad row fails the load. */
  readonly reject?: (row: RejectedRow) => void;
  readonly progress?: (rows: number) => void;
  readonly signal?: AbortSignal;
}

/** The fields that our errors and those of a driver share. */
type Refusal = Error & {
  code?: string;
  detail?: string;
  column?: string;
  fields?: { detail?: string; column?: string };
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

function copySql({ table, columns }: Load): string {
  return `COPY ${table} (${columns.map(({ name }) => quoteIdentifier(name)).join(', ')}) FROM STDIN`;
}

function setAside({ reject, file }: Load, batch: CellBatch, row: CellRow, error: PgError): void {
  if (!reject) throw error;
  const headings = Array.from({ length: (file.survey.columns.at(-1)?.position ?? 0) + 1 }, () => '');
  for (const { position, heading, name } of file.survey.columns) headings[position] = heading || name;
  const reason = error.message.replace(/^line \d+[,:] /, '');
  reject({ file: file.name, line: row.line, reason, headings, cells: batch.texts(row) });
}

/** Sends a file in one COPY, and gives the number of rows loaded. */
export async function loadRows(load: Load): Promise<number> {
  let loaded = 0;
  let failure: unknown;
  async function* data(): AsyncGenerator<Buffer> {
    const text = new CopyText(load.columns);
    try {
      for await (const batch of load.file.rows.batches()) {
        load.signal?.throwIfAborted();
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
    await load.link.copy(copySql(load), data());
  } catch (error) {
    throw failure ?? (!load.link.inStatement && isAboutData(error) ? new RowRefused(error) : error);
  }
  return loaded;
}

/** Sends a file a part at a time, and halves a part that the pod refuses until the row to blame is found. */
export async function loadRowsCarefully(load: Load): Promise<number> {
  const { link } = load;
  const text = new CopyText(load.columns);
  let loaded = 0;
  const send = async (batch: CellBatch, rows: readonly CellRow[]): Promise<void> => {
    load.signal?.throwIfAborted();
    for (const row of rows) text.add(batch, row);
    await link.query('SAVEPOINT part');
    const refusal = await link.copy(copySql(load), once(text.take())).catch((error: unknown) => {
      if (isAboutData(error)) return error;
      throw error;
    });
    await link.query(refusal ? 'ROLLBACK TO part; RELEASE part' : 'RELEASE part');
    if (!refusal) loaded += rows.length;
    else if (rows.length === 1) setAside(load, batch, rows[0], refusalOf(load, batch, rows[0], refusal));
    else for (const half of [rows.slice(0, rows.length >> 1), rows.slice(rows.length >> 1)]) await send(batch, half);
  };
  for await (const batch of load.file.rows.batches()) {
    const sound = batch.rows.filter((row) => {
      const error = text.add(batch, row);
      if (error) setAside(load, batch, row, error);
      return !error;
    });
    text.take();
    if (sound.length > 0) await send(batch, sound);
    load.progress?.(loaded);
  }
  return loaded;
}

async function* once(bytes: Buffer): AsyncGenerator<Buffer> {
  yield bytes;
}

function refusalOf({ columns }: Load, batch: CellBatch, row: CellRow, refusal: Refusal): PgError {
  const { detail, column } = refusal.fields ?? refusal;
  const valueOf = ({ position }: LoadedColumn): string =>
    position < row.count ? batch.text(row.first + position) : '';
  const blamed =
    columns.find(({ name }) => name === column || detail?.startsWith(`Key (${quoteIdentifier(name)})=`)) ??
    columns.find((one) => refusal.message.endsWith(`: "${valueOf(one)}"`));
  const place = blamed ? `, column ${shown(blamed.name)}, value ${shown(valueOf(blamed))}` : '';
  return new PgError({ code: refusal.code! }, `line ${row.line}${place}: ${refusal.message}`, { detail });
}
