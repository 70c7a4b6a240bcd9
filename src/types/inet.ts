import { PgError } from './pg-error.js';

/** An inet or cidr value. */
export interface Network {
  /** The length of the address: 32 or 128. */
  readonly width: number;
  readonly address: bigint;
  /** The length of the mask. */
  readonly bits: number;
}

const WIRE_FAMILY_4 = 2;
const WIRE_FAMILY_6 = 3;

/** The bits that a mask of this length leaves to the host. */
export function hostMask(width: number, bits: number): bigint {
  return (1n << BigInt(width - bits)) - 1n;
}

export function networkPart({ width, address }: Network, bits: number): bigint {
  return address & ~hostMask(width, bits);
}

function joinParts(parts: readonly number[], size: bigint): bigint {
  return parts.reduce((address, part) => (address << size) | BigInt(part), 0n);
}

export function splitAddress({ width, address }: Network, size: number): number[] {
  return Array.from({ length: width / size }, (_, i) =>
    Number(BigInt.asUintN(size, address >> BigInt(width - size * (i + 1)))),
  );
}

/** The mask that a cidr with none takes from its class. */
function classfulBits(octets: readonly number[]): number {
  const [first] = octets;
  const bits = first >= 240 ? 32 : first >= 224 ? 8 : first >= 192 ? 24 : first >= 128 ? 16 : 8;
  return first === 224 && octets.length === 1 ? 4 : Math.max(bits, octets.length * 8);
}

function readVersion4(host: string, given: number | undefined, cidr: boolean): Network | undefined {
  let octets: number[];
  if (cidr && /^0x[\da-f]+$/i.test(host)) {
    octets = (host.slice(2).match(/..?/g) ?? []).map((pair) => parseInt(pair.padEnd(2, '0'), 16));
  } else if (/^\d+(\.\d+)*$/.test(host)) octets = host.split('.').map(Number);
  else return undefined;
  if (octets.length > 4 || octets.some((octet) => octet > 255)) return undefined;
  const bits = given ?? (cidr ? classfulBits(octets) : 32);
  if (!cidr && bits >> 3 > octets.length) return undefined;
  return { width: 32, address: joinParts([...octets, 0, 0, 0].slice(0, 4), 8n), bits };
}

function readVersion6(host: string, bits = 128): Network | undefined {
  const dotted = /^(.*:)(\d+(?:\.\d+){3})$/.exec(host);
  const tail = dotted && readVersion4(dotted[2], 32, false);
  const text = tail ? dotted[1] + hexGroups(splitAddress(tail, 16)) : host;
  const halves = text.split('::').map((half) => (half ? half.split(':') : []));
  const missing = 8 - halves.flat().length;
  if (halves.length > 2 || (halves.length === 2 ? missing < 1 : missing !== 0)) return undefined;
  const groups = [...halves[0], ...Array<string>(missing).fill('0'), ...(halves[1] ?? [])];
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  const words = groups.map((group) => parseInt(group, 16));
  return { width: 128, address: joinParts(words, 16n), bits };
}

const HOST_4 = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/;

/** The most common form, read without big integers. */
function readHost(text: string): Network | undefined {
  const octets = HOST_4.exec(text);
  let address = 0;
  for (let at = 1; octets && at <= 4; at++) address = +octets[at] > 255 ? NaN : address * 256 + +octets[at];
  return octets && address >= 0 ? { width: 32, address: BigInt(address), bits: 32 } : undefined;
}

export function readNetwork(text: string, cidr = false): Network {
  const plain = readHost(text);
  if (plain) return plain;
  const [, host, mask] = /^([^/]+)(?:\/(\d+))?$/.exec(text) ?? [text, ''];
  const given = mask === undefined ? undefined : Number(mask);
  const network = host.includes(':') ? readVersion6(host, given) : readVersion4(host, given, cidr);
  if (!network || network.bits > network.width) {
    const type = cidr ? 'cidr' : 'inet';
    throw new PgError('invalid_text_representation', `invalid input syntax for type ${type}: "${text}"`);
  }
  if (cidr && networkPart(network, network.bits) !== network.address) {
    throw new PgError('invalid_text_representation', `invalid cidr value: "${text}"`, {
      detail: 'Value has bits set to right of mask.',
    });
  }
  return network;
}

export function hexGroups(words: readonly number[]): string {
  return words.map((word) => word.toString(16)).join(':');
}

/** The first of the longest runs of zeros. */
export function longestZeroRun(words: readonly number[]): { start: number; length: number } {
  let best = { start: 0, length: 0 };
  let length = 0;
  words.forEach((word, i) => {
    length = word === 0 ? length + 1 : 0;
    if (length > best.length) best = { start: i + 1 - length, length };
  });
  return best;
}

export function printAddress(network: Network): string {
  if (network.width === 32) {
    const address = Number(network.address);
    return `${address >>> 24}.${(address >>> 16) & 255}.${(address >>> 8) & 255}.${address & 255}`;
  }
  const octets = splitAddress(network, 8);
  const words = splitAddress(network, 16);
  const { start, length } = longestZeroRun(words);
  if (length < 2) return hexGroups(words);
  if (start === 0 && (length === 6 || (length === 5 && words[5] === 0xffff))) {
    return `::${length === 5 ? 'ffff:' : ''}${octets.slice(12).join('.')}`;
  }
  return `${hexGroups(words.slice(0, start))}::${hexGroups(words.slice(start + length))}`;
}

export function printNetwork(network: Network, cidr = false): string {
  return printAddress(network) + (cidr || network.bits < network.width ? `/${network.bits}` : '');
}

export function parseInet(text: string, cidr: boolean): string {
  return printNetwork(readNetwork(text, cidr), cidr);
}

export function compareInet(left: string, right: string): number {
  const [a, b] = [readNetwork(left), readNetwork(right)];
  if (a.width !== b.width) return a.width - b.width;
  const common = Math.min(a.bits, b.bits);
  return Math.sign(
    Number(networkPart(a, common) - networkPart(b, common)) || a.bits - b.bits || Number(a.address - b.address),
  );
}

export function inetToBinary(text: string, cidr: boolean): Uint8Array {
  const network = readNetwork(text);
  const family = network.width === 32 ? WIRE_FAMILY_4 : WIRE_FAMILY_6;
  return Uint8Array.of(family, network.bits, Number(cidr), network.width / 8, ...splitAddress(network, 8));
}

export function inetFromBinary(bytes: Uint8Array, cidr: boolean): string {
  const refuse = (part: string): PgError =>
    new PgError('invalid_binary_representation', `invalid ${part}external "${cidr ? 'cidr' : 'inet'}" value`);
  const [family, bits, , length] = bytes;
  if (family !== WIRE_FAMILY_4 && family !== WIRE_FAMILY_6) throw refuse('address family in ');
  const width = family === WIRE_FAMILY_4 ? 32 : 128;
  if (bits > width) throw refuse('bits in ');
  if (length !== width / 8 || bytes.length !== length + 4) throw refuse('length in ');
  const network = { width, bits, address: joinParts([...bytes.subarray(4)], 8n) };
  if (cidr && networkPart(network, bits) !== network.address) throw refuse('');
  return printNetwork(network, cidr);
}
