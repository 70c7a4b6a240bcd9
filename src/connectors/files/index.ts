import { quoteIdentifier } from '../../types/identifiers.js';
import type { Field } from '../../types/pg-type.js';
import { CopyText } from './copy-text.js';
import { DataFile, type FileSource } from './data-file.js';
import { planImport, type TableOptions, type TablePlan } from './import-plan.js';
import type { InspectedFile } from './inspected-file.js';
import { inTransaction, type LoadLink } from './load-link.js';
import { loadRows, loadRowsCarefully, RowRefused, type RejectedRow } from './load-rows.js';
import { inFile } from './messages.js';

export type { FileSource, LoadLink, RejectedRow };
export type { ReadOptions } from './options.js';

export interface ImportOptions extends TableOptions {
  /** Works out the tables and loads nothing. */
  readonly dryRun?: boolean;
  /** Takes the rows that cannot be loaded. Without it, the first such row fails the whole import. */
  readonly onReject?: (row: RejectedRow) => void;
  readonly onProgress?: (table: string, rows: number, total: number) => void;
  readonly signal?: AbortSignal;
}

export interface ImportedTable {
  /** Its name as SQL. */
  readonly table: string;
  /** Unset when the rows were added to a table that existed. */
  readonly createSql?: string;
  /** Those that the first file fills. */
  readonly columns: readonly (Field & { readonly heading: string })[];
  /** For a dry run, those that pass the checks that need no pod. */
  readonly rows: number;
  readonly rejected: number;
  /** What the user should know about how the files were read. */
  readonly notices: readonly string[];
  /** The first rows, as they are sent. */
  readonly sample: readonly (readonly (string | null)[])[];
}

type Counts = Pick<ImportedTable, 'rows' | 'rejected'>;

const SAMPLE_ROWS = 20;
const REHEARSED_ERRORS = 5;

/** Loads files into tables, all or nothing. A dry run needs no link unless it is to look at tables that exist. */
export async function importFiles(
  link: LoadLink | undefined,
  sources: readonly FileSource[],
  options: ImportOptions = {},
): Promise<ImportedTable[]> {
  const files: DataFile[] = [];
  const inspected: InspectedFile[] = [];
  try {
    for (const source of sources) files.push(await inFile(source.name, () => DataFile.open(source)));
    const plans = await planImport(link, files, options, inspected);
    const counts = link && !options.dryRun ? await loadAll(link, plans, options) : await rehearse(plans, options);
    const tables: ImportedTable[] = [];
    for (const [at, plan] of plans.entries()) {
      tables.push({
        table: plan.table,
        createSql: plan.createSql,
        columns: plan.files[0].columns.map(({ name, type, heading }) => ({ name, type, heading })),
        ...counts[at],
        sample: await sampleOf(plan),
        notices: [...plan.notices],
      });
    }
    return tables;
  } finally {
    for (const one of [...inspected, ...files]) await one.close();
  }
}

function totalRows({ files }: TablePlan): number {
  return files.reduce((sum, { file }) => sum + file.survey.rowCount, 0);
}

/** Converts every row and sends none, to tell which would be refused. */
async function rehearse(plans: readonly TablePlan[], { signal }: ImportOptions): Promise<Counts[]> {
  const counts: Counts[] = [];
  for (const { files, notify } of plans) {
    let [rows, rejected] = [0, 0];
    for (const { file, columns } of files) {
      const text = new CopyText(columns);
      for await (const batch of columns.length > 0 ? file.batches() : []) {
        signal?.throwIfAborted();
        for (const row of batch.rows) {
          const error = text.add(batch, row);
          if (!error) rows++;
          else if (++rejected <= REHEARSED_ERRORS) notify(`${file.name}: ${error.message}; it would not be loaded`);
        }
        text.take();
      }
    }
    counts.push({ rows, rejected });
  }
  return counts;
}

async function loadAll(link: LoadLink, plans: readonly TablePlan[], options: ImportOptions): Promise<Counts[]> {
  const reported = new Set<string>();
  const attempt = (send: typeof loadRows): Promise<Counts[]> =>
    inTransaction(link, async () => {
      const counts: Counts[] = [];
      for (const plan of plans) counts.push(await loadTable(link, plan, options, send, reported));
      return counts;
    });
  return attempt(loadRows).catch((error: unknown) => {
    if (error instanceof RowRefused) return attempt(loadRowsCarefully);
    throw error;
  });
}

/** `reported` holds the rows that an earlier attempt has already set aside. */
async function loadTable(
  link: LoadLink,
  plan: TablePlan,
  { schema, onReject, onProgress, signal }: ImportOptions,
  send: typeof loadRows,
  reported: Set<string>,
): Promise<Counts> {
  const { table, createSql } = plan;
  if (createSql && schema !== undefined) {
    const [[known]] = await link.query('SELECT to_regnamespace($1)::text', [quoteIdentifier(schema)]);
    if (known === null) await link.query(`CREATE SCHEMA ${quoteIdentifier(schema)}`);
  }
  if (plan.replaces) await link.query(`DROP TABLE ${table}`);
  if (createSql) await link.query(createSql);
  let [rows, rejected] = [0, 0];
  for (const { file, columns } of plan.files) {
    const reject = (row: RejectedRow): void => {
      const key = JSON.stringify([row.file, row.line, row.cells]);
      rejected++;
      if (send === loadRows) reported.add(key);
      if (send === loadRows || !reported.has(key)) onReject!(row);
    };
    const progress = (loaded: number): void => onProgress?.(table, rows + loaded, totalRows(plan));
    if (columns.length === 0) continue;
    rows += await inFile(file.name, () =>
      send({ link, file, table, columns, reject: onReject && reject, progress, signal }),
    );
  }
  return { rows, rejected };
}

async function sampleOf({ files: [{ file, columns }] }: TablePlan): Promise<(string | null)[][]> {
  const text = new CopyText(columns);
  let count = 0;
  for await (const batch of columns.length > 0 ? file.batches() : []) {
    for (const row of batch.rows.slice(0, SAMPLE_ROWS - count)) if (!text.add(batch, row)) count++;
    if (count >= SAMPLE_ROWS) break;
  }
  const unescape = (cell: string): string =>
    cell.replace(/\\(.)/g, (_, letter: string) => '\t\n\r\\'['tnr\\'.indexOf(letter)]);
  const lines = text.take().toString().split('\n').slice(0, -1);
  return lines.map((line) => line.split('\t').map((cell) => (cell === '\\N' ? null : unescape(cell))));
}
