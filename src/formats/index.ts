/**
 * Reads CSV, JSON, xlsx and Parquet into tables, and writes results in those formats (`write`).
 *
 * An import gathers its files (`sources`), surveys every value of each (`file-surveyor.ts`), plans each table
 * (`destination.ts`) and sends the rows as COPY over a `LoadLink`. It writes only Postgres SQL, so the pod may be in this
 * process or on a server. Whatever it guesses, drops or changes, it tells in a notice that names the overriding flag.
 */

import { binaryFormatOf, type DataFile } from './data-file.js';
import type { LoadLink } from './load-link.js';
import { badOption, Notices } from './messages.js';
import { runImport, type ImportedTable, type ImportOptions } from './run-import.js';
import { FileGatherer, type FileSource } from './sources/gather-files.js';
import { ScratchFolder } from './sources/scratch-folder.js';
import { importInWorker } from './worker/main-side.js';

export type { FileSource, ImportedTable, ImportOptions, LoadLink };
export type { RejectedRow } from './load-rows.js';
export type { ReadOptions } from './options.js';

/** Less text than this is read in the time that a worker thread takes to start. */
const SMALL_BYTES = 64 * 1024;
const WORKBOOK_COMPRESSION = 8;

/** Loads files into tables, all or nothing. A dry run needs no link unless it is to look at tables that exist. */
export async function importFiles(
  link: LoadLink | undefined,
  sources: readonly FileSource[],
  options: ImportOptions = {},
): Promise<ImportedTable[]> {
  checkOptions(options);
  const scratch = new ScratchFolder();
  const notices = new Notices(options.onNotice);
  try {
    const files = await new FileGatherer(scratch, options, notices.add).gather(sources);
    if (files.length === 0) return [];
    const [first, ...others] = await (needsWorker(files) ? importInWorker : runImport)(link, files, options);
    return [{ ...first, notices: [...notices.all, ...first.notices] }, ...others];
  } finally {
    await scratch.remove();
  }
}

function checkOptions({ replace, append, sheet, allSheets, key, century }: ImportOptions): void {
  if (replace && append) throw badOption('give --replace or --append, not both');
  if (allSheets && sheet !== undefined) throw badOption('give --sheet or --all-sheets, not both');
  if (key?.length === 0) throw badOption('--key needs a column');
  if (century !== undefined && !(Number.isInteger(century) && century >= 1000 && century <= 9900))
    throw badOption('--century needs the first of a hundred years, such as 1900 or 1930');
}

/** The engine reads Parquet on threads of its own, and a thread that is inside the engine cannot be ended. */
function needsWorker(files: readonly DataFile[]): boolean {
  if (files.some((file) => binaryFormatOf(file) === 'parquet')) return false;
  const textBytes = (file: DataFile): number => file.size * (binaryFormatOf(file) ? WORKBOOK_COMPRESSION : 1);
  return files.reduce((sum, file) => sum + textBytes(file), 0) > SMALL_BYTES;
}
