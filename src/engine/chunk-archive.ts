import type { DataChunk, LogicalType } from '@duckdb/node-bindings';
import { readvSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { chunkOfImage, chunkTypes, imageOfChunk } from './chunk-image.js';
import { fileError, sizeOfParts, writeParts } from './chunk-spool.js';
import type { SpillFolder } from './spill-folder.js';

const IN_MEMORY_BYTES = 16 * 2 ** 20;

/** The chunks that a cursor has passed and may go back to. All but the first are on disk. */
export class ChunkArchive {
  bytes = 0;
  private file: Promise<FileHandle> | undefined;
  private fileSize = 0;
  private types: readonly LogicalType[] | undefined;
  private last: { readonly offset: number; readonly chunk: DataChunk } | undefined;

  constructor(private readonly folder: SpillFolder) {}

  /** Gives a function that reads the chunk again, or undefined when the chunk may as well stay in memory. */
  async add(chunk: DataChunk): Promise<(() => DataChunk) | undefined> {
    const parts = imageOfChunk(chunk);
    const size = sizeOfParts(parts);
    this.bytes += size;
    if (this.bytes <= IN_MEMORY_BYTES) return undefined;
    this.types ??= chunkTypes(chunk);
    const file = await (this.file ??= this.folder.openUnnamed()).catch(fileError);
    const offset = this.fileSize;
    await writeParts(file, parts, offset).catch(fileError);
    this.fileSize += size;
    return this.reader(
      file,
      offset,
      parts.map(({ length }) => length),
    );
  }

  close(): void {
    this.file?.then((file) => file.close()).catch(() => undefined);
    this.file = this.last = undefined;
    this.bytes = this.fileSize = 0;
  }

  private reader(file: FileHandle, offset: number, lengths: readonly number[]): () => DataChunk {
    return () => {
      if (this.last?.offset === offset) return this.last.chunk;
      const parts = lengths.map((length) => Buffer.allocUnsafe(length));
      if (readvSync(file.fd, parts, offset) < sizeOfParts(parts)) fileError(new Error('a short read'));
      this.last = { offset, chunk: chunkOfImage(this.types!, parts) };
      return this.last.chunk;
    };
  }
}
