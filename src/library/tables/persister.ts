import { FairQueue } from '../../scheduling/fair-queue.js';
import type { Link } from '../link.js';
import { setJson } from './json.js';
import {
  backupPlace,
  jsonPlace,
  type BackupPlace,
  type Place,
  type Storage,
  type Version,
} from './persisted-places.js';
import type { Stop } from './table-types.js';

export type PersisterStatus = 'idle' | 'loading' | 'saving';

export interface LoadOptions {
  /** JSON as `getJson` gives it, which the pod gets when the place is empty. */
  readonly initial?: string;
}

/** Loads a pod from a place and saves it there. Loads and saves run one at a time, and the last to write wins. */
export class Persister {
  private readonly place: Place;
  private readonly mutex = new FairQueue(1);
  private readonly statusListeners = new Set<(status: PersisterStatus) => unknown>();
  private currentStatus: PersisterStatus = 'idle';
  /** What the place held at the last load or save. */
  private version: Version;
  /** How many commits the pod had made when it last agreed with the place. */
  private savedCommits: number | undefined;

  /** @internal */
  constructor(
    private readonly link: Link,
    place: Storage | BackupPlace,
  ) {
    this.place = 'backup' in place ? backupPlace(link, place) : jsonPlace(link, place);
  }

  get status(): PersisterStatus {
    return this.currentStatus;
  }

  onStatus(listener: (status: PersisterStatus) => unknown): Stop {
    const own = (status: PersisterStatus): unknown => listener(status);
    this.statusListeners.add(own);
    return () => void this.statusListeners.delete(own);
  }

  /** False when the place holds nothing. */
  load({ initial }: LoadOptions = {}): Promise<boolean> {
    return this.exclusively('loading', async () => {
      await this.loadIfNot(undefined);
      const found = this.version !== undefined;
      if (!found && initial !== undefined) await setJson(this.link, initial);
      return found;
    });
  }

  save(): Promise<void> {
    return this.exclusively('saving', async () => {
      const commits = await this.link.backend.commits();
      this.version = await this.place.save();
      this.savedCommits = commits;
    });
  }

  /** Loads now, and again when the place changes. Gives the function that stops it. */
  async autoLoad({ everyMs = 1000, ...options }: LoadOptions & { everyMs?: number } = {}): Promise<
    () => Promise<void>
  > {
    await this.load(options);
    // One check that has not begun yet will see every change so far.
    let isQueued = false;
    const reload = (): Promise<void> => {
      isQueued = false;
      return this.loadIfNot(this.version);
    };
    const check = (): void => {
      if (isQueued) return;
      isQueued = true;
      this.link.tell(() => this.exclusively('loading', reload));
    };
    const timer = this.place.watch ? undefined : setInterval(check, everyMs).unref();
    const unwatch = this.place.watch?.(check);
    return this.untilStopped(() => {
      clearInterval(timer);
      unwatch?.();
    });
  }

  /** Saves now, `delayMs` after later commits, and when it is stopped or the pod closes. Gives the function that stops it. */
  async autoSave({ delayMs = 100 } = {}): Promise<() => Promise<void>> {
    let timer: NodeJS.Timeout | undefined;
    const saveIfChanged = async (): Promise<void> => {
      // A load commits too, and what it has loaded needs no saving.
      await this.idle();
      timer = undefined;
      if (await this.hasUnsaved()) await this.save();
    };
    const saveSoon = (): void => {
      timer ??= setTimeout(() => this.link.tell(saveIfChanged), delayMs);
    };
    await saveIfChanged();
    const unsubscribe = await this.link.backend.watch(this.link.runner, 'commits', {}, saveSoon);
    if (await this.hasUnsaved()) saveSoon();
    return this.untilStopped(() => {
      unsubscribe();
      clearTimeout(timer);
      return saveIfChanged();
    });
  }

  private async hasUnsaved(): Promise<boolean> {
    return (await this.link.backend.commits()) !== this.savedCommits;
  }

  private async loadIfNot(known: Version): Promise<void> {
    this.version = await this.place.load(known);
    const hasLoaded = this.version !== undefined && this.version !== known;
    if (hasLoaded) this.savedCommits = await this.link.backend.commits();
  }

  private exclusively<Result>(status: PersisterStatus, work: () => Promise<Result>): Promise<Result> {
    return this.mutex.run(() => {
      this.setStatus(status);
      return work().finally(() => this.setStatus('idle'));
    });
  }

  /** Resolves when the loads and saves asked for so far have ended. */
  private idle(): Promise<void> {
    return this.mutex.run(() => Promise.resolve());
  }

  private setStatus(status: PersisterStatus): void {
    this.currentStatus = status;
    for (const listener of this.statusListeners) this.link.tell(() => listener(status));
  }

  /** Gives a function that runs `stop` and waits for the work in progress. Closing the pod runs it too. */
  private untilStopped(stop: () => void | Promise<void>): () => Promise<void> {
    const stopOnce = this.link.untilClosed(async () => {
      try {
        await stop();
      } finally {
        await this.idle();
      }
    });
    return async () => stopOnce();
  }
}
