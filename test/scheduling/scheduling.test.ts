import { expect, test } from 'vitest';
import { isSliceOver, nextSlice } from '../../src/scheduling/time-slice.js';
import { WorkerModule } from '../../src/scheduling/worker-module.js';
import { PgError } from '../../src/types/pg-error.js';

const tasks = new WorkerModule<typeof import('./tasks.js')>('./tasks.js', import.meta.url);

test('a call runs in another thread, and its error arrives whole', async () => {
  const { sum, threadId } = await tasks.call('add', [1, 2]);
  expect(sum).toBe(3);
  expect(threadId).toBeGreaterThan(0);
  const error = await tasks.call('refuse', []).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(PgError);
  expect(error).toMatchObject({ code: '22012', fields: { hint: 'Do not.' } });
});

test('a generator streams, and is closed when its reader leaves early', async () => {
  const seen = [];
  for await (const [n] of tasks.stream('counted', [3])) seen.push(n);
  for await (const [n] of tasks.stream('counted', [200])) if (seen.push(n) === 5) break;
  expect(seen).toEqual([0, 1, 2, 0, 1]);
  expect(await tasks.call('timesClosed', [])).toBe(2);
});

test('an abort ends a call that would never return', async () => {
  await expect(tasks.call('backtrack', [], { signal: AbortSignal.timeout(200) })).rejects.toThrow(/timeout/);
  expect((await tasks.call('add', [2, 2])).sum).toBe(4);
});

test('loops that yield take turns, and let timers fire', async () => {
  const signal = AbortSignal.timeout(300);
  const slices = [0, 0];
  const loop = async (which: number) => {
    for (;;) if (isSliceOver()) await nextSlice(signal).then(() => slices[which]++);
  };
  await Promise.allSettled([loop(0), loop(1)]);
  expect(Math.min(...slices)).toBeGreaterThan(0);
  expect(Math.abs(slices[0] - slices[1])).toBeLessThanOrEqual(1);
});
