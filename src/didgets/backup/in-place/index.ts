/**
 * A folder or a set of parts, served in place.
 *
 * The engine works on a working file beside it, which is an ordinary pod's file: a commit is durable once it is there.
 * `WriteBack` brings the folder up to date now and then and at the close, each time in one step (`../update.ts`).
 * `WorkingState` is stored before each step that it describes, so after a crash it tells whether the working file still
 * continues the folder. A working file that may hold commits of its own is never discarded.
 */

import { existsSync, realpathSync, statSync } from 'node:fs';
import { PgError } from '../../../types/pg-error.js';
import { Pod, type PodOptions } from '../../pod.js';
import { readSums, verifyAll } from '../checksums.js';
import { fileError } from '../file-system.js';
import { formAt, LISTED, type FolderForm } from '../forms.js';
import { saveOnChange, type SaveOptions } from '../keep-saved.js';
import { restoreTo } from '../restore.js';
import { finishUpdate } from '../update.js';
import { identityOf, sourcesOf, type Contents } from './contents.js';
import { observedPartSize } from './parts.js';
import { WorkingFolder } from './working-folder.js';
import { WriteBack } from './write-back.js';

export type InPlaceOptions = PodOptions & Pick<SaveOptions, 'everyMs' | 'onError'>;

export interface PodInPlace {
  readonly pod: Pod;
  /** Does nothing when nothing has changed. */
  writeBack(): Promise<void>;
  /** Writes back and closes the pod. If that fails, the working file still has every commit. */
  close(): Promise<void>;
}

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** A folder that is refused has not been changed. */
export async function openInPlace(givenPath: string, options: InPlaceOptions = {}): Promise<PodInPlace> {
  let working: WorkingFolder | undefined;
  try {
    const path = realpathSync(givenPath);
    const form = await requireForm(path);
    working = await WorkingFolder.open(path);
    return await serve(path, form, working, options);
  } catch (error) {
    await working?.close();
    throw fileError(error, `could not open pod "${givenPath}"`);
  }
}

async function requireForm(path: string): Promise<FolderForm> {
  const form = await formAt(path);
  if (form === 'folder' || form === 'parts') return form;
  throw new PgError('wrong_object_type', `"${path}" is a folder that holds no pod`, {
    hint: 'Name a file, or make a pod in a folder with "didgets pod backup PATH --form folder".',
  });
}

async function serve(
  path: string,
  form: FolderForm,
  working: WorkingFolder,
  options: InPlaceOptions,
): Promise<PodInPlace> {
  const { contents, isWrittenBack } = await prepareWorkingFile(path, form, working, options);
  const pod = await Pod.open(working.file, { ...options, servedAs: path });
  try {
    await working.writeState({ versions: [contents] });
    await finishUpdate(path, LISTED[form]);
  } catch (error) {
    await pod.close();
    throw error;
  }
  const writer = new WriteBack(pod, form, working, [contents], isWrittenBack ? pod.commits : undefined);
  const saver = saveOnChange(pod, () => writer.run(), { ...options, isSaved: isWrittenBack && !options.password });
  const close = async (): Promise<void> => {
    await saver.stop().finally(() => pod.close());
    if (saver.isSaved()) await working.writeState({ versions: writer.versions, closedAs: working.fileStamp() });
  };
  let closing: Promise<void> | undefined;
  return { pod, writeBack: () => saver.save(), close: () => (closing ??= close().finally(() => working.close())) };
}

/** Keeps the working file if it continues the folder, and else makes it from the folder. */
async function prepareWorkingFile(
  path: string,
  form: FolderForm,
  working: WorkingFolder,
  { memoryLimit }: PodOptions,
): Promise<{ contents: Contents; isWrittenBack: boolean }> {
  const sums = await readSums(path, LISTED[form]);
  const identity = await identityOf(path);
  if (existsSync(working.file)) {
    const state = await working.readState();
    const isWrittenBack = state?.closedAs !== undefined && state.closedAs === working.fileStamp();
    const contents = state?.versions.find((version) => version.identity === identity);
    if (contents) {
      await verifyAll(path, sums).catch((error: unknown) => Promise.reject(withWayOut(error, working)));
      return { contents, isWrittenBack };
    }
    // With no version, it was being made from the folder and has never been served.
    if (!isWrittenBack && state?.versions.length !== 0) throw diverged(path, working);
  }
  const beforeReplacing = (): Promise<void> => working.writeState({ versions: [] });
  const { backup, catalog } = await restoreTo(path, working.file, { memoryLimit, replace: true, beforeReplacing });
  const { format, counters, partSize = form === 'parts' ? await observedPartSize(path) : undefined } = backup.manifest;
  const files = sourcesOf(catalog).map(({ name, stamp }) => [name, { ...backup.files.get(name)!, stamp }] as const);
  return { contents: { identity, format, partSize, counters, files: Object.fromEntries(files) }, isWrittenBack: true };
}

function withWayOut(error: unknown, working: WorkingFolder): unknown {
  if (!(error instanceof PgError)) return error;
  return new PgError('data_corrupted', error.message, {
    detail: error.fields.detail,
    hint: `"${working.file}" is a pod with all its commits. Make a new backup of that.`,
  });
}

function diverged(path: string, working: WorkingFolder): PgError {
  return new PgError('object_not_in_prerequisite_state', `pod "${path}" and its working file have both changed`, {
    detail: 'The folder was replaced, and the working file may hold commits that were never written back.',
    hint: `Delete "${working.path}" to go on with the folder. Those commits are in "${working.file}", which is a pod too.`,
  });
}
