import { open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { PgError } from '../../types/pg-error.js';
import type { Condition } from '../../types/sql-state.js';

/** Gives a finished file or folder its name, durably. What had the name goes only afterwards. */
export async function putInPlace(draft: string, path: string): Promise<void> {
  const old = await stat(path).catch(() => undefined);
  const isFolder = (await stat(draft)).isDirectory();
  if (isFolder) await syncFolder(draft);
  // Only a file can take a file's place in one step.
  const aside = old && (isFolder || old.isDirectory()) ? `${draft}.old` : undefined;
  if (aside) await rename(path, aside);
  await rename(draft, path);
  await syncFolder(dirname(path));
  if (aside) await rm(aside, { recursive: true });
}

export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path);
  await folder.sync().finally(() => folder.close());
}

const CONDITIONS: Readonly<Record<string, Condition>> = {
  ENOSPC: 'disk_full',
  EDQUOT: 'disk_full',
  EFBIG: 'disk_full',
  EACCES: 'insufficient_privilege',
  EPERM: 'insufficient_privilege',
  EROFS: 'insufficient_privilege',
  ENOENT: 'undefined_file',
};

/** An error of the operating system as Postgres reports it. Any other passes through. */
export function fileError(error: unknown, what: string): unknown {
  if (!(error instanceof Error && 'syscall' in error)) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new PgError(CONDITIONS[code] ?? 'io_error', `${what}: ${/^\w+: ([^,]+)/.exec(message)?.[1] ?? message}`);
}
