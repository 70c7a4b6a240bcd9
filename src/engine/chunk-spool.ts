import type { DataChunk, LogicalType } from '@duckdb/node-bindings';
import type { FileHandle } from 'node:fs/promises';
import { PgError } from '../types/pg-error.js';
import { chunkOfImage, chunkTypes, imageOfChunk } from './chunk-image.js';
import type { SpillFolder } from './spill-folder.js';

/** The first unread chunks stay in memory, so a small result never needs a file. */
const IN_MEMORY_BYTES = 4 * 2 ** 20;
/** A file gives its space back once all of it has been read. */
const FILE_BYTES = 256 * 2 ** 20;

interface SpoolFile {
  readonly handle: FileHandle;
  size: number;
  unread: number;
}

type Entry = { readonly bytes: number } & (
  | { readonly parts: readonly Buffer[] }
  | { readonly file: SpoolFile; readonly offset: number; readonly lengths: readonly number[] }
);

/** A queue of chunks on disk. One `push` and one `shift` may run at a time. */
export class ChunkSpool {
  unreadBytes = 0;
  private readonly entries = new Map<number, Entry>();
  private pushed = 0;
  private shifted = 0;
  private types: readonly LogicalType[] | undefined;
  private readonly files = new Set<SpoolFile>();
  private current: SpoolFile | undefined;
  private isClosed = false;

  constructor(private readonly folder: SpillFolder) {}

  get isEmpty(): boolean {
    return this.entries.size === 0;
  }

  async push(chunk: DataChunk): Promise<void> {
    this.types ??= chunkTypes(chunk);
    const parts = imageOfChunk(chunk);
    const bytes = sizeOfParts(parts);
    const fitsInMemory = this.unreadBytes + bytes <= IN_MEMORY_BYTES;
    const entry = fitsInMemory ? { bytes, parts } : await this.write(parts, bytes).catch(fileError);
    if (this.isClosed) return this.close();
    this.entries.set(this.pushed++, entry);
    this.unreadBytes += bytes;
  }

  /** The spool must not be empty. */
  async shift(): Promise<DataChunk> {
    const entry = this.entries.get(this.shifted)!;
    const parts = 'parts' in entry ? entry.parts : await this.read(entry).catch(fileError);
    this.entries.delete(this.shifted++);
    this.unreadBytes -= entry.bytes;
    return chunkOfImage(this.types!, parts);
  }

  close(): void {
    this.isClosed = true;
    this.entries.clear();
    for (const file of this.files) this.closeFile(file);
  }

  private async write(parts: readonly Buffer[], bytes: number): Promise<Entry> {
    if (!this.current || this.current.size >= FILE_BYTES) {
      const full = this.current;
      this.current = { handle: await this.folder.openUnnamed(), size: 0, unread: 0 };
      this.files.add(this.current);
      if (full?.unread === 0) this.closeFile(full);
    }
    const file = this.current;
    const offset = file.size;
    await writeParts(file.handle, parts, offset);
    file.size += bytes;
    file.unread++;
    return { bytes, file, offset, lengths: parts.map(({ length }) => length) };
  }

  private async read({ file, offset, lengths, bytes }: Extract<Entry, { file: SpoolFile }>): Promise<Buffer[]> {
    const parts = lengths.map((length) => Buffer.allocUnsafe(length));
    const { bytesRead } = await file.handle.readv(parts, offset);
    if (bytesRead < bytes) throw new Error('a short read');
    if (--file.unread === 0 && file !== this.current) this.closeFile(file);
    return parts;
  }

  private closeFile(file: SpoolFile): void {
    if (this.files.delete(file)) file.handle.close().catch(() => undefined);
  }
}

export function sizeOfParts(parts: readonly Buffer[]): number {
  return parts.reduce((sum, { length }) => sum + length, 0);
}

export async function writeParts(file: FileHandle, parts: readonly Buffer[], offset: number): Promise<void> {
  const { bytesWritten } = await file.writev(parts, offset);
  if (bytesWritten < sizeOfParts(parts)) throw Object.assign(new Error('a short write'), { code: 'ENOSPC' });
}

export function fileError(error: NodeJS.ErrnoException): never {
  const isFull = error.code === 'ENOSPC' || error.code === 'EDQUOT' || error.code === 'EFBIG';
  throw isFull
    ? new PgError('disk_full', 'could not write to temporary file: no space left on device')
    : new PgError('io_error', 'could not read or write a temporary file');
}
