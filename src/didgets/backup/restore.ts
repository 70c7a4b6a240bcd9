import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, rm, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { EngineConnection } from '../../engine/connection.js';
import { esql } from '../../engine/engine-sql.js';
import { IN_MEMORY } from '../../engine/engine.js';
import { PgError } from '../../types/pg-error.js';
import type { Catalog, Table } from '../catalog.js';
import { findRecordProblems } from '../check/check-records.js';
import type { HighWaterMark } from '../counters.js';
import { physicalTable } from '../physical-names.js';
import { openPodFile } from '../pod-file.js';
import { addMarksSql, POD_FORMAT, storeRecordsSql } from '../pod-format.js';
import { Pod, type PodOptions } from '../pod.js';
import { RecordCatalog } from '../record-catalog.js';
import type { Didget } from '../records.js';
import { damaged } from './checksums.js';
import { fileError, putInPlace } from './file-system.js';
import { MANIFEST, unpack } from './forms.js';
import { BACKUP_KIND, type Manifest } from './manifest.js';
import { storedRowsSql } from './table-file.js';

export interface RestoreOptions extends PodOptions {
  /** Allows a pod to exist at the path. It stays until the new one is whole. */
  readonly replace?: boolean;
  /** Runs when the new pod is whole, just before it takes its path. */
  readonly beforeReplacing?: () => Promise<void>;
}

/** Makes a pod from a backup in any form, and opens it. When the backup is refused, nothing has changed. */
export async function openFromBackup(backup: string, podPath: string, options: RestoreOptions = {}): Promise<Pod> {
  if (podPath === IN_MEMORY) return (await load(backup, podPath, options)).pod;
  await restoreTo(backup, resolve(podPath), options);
  return Pod.open(resolve(podPath), options);
}

/** Makes a pod's file from a backup. Gives what the backup held, and the pod's records. */
export async function restoreTo(
  backupPath: string,
  path: string,
  options: RestoreOptions,
): Promise<{ backup: UnpackedBackup; catalog: Catalog }> {
  const draft = `${path}.${randomUUID().slice(0, 8)}.partial`;
  try {
    await requireReplaceable(path, options.replace === true);
    const { pod, backup } = await load(backupPath, draft, options);
    await pod.close();
    await requireReplaceable(path, options.replace === true);
    await options.beforeReplacing?.();
    await rm(`${path}.wal`, { force: true });
    await putInPlace(draft, path);
    return { backup, catalog: pod.catalog };
  } catch (error) {
    throw fileError(error, `could not restore to "${path}"`);
  } finally {
    for (const end of ['', '.wal', '.tmp']) await rm(`${draft}${end}`, { recursive: true, force: true });
  }
}

/** A damaged pod may be replaced; one that is in use, or a file of another kind, may not. */
async function requireReplaceable(path: string, replace: boolean): Promise<void> {
  if (!existsSync(path)) return;
  if (!replace) {
    throw new PgError('duplicate_file', `pod "${path}" already exists`, {
      hint: 'Choose another path, or ask to replace it.',
    });
  }
  try {
    await (await openPodFile(path, {})).close();
  } catch (error) {
    if (!(error instanceof PgError && error.code === 'XX001')) throw error;
  }
}

async function load(from: string, path: string, options: PodOptions): Promise<{ pod: Pod; backup: UnpackedBackup }> {
  let backup: UnpackedBackup | undefined;
  const fill = async (connection: EngineConnection, scratch: string): Promise<void> => {
    try {
      backup = await readBackup(resolve(from), scratch);
      await fillFrom(backup, connection);
    } catch (error) {
      throw fileError(error, `could not read backup "${from}"`);
    }
  };
  const pod = await Pod.open(path, options, fill);
  const client = pod.connect('a restore');
  try {
    const transaction = client.begin();
    await transaction.takeWriteLock(0);
    for (const { id } of pod.catalog.all('table')) await transaction.rebuildValueIndexes(id);
    await transaction.commit();
    await client.close();
    return { pod, backup: backup! };
  } catch (error) {
    await pod.close();
    throw error;
  }
}

export interface UnpackedBackup {
  readonly manifest: Manifest;
  /** By name. */
  readonly files: ReadonlyMap<string, { readonly sum: string; readonly size: number }>;
  readonly catalog: RecordCatalog;
  readonly marks: readonly HighWaterMark[];
  tableFile(id: number): string;
}

/** Unpacks a backup into a folder, and refuses one that is damaged. */
export async function readBackup(backup: string, folder: string): Promise<UnpackedBackup> {
  const sums = await unpack(backup, folder);
  const pathOf = (name: string): string => {
    if (!sums.has(name)) throw damaged(`"${name}" is missing.`);
    return join(folder, name);
  };
  const read = async (name: string): Promise<unknown> => {
    const text = await readFile(pathOf(name), 'utf8');
    try {
      return JSON.parse(text) ?? {};
    } catch {
      throw damaged(`"${name}" cannot be read.`);
    }
  };
  const manifest = (await read(MANIFEST)) as Manifest;
  if (manifest.kind !== BACKUP_KIND) throw new PgError('wrong_object_type', `"${backup}" is not a backup of a pod`);
  if (manifest.format > POD_FORMAT)
    throw new PgError('feature_not_supported', `backup "${backup}" was written by a newer version of didget-gateway`);

  const records: [number, Didget][] = [];
  const files = new Map<string, { sum: string; size: number }>();
  for (const [name, sum] of sums) {
    files.set(name, { sum, size: (await stat(pathOf(name))).size });
    if (/^\d+\.json$/.test(name)) records.push([parseInt(name), (await read(name)) as Didget]);
  }
  if (records.length !== manifest.didgets) throw damaged(`It has ${records.length} of ${manifest.didgets} Didgets.`);
  if (records.some(([id, record]) => record.id !== id)) throw damaged('A record is under the name of another.');
  const catalog = new RecordCatalog().with(records);
  const [problem] = findRecordProblems(catalog);
  if (problem) throw damaged(`${problem.object}: ${problem.problem}.`);

  const marks = manifest.counters.map(({ id, value, called }) => ({
    id: Number(id),
    stamp: 0,
    value: BigInt(value),
    called: called === true,
  }));
  return { manifest, files, catalog, marks, tableFile: (id) => pathOf(`${id}.parquet`) };
}

async function fillFrom({ catalog, marks, tableFile }: UnpackedBackup, connection: EngineConnection): Promise<void> {
  const records = catalog.everything().map((record) => [record.id, record] as const);
  const version = records.reduce((latest, [, record]) => Math.max(latest, record.version ?? 0), 0);
  for (const table of catalog.all('table')) {
    if (table.storedOn) continue;
    const file = tableFile(table.id);
    const rows = storedRowsSql(catalog.relation(table.id) as Table, file);
    await connection.run(esql`CREATE TABLE ${physicalTable(table)} AS ${rows}`);
    await connection.commit();
    await rm(file);
  }
  await connection.commit([...storeRecordsSql(records, version), ...addMarksSql(marks)]);
}
