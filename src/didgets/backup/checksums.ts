import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PgError } from '../../types/pg-error.js';

/** The list of a folder's files, as `sha256sum --check` reads it. */
export const SUMS = 'SHA256SUMS';

/** Holds the files of an update that is committed but not yet in place. See `update.ts`. */
export const PENDING = '.pending';

export function currentPath(folder: string, name: string): string {
  const pending = join(folder, PENDING, name);
  return existsSync(pending) ? pending : join(folder, name);
}

export async function sumOf(bytes: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of bytes) hash.update(chunk);
  return hash.digest('hex');
}

export function damaged(detail: string): PgError {
  return new PgError('data_corrupted', 'the backup is damaged or incomplete', { detail });
}

/** Gathers the checksums of files as their bytes go by. */
export class Checksums {
  private readonly lines: string[] = [];

  constructor(known: Iterable<readonly [name: string, sum: string]> = []) {
    for (const [name, sum] of known) this.add(name, sum);
  }

  add(name: string, sum: string): void {
    this.lines.push(`${sum}  ${name}\n`);
  }

  get count(): number {
    return this.lines.length;
  }

  async *of(name: string, bytes: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Buffer> {
    const hash = createHash('sha256');
    for await (const chunk of bytes) {
      hash.update(chunk);
      yield chunk;
    }
    this.add(name, hash.digest('hex'));
  }

  text(): Buffer {
    return Buffer.from(this.lines.join(''));
  }
}

/** The files that a folder's list names, each with its checksum. `isName` keeps the list from leading elsewhere. */
export async function readSums(folder: string, isName: RegExp): Promise<Map<string, string>> {
  const text = await readFile(currentPath(folder, SUMS), 'utf8').catch(missing(SUMS));
  const entries = text.split(/(?<=\n)/).map((line): [string, string] => {
    const [, sum, name] = /^([0-9a-f]{64}) {2}(.+)\n$/.exec(line) ?? [];
    if (!sum || !isName.test(name)) throw damaged(`"${SUMS}" cannot be read.`);
    return [name, sum];
  });
  return new Map(entries);
}

/** A file's bytes. It fails at their end unless they have this checksum. */
export async function* verified(folder: string, name: string, sum: string): AsyncGenerator<Buffer> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(currentPath(folder, name), { highWaterMark: 2 ** 20 })) {
      hash.update(chunk as Buffer);
      yield chunk as Buffer;
    }
  } catch (error) {
    missing(name)(error);
  }
  if (hash.digest('hex') !== sum) throw damaged(`"${name}" does not match its checksum.`);
}

export async function verifyAll(folder: string, sums: ReadonlyMap<string, string>): Promise<void> {
  for (const [name, sum] of sums) for (const bytes = verified(folder, name, sum); !(await bytes.next()).done;);
}

const missing =
  (name: string) =>
  (error: unknown): never => {
    throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? damaged(`"${name}" is missing.`) : error;
  };
