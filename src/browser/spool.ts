import { randomUUID } from 'node:crypto';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Field } from '../types/pg-type.js';
import { HttpError } from './http.js';
import type { Cell } from './protocol.js';
import { unpackRows } from './text-rows.js';

interface Block {
  readonly firstRow: number;
  readonly rowCount: number;
  readonly offset: number;
  readonly size: number;
}

/**
 * A result on disk, which a page reads by position while it is still being written.
 * So a statement runs once however far one scrolls, its rows keep their places, and they take no memory.
 */
export class Spool {
  rowCount = 0;
  size = 0;
  closed = false;
  private readonly blocks: Block[] = [];

  private constructor(
    private readonly file: FileHandle,
    readonly fields: readonly Field[],
  ) {}

  /** The file loses its name at once, so that not even a crash leaves it behind. */
  static async create(fields: readonly Field[]): Promise<Spool> {
    const path = join(tmpdir(), `didgets-result-${randomUUID()}`);
    const file = await open(path, 'ax+', 0o600);
    await unlink(path);
    return new Spool(file, fields);
  }

  async append(packed: Buffer, rowCount: number): Promise<void> {
    await this.file.appendFile(packed);
    this.blocks.push({ firstRow: this.rowCount, rowCount, offset: this.size, size: packed.length });
    this.rowCount += rowCount;
    this.size += packed.length;
  }

  async *read(from: number, to: number): AsyncGenerator<Cell[][]> {
    for (const { firstRow, rowCount, offset, size } of this.blocks) {
      if (firstRow >= to) return;
      if (firstRow + rowCount <= from) continue;
      if (this.closed) throw new HttpError(410, 'the server no longer holds this result');
      const { buffer } = await this.file.read(Buffer.allocUnsafe(size), 0, size, offset);
      yield unpackRows(buffer, this.fields.length, Math.max(from - firstRow, 0), Math.min(to - firstRow, rowCount));
    }
  }

  close(): Promise<void> {
    this.closed = true;
    return this.file.close();
  }
}
