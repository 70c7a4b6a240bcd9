import { existsSync } from 'node:fs';
import type { Pod } from '../pod.js';
import { backUp, type BackupOptions } from './back-up.js';
import { formAt } from './forms.js';

export interface SaveOptions extends Pick<BackupOptions, 'form' | 'partSize'> {
  /** Absent, the pod is saved only when asked and at `stop`. */
  readonly everyMs?: number;
  /** Hears of a timed save that failed. The next one tries again. */
  readonly onError?: (error: unknown) => void;
  /** Whether the path holds the pod as it is now. */
  readonly isSaved?: boolean;
}

export interface Saver {
  /** Does nothing when nothing has changed since the last save. */
  save(): Promise<void>;
  isSaved(): boolean;
  /** Saves a last time. Call it before closing the pod. */
  stop(): Promise<void>;
}

/** Keeps a backup of a pod up to date, as a memory pod needs. */
export function keepSaved(pod: Pod, path: string, options: SaveOptions = {}): Saver {
  const { form, partSize } = options;
  const write = async (): Promise<void> => {
    // An older backup keeps its form. That of parts is not kept, since their size is not known.
    const isFolder = !partSize && existsSync(path) && (await formAt(path)) === 'folder';
    await backUp(pod, path, { partSize, form: form ?? (isFolder ? 'folder' : undefined), replace: true });
  };
  return saveOnChange(pod, write, options);
}

/** Runs `write`, one at a time, when a save is due and the pod has changed. */
export function saveOnChange(pod: Pod, write: () => Promise<void>, { everyMs, onError, isSaved }: SaveOptions): Saver {
  const state = (): string =>
    [pod.commits, pod.reopenings, ...pod.counterMarks().map(({ value, called }) => `${value} ${called}`)].join();
  let saved = isSaved ? state() : undefined;
  let last: Promise<unknown> = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;

  const save = (): Promise<void> => {
    const next = last.then(async () => {
      const before = state();
      if (before === saved) return;
      await write();
      saved = before;
    });
    last = next.catch(() => undefined);
    return next;
  };
  const schedule = (): void => {
    if (everyMs === undefined || stopped) return;
    const tick = (): Promise<void> =>
      save()
        .catch((error: unknown) => onError?.(error))
        .then(schedule);
    timer = setTimeout(() => void tick(), everyMs).unref();
  };
  schedule();
  return {
    save,
    isSaved: () => saved === state(),
    stop() {
      stopped = true;
      clearTimeout(timer);
      return save();
    },
  };
}
