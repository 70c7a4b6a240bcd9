import { closeSync, existsSync, openSync, statSync, writeFileSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { importFiles, type FileSource, type ImportedTable, type ImportOptions } from '../formats/index.js';
import type { LoadLink, RejectedRow } from '../formats/index.js';
import { csvLine } from '../formats/write/csv.js';
import { connected, type ConnectionFlags } from './connected.js';
import type { FileFlags } from './file-flags.js';
import { ProgressBar } from './progress-bar.js';
import { counted, printable, reportNotice } from './report.js';

export async function importFromFiles(paths: readonly string[], flags: FileFlags & ConnectionFlags): Promise<void> {
  const sources = paths.map((path): FileSource =>
    path === '-' ? { name: 'stdin', stream: process.stdin } : { name: path, path },
  );
  const rejects = flags.rejects === undefined || flags.dryRun ? undefined : new RejectsFile(flags.rejects, paths);
  const bar = new ProgressBar();
  const options: ImportOptions = {
    ...flags,
    types: flags.type,
    nulls: flags.null,
    onReject: rejects && ((row) => rejects.add(row)),
    onProgress: (table, rows, total) => bar.show(`${table}: ${counted(rows, 'row')}`, total && rows / total),
    onNotice: (message) => reportNotice({ message }),
  };
  try {
    // A dry run that names no table prints what the files alone give, and so opens no pod.
    const alone = flags.dryRun && flags.definition === undefined && !flags.append && !hasTableToAddTo(flags);
    const tables = alone
      ? await importFiles(undefined, sources, options)
      : await connected(flags, (client, _, signal) => importFiles(clientLink(client), sources, { ...options, signal }));
    bar.clear();
    for (const table of tables) console.log(printable(flags.dryRun ? planOf(table) : outcomeOf(table, flags.rejects)));
  } finally {
    rejects?.close();
  }
}

function hasTableToAddTo({ table, replace, url, pod }: FileFlags & ConnectionFlags): boolean {
  return table !== undefined && !replace && (url !== undefined || existsSync(pod ?? ''));
}

function planOf({ table, createSql, rows }: ImportedTable): string {
  return createSql ? `${createSql};` : `-- ${counted(rows, 'row')} would be added to ${table.replace(/\s/g, ' ')}`;
}

function outcomeOf({ table, createSql, rows, rejected }: ImportedTable, rejects: string | undefined): string {
  const aside = rejected > 0 ? `; ${counted(rejected, 'row')} rejected, in ${rejects}` : '';
  return `${table}: ${counted(rows, 'row')} ${createSql ? 'imported' : 'added'}${aside}`;
}

export function clientLink(client: pg.Client): LoadLink {
  return {
    query: async (text, values = []) =>
      (await client.query({ text, values: [...values], rowMode: 'array' })).rows ?? [],
    copy: (sql, data) => pipeline(data, client.query(copyFrom(sql))),
  };
}

/** CSV with each row's place and fault before its own cells. */
class RejectsFile {
  private readonly descriptor: number;
  private headedFor: string | undefined;

  constructor(path: string, inputs: readonly string[]) {
    const identity = (one: string): string | undefined => {
      const stats = statSync(one, { throwIfNoEntry: false });
      return stats?.isFile() ? `${stats.dev} ${stats.ino}` : undefined;
    };
    if (identity(path) && inputs.map(identity).includes(identity(path))) {
      throw new Error(`--rejects would overwrite ${path}, which is being imported`);
    }
    this.descriptor = openSync(path, 'w');
  }

  add({ file, line, reason, headings, cells }: RejectedRow): void {
    const header = this.headedFor === file ? '' : csvLine(['file', 'line', 'reason', ...headings]);
    this.headedFor = file;
    writeFileSync(
      this.descriptor,
      header + csvLine([file, String(line), reason, ...cells.map((cell) => cell || null)]),
    );
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
