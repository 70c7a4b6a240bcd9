// Runs in a thread of its own, so that the clients that make the load do not delay it.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, textRows } from '../../test/support/client.js';

export interface Latencies {
  constant: number[];
  lookUp: number[];
  login: number[];
}

/** Times `SELECT 1`, a look-up by key and a login, each on its own, until the flag is set. */
export async function probe(url: string, stop: Int32Array): Promise<Latencies> {
  const [first, second] = [await connect(url), await connect(url)];
  const repeat = async (pauseMs: number, step: (n: number) => Promise<unknown>) => {
    const times: number[] = [];
    while (Atomics.load(stop, 0) === 0) {
      const start = performance.now();
      await step(times.length);
      times.push(performance.now() - start);
      await sleep(pauseMs);
    }
    return times;
  };
  Atomics.store(stop, 1, 1);
  const [constant, lookUp, login] = await Promise.all([
    repeat(10, () => first.query('SELECT 1')),
    repeat(20, async (n) => {
      const id = 1 + (n % 1000);
      const [[name]] = await textRows(second, 'SELECT name FROM small WHERE id = $1', [id]);
      if (name !== `name ${id}`) throw new Error(`a wrong look-up: ${name}`);
    }),
    repeat(200, async () => void (await connect(url)).end()),
  ]);
  await Promise.all([first.end(), second.end()]);
  return { constant, lookUp, login };
}
