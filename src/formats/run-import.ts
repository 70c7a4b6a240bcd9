/** An import of files that are on disk: survey each, plan its table, then load. It runs on either kind of thread. */

import type { Field } from '../types/pg-type.js';
import { alterTableSql } from './alterations.js';
import { ColumnRules } from './column-rules.js';
import { CopyText, copiedCells } from './copy-text.js';
import type { DataFile } from './data-file.js';
import { Destination, type TableOptions, type TablePlan } from './destination.js';
import { FileSurveyor } from './file-surveyor.js';
import type { LoadLink } from './load-link.js';
import { loadTables, dryRun, type Counts, type LoadOptions, type PlannedTable } from './load-tables.js';
import { Notices } from './messages.js';
import { loadInOnePass } from './one-pass.js';
import { groupFiles } from './sources/group-files.js';

export interface ImportOptions extends TableOptions, LoadOptions {
  /** Works out the tables and loads nothing. */
  readonly dryRun?: boolean;
  /** Set when the options are for other files too, and so may name columns that these lack. */
  readonly allowsUnknownColumns?: boolean;
  /** Hears each notice as it arises, which may explain an error that follows. */
  readonly onNotice?: (message: string) => void;
}

export interface ImportedTable extends Counts {
  /** Its name as SQL. */
  readonly table: string;
  /** Unset when the rows were added to a table that existed. */
  readonly createSql?: string;
  /** Set when such a table gained columns or had some widened. */
  readonly alterSql?: string;
  /** The names of its files, with the sheet in brackets when every sheet is read. */
  readonly files: readonly string[];
  /** Those that the first file fills. */
  readonly columns: readonly (Field & { readonly heading: string })[];
  /** What the user should know about how the files were read. */
  readonly notices: readonly string[];
  /** The first rows, as they are sent. */
  readonly sample: readonly (readonly (string | null)[])[];
}

const SAMPLE_ROWS = 20;

export async function runImport(
  link: LoadLink | undefined,
  files: readonly DataFile[],
  options: ImportOptions,
): Promise<ImportedTable[]> {
  const surveyor = new FileSurveyor(options);
  try {
    return await importWith(surveyor, link, files, options);
  } finally {
    await surveyor.close();
  }
}

async function importWith(
  surveyor: FileSurveyor,
  link: LoadLink | undefined,
  files: readonly DataFile[],
  options: ImportOptions,
): Promise<ImportedTable[]> {
  const loading = options.dryRun ? undefined : link;
  const rules = new ColumnRules(options);
  const headingsOf = async (file: DataFile): Promise<string[]> => {
    const { survey } = await surveyor.survey(file, rules, () => {}, true);
    return survey.columns.map(({ name }) => name);
  };
  const general = new Notices(options.onNotice);
  const tables: (PlannedTable & { notices: Notices })[] = [];
  for (const [table, group] of await groupFiles(files, options, headingsOf, general.add)) {
    const destination = await Destination.find(link, table, options);
    const notices = tables.length === 0 ? general : new Notices(options.onNotice);
    const quick =
      loading &&
      files.length === 1 &&
      (await loadInOnePass(loading, destination, surveyor, group[0], options, notices.add));
    if (quick) return [await outcome(quick.plan, quick.counts, notices)];
    const surveyed = [];
    for (const file of group) surveyed.push(await surveyor.survey(file, destination.rules, notices.add));
    if (link) await destination.inspect(link, surveyed);
    tables.push({ plan: destination.plan(surveyed, notices.add), notify: notices.add, notices });
  }
  const columns = tables.flatMap(({ plan }) => plan.files.flatMap(({ survey }) => survey.columns));
  if (!options.allowsUnknownColumns) rules.checkNames(columns.map(({ name }) => name));
  const counts = loading && (await loadTables(loading, tables, options));
  const outcomes: ImportedTable[] = [];
  for (const [at, table] of tables.entries())
    outcomes.push(await outcome(table.plan, counts?.[at] ?? (await dryRun(table, options)), table.notices));
  return outcomes;
}

async function outcome(
  { table, createSql, alterations, files }: TablePlan,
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
  return {
    table,
    createSql,
    alterSql: alterTableSql(table, alterations),
    files: files.map(({ name }) => name),
    columns: columns.map(({ name, type, heading }) => ({ name, type, heading })),
    ...counts,
    sample: copiedCells(text.take()),
    notices: notices.all,
  };
}
