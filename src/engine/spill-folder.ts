import { mkdir, mkdtemp, open, readdir, rm, rmdir, type FileHandle } from 'node:fs/promises';
import { join } from 'node:path';

/** Where an engine keeps what does not fit in memory. It is the one folder whose files the engine's SQL may use. */
export class SpillFolder {
  constructor(readonly path: string) {}

  /** Lends `work` a private folder within it. */
  async withScratch<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
    await mkdir(this.path, { recursive: true, mode: 0o700 });
    const folder = await mkdtemp(join(this.path, 'scratch-'));
    try {
      return await work(folder);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  /** A file that has no name, so that its space comes back when it is closed or the process ends. */
  openUnnamed(): Promise<FileHandle> {
    return this.withScratch((folder) => open(join(folder, 'spool'), 'wx+', 0o600));
  }

  /** Removes what this run, or one that was killed, has left. Anything else stays. */
  async clear(): Promise<void> {
    for (const name of await readdir(this.path).catch(() => [])) {
      if (/^(scratch-|duckdb_temp_)/.test(name)) await rm(join(this.path, name), { recursive: true, force: true });
    }
    await rmdir(this.path).catch(() => undefined);
  }
}
