import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { mkdir, open, readdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import tar from 'tar-stream';
import { PgError } from '../../types/pg-error.js';
import { Checksums, currentPath, damaged, PENDING, readSums, SUMS, verified, verifyAll } from './checksums.js';
import { DRAFT } from './update.js';

export const FORMS = ['file', 'folder', 'parts'] as const;
export type BackupForm = (typeof FORMS)[number];
export type FolderForm = Exclude<BackupForm, 'file'>;

export const MANIFEST = 'backup.json';
const ENTRY_NAME = /^(\d+\.(json|parquet)|backup\.json|SHA256SUMS)$/;
const PART_NAME = /^part-\d{6}$/;
/** The names that a folder's list of checksums may hold. */
export const LISTED = { folder: ENTRY_NAME, parts: PART_NAME };
export const PART_SIZE = { least: 1024, usual: 2 ** 30 };
const MOST_PARTS = 999_999;
const GZIP_MAGIC = 0x1f8b;
/** A backup holds all the data and the password verifiers. */
const PRIVATE = { mode: 0o600, flag: 'wx', flush: true };

/** One file of a backup. Its bytes are read before the next entry is asked for. */
export interface Entry {
  readonly name: string;
  readonly size: number;
  readonly bytes: AsyncIterable<Buffer> | Iterable<Buffer>;
}

type Entries = AsyncIterable<Entry> | Iterable<Entry>;

/**
 * Writes entries to a path that does not exist: as a folder of them, as one archive, or as that archive in parts.
 * With the checksums of `earlierParts`, the new parts continue those.
 */
export async function writeEntries(
  entries: Entries,
  path: string,
  form: BackupForm,
  partSize: number,
  earlierParts?: ReadonlyMap<string, string>,
): Promise<void> {
  if (form === 'file') return archive(entries, (bytes) => writeFile(path, bytes, PRIVATE));
  await mkdir(path, { mode: 0o700 });
  if (form === 'parts')
    return archive(entries, (bytes) => writeParts(bytes, path, partSize, new Checksums(earlierParts)));
  for await (const { name, bytes } of entries) await writeFile(join(path, name), bytes, PRIVATE);
}

/** The rows are compressed already. The gzip frame is there for its checksum, which covers tar's own bytes too. */
async function archive(entries: Entries, write: (bytes: AsyncIterable<Buffer>) => Promise<void>): Promise<void> {
  const pack = tar.pack();
  const fill = async (): Promise<void> => {
    for await (const { name, size, bytes } of entries) await pipeline(bytes, pack.entry({ name, size, mode: 0o600 }));
    pack.finalize();
  };
  const filled = fill().catch((error: unknown) => {
    pack.destroy();
    throw error;
  });
  const zipped = createGzip({ level: 0, chunkSize: 2 ** 20 });
  await allEnds([filled, write(zipped).finally(() => zipped.destroy()), pipeline(pack, zipped)], (error) => error);
}

/** Waits for all who work on one stream. When one fails so do the others, and only that one knows the cause. */
async function allEnds(ends: readonly Promise<void>[], explain: (error: Error) => Error): Promise<void> {
  const outcomes = await Promise.allSettled(ends);
  const errors = outcomes.flatMap((outcome) => (outcome.status === 'rejected' ? [outcome.reason as Error] : []));
  if (errors.length > 0)
    throw errors.find((error) => error instanceof PgError || 'syscall' in error) ?? explain(errors[0]);
}

async function writeParts(
  source: AsyncIterable<Buffer>,
  folder: string,
  partSize: number,
  sums: Checksums,
): Promise<void> {
  const chunks = source[Symbol.asyncIterator]();
  const nextChunk = async (): Promise<Buffer | undefined> => (await chunks.next()).value as Buffer | undefined;
  let rest = await nextChunk();
  async function* part(): AsyncGenerator<Buffer> {
    for (let room = partSize; rest && room > 0;) {
      const piece = rest.subarray(0, room);
      room -= piece.length;
      yield piece;
      rest = piece.length < rest.length ? rest.subarray(piece.length) : await nextChunk();
    }
  }
  while (rest) {
    if (sums.count === MOST_PARTS) throw new PgError('program_limit_exceeded', 'the backup needs larger parts');
    const name = `part-${String(sums.count + 1).padStart(6, '0')}`;
    await writeFile(join(folder, name), sums.of(name, part()), PRIVATE);
  }
  await writeFile(join(folder, SUMS), sums.text(), PRIVATE);
}

/** Undefined when the path holds something other than a backup, whole or not. */
export async function formAt(path: string): Promise<BackupForm | undefined> {
  if ((await stat(path)).isDirectory()) {
    const names = await readdir(path);
    if (names.includes(MANIFEST) || names.some((name) => /^\d+\.parquet$/.test(name))) return 'folder';
    return names.some((name) => PART_NAME.test(name)) ? 'parts' : undefined;
  }
  const file = await open(path);
  const { buffer } = await file.read(Buffer.alloc(2)).finally(() => file.close());
  return buffer.readUInt16BE() === GZIP_MAGIC ? 'file' : undefined;
}

/** Whether a path holds a backup and nothing else, so that replacing it loses nothing of another kind. */
export async function holdsOnlyBackup(path: string): Promise<boolean> {
  const form = await formAt(path);
  if (form !== 'file') {
    const isOurs = (name: string): boolean =>
      ENTRY_NAME.test(name) || PART_NAME.test(name) || name === DRAFT || name === PENDING;
    return (await stat(path)).isDirectory() && (await readdir(path)).every(isOurs);
  }
  const extract = tar.extract();
  pipeline(createReadStream(path), createGunzip(), extract).catch(() => undefined);
  const entries = extract[Symbol.asyncIterator]();
  const first = await entries.next().catch(() => undefined);
  extract.destroy();
  return first?.done === false && first.value.header.name === MANIFEST;
}

/** Puts a backup's entries into an empty folder, and gives their checksums by name. Each has then been verified. */
export async function unpack(path: string, folder: string): Promise<Map<string, string>> {
  if (!existsSync(path)) throw new PgError('undefined_file', `backup "${path}" does not exist`);
  const form = await formAt(path);
  if (!form) throw new PgError('wrong_object_type', `"${path}" is not a backup of a pod`);
  if (form !== 'folder') await extractArchive(form === 'file' ? createReadStream(path) : joinedParts(path), folder);
  const sums = await readSums(form === 'folder' ? path : folder, ENTRY_NAME);
  if (form !== 'folder') await verifyAll(folder, sums);
  else for (const [name, sum] of sums) await writeFile(join(folder, name), verified(path, name, sum));
  return sums;
}

async function* joinedParts(folder: string): AsyncGenerator<Buffer> {
  const sums = await readSums(folder, PART_NAME);
  // All are verified first, so that a bad part is named before the archive is found unreadable.
  await verifyAll(folder, sums);
  for (const name of sums.keys()) yield* createReadStream(currentPath(folder, name));
}

async function extractArchive(bytes: AsyncIterable<Buffer>, folder: string): Promise<void> {
  const extract = tar.extract();
  const save = async (): Promise<void> => {
    for await (const entry of extract) {
      const { name, type } = entry.header;
      if (type !== 'file' || !ENTRY_NAME.test(name)) throw damaged('The archive holds a file that no backup has.');
      await pipeline(entry, createWriteStream(join(folder, name)));
    }
  };
  await allEnds([save(), pipeline(bytes, createGunzip({ chunkSize: 2 ** 20 }), extract)], ({ message }) =>
    damaged(`The archive cannot be read: ${message}.`),
  );
}
