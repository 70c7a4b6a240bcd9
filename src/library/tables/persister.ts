import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { backUp, loadBackup } from '../../didgets/backup/index.js';
import { FairQueue } from '../../engine/fair-queue.js';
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

/** Each gives a stamp of what the place then holds. */
interface Medium {
  /** Leaves the pod as it is when the place is empty or has the stamp `unless`. */
  load(unless: string | undefined): Promise<string | undefined>;
  save(): Promise<string | undefined>;
  watch?: Storage['watch'];
}

function jsonMedium(link: Link, storage: Storage): Medium {
  return {
    async load(unless) {
      const json = await storage.load();
      if (json !== undefined && json !== unless) await link.perform((context) => setJson(json, context));
      return json;
    },
    async save() {
      const json = await link.perform(getJson);
      await storage.save(json);
      return json;
    },
    watch: storage.watch?.bind(storage),
  };
}

function backupMedium({ pod }: Link, { backup, form, partSize }: BackupPlace): Medium {
  const stamp = async (): Promise<string | undefined> => {
    const found = await stat(backup).catch((error: NodeJS.ErrnoException) =>
      error.code === 'ENOENT' ? undefined : Promise.reject(error),
    );
    const first = found?.isDirectory() ? (await readdir(backup)).at(0) : '';
    const file = first ? await stat(join(backup, first)) : found;
    return first === undefined || !file ? undefined : `${file.ino} ${file.mtimeMs} ${file.size}`;
  };
  return {
    async load(unless) {
      const found = await stamp();
      if (found !== undefined && found !== unless) await loadBackup(pod, backup);
      return found;
    },
    save: async () => (await backUp(pod, backup, { form, partSize, replace: true }), stamp()),
  };
}

/** Loads a pod from a place and saves it there. Its work is done in order, and the last to write wins. */
export class Persister {
  private readonly medium: Medium;
  private readonly turns = new FairQueue(1);
  private stamp: string | undefined;
  /** The number of commits at which the pod and the place last agreed. */
  private agreedAt: number | undefined;

  /** @internal */
  constructor(
    private readonly link: Link,
    place: Storage | BackupPlace,
  ) {
    this.medium = 'backup' in place ? backupMedium(link, place) : jsonMedium(link, place);
  }

  /** False when the place holds nothing. */
  load(): Promise<boolean> {
    return this.loadUnless(() => undefined);
  }

  save(): Promise<void> {
    return this.turns.run(async () => {
      const { commits } = this.link.pod;
      this.stamp = await this.medium.save();
      this.agreedAt = commits;
    });
  }

  /** Loads now, and again when the place changes. Gives the function that stops it. */
  async autoLoad({ everyMs = 1000 } = {}): Promise<() => Promise<void>> {
    await this.load();
    let waiting = false;
    const check = (): void => {
      if (waiting) return;
      waiting = true;
      this.link.tell(() => this.loadUnless(() => ((waiting = false), this.stamp)));
    };
    const timer = this.medium.watch ? undefined : setInterval(check, everyMs).unref();
    const unwatch = this.medium.watch?.(check);
    return this.stopper(() => (clearInterval(timer), unwatch?.(), Promise.resolve()));
  }

  /** Saves now, `delayMs` after later commits, and when it is stopped or the pod closes. Gives the function that stops it. */
  async autoSave({ delayMs = 100 } = {}): Promise<() => Promise<void>> {
    const { link } = this;
    const saveIfChanged = async (): Promise<void> => {
      await this.turns.run(() => Promise.resolve());
      timer = undefined;
      if (link.pod.commits !== this.agreedAt) await this.save();
    };
    let timer: NodeJS.Timeout | undefined;
    const committed = (): void => void (timer ??= setTimeout(() => link.tell(saveIfChanged), delayMs));
    await saveIfChanged();
    const unsubscribe = link.pod.feed.subscribe({ observes: () => false, committed });
    if (link.pod.commits !== this.agreedAt) committed();
    return this.stopper(() => (unsubscribe(), clearTimeout(timer), saveIfChanged()));
  }

  private loadUnless(known: () => string | undefined): Promise<boolean> {
    return this.turns.run(async () => {
      const unless = known();
      this.stamp = await this.medium.load(unless);
      if (this.stamp !== undefined && this.stamp !== unless) this.agreedAt = this.link.pod.commits;
      return this.stamp !== undefined;
    });
  }

  private stopper(stop: () => Promise<void>): () => Promise<void> {
    const once = this.link.untilClosed(() => stop().finally(() => this.turns.run(() => Promise.resolve())));
    return async () => once();
  }
}
