import { podPath, sendFiles, type SendOptions, type SentFile } from './send-files.js';
import { microsSql, type SqlLink } from './sql-link.js';
import { walkFolder, type FoundFile } from './walk-folder.js';

export interface AddOptions extends SendOptions {
  /** Gives a reason to leave a file out. */
  readonly refuses?: (file: FoundFile) => string | undefined;
  /** Runs after each statement that has added files. */
  readonly onSent?: (files: readonly SentFile[]) => void;
}

export interface AddCounts {
  added: number;
  replaced: number;
  unchanged: number;
  bytes: number;
}

/** Whether a path is a pod's own file or one that goes with it. Reading those while they are written never ends. */
export function isPodFile(path: string, pod: string | undefined): boolean {
  return (
    pod !== undefined &&
    (path === pod ||
      /^([/\\]|\.(wal|tmp|work|server|password|key)\b)/.test(path.startsWith(pod) ? path.slice(pod.length) : ''))
  );
}

/** Adds the files at or under an absolute path whose size or time differs from what the role has at their paths. */
export async function addFolder(link: SqlLink, root: string, options: AddOptions): Promise<AddCounts> {
  const rows = await link(
    `SELECT path, size || ' ' || ${microsSql('modified')} FROM didgets.files WHERE owner = current_user AND starts_with(path, $1)`,
    [podPath(root)],
  );
  const known = new Map(rows as [string, string | null][]);
  const counts = { added: 0, replaced: 0, unchanged: 0, bytes: 0 };

  async function* changed(): AsyncGenerator<FoundFile> {
    for await (const file of walkFolder(root, options.followLinks, options.onSkip)) {
      options.signal?.throwIfAborted();
      const refusal = options.refuses?.(file);
      if (refusal) options.onSkip(file.path, refusal);
      else if (known.get(podPath(file.path)) === `${file.size} ${file.modified}`) counts.unchanged++;
      else yield file;
    }
  }

  for await (const sent of sendFiles(link, changed(), options)) {
    for (const { path, size } of sent) {
      counts[known.has(podPath(path)) ? 'replaced' : 'added']++;
      counts.bytes += Number(size);
    }
    options.onSent?.(sent);
  }
  return counts;
}
