/**
 * A set of parts is one archive, in which a later file replaces an earlier one of its name. So a write-back adds parts
 * with what has changed and leaves the others alone, until too much of the archive is outdated.
 */

import { stat } from 'node:fs/promises';
import { currentPath, readSums } from '../checksums.js';
import { LISTED, type Entry } from '../forms.js';
import type { KnownFile } from './contents.js';

/** The archive may grow to this many times its fresh size, and have this many parts more than it needs. */
const SLACK = { times: 2, parts: 1000 };
const TAR_BLOCK = 512;
/** A file's line in the list of checksums. */
const LINE_BYTES = 80;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

const archivedBytes = ({ size }: { readonly size: number }): number => TAR_BLOCK * (1 + Math.ceil(size / TAR_BLOCK));

async function sizesOf(folder: string, parts: readonly string[]): Promise<number[]> {
  return Promise.all(parts.map(async (name) => (await stat(currentPath(folder, name))).size));
}

export async function mayAppend(
  folder: string,
  parts: readonly string[],
  files: { readonly known: Readonly<Record<string, KnownFile>>; readonly changed: ReadonlyMap<string, Entry> },
  partSize: number,
): Promise<boolean> {
  const all = Object.values(files.known);
  const fresh = sum(all.map(archivedBytes)) + all.length * LINE_BYTES;
  const grown = sum(await sizesOf(folder, parts)) + sum([...files.changed.values()].map(archivedBytes));
  return grown <= fresh * SLACK.times && parts.length <= fresh / partSize + SLACK.parts;
}

/** For a backup that does not say how large its parts may be. A single part does not tell. */
export async function observedPartSize(folder: string): Promise<number | undefined> {
  const parts = [...(await readSums(folder, LISTED.parts)).keys()];
  return parts.length > 1 ? (await sizesOf(folder, parts.slice(0, 1)))[0] : undefined;
}
