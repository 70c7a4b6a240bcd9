/**
 * Changes several files of a backup's folder in one step.
 *
 * The new files are written to `.draft`, which readers ignore. Renaming it to `.pending` is the commit: from then on a
 * reader takes a file from there if it is there. The files are then moved to their places, the list of checksums last.
 */

import { existsSync } from 'node:fs';
import { readdir, rename, rm, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { readSums, PENDING, SUMS } from './checksums.js';
import { putInPlace, syncFolder } from './file-system.js';

export const DRAFT = '.draft';

/** Commits the draft. It holds the new list of checksums, which names all files that stay. */
export function commitDraft(folder: string): Promise<void> {
  return putInPlace(join(folder, DRAFT), join(folder, PENDING));
}

/** Drops a draft and completes a committed update. It can be interrupted and run again. `isListed` tells our files. */
export async function finishUpdate(folder: string, isListed: RegExp): Promise<void> {
  await rm(join(folder, DRAFT), { recursive: true, force: true });
  const pending = join(folder, PENDING);
  if (!existsSync(pending)) return;
  const move = (name: string): Promise<void> => rename(join(pending, name), join(folder, name));
  const kept = await readSums(folder, isListed);
  for (const name of await readdir(pending)) if (name !== SUMS) await move(name);
  for (const name of await readdir(folder)) {
    if (name !== SUMS && isListed.test(name) && !kept.has(name)) await rm(join(folder, name));
  }
  await syncFolder(folder);
  if (existsSync(join(pending, SUMS))) await move(SUMS);
  await syncFolder(folder);
  await rmdir(pending);
}
