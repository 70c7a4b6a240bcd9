import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

/** A dropped file, kept on disk because inferring and loading each read all of it. */
export class Upload {
  private constructor(
    private readonly folder: string,
    readonly path: string,
    readonly name: string,
  ) {}

  /** Of the name, only the extensions reach the disk, since they tell the format. */
  static async receive(name: string, bytes: Readable): Promise<Upload> {
    const folder = await mkdtemp(join(tmpdir(), 'didgets-upload-'));
    const upload = new Upload(folder, join(folder, `upload${/(\.[a-z0-9]{1,8}){1,2}$/i.exec(name)?.[0] ?? ''}`), name);
    try {
      await pipeline(bytes, createWriteStream(upload.path));
      return upload;
    } catch (error) {
      await upload.close();
      throw error;
    }
  }

  close(): Promise<void> {
    return rm(this.folder, { recursive: true, force: true });
  }
}
