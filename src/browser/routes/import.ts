import { z } from 'zod';
import { importFiles, type ImportOptions } from '../../formats/index.js';
import { sessionLink } from '../../session/load-links.js';
import { parseQualifiedName } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { eventWriter, readJson } from '../http.js';
import type { FileReport } from '../protocol.js';
import type { Call } from '../route.js';
import { columnInfo } from '../text-rows.js';
import { Upload } from '../upload.js';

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
    records: z.string(),
  })
  .partial() satisfies z.ZodType<ImportOptions>;

const REQUEST = z.object({ upload: z.string(), options: OPTIONS, job: z.string().optional() });

export async function upload({ request, url, workspace }: Call): Promise<string> {
  const received = await Upload.receive(url.searchParams.get('name') ?? 'upload', request);
  return workspace.uploads.add(received);
}

export async function inspect({ request, workspace, signal }: Call): Promise<FileReport> {
  const { upload: id, options } = await readJson(request, REQUEST);
  const { name, path } = workspace.uploads.get(id);
  // Nothing is written, so a table that has the file's name is no obstacle yet.
  const dryRun = { ...options, replace: !options.append, dryRun: true, signal };
  const [{ table, columns, rows, notices, sample }] = await workspace.run({ signal }, (session) =>
    importFiles(sessionLink(session), [{ name, path }], dryRun),
  );
  return { table: parseQualifiedName(table).at(-1)!, columns: columns.map(columnInfo), rows, notices, sample };
}

export async function load({ request, response, workspace, signal }: Call): Promise<void> {
  const { upload: id, options, job } = await readJson(request, REQUEST);
  const { name, path } = workspace.uploads.get(id);
  const emit = eventWriter(response);
  const onProgress = (_table: string, count: number): void => emit({ kind: 'rows', count });
  await workspace.run({ signal, job }, async (session, stopped) => {
    const { schema = 'public', table = '', append, replace } = options;
    const known = await session.query("SELECT to_regclass(format('%I.%I', $1::text, $2::text))", [
      schema,
      table || ' ',
    ]);
    // The importer would add to it, which the page asks for by `append` alone.
    if (known.rows[0][0] !== null && !append && !replace)
      throw new PgError('duplicate_table', `relation "${table}" already exists`);
    await importFiles(sessionLink(session), [{ name, path }], { ...options, onProgress, signal: stopped });
  });
}
