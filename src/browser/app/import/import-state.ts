import { create } from 'zustand';
import { MAX_IMPORT_FILES, type Failure, type LoadReport } from '../../protocol.js';
import { failureOf, tell } from '../api.js';
import type { Relation } from '../catalog.js';
import { go } from '../navigation.js';
import { sendFile } from '../send-file.js';
import { toast } from '../ui/feedback.js';

export interface Import {
  readonly files: readonly File[];
  /** The table to add to, or the definition to load onto. */
  readonly onto?: Relation;
  /** The share of the files that has been sent. */
  readonly sent: number;
  /** The server's copies of the files that it has in full. */
  readonly uploads: readonly string[];
  readonly error?: Failure;
  /** Set after a load that has more to tell than one table. */
  readonly loaded?: LoadReport;
  readonly stop: AbortController;
}

export const useImport = create<{ current?: Import }>(() => ({}));

/** What systems and tools leave in a folder, such as `.DS_Store` and `_SUCCESS`. */
const LITTER = /\/[._][^/]*$/;

export function startImport(dropped: File[], onto?: Relation): void {
  const files = dropped
    .filter(({ name }) => !LITTER.test(name))
    .toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }));
  if (!files.length) return toast({ message: 'the folder holds no file of data' });
  if (files.length > MAX_IMPORT_FILES)
    return toast({ message: `drop at most ${MAX_IMPORT_FILES} files at a time`, hint: 'A zip archive may hold more.' });
  endImport();
  const stop = new AbortController();
  useImport.setState({ current: { files, onto, sent: 0, uploads: [], stop } });
  go('import');
  sendAll(files, stop).catch((error: unknown) => updateImport(stop, { error: failureOf(error) }));
}

async function sendAll(files: readonly File[], stop: AbortController): Promise<void> {
  let uploads: string[] = [];
  for (const file of files) {
    const onProgress = (share: number): void => updateImport(stop, { sent: (uploads.length + share) / files.length });
    uploads = [...uploads, await sendFile<string>('upload', file, {}, onProgress, stop.signal)];
    updateImport(stop, { uploads });
  }
}

/** Changes an import, unless another has taken its place. */
export function updateImport(stop: AbortController, changes: Partial<Import>): void {
  useImport.setState(({ current }) => (current?.stop === stop ? { current: { ...current, ...changes } } : {}));
}

export function endImport(): void {
  const { current } = useImport.getState();
  if (!current) return;
  current.stop.abort();
  for (const id of [...current.uploads, current.loaded?.rejected?.id]) if (id) tell('release', { id });
  useImport.setState({ current: undefined });
}
