/** Runs the extractors in a worker thread and within limits, since a file's bytes may be anything. */

import { WorkerModule } from '../../../scheduling/worker-module.js';
import type { PhotoFacts } from './extractors.js';

export const LIMITS = { bytes: 64 * 2 ** 20, characters: 16 * 2 ** 20, ms: 30_000, memory: 2 ** 30 };
const MEMORY_CHECK_MS = 50;

const extractors = new WorkerModule<typeof import('./extractors.js')>('./extractors.js', import.meta.url);

/** The statement that wants a file's contents. */
export interface Reader {
  readonly signal: AbortSignal;
  /** Hears why a document was not read whole. */
  warn(stream: bigint, reason: string): void | Promise<void>;
}

export type DocumentFormat = 'pdf' | 'word';

/** Judged by how a file begins. Any zip archive with Office's parts may be a Word file. */
export function documentFormat(start: Buffer): DocumentFormat | undefined {
  if (start.toString('latin1', 0, 5) === '%PDF-') return 'pdf';
  const isOffice =
    start.toString('latin1', 0, 4) === 'PK\x03\x04' &&
    ['word/', '[Content_Types].xml', '_rels/'].some((name) => start.includes(name));
  return isOffice ? 'word' : undefined;
}

/** Empty when the document cannot be read, so that one bad file fails no index. */
export async function documentText(
  format: DocumentFormat,
  { stream, size }: { readonly stream: bigint; readonly size: bigint },
  bytes: () => Promise<Buffer>,
  reader: Reader,
  limits = LIMITS,
): Promise<string> {
  if (size > limits.bytes) {
    await reader.warn(stream, `it has more than ${limits.bytes / 2 ** 20} MB`);
    return '';
  }
  const whole = await bytes();
  try {
    const text = await withinLimits(limits, reader.signal, (signal) =>
      format === 'pdf'
        ? extractors.call('pdfText', [whole, limits.characters], { signal })
        : extractors.call('wordText', [whole], { signal }),
    );
    if (text.length > limits.characters) await reader.warn(stream, `it has more than ${limits.characters} characters`);
    return text.slice(0, limits.characters);
  } catch (error) {
    reader.signal.throwIfAborted();
    await reader.warn(stream, String((error as Error | undefined)?.message).slice(0, 200));
    return '';
  }
}

export async function factsOfPhotos(starts: readonly Buffer[], signal: AbortSignal): Promise<PhotoFacts[]> {
  try {
    return await withinLimits(LIMITS, signal, (limited) =>
      extractors.call('photoFacts', [starts], { signal: limited }),
    );
  } catch {
    signal.throwIfAborted();
    return starts.map(() => ({}));
  }
}

/** What a decompressor makes lies outside the thread's heap, so the memory of the whole process is watched. */
async function withinLimits<Result>(
  limits: typeof LIMITS,
  signal: AbortSignal,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const limit = new AbortController();
  const [started, memoryBefore] = [performance.now(), process.memoryUsage.rss()];
  const watchdog = setInterval(() => {
    if (performance.now() - started > limits.ms) limit.abort(new Error(`it took more than ${limits.ms / 1000} s`));
    if (process.memoryUsage.rss() - memoryBefore > limits.memory) limit.abort(new Error('it took too much memory'));
  }, MEMORY_CHECK_MS);
  try {
    return await work(AbortSignal.any([signal, limit.signal]));
  } finally {
    clearInterval(watchdog);
  }
}
