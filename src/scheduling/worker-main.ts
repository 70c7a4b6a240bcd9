/** What every worker thread runs: it loads the module that a request names and calls one of its exports. */
import { getPriority, setPriority } from 'node:os';
import { parentPort } from 'node:worker_threads';
import { sendableError, transferListOf, type Reply, type Request } from './worker-messages.js';

type Exports = Record<string, (...args: readonly unknown[]) => unknown>;

const LOWEST_PRIORITY = 19;
const PRIORITY_DROP = 5;

// Every session waits for the main thread, so it goes first when the cores are full. Only Linux sets this by thread.
try {
  if (process.platform === 'linux') setPriority(Math.min(getPriority() + PRIORITY_DROP, LOWEST_PRIORITY));
} catch {
  // A sandbox may forbid it.
}

const port = parentPort!;
let generator: AsyncGenerator | Generator | undefined;

async function answer(request: Request): Promise<{ value: unknown; done?: boolean }> {
  if (!('url' in request)) return request.kind === 'next' ? generator!.next() : generator!.return(undefined);
  const exports = (await import(request.url)) as Exports;
  const value = await exports[request.name](...request.args);
  if (request.kind === 'call') return { value };
  generator = value as AsyncGenerator | Generator;
  return generator.next();
}

port.on('message', (request: Request) => {
  answer(request)
    .then((reply) => port.postMessage(reply satisfies Reply, transferListOf(reply.value)))
    .catch((error: unknown) => port.postMessage({ error: sendableError(error) } satisfies Reply));
});
