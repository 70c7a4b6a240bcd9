import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PgError } from '../../types/pg-error.js';

/** The list of a folder's files, as `sha256sum --check` reads it. */
export const SUMS = 'SHA256SUMS';

export function damaged(detail: string): PgError {
  return new PgError('data_corrupted', 'the backup is damaged or incomplete', { detail });
}

/** Gathers the checksums of files as their bytes go by. */
export class Checksums {
  private readonly lines: string[] = [];

  get count(): number {
    return this.lines.length;
  }

  async *of(name: string, bytes: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Buffer> {
    const hash = createHash('sha256');
    for await (const chunk of bytes) {
      hash.update(chunk);
      yield chunk;
    }
    this.lines.push(`${hash.digest('hex')}  ${name}\n`);
  }

  text(): Buffer {
    return Buffer.from(this.lines.join(''));
  }
}

/** The files that a folder's list names, each with its checksum. `isName` keeps the list from leading elsewhere. */
export async function readSums(folder: string, isName: RegExp): Promise<Map<string, string>> {
  const text = await readFile(join(folder, SUMS), 'utf8').catch(missing(SUMS));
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
    for await (const chunk of createReadStream(join(folder, name), { highWaterMark: 2 ** 20 })) {
      hash.update(chunk as Buffer);
      yield chunk as Buffer;
    }
  } catch (error) {
    missing(name)(error);
  }
  if (hash.digest('hex') !== sum) throw damaged(`"${name}" does not match its checksum.`);
}

const missing =
  (name: string) =>
  (error: unknown): never => {
    throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? damaged(`"${name}" is missing.`) : error;
  };
