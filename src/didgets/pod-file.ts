import { chmodSync, existsSync, mkdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Engine, type EngineOptions } from '../engine/engine.js';
import { PgError } from '../types/pg-error.js';
import { holdsPod } from './pod-format.js';

/** The file lock keeps other processes out, but not this one. */
const openHere = new Set<string>();

export interface PodFile {
  readonly path: string;
  readonly engine: Engine;
  close(): Promise<void>;
}

/** Opens or creates the file. One that is not a pod, or is too new, is refused before anything can write to it. */
export async function openPodFile(givenPath: string, options: EngineOptions): Promise<PodFile> {
  const path = prepare(resolve(givenPath));
  if (openHere.has(path)) throw new PgError('object_in_use', `pod "${path}" is already open in this process`);
  openHere.add(path);
  try {
    const existed = existsSync(path);
    if (existed) await inspect(path);
    const engine = await Engine.open(path, options);
    if (!existed) chmodSync(path, 0o600);
    return { path, engine, close: () => engine.close().finally(() => openHere.delete(path)) };
  } catch (error) {
    openHere.delete(path);
    throw error;
  }
}

/** Makes the file's folder and gives its one true path. */
function prepare(path: string): string {
  let status;
  try {
    mkdirSync(dirname(path), { recursive: true });
    status = statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw new PgError('io_error', `could not open pod "${path}": ${(error as Error).message}`);
  }
  if (!status) return join(realpathSync(dirname(path)), basename(path));
  if (!status.isFile()) throw new PgError('wrong_object_type', `"${path}" is not a file, so it cannot be a pod`);
  const real = realpathSync(path);
  if (status.size === 0 && !openHere.has(real)) rmSync(real);
  return real;
}

async function inspect(path: string): Promise<void> {
  const engine = await Engine.open(path, { readOnly: true });
  const connection = engine.connect();
  try {
    await holdsPod(connection, path);
  } finally {
    await connection.close();
    await engine.close();
  }
}
