import { createReadStream } from 'node:fs';
import { z } from 'zod';
import {
  importFiles,
  type FileSource,
  type ImportedTable,
  type ImportOptions,
  type RejectedRow,
} from '../../formats/index.js';
import { sessionLink } from '../../session/load-links.js';
import type { Session } from '../../session/session.js';
import { parseQualifiedName } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { eventWriter, readJson, send } from '../http.js';
import { MAX_IMPORT_FILES, type FileReport, type SheetInfo, type TableReport } from '../protocol.js';
import { RejectedRows } from '../rejected-rows.js';
import type { Call } from '../route.js';
import { columnInfo } from '../text-rows.js';
import { Upload } from '../upload.js';
import type { Workspace } from '../workspace.js';

const byColumn = z.record(z.string(), z.string());
const line = z.int().positive();

const OPTIONS = z
  .strictObject({
    schema: z.string(),
    table: z.string(),
    definition: z.string(),
    replace: z.boolean(),
    append: z.boolean(),
    encoding: z.string(),
    delimiter: z.string(),
    escape: z.string(),
    header: line.or(z.literal(false)),
    skipLines: z.array(line),
    fill: z.boolean(),
    verbatim: z.boolean(),
    nulls: z.array(z.string()),
    dateOrder: z.enum(['DMY', 'MDY', 'YMD']),
    decimal: z.enum(['.', ',']),
    split: byColumn,
    types: byColumn,
    rename: byColumn,
    omit: z.array(z.string()),
    allText: z.boolean(),
    keepCase: z.boolean(),
    sheet: z.string(),
    allSheets: z.boolean(),
    separate: z.boolean(),
    century: z.int(),
    quotes: z.boolean(),
    allRows: z.boolean(),
    addColumns: z.boolean(),
    records: z.string(),
  })
  .partial() satisfies z.ZodType<ImportOptions>;

const REQUEST = z.object({
  upload: z.string().or(z.array(z.string()).min(1).max(MAX_IMPORT_FILES)),
  options: OPTIONS,
  /** Sets bad rows aside and loads the others. Otherwise the first one fails the load. */
  setAside: z.boolean().optional(),
  job: z.string().optional(),
});

const ID = z.object({ id: z.string() });

export async function upload({ request, url, workspace }: Call): Promise<string> {
  const received = await Upload.receive(url.searchParams.get('name') ?? 'upload', request);
  return workspace.uploads.add(received);
}

function sourcesOf({ uploads }: Workspace, ids: string | string[]): FileSource[] {
  return [ids].flat().map((id) => {
    const { name, path } = uploads.get(id);
    return { name, path };
  });
}

function reportOf({ table, files, rows, rejected }: ImportedTable): TableReport {
  const parts = parseQualifiedName(table);
  return { schema: parts.at(-2), name: parts.at(-1)!, files, rows, rejected };
}

/** The sheets of a workbook. */
export async function sheets({ request, workspace }: Call): Promise<SheetInfo[]> {
  const { Archive } = await import('../../formats/xlsx/archive.js');
  const { readWorkbook } = await import('../../formats/xlsx/workbook.js');
  const archive = await Archive.open(workspace.uploads.get((await readJson(request, ID)).id).path);
  try {
    return (await readWorkbook(archive)).sheets.map(({ name, hidden }) => ({ name, hidden }));
  } finally {
    archive.close();
  }
}

export async function inspect({ request, workspace, signal }: Call): Promise<FileReport> {
  const { upload: ids, options } = await readJson(request, REQUEST);
  const sources = sourcesOf(workspace, ids);
  // Nothing is written, so a table that has the file's name is no obstacle yet.
  const dryRun = { ...options, replace: !options.append, dryRun: true, signal };
  const found = await workspace.run({ signal }, (session) => importFiles(sessionLink(session), sources, dryRun));
  const tables = found.map(reportOf);
  const [{ columns, rows, sample }] = found;
  const notices = found.flatMap((table) => table.notices);
  return { tables, table: tables[0].name, columns: columns.map(columnInfo), rows, notices, sample };
}

export async function load({ request, response, workspace, signal }: Call): Promise<void> {
  const { upload: ids, options, setAside, job } = await readJson(request, REQUEST);
  const sources = sourcesOf(workspace, ids);
  const emit = eventWriter(response);
  const loaded = new Map<string, number>();
  const onProgress = (table: string, count: number): void =>
    emit({ kind: 'rows', count: [...loaded.set(table, count).values()].reduce((sum, each) => sum + each) });
  let rejected: RejectedRows | undefined;
  const onReject = setAside ? (row: RejectedRow): void => (rejected ??= new RejectedRows()).add(row) : undefined;
  const tables = await workspace
    .run({ signal, job }, async (session, stopped) => {
      await refuseTakenName(session, options);
      return importFiles(sessionLink(session), sources, { ...options, onProgress, onReject, signal: stopped });
    })
    .catch(async (error: unknown) => {
      await (await rejected?.end())?.close();
      throw error;
    });
  const kept = rejected && { first: rejected.first, id: await workspace.uploads.add(await rejected.end()) };
  emit({ kind: 'loaded', tables: tables.map(reportOf), rejected: kept });
}

/** The importer would add to a table that is named, which the page asks for by `append` alone. */
async function refuseTakenName(session: Session, options: ImportOptions): Promise<void> {
  const { schema = 'public', table, append, replace } = options;
  if (!table || append || replace) return;
  const known = await session.query("SELECT to_regclass(format('%I.%I', $1::text, $2::text))", [schema, table]);
  if (known.rows[0][0] !== null) throw new PgError('duplicate_table', `relation "${table}" already exists`);
}

/** Offers the rows that a load set aside. */
export async function getRejected({ request, workspace, downloads }: Call): Promise<object> {
  const { name, path } = workspace.uploads.get((await readJson(request, ID)).id);
  return downloads.offer(name, async (response) => {
    for await (const chunk of createReadStream(path) as AsyncIterable<Buffer>) await send(response, chunk);
  });
}
