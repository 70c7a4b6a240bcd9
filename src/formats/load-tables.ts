import { joinArray } from '../types/array-text.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { applyAlterations } from './alterations.js';
import { CopyText } from './copy-text.js';
import type { TablePlan } from './destination.js';
import { inTransaction, type LoadLink } from './load-link.js';
import { loadRows, loadRowsCarefully, RowRefused, type RejectedRow } from './load-rows.js';
import { counted, inFile, type Notify } from './messages.js';

export interface LoadOptions {
  /** `pg_temp` makes temporary tables. */
  readonly schema?: string;
  /** Takes the rows that cannot be loaded. Without it, the first such row fails the whole import. */
  readonly onReject?: (row: RejectedRow) => void;
  /** `total` is unset when it is not known yet. */
  readonly onProgress?: (table: string, rows: number, total?: number) => void;
  readonly signal?: AbortSignal;
}

export interface Counts {
  /** The rows that were added. For a dry run, those that pass the checks that need no pod. */
  readonly rows: number;
  readonly rejected: number;
  /** With a key: the table's rows that the files changed, and those that they held as they were. */
  readonly updated?: number;
  readonly unchanged?: number;
}

/** A plan, with the way to tell the user about its table. */
export interface PlannedTable {
  readonly plan: TablePlan;
  readonly notify: Notify;
}

const DRY_RUN_ERRORS = 5;

/** Makes and fills all the tables in one transaction. */
export async function loadTables(
  link: LoadLink,
  tables: readonly PlannedTable[],
  options: LoadOptions,
): Promise<Counts[]> {
  const { onReject } = options;
  const attempt = (send: typeof loadRows, reject: LoadOptions['onReject']): Promise<Counts[]> =>
    inTransaction(link, async () => {
      const counts: Counts[] = [];
      for (const table of tables) counts.push(await loadTable(link, table, { ...options, onReject: reject }, send));
      return counts;
    });
  // The second attempt meets the first one's bad rows again.
  const reported = new Set<string>();
  const keyOf = ({ file, line, cells }: RejectedRow): string => JSON.stringify([file, line, cells]);
  const reportOnce = (row: RejectedRow, isFirstAttempt: boolean): void => {
    if (isFirstAttempt) reported.add(keyOf(row));
    if (isFirstAttempt || !reported.has(keyOf(row))) onReject!(row);
  };
  try {
    return await attempt(loadRows, onReject && ((row) => reportOnce(row, true)));
  } catch (error) {
    if (!(error instanceof RowRefused)) throw error;
    return attempt(loadRowsCarefully, onReject && ((row) => reportOnce(row, false)));
  }
}

async function prepareTable(link: LoadLink, plan: TablePlan, schema: string | undefined): Promise<void> {
  const { table, createSql, inferred } = plan;
  const isTemporary = schema === 'pg_temp';
  if (createSql && schema !== undefined && !isTemporary) {
    const [[known]] = await link.query('SELECT to_regnamespace($1)::text', [quoteIdentifier(schema)]);
    if (known === null) await link.query(`CREATE SCHEMA ${quoteIdentifier(schema)}`);
  }
  if (plan.replaces) await link.query(`DROP TABLE ${table}`);
  if (createSql) await link.query(createSql);
  await applyAlterations(link, table, plan.alterations);
  if (inferred.length > 0 && !isTemporary)
    await link.query('CALL didgets.set_inferred($1, $2)', [table, joinArray(inferred)]);
}

export async function loadTable(
  link: LoadLink,
  { plan, notify }: PlannedTable,
  options: LoadOptions,
  send = loadRows,
): Promise<Counts> {
  const { onReject, onProgress, signal } = options;
  const { table, key, files } = plan;
  await prepareTable(link, plan, options.schema);
  const counts = { rows: 0, rejected: 0, updated: 0, unchanged: 0 };
  let sent = 0;
  const total = files[0].survey.extend ? undefined : files.reduce((sum, { survey }) => sum + survey.rowCount, 0);
  const progress = (loaded: number): void => onProgress?.(table, sent + loaded, total);
  const reject = (row: RejectedRow): void => {
    counts.rejected++;
    onReject!(row);
  };
  for (const { columns, ...file } of files) {
    if (columns.length === 0) continue;
    const load = { link, file, table, columns, key, reject: onReject && reject, progress, signal };
    const { rows, added, updated, superseded } = await inFile(file.name, () => send(load));
    if (superseded > 0) {
      const what = `${counted(superseded, 'row')} gave way to a later one with the same key`;
      notify(`${file.name}: ${what} (more columns in --key tell them apart)`);
    }
    sent += rows;
    counts.rows += added;
    counts.updated += updated;
    counts.unchanged += Math.max(rows - added - updated - superseded, 0);
  }
  return key ? counts : { rows: counts.rows, rejected: counts.rejected };
}

/** Converts every row and sends none, to tell which would be refused. */
export async function dryRun({ plan, notify }: PlannedTable, { signal }: LoadOptions): Promise<Counts> {
  let [rows, rejected] = [0, 0];
  for (const file of plan.files.filter(({ columns }) => columns.length > 0)) {
    const text = new CopyText(file.columns);
    for await (const batch of file.rows.batches()) {
      signal?.throwIfAborted();
      for (const row of batch.rows) {
        const error = text.add(batch, row);
        if (!error) rows++;
        else if (++rejected <= DRY_RUN_ERRORS) notify(`${file.name}: ${error.message}; it would not be loaded`);
      }
      text.take();
    }
  }
  return { rows, rejected };
}
