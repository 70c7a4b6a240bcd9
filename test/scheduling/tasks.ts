import { threadId } from 'node:worker_threads';
import { transferring } from '../../src/scheduling/worker-module.js';
import { PgError } from '../../src/types/pg-error.js';

export const add = (left: number, right: number) => ({ sum: left + right, threadId });
export const backtrack = () => /^(a+)+$/.test(`${'a'.repeat(80)}!`);
export function refuse() {
  throw new PgError('division_by_zero', 'division by zero', { hint: 'Do not.' });
}

let closed = 0;
export const timesClosed = () => closed;
export function* counted(count: number) {
  try {
    for (let n = 0; n < count; n++) {
      const bytes = new Uint8Array([n]);
      yield transferring(bytes, [bytes.buffer]);
    }
  } finally {
    closed++;
  }
}
