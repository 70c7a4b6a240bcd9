import { quoteIdentifier } from '../types/identifiers.js';
import { CopyText } from './copy-text.js';
import type { TablePlan } from './import-plan.js';
import { inTransaction, type LoadLink } from './load-link.js';
import { loadRows, loadRowsCarefully, RowRefused, type RejectedRow } from './load-rows.js';
import { inFile, type Notify } from './messages.js';

export interface LoadOptions {
  readonly schema?: string;
  /** Takes the rows that cannot be loaded. Without it, the first such row fails the whole import. */
  readonly onReject?: (row: RejectedRow) => void;
  /** `total` is unset when it is not known yet. */
  readonly onProgress?: (table: string, rows: number, total?: number) => void;
  readonly signal?: AbortSignal;
}

export interface Counts {
  /** For a dry run, those that pass the checks that need no pod. */
  readonly rows: number;
  readonly rejected: number;
}

const REHEARSED_ERRORS = 5;

/** Makes and fills all the tables in one transaction. */
export async function loadTables(link: LoadLink, plans: readonly TablePlan[], options: LoadOptions): Promise<Counts[]> {
  const { onReject } = options;
  const attempt = (send: typeof loadRows, reject: LoadOptions['onReject']): Promise<Counts[]> =>
    inTransaction(link, async () => {
      const counts: Counts[] = [];
      for (const plan of plans) counts.push(await loadTable(link, plan, { ...options, onReject: reject }, send));
      return counts;
    });
  // The second attempt meets the first one's bad rows again.
  const reported = new Set<string>();
  const keyOf = ({ file, line, cells }: RejectedRow): string => JSON.stringify([file, line, cells]);
  try {
    return await attempt(loadRows, onReject && ((row) => (reported.add(keyOf(row)), onReject(row))));
  } catch (error) {
    if (!(error instanceof RowRefused)) throw error;
    return attempt(loadRowsCarefully, onReject && ((row) => void (reported.has(keyOf(row)) || onReject(row))));
  }
}

export async function loadTable(
  link: LoadLink,
  plan: TablePlan,
  options: LoadOptions,
  send = loadRows,
): Promise<Counts> {
  const { schema, onReject, onProgress, signal } = options;
  const { table, createSql, files } = plan;
  if (createSql && schema !== undefined) {
    const [[known]] = await link.query('SELECT to_regnamespace($1)::text', [quoteIdentifier(schema)]);
    if (known === null) await link.query(`CREATE SCHEMA ${quoteIdentifier(schema)}`);
  }
  if (plan.replaces) await link.query(`DROP TABLE ${table}`);
  if (createSql) await link.query(createSql);
  let [rows, rejected] = [0, 0];
  const total = files[0].survey.extend ? undefined : files.reduce((sum, { survey }) => sum + survey.rowCount, 0);
  const reject = onReject && ((row: RejectedRow): void => (rejected++, onReject(row)));
  const progress = (loaded: number): void => onProgress?.(table, rows + loaded, total);
  for (const { columns, ...file } of files) {
    if (columns.length > 0)
      rows += await inFile(file.name, () => send({ link, file, table, columns, reject, progress, signal }));
  }
  return { rows, rejected };
}

/** Converts every row and sends none, to tell which would be refused. */
export async function dryRun({ files }: TablePlan, notify: Notify, signal?: AbortSignal): Promise<Counts> {
  let [rows, rejected] = [0, 0];
  for (const file of files.filter(({ columns }) => columns.length > 0)) {
    const text = new CopyText(file.columns);
    for await (const batch of file.rows.batches()) {
      signal?.throwIfAborted();
      for (const row of batch.rows) {
        const error = text.add(batch, row);
        if (!error) rows++;
        else if (++rejected <= REHEARSED_ERRORS) notify(`${file.name}: ${error.message}; it would not be loaded`);
      }
      text.take();
    }
  }
  return { rows, rejected };
}
