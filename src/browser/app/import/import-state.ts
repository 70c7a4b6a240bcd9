import { create } from 'zustand';
import type { Failure } from '../../protocol.js';
import { failureOf, tell } from '../api.js';
import type { Relation } from '../catalog.js';
import { go } from '../navigation.js';
import { sendFile } from '../send-file.js';
import { toast } from '../ui/feedback.js';

export interface Import {
  readonly file: File;
  /** The table to add to, or the definition to load onto. */
  readonly onto?: Relation;
  /** The share of the file that has been sent. */
  readonly sent: number;
  /** The server's copy, once it has all of it. */
  readonly upload?: string;
  readonly error?: Failure;
  readonly stop: AbortController;
}

export const useImport = create<{ current?: Import }>(() => ({}));

export function startImport([file, ...more]: File[], onto?: Relation): void {
  if (more.length) return toast({ message: 'drop one file at a time', hint: '"didgets import" takes many at once.' });
  endImport();
  const stop = new AbortController();
  const update = (changes: Partial<Import>): void =>
    useImport.setState(({ current }) => (current?.stop === stop ? { current: { ...current, ...changes } } : {}));
  useImport.setState({ current: { file, onto, sent: 0, stop } });
  go('import');
  sendFile<string>('upload', file, {}, (sent) => update({ sent }), stop.signal).then(
    (upload) => update({ upload }),
    (error: unknown) => update({ error: failureOf(error) }),
  );
}

export function endImport(): void {
  const { current } = useImport.getState();
  current?.stop.abort();
  if (current?.upload) tell('release', { id: current.upload });
  useImport.setState({ current: undefined });
}
