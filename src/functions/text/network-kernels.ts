import type { Kernel } from '../../engine/kernel.js';
import { networkPart, readNetwork } from '../../types/inet.js';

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

function networkOf(address: number, bits: number): number {
  return bits === 0 ? 0 : address & (-1 << (32 - bits));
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
    const network = networkOf(address, bits);
    let at = 0;
    for (let shift = 24; shift >= 0; shift -= 8) {
      at = putNumber((network >>> shift) & 255, out, at);
      out[at++] = shift > 0 ? POINT : SLASH;
    }
    return putNumber(bits, out, at);
  }, otherwise);
}

/** Five characters of this many kinds hold an IPv4 address. So its key is short enough to need no heap in the engine. */
const [KEY_BASE, FIRST_KEY_CODE, KEY_DIGITS] = [90, 0x21, 5];

function putKeyDigits(address: number, out: Buffer, from: number): void {
  for (let at = from + KEY_DIGITS - 1, rest = address >>> 0; at >= from; at--) {
    const higher = Math.floor(rest / KEY_BASE);
    out[at] = FIRST_KEY_CODE + rest - higher * KEY_BASE;
    rest = higher;
  }
}

const putVersion4Key: OfVersion4 = (address, bits, out) => {
  out[0] = ZERO + 4;
  putKeyDigits(networkOf(address, bits), out, 1);
  out[KEY_DIGITS + 1] = FIRST_KEY_CODE + bits;
  putKeyDigits(address, out, KEY_DIGITS + 2);
  return 2 * KEY_DIGITS + 2;
};

/** A text in the order of inets: by family, network, length of the mask and whole address. */
export function inetSortText(text: string): string {
  const network = readNetwork(text);
  const { width, bits, address } = network;
  if (width === 128) {
    const parts = [networkPart(network, bits), BigInt(bits), address];
    return `6${parts.map((part) => part.toString(16).padStart(32, '0')).join('')}`;
  }
  const out = Buffer.alloc(2 * KEY_DIGITS + 2);
  return out.toString('latin1', 0, putVersion4Key(Number(address), bits, out));
}

export function inetSortKernel(): Kernel {
  return kernelOf(putVersion4Key, inetSortText);
}
