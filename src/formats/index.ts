import type { Field } from '../types/pg-type.js';
import { ColumnRules } from './column-rules.js';
import { CopyText, copiedCells } from './copy-text.js';
import { DataFile, type FileSource } from './data-file.js';
import { Destination, groupFiles, type TableOptions, type TablePlan } from './import-plan.js';
import type { LoadLink } from './load-link.js';
import type { RejectedRow } from './load-rows.js';
import { loadTables, dryRun, type Counts, type LoadOptions } from './load-tables.js';
import { inFile, Notices } from './messages.js';
import { loadInOnePass } from './one-pass.js';

export type { FileSource, LoadLink, RejectedRow };
export type { ReadOptions } from './options.js';

export interface ImportOptions extends TableOptions, LoadOptions {
  /** Works out the tables and loads nothing. */
  readonly dryRun?: boolean;
  /** Hears each notice as it arises, which may explain an error that follows. */
  readonly onNotice?: (message: string) => void;
}

export interface ImportedTable extends Counts {
  /** Its name as SQL. */
  readonly table: string;
  /** Unset when the rows were added to a table that existed. */
  readonly createSql?: string;
  /** Those that the first file fills. */
  readonly columns: readonly (Field & { readonly heading: string })[];
  /** What the user should know about how the files were read. */
  readonly notices: readonly string[];
  /** The first rows, as they are sent. */
  readonly sample: readonly (readonly (string | null)[])[];
}

const SAMPLE_ROWS = 20;

/** Loads files into tables, all or nothing. A dry run needs no link unless it is to look at tables that exist. */
export async function importFiles(
  link: LoadLink | undefined,
  sources: readonly FileSource[],
  options: ImportOptions = {},
): Promise<ImportedTable[]> {
  const files: DataFile[] = [];
  try {
    for (const source of sources) files.push(await inFile(source.name, () => DataFile.open(source)));
    return await importOpenFiles(link, files, options);
  } finally {
    for (const file of files) await file.close();
  }
}

async function importOpenFiles(
  link: LoadLink | undefined,
  files: readonly DataFile[],
  options: ImportOptions,
): Promise<ImportedTable[]> {
  const loading = options.dryRun ? undefined : link;
  const tables: { plan: TablePlan; notices: Notices }[] = [];
  for (const [table, group] of groupFiles(files, options)) {
    const destination = await Destination.find(link, table, options);
    const notices = new Notices(options.onNotice);
    const quick =
      loading && files.length === 1 && (await loadInOnePass(loading, destination, group[0], options, notices.add));
    if (quick) return [await outcome(quick.plan, quick.counts, notices)];
    const surveyed = [];
    for (const file of group) surveyed.push(await destination.survey(file, notices.add));
    tables.push({ plan: destination.plan(surveyed, notices.add), notices });
  }
  const plans = tables.map(({ plan }) => plan);
  const columns = plans.flatMap((plan) => plan.files.flatMap(({ survey }) => survey.columns));
  new ColumnRules(options).checkNames(columns.map(({ name }) => name));
  const counts = loading && (await loadTables(loading, plans, options));
  const outcomes: ImportedTable[] = [];
  for (const [at, { plan, notices }] of tables.entries()) {
    outcomes.push(await outcome(plan, counts?.[at] ?? (await dryRun(plan, notices.add, options.signal)), notices));
  }
  return outcomes;
}

async function outcome(
  { table, createSql, files }: TablePlan,
  counts: Counts,
  notices: Notices,
): Promise<ImportedTable> {
  const [{ rows, columns }] = files;
  const text = new CopyText(columns);
  let count = 0;
  for await (const batch of columns.length > 0 ? rows.batches() : []) {
    for (const row of batch.rows.slice(0, SAMPLE_ROWS - count)) if (!text.add(batch, row)) count++;
    if (count >= SAMPLE_ROWS) break;
  }
  const fields = columns.map(({ name, type, heading }) => ({ name, type, heading }));
  return { table, createSql, columns: fields, ...counts, sample: copiedCells(text.take()), notices: notices.all };
}
