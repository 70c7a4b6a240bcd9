/** Bob Jenkins's lookup3 hash, as Postgres computes it on a little-endian machine. */

const BLOCK = 12;
/** The rotations of its two rounds. */
const MIX = [4, 6, 8, 16, 19, 4];
const FINAL = [14, 11, 25, 16, 4, 14, 24];

const state = new Int32Array(3);

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

function mix(): void {
  for (let step = 0; step < MIX.length; step++) {
    const own = step % 3;
    const last = (step + 2) % 3;
    state[own] = (state[own] - state[last]) ^ rotate(state[last], MIX[step]);
    state[last] += state[(step + 1) % 3];
  }
}

/** Three words, which hold until the next call. The last is the hash of 32 bits. */
export function lookup3(bytes: Uint8Array, start: number, end: number, seed?: readonly number[]): Int32Array {
  const length = end - start;
  state[0] = state[1] = state[2] = 0x9e3779b9 + length + 3923095;
  if (seed) {
    state[0] += seed[0];
    state[1] += seed[1];
    mix();
  }
  const tail = length - (length % BLOCK);
  for (let at = 0; at < length; at++) {
    const word = (at % BLOCK) >> 2;
    // The lowest byte of the last word is left free in the final block.
    const shift = (at & 3) + Number(at >= tail && word === 2);
    state[word] += bytes[start + at] << (8 * shift);
    if (at % BLOCK === BLOCK - 1) mix();
  }
  for (let step = 0; step < FINAL.length; step++) {
    const own = (step + 2) % 3;
    const other = state[(step + 1) % 3];
    state[own] = (state[own] ^ other) - rotate(other, FINAL[step]);
  }
  return state;
}
