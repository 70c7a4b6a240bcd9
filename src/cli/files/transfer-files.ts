import { realpathSync, statSync } from 'node:fs';
import type pg from 'pg';
import { addFolder, isPodFile } from '../../features/files/folders/add-folder.js';
import { fetchFiles } from '../../features/files/folders/fetch-files.js';
import { podPath, type SentFile } from '../../features/files/folders/send-files.js';
import type { SqlLink } from '../../features/files/folders/sql-link.js';
import { reasonOf } from '../../features/files/folders/walk-folder.js';
import { connected, type ConnectionFlags } from '../connected.js';
import { ProgressBar } from '../progress-bar.js';
import { counted, say } from '../report.js';
import type { TagValue } from './choose-files.js';

export interface AddFlags extends ConnectionFlags {
  readonly tag?: readonly TagValue[];
  readonly set?: string;
  readonly run?: string;
  readonly links: boolean;
}

function linkOf(client: pg.Client): SqlLink {
  return async (text, values = []) =>
    (await client.query<string[]>({ text, values: [...values], rowMode: 'array' })).rows;
}

function realPath(path: string): string {
  try {
    return realpathSync(path);
  } catch (error) {
    throw new Error(`could not read "${path}": ${reasonOf(error)}`, { cause: error });
  }
}

/** Fails now, before any file is sent, on a tag, value, set or task that would fail later. */
async function checkFlags(link: SqlLink, { tag = [], set, run }: AddFlags): Promise<void> {
  for (const [name, value] of tag) await link('SELECT FROM didgets.find($1, $2::text) LIMIT 0', [name, value!]);
  if (set !== undefined)
    await link('SELECT didgets.create_set($1) WHERE $1 NOT IN (SELECT name FROM didgets.sets)', [set]);
  if (run === undefined) return;
  const tasks = await link('SELECT name FROM didgets.triggers UNION ALL SELECT name FROM didgets.workflows');
  if (!tasks.flat().includes(run)) throw new Error(`trigger or workflow "${run}" does not exist`);
}

/** Tags and sets go to unchanged files too, so the same command mends a run that was cut short. */
async function label(link: SqlLink, root: string, { tag = [], set }: AddFlags): Promise<void> {
  const under = `didgets.files WHERE owner = current_user AND (path = $1 OR starts_with(path, rtrim($1, '/') || '/'))`;
  for (const [name, value] of tag)
    await link(`SELECT count(didgets.tag(id, $2, $3::text)) FROM ${under}`, [root, name, value!]);
  if (set !== undefined)
    await link(`SELECT count(*) FROM (SELECT didgets.add_member($2, id) FROM ${under} ORDER BY path) calls`, [
      root,
      set,
    ]);
}

export async function addFiles(given: readonly string[], flags: AddFlags): Promise<void> {
  const roots = given.map(realPath);
  const bar = new ProgressBar();
  let [skipped, sent] = [0, 0];
  await connected(flags, async (client, _connection, signal) => {
    const link = linkOf(client);
    await checkFlags(link, flags);
    const pod =
      flags.url === undefined && statSync(flags.pod!, { throwIfNoEntry: false }) ? realPath(flags.pod!) : undefined;
    const ids: string[] = [];
    const total = { added: 0, replaced: 0, unchanged: 0 };
    for (const root of roots) {
      const [[marker]] = await link('SELECT didgets.start_marker($1, $2)', ['files add', root]);
      const { added, replaced, unchanged } = await addFolder(link, root, {
        signal,
        followLinks: flags.links,
        refuses: ({ path }) => (isPodFile(path, pod) ? 'it belongs to the pod' : undefined),
        onSkip: (path, reason) => (skipped++, say(`skipped ${path}: ${reason}`)),
        onBytes: ({ path }, count) => bar.show(`${((sent += count) / 1e6).toFixed(0)} MB  ${path}`),
        onSent: (files: readonly SentFile[]) =>
          void (flags.run !== undefined && ids.push(...files.map(({ id }) => id))),
      }).finally(() => bar.clear());
      await label(link, podPath(root), flags);
      await link('SELECT didgets.finish_marker($1, $2)', [marker, String(added + replaced)]);
      Object.assign(total, {
        added: total.added + added,
        replaced: total.replaced + replaced,
        unchanged: total.unchanged + unchanged,
      });
    }
    console.log(
      `Added ${counted(total.added, 'file')}, ${total.replaced} replaced, ${total.unchanged} unchanged, ${skipped} skipped.`,
    );
    if (ids.length > 0) await link('CALL didgets.run($1, $2)', [flags.run!, `{${ids.join()}}`]);
    if (sent > 0) await link('CALL didgets.refresh_index()');
  });
}

export async function getFiles(
  condition: string,
  flags: ConnectionFlags & { to: string; replace?: boolean },
): Promise<void> {
  const bar = new ProgressBar();
  let [failed, fetched] = [0, 0];
  const count = await connected({ ...flags, mustExist: true }, (client, _connection, signal) =>
    fetchFiles(linkOf(client), condition, flags.to, {
      signal,
      replace: flags.replace ?? false,
      onSkip: (path, reason) => (failed++, say(`could not write ${path}: ${reason}`)),
      onBytes: (path, bytes) => bar.show(`${((fetched += bytes) / 1e6).toFixed(0)} MB  ${path}`),
    }),
  ).finally(() => bar.clear());
  if (count + failed === 0) throw new Error('no file matches');
  console.log(`Wrote ${counted(count, 'file')}.`);
  if (failed > 0) throw new Error(`${counted(failed, 'file')} could not be written`);
}
