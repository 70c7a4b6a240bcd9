import { createHash, randomBytes } from 'node:crypto';
import { lstat, mkdir, open, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { microsSql, PIECE_BYTES, type SqlLink } from './sql-link.js';
import { reasonOf, type OnSkip } from './walk-folder.js';

export interface FetchOptions {
  readonly replace: boolean;
  readonly onSkip: OnSkip;
  readonly onBytes?: (path: string, count: number) => void;
  readonly signal?: AbortSignal;
}

interface Wanted {
  readonly id: string;
  readonly size: number;
  readonly sha1: string | null;
  readonly modified: string | null;
}

/** What a name may not hold here, since it would lead to another place or be refused. */
const UNSAFE =
  process.platform === 'win32' ? /[\\:*?"<>|\p{Cc}]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/giu : /\0/g;

/** The names that lead from the target folder to each file: its path, less the folders that all the paths share. */
export function placesOf(paths: readonly string[]): string[][] {
  const all = paths.map((path) => {
    const names = path.split('/').filter((name, at, { length }) => at === length - 1 || (name !== '' && name !== '.'));
    return names.map((name) => (/^\.{0,2}$/.test(name) ? '_' : name.replace(UNSAFE, '_')));
  });
  let shared = 0;
  while (all.length > 0 && all.every((names) => names.length > shared + 1 && names[shared] === all[0][shared]))
    shared++;
  return all.map((names) => names.slice(shared));
}

/** Writes the files that pass a condition on `didgets.files` into a folder, and nowhere else. Gives their number. */
export async function fetchFiles(
  link: SqlLink,
  condition: string,
  folder: string,
  options: FetchOptions,
): Promise<number> {
  const rows = await link(
    `SELECT id::text, path, size::text, sha1, ${microsSql('modified')} FROM didgets.files WHERE ${condition} ORDER BY files.id`,
  );
  const places = placesOf(rows.map(([, path]) => path!));
  const taken = new Set<string>();
  let count = 0;
  await mkdir(folder, { recursive: true });
  for (const [at, [id, , size, sha1, modified]] of rows.entries()) {
    const names = places[at];
    if (taken.has(join(...names))) names.push(names.pop()!.replace(/(\.[^.]*)?$/, ` (${id!})$1`));
    taken.add(join(...names));
    const target = join(folder, ...names);
    try {
      const parent = await makeFolders(folder, names.slice(0, -1));
      if (!options.replace && (await lstat(target).catch(() => undefined)))
        throw new Error('it exists already (--replace overwrites it)');
      await fetchFile(link, { id: id!, size: Number(size), sha1, modified }, parent, target, options);
      count++;
    } catch (error) {
      options.signal?.throwIfAborted();
      options.onSkip(target, reasonOf(error));
    }
  }
  return count;
}

async function makeFolders(root: string, names: readonly string[]): Promise<string> {
  let path = root;
  for (const name of names) {
    path = join(path, name);
    const status = await lstat(path).catch(() => undefined);
    if (!status) await mkdir(path);
    else if (!status.isDirectory())
      throw new Error(`${path} is ${status.isSymbolicLink() ? 'a link' : 'not a folder'}`);
  }
  return path;
}

/** The file gets its name only when it is whole and checked. A rename replaces a link and does not follow it. */
async function fetchFile(
  link: SqlLink,
  file: Wanted,
  parent: string,
  target: string,
  options: FetchOptions,
): Promise<void> {
  const partial = join(parent, `.didgets-${randomBytes(6).toString('hex')}`);
  const handle = await open(partial, 'wx');
  try {
    const hash = createHash('sha1');
    for (let start = 0; start === 0 || start < file.size; start += PIECE_BYTES) {
      options.signal?.throwIfAborted();
      const [[hex]] = await link('SELECT didgets.read_file($1, $2, $3)', [file.id, String(start), String(PIECE_BYTES)]);
      const piece = Buffer.from(hex!.slice(2), 'hex');
      hash.update(piece);
      await handle.writeFile(piece);
      options.onBytes?.(target, piece.length);
    }
    if (hash.digest('hex') !== file.sha1)
      throw new Error('its bytes do not match its SHA-1: it is damaged, or was replaced meanwhile');
    if (file.modified !== null) await handle.utimes(new Date(), Number(file.modified) / 1e6);
    await handle.close();
    await rename(partial, target);
  } catch (error) {
    await handle.close();
    await rm(partial, { force: true });
    throw error;
  }
}
