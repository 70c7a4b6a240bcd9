/** The places that a persister loads from and saves to. */

import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { backUp } from '../../didgets/backup/back-up.js';
import { loadBackup } from '../../didgets/backup/load.js';
import type { Link } from '../link.js';
import { getJson, setJson } from './json.js';

/** A place of your own for the JSON of `DidgetPod.getJson`. */
export interface Storage {
  /** Undefined when nothing has been saved. */
  load(): string | undefined | Promise<string | undefined>;
  save(json: string): unknown;
  /** Calls `changed` when another may have saved, and gives the function that stops that. Absent, `load` is polled. */
  watch?(changed: () => void): () => void;
}

/** A backup of the whole pod, as `didgets pod backup` writes it. */
export interface BackupPlace {
  readonly backup: string;
  readonly form?: 'file' | 'folder' | 'parts';
  /** In bytes. */
  readonly partSize?: number;
}

/** What a place holds, as a text that differs whenever its contents do. Undefined when it is empty. */
export type Version = string | undefined;

export interface Place {
  /** Replaces the pod's contents, unless the place is empty or still has the version `known`. */
  load(known: Version): Promise<Version>;
  save(): Promise<Version>;
  watch?: Storage['watch'];
}

/** The JSON is its own version. */
export function jsonPlace(link: Link, storage: Storage): Place {
  return {
    async load(known) {
      const json = await storage.load();
      if (json !== undefined && json !== known) await setJson(link, json);
      return json;
    },
    async save() {
      const json = await getJson(link);
      await storage.save(json);
      return json;
    },
    watch: storage.watch?.bind(storage),
  };
}

export function backupPlace(link: Link, { backup, form, partSize }: BackupPlace): Place {
  const { pod } = link.local('a backup');
  return {
    async load(known) {
      const version = await backupVersion(backup);
      if (version !== undefined && version !== known) await loadBackup(pod, backup);
      return version;
    },
    async save() {
      await backUp(pod, backup, { form, partSize, replace: true });
      return backupVersion(backup);
    },
  };
}

/** A backup is replaced whole, so any one file of a folder tells its version. */
async function backupVersion(path: string): Promise<Version> {
  if (!existsSync(path)) return undefined;
  const status = await stat(path);
  if (!status.isDirectory()) return `${status.ino} ${status.mtimeMs} ${status.size}`;
  const first = (await readdir(path)).at(0);
  return first === undefined ? undefined : backupVersion(join(path, first));
}
