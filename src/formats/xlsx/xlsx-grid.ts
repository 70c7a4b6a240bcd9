import type { CellBatch } from '../cells.js';
import type { Grid } from '../grid-table.js';
import { badFile, badOption, shown, type Notify } from '../messages.js';
import type { ReadOptions } from '../options.js';
import { Archive } from './archive.js';
import { SheetReader } from './sheet-reader.js';
import { readWorkbook, type Sheet, type Workbook } from './workbook.js';

type ReadSheet = (sheet: Sheet, notify: Notify) => AsyncGenerator<CellBatch>;

function sheetReader(archive: Archive, book: Workbook, options: ReadOptions): ReadSheet {
  return async function* (sheet, say) {
    const reader = new SheetReader(book, options, say);
    const steps = archive.parse(sheet.part, reader);
    try {
      while (!(await steps.next()).done) if (reader.builder.isFull) yield reader.builder.take();
    } finally {
      await steps.return(undefined);
    }
    yield reader.builder.take();
  };
}

/** The names of the visible sheets that are not empty. */
export async function sheetsWithData(path: string, notify: Notify): Promise<string[]> {
  const archive = await Archive.open(path);
  try {
    const book = await readWorkbook(archive);
    const names: string[] = [];
    for (const sheet of book.sheets) {
      if (sheet.hidden) notify(`hidden sheet ${shown(sheet.name)} was passed over (--sheet reads it)`);
      else if (await hasValues(archive, sheet)) names.push(sheet.name);
    }
    if (names.length === 0) throw badFile('the workbook has no visible sheet with data');
    return names;
  } finally {
    archive.close();
  }
}

async function hasValues(archive: Archive, { part }: Sheet): Promise<boolean> {
  let found = false;
  const steps = archive.parse(part, { open: (name) => void (found ||= name === 'v' || name === 't') });
  while (!found && !(await steps.next()).done);
  await steps.return(undefined);
  return found;
}

export async function openXlsx(path: string, options: ReadOptions, notify: Notify): Promise<Grid> {
  const archive = await Archive.open(path);
  try {
    const book = await readWorkbook(archive);
    const read = sheetReader(archive, book, options);
    const sheet = await chooseSheet(book.sheets, options.sheet, read, notify);
    return { batches: () => read(sheet, notify), close: async () => archive.close() };
  } catch (error) {
    archive.close();
    throw error;
  }
}

/** Unless one is named, the first visible sheet that holds a table rather than a cover note. */
async function chooseSheet(
  sheets: readonly Sheet[],
  wanted: string | undefined,
  read: ReadSheet,
  notify: Notify,
): Promise<Sheet> {
  const names = (list: readonly Sheet[]): string => list.map(({ name }) => shown(name)).join(', ');
  if (wanted !== undefined) {
    const sheet = sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ?? sheets[Number(wanted) - 1];
    if (sheet) return sheet;
    throw badOption(`the workbook has no sheet ${shown(wanted)}`, `Its sheets are ${names(sheets)}.`);
  }
  if (sheets.length === 1) return sheets[0];
  const used: Sheet[] = [];
  let table: Sheet | undefined;
  for (const sheet of sheets.filter(({ hidden }) => !hidden)) {
    for await (const batch of read(sheet, () => {})) {
      if (batch.rows.length > 0) used.push(sheet);
      const wide = batch.rows.filter((row) => batch.texts(row).filter((text) => text !== '').length > 1);
      if (wide.length > 1) table ??= sheet;
      break;
    }
  }
  const chosen = table ?? used[0];
  if (!chosen) throw badFile('the workbook has no visible sheet with data', `Its sheets are ${names(sheets)}.`);
  const others = used.filter((sheet) => sheet !== chosen);
  if (others.length > 0)
    notify(
      `sheet ${shown(chosen.name)} was read, and not ${names(others)} (--sheet names another, and --all-sheets reads each)`,
    );
  return chosen;
}
