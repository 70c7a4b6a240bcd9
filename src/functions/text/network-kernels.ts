import type { Kernel } from '../../engine/kernel.js';

const [POINT, SLASH, ZERO, COLON] = [0x2e, 0x2f, 0x30, 0x3a];

/** Writes the result for an IPv4 address and its mask's length, and gives the number of bytes. */
type OfVersion4 = (address: number, bits: number, out: Buffer) => number;

/** `otherwise` takes the text of an IPv6 value. */
function kernelOf(ofVersion4: OfVersion4, otherwise: (text: string) => string): Kernel {
  const out = Buffer.alloc(80);
  return (bytes, start, end, results) => {
    let [address, part, at] = [0, 0, start];
    for (; at < end && bytes[at] < COLON && bytes[at] !== SLASH; at++) {
      if (bytes[at] === POINT) address = (address << 8) | part;
      part = bytes[at] === POINT ? 0 : part * 10 + bytes[at] - ZERO;
    }
    if (at < end && bytes[at] !== SLASH) {
      results.addText(otherwise(bytes.toString('latin1', start, end)));
      return true;
    }
    let bits = at < end ? 0 : 32;
    while (++at < end) bits = bits * 10 + bytes[at] - ZERO;
    results.add(out, 0, ofVersion4((address << 8) | part, bits, out));
    return true;
  };
}

function putNumber(value: number, out: Buffer, from: number): number {
  let at = from;
  if (value > 99) out[at++] = ZERO + Math.floor(value / 100);
  if (value > 9) out[at++] = ZERO + (Math.floor(value / 10) % 10);
  out[at] = ZERO + (value % 10);
  return at + 1;
}

/** For `network`, and the cast to cidr. */
export function networkKernel(otherwise: (text: string) => string): Kernel {
  return kernelOf((address, bits, out) => {
    const network = bits === 0 ? 0 : address & (-1 << (32 - bits));
    let at = 0;
    for (let shift = 24; shift >= 0; shift -= 8) {
      at = putNumber((network >>> shift) & 255, out, at);
      out[at++] = shift > 0 ? POINT : SLASH;
    }
    return putNumber(bits, out, at);
  }, otherwise);
}

/** The key that an inet is sorted by: the family, the bits of the network, a space, and all the bits. */
export function inetSortKernel(otherwise: (text: string) => string): Kernel {
  return kernelOf((address, bits, out) => {
    out[0] = ZERO + 2;
    out[bits + 1] = 0x20;
    for (let bit = 0; bit < 32; bit++) {
      const digit = ZERO + ((address >>> (31 - bit)) & 1);
      if (bit < bits) out[bit + 1] = digit;
      out[bit + bits + 2] = digit;
    }
    return bits + 34;
  }, otherwise);
}
