import type { Failure, FileReport } from '../../protocol.js';
import { call } from '../api.js';
import { useLoad, useSettled } from '../use-load.js';
import { editOptions, type Edits } from './definition-editor.js';
import { labelled } from './read-options.js';

export interface Inspection {
  /** The files as they are found, and as the edits make them. */
  readonly found?: FileReport;
  readonly adjusted?: FileReport;
  readonly error?: Failure;
  /** Set when `adjusted` is up to date, and the files can be loaded with these. */
  readonly options?: object;
}

/** Each look reads all of every file. Edits apply only while the files make one table. */
export function useInspection(upload: readonly string[], options: object, edits: Edits): Inspection {
  const inspect = (asked: object, signal: AbortSignal): Promise<FileReport> =>
    call('inspect', { upload, options: asked }, signal);
  const plain = useSettled(options);
  const found = useLoad(plain, (signal) => inspect(plain, signal), { once: true });
  const changes = found.value?.tables.length === 1 ? editOptions(found.value.columns, edits) : undefined;
  const wanted = { ...options, ...changes };
  const edited = useSettled(changes && wanted);
  const second = useLoad([edited], async (signal) => edited && inspect(edited, signal), { once: true });
  const [last, asked] = changes ? [second, edited] : [found, plain];
  const current = !last.stale && JSON.stringify(asked) === JSON.stringify(wanted);
  return {
    found: found.value,
    adjusted: last.value ?? found.value,
    error: labelled(last.error),
    options: current && !last.error ? wanted : undefined,
  };
}
