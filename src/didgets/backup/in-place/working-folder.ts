import { existsSync, statSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, rmdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PgError } from '../../../types/pg-error.js';
import { SQL_STATES } from '../../../types/sql-state.js';
import { openPodFile, type PodFile } from '../../pod-file.js';
import { putInPlace } from '../file-system.js';
import type { Contents } from './contents.js';

/** `state.json`: how the working file relates to the folder. */
export interface WorkingState {
  /** The folder's version that the working file continues. During a write-back, also the one that is to follow it. */
  readonly versions: readonly Contents[];
  /** The working file's size and time after a stop that wrote all back. While they hold, it has nothing of its own. */
  readonly closedAs?: string;
}

const STATE = 'state.json';

/** `PATH.work`, which holds the working file. One process has it at a time. */
export class WorkingFolder {
  private constructor(
    readonly path: string,
    private readonly lock: PodFile,
  ) {}

  static async open(podPath: string): Promise<WorkingFolder> {
    const path = `${podPath}.work`;
    await mkdir(path, { recursive: true, mode: 0o700 });
    const lock = await takeLock(join(path, 'lock'), podPath);
    for (const name of await readdir(path)) {
      if (/^(pod|state\.json)\.(\w+\.)?partial/.test(name)) await rm(join(path, name), { recursive: true });
    }
    return new WorkingFolder(path, lock);
  }

  /** An ordinary pod's file. */
  get file(): string {
    return join(this.path, 'pod');
  }

  /** Undefined when it is missing or cannot be read. */
  async readState(): Promise<WorkingState | undefined> {
    try {
      const state = JSON.parse(await readFile(join(this.path, STATE), 'utf8')) as WorkingState;
      return Array.isArray(state.versions) ? state : undefined;
    } catch {
      return undefined;
    }
  }

  async writeState(state: WorkingState): Promise<void> {
    const draft = join(this.path, `${STATE}.partial`);
    await writeFile(draft, JSON.stringify(state), { mode: 0o600, flush: true });
    await putInPlace(draft, join(this.path, STATE));
  }

  /** Undefined when there is no working file, or it has a log to replay. */
  fileStamp(): string | undefined {
    const status = statSync(this.file, { bigint: true, throwIfNoEntry: false });
    return status && !existsSync(`${this.file}.wal`) ? `${status.size} ${status.mtimeNs}` : undefined;
  }

  /** Without a working file, nothing is left behind. */
  async close(): Promise<void> {
    const isUnused = !existsSync(this.file);
    if (isUnused) await rm(join(this.path, STATE), { force: true });
    await this.lock.close();
    if (!isUnused) return;
    await rm(this.lock.path, { force: true });
    await rmdir(this.path).catch(() => undefined);
  }
}

/**
 * Node has no file locks and the engine has, so the lock is an empty database. The system releases it when the process
 * ends. The working file's own lock would not do, since that file is sometimes replaced.
 */
async function takeLock(path: string, podPath: string, isRetry = false): Promise<PodFile> {
  try {
    return await openPodFile(path, {});
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
    if (error.code === SQL_STATES.object_in_use) {
      const message = error.message.replace(/".*"/s, () => `"${podPath}"`);
      throw new PgError('object_in_use', message, error.fields);
    }
    const isHalfMade = error.code === SQL_STATES.data_corrupted || error.code === SQL_STATES.wrong_object_type;
    if (isRetry || !isHalfMade) throw error;
    await rm(path);
    return takeLock(path, podPath, true);
  }
}
