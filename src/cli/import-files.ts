import { closeSync, existsSync, openSync, statSync, writeFileSync } from 'node:fs';
import type { ImportedTable, ImportOptions, RejectedRow } from '../formats/index.js';
import { csvLine } from '../formats/write/csv.js';
import { importFiles } from '../library/transfer/import-files.js';
import { connectedAsLibrary, type ConnectionFlags } from './connected.js';
import { importOptionsOf, sourceOf, type FileFlags } from './file-flags.js';
import { ProgressBar } from './progress-bar.js';
import { counted, printable } from './report.js';

export async function importFromFiles(paths: readonly string[], flags: FileFlags & ConnectionFlags): Promise<void> {
  const sources = paths.map(sourceOf);
  const rejects = flags.rejects === undefined || flags.dryRun ? undefined : new RejectsFile(flags.rejects, paths);
  const bar = new ProgressBar();
  const options: ImportOptions = {
    ...importOptionsOf(flags),
    onReject: rejects && ((row) => rejects.add(row)),
    onProgress: (table, rows, total) => bar.show(`${table}: ${counted(rows, 'row')}`, total && rows / total),
  };
  try {
    // A dry run that names no table prints what the files alone give, and so opens no pod.
    const alone = flags.dryRun && flags.definition === undefined && !flags.append && !hasTableToAddTo(flags);
    const tables = alone
      ? await importFiles(undefined, sources, options)
      : await connectedAsLibrary(flags, (connection, signal) =>
          importFiles(connection, sources, { ...options, signal }),
        );
    bar.clear();
    for (const table of tables) console.log(printable(flags.dryRun ? planOf(table) : outcomeOf(table, flags.rejects)));
  } finally {
    rejects?.close();
  }
}

function hasTableToAddTo({ table, key, replace, url, pod }: FileFlags & ConnectionFlags): boolean {
  return (table ?? key) !== undefined && !replace && (url !== undefined || existsSync(pod ?? ''));
}

function planOf({ table, createSql, alterSql, rows }: ImportedTable): string {
  if (createSql) return `${createSql};`;
  return `${alterSql ? `${alterSql};\n` : ''}-- ${counted(rows, 'row')} would be added to ${table.replace(/\s/g, ' ')}`;
}

function outcomeOf(
  { table, createSql, rows, rejected, updated, unchanged }: ImportedTable,
  rejects: string | undefined,
): string {
  const merged =
    updated || unchanged
      ? `, ${updated!.toLocaleString('en-US')} updated, ${unchanged!.toLocaleString('en-US')} unchanged`
      : '';
  const aside = rejected > 0 ? `; ${counted(rejected, 'row')} rejected, in ${rejects}` : '';
  return `${table}: ${counted(rows, 'row')} ${createSql ? 'imported' : 'added'}${merged}${aside}`;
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
