import { createWriteStream } from 'node:fs';
import { mkdtemp, rm, statfs } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PgError } from '../../types/pg-error.js';

/** A private folder for what an import unpacks or cannot read twice. It is made at its first use. */
export class ScratchFolder {
  private folder: string | undefined;
  private files = 0;

  /** Gives the new file's path. No name in it comes from the user. */
  async add(fill: (out: NodeJS.WritableStream) => Promise<void>): Promise<string> {
    this.folder ??= await mkdtemp(join(tmpdir(), 'didgets-import-'));
    const path = join(this.folder, String(++this.files));
    await fill(createWriteStream(path));
    return path;
  }

  async requireRoom(bytes: number): Promise<void> {
    const { bavail, bsize } = await statfs(tmpdir());
    if (bytes < (bavail * bsize) / 2) return;
    throw new PgError(
      'disk_full',
      `unpacked, it would take ${Math.ceil(bytes / 1e6)} MB: over half of the free temporary space`,
      {
        hint: 'Set TMPDIR to a folder with more room.',
      },
    );
  }

  async remove(): Promise<void> {
    if (this.folder) await rm(this.folder, { recursive: true, force: true });
  }
}
