import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { PgError } from '../../../types/pg-error.js';
import { POD_FORMAT } from '../../pod-format.js';
import type { Pod } from '../../pod.js';
import { tablesWithoutRows } from '../../remote-storage.js';
import type { Transaction } from '../../transaction.js';
import { Checksums, currentPath, readSums, sumOf, SUMS } from '../checksums.js';
import { countersOf, fileEntry, manifestEntry, recordEntry, smallEntry, withSnapshot } from '../entries.js';
import { fileError } from '../file-system.js';
import { LISTED, MANIFEST, PART_SIZE, writeEntries, type Entry, type FolderForm } from '../forms.js';
import { writeTableSql } from '../table-file.js';
import { commitDraft, DRAFT, finishUpdate } from '../update.js';
import { identityOf, sourcesOf, type Contents, type KnownFile, type Source } from './contents.js';
import { mayAppend } from './parts.js';
import type { WorkingFolder } from './working-folder.js';

/** The files of one snapshot of the pod. */
class SnapshotFiles {
  readonly known: Record<string, KnownFile> = {};
  /** Those that differ from the folder's. */
  readonly changed = new Map<string, Entry>();

  constructor(
    private readonly transaction: Transaction,
    private readonly scratch: string,
  ) {}

  async make(source: Source, old: KnownFile | undefined): Promise<void> {
    const entry = source.kind === 'record' ? recordEntry(source.record) : await this.rowsEntry(source);
    const sum = await sumOf(entry.bytes);
    this.known[source.name] = { sum, size: entry.size, stamp: source.stamp };
    if (sum !== old?.sum) this.changed.set(source.name, entry);
  }

  private async rowsEntry({ name, table }: Source & { kind: 'rows' }): Promise<Entry> {
    const path = join(this.scratch, name);
    if (!existsSync(path)) await this.transaction.rows(writeTableSql(table, path), []);
    return fileEntry(name, path);
  }
}

/** Brings the folder up to the pod, by the Didgets that have changed. One runs at a time. */
export class WriteBack {
  constructor(
    private readonly pod: Pod,
    private readonly form: FolderForm,
    private readonly working: WorkingFolder,
    /** The folder is one of these. There are two from when an update is ready until it is known to be committed. */
    public versions: readonly Contents[],
    /** How many of the pod's commits the folder has. After a crash that is not known, and all rows are compared. */
    private commits: number | undefined,
  ) {}

  async run(): Promise<void> {
    const { pod } = this;
    try {
      const old = await this.currentVersion();
      await finishUpdate(pod.path, LISTED[this.form]);
      this.commits = await withSnapshot(pod, 'a write-back', new AbortController().signal, (transaction, commits) =>
        pod.withScratch((scratch) => this.write(old, transaction, scratch)).then(() => commits),
      );
    } catch (error) {
      throw fileError(error, `could not write back to "${pod.path}"`);
    }
  }

  private async currentVersion(): Promise<Contents> {
    const { path } = this.pod;
    const identity = existsSync(currentPath(path, SUMS)) && (await identityOf(path));
    const current = this.versions.find((version) => version.identity === identity);
    if (current) return current;
    throw new PgError('object_not_in_prerequisite_state', `"${path}" was replaced while it was open as a pod`, {
      detail: `It has been left as it is. All commits are in "${this.working.file}", which is a pod too.`,
    });
  }

  private async write(old: Contents, transaction: Transaction, scratch: string): Promise<void> {
    const { pod, form } = this;
    const { catalog } = transaction;
    const counters = countersOf(pod, catalog);
    const sources = sourcesOf(catalog);
    const files = new SnapshotFiles(transaction, scratch);
    for (const source of sources) {
      const known = old.files[source.name] as KnownFile | undefined;
      if (known && this.isUnchanged(source, known)) files.known[source.name] = known;
      else await files.make(source, known);
    }
    const hasSameFiles = files.changed.size === 0 && sources.length === Object.keys(old.files).length;
    if (hasSameFiles && isDeepStrictEqual(new Set(counters), new Set(old.counters)))
      return this.remember([{ ...old, files: files.known }]);

    const partSize = old.partSize ?? PART_SIZE.usual;
    let keptParts = form === 'parts' ? await readSums(pod.path, LISTED.parts) : undefined;
    if (keptParts && !(await mayAppend(pod.path, [...keptParts.keys()], files, partSize))) {
      keptParts = undefined;
      for (const source of sources) if (!files.changed.has(source.name)) await files.make(source, undefined);
    }
    const [didgets, withoutRows] = [catalog.everything().length, tablesWithoutRows(catalog)];
    const manifest = manifestEntry({ didgets, counters, partSize: old.partSize, withoutRows });
    const sums = new Checksums(Object.entries(files.known).map(([name, { sum }]) => [name, sum]));
    sums.add(MANIFEST, await sumOf(manifest.bytes));
    const draft = join(pod.path, DRAFT);
    const entries = [manifest, ...files.changed.values(), smallEntry(SUMS, sums.text())];
    await writeEntries(entries, draft, form, partSize, keptParts);

    const next = { ...old, identity: await identityOf(draft), format: POD_FORMAT, counters, files: files.known };
    await this.remember([old, next]);
    await this.currentVersion();
    await commitDraft(pod.path);
    await finishUpdate(pod.path, LISTED[form]);
    await this.remember([next]);
  }

  private isUnchanged(source: Source, known: KnownFile): boolean {
    if (source.stamp !== known.stamp) return false;
    if (source.kind === 'record') return true;
    return this.commits !== undefined && !this.pod.mayHaveChanged(source.table.id, this.commits);
  }

  private async remember(versions: readonly Contents[]): Promise<void> {
    await this.working.writeState({ versions });
    this.versions = versions;
  }
}
