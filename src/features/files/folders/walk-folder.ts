import type { BigIntStats } from 'node:fs';
import { lstat, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

export interface FoundFile {
  readonly path: string;
  readonly size: bigint;
  /** Microseconds since 1970. Not every file system knows when a file was created. */
  readonly modified: bigint;
  readonly created: bigint | null;
}

export type OnSkip = (path: string, reason: string) => void;

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ELOOP: 'link loop',
  ENOENT: 'no such file',
};

export function reasonOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return REASONS[code ?? ''] ?? message;
}

/**
 * The regular files at or under `root`, in order of name. Links are followed last, so that a folder which is also
 * reached by a link goes by its own name, and no folder is entered twice.
 */
export async function* walkFolder(root: string, followLinks: boolean, onSkip: OnSkip): AsyncGenerator<FoundFile> {
  const entered = new Map<string, string>();
  const links = [root];

  async function* visit(path: string, status: BigIntStats): AsyncGenerator<FoundFile> {
    if (status.isFile()) {
      const { size, mtimeNs, birthtimeNs } = status;
      yield { path, size, modified: mtimeNs / 1000n, created: birthtimeNs > 0n ? birthtimeNs / 1000n : null };
    } else if (status.isSymbolicLink()) {
      if (followLinks) links.push(path);
      else onSkip(path, 'links are not followed');
    } else if (status.isDirectory()) yield* enter(path, `${status.dev} ${status.ino}`);
    else onSkip(path, 'not a regular file');
  }

  async function* enter(path: string, identity: string): AsyncGenerator<FoundFile> {
    const first = entered.get(identity);
    if (first !== undefined)
      return onSkip(path, path.startsWith(join(first, '/')) ? 'link loop' : `the same folder as ${first}`);
    entered.set(identity, path);
    for (const name of (await attempt(path, readdir(path)))?.sort() ?? []) {
      const inner = join(path, name);
      const status = await attempt(inner, lstat(inner, { bigint: true }));
      if (status) yield* visit(inner, status);
    }
  }

  function attempt<Result>(path: string, work: Promise<Result>): Promise<Result | undefined> {
    return work.catch((error: unknown) => void onSkip(path, reasonOf(error)));
  }

  for (const path of links) {
    const status = await attempt(path, stat(path, { bigint: true }));
    if (status) yield* visit(path, status);
  }
}
