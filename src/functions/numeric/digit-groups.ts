import type { KernelResults } from '../../engine/kernel.js';

const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];
const GROUP_DIGITS = 6;
export const GROUP_BASE = 10 ** GROUP_DIGITS;

/** Gathers a number's digits, six at a time from its end, and gives a kernel its text. */
export class DigitGroups {
  /** The last first. */
  private readonly digits = new Uint8Array(1024);
  private count = 0;

  push(group: number): void {
    for (let at = 0, rest = group | 0; at < GROUP_DIGITS; at++) {
      const higher = (rest / 10) | 0;
      this.digits[this.count++] = rest - higher * 10;
      rest = higher;
    }
  }

  /** A whole number below 2^53, as at least `groups` groups. */
  pushWhole(whole: number, groups = 0): void {
    for (let rest = whole, left = groups; rest > 0 || left > 0; left--) {
      const higher = Math.floor(rest / GROUP_BASE);
      this.push(rest - higher * GROUP_BASE);
      rest = higher;
    }
  }

  /** The last `scale` digits are decimals. It then starts again with none. */
  addTo(results: KernelResults, isNegative: boolean, scale: number): void {
    const { digits } = this;
    let { count } = this;
    this.count = 0;
    while (count > 0 && digits[count - 1] === 0) count--;
    const { buffer, length: start } = results.roomFor(count + scale + 3);
    let to = start;
    if (isNegative && count > 0) buffer[to++] = MINUS;
    for (let at = Math.max(count - 1, scale); at >= 0; at--) {
      if (at === scale - 1) buffer[to++] = POINT;
      buffer[to++] = at < count ? ZERO + digits[at] : ZERO;
    }
    results.addWritten(to - start);
  }
}
