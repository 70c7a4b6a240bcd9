import { esql } from '../../engine/engine-sql.js';
import {
  hexGroups,
  hostMask,
  longestZeroRun,
  networkPart,
  printAddress,
  printNetwork,
  readNetwork,
  splitAddress,
  type Network,
} from '../../types/inet.js';
import { PgError } from '../../types/pg-error.js';
import type { Value } from '../../types/value.js';
import { cast, fn, operator } from '../registry/define.js';
import type { Computation, Lower, RegistryEntry } from '../registry/routine.js';
import { networkKernel } from './network-kernels.js';
import { byFamily, forHosts, lowerCidrAsInet, lowerDistance, lowerSetMask, withinNetwork } from './network-sql.js';

function unary(work: (network: Network) => Value, lower?: Lower): Computation {
  return { evaluate: (text: string) => work(readNetwork(text)), lower };
}

function binary(work: (a: Network, b: Network) => Value, lower?: Lower): Computation {
  return { evaluate: (a: string, b: string) => work(readNetwork(a), readNetwork(b)), lower };
}

function asCidr(network: Network, bits = network.bits): string {
  return printNetwork({ ...network, bits, address: networkPart(network, bits) }, true);
}

function withAddress(network: Network, address: bigint, bits = network.bits): string {
  return printNetwork({ width: network.width, bits, address: BigInt.asUintN(network.width, address) });
}

function agree(a: Network, b: Network, bits: number): boolean {
  return a.width === b.width && networkPart(a, bits) === networkPart(b, bits);
}

function requireOneFamily(a: Network, b: Network, message: string): void {
  if (a.width !== b.width) throw new PgError('invalid_parameter_value', message);
}

function outOfRange(): PgError {
  return new PgError('numeric_value_out_of_range', 'result is out of range');
}

function shift(text: string, offset: bigint): string {
  const network = readNetwork(text);
  const address = network.address + offset;
  if (address !== BigInt.asUintN(network.width, address)) throw outOfRange();
  return withAddress(network, address);
}

function distance(a: Network, b: Network): bigint {
  requireOneFamily(a, b, 'cannot subtract inet values of different sizes');
  const difference = BigInt.asIntN(128, a.address - b.address);
  if (difference !== BigInt.asIntN(64, difference)) throw outOfRange();
  return difference;
}

function bitwise(word: string, combine: (a: bigint, b: bigint) => bigint): Computation {
  return binary((a, b) => {
    requireOneFamily(a, b, `cannot ${word} inet values of different sizes`);
    return withAddress(a, combine(a.address, b.address), Math.max(a.bits, b.bits));
  });
}

function maskLength({ width }: Network, bits: number): number {
  if (bits < -1 || bits > width) throw new PgError('invalid_parameter_value', `invalid mask length: ${bits}`);
  return bits === -1 ? width : bits;
}

function merge(a: Network, b: Network): string {
  requireOneFamily(a, b, 'cannot merge addresses from different families');
  let bits = Math.min(a.bits, b.bits);
  while (!agree(a, b, bits)) bits--;
  return asCidr(a, bits);
}

/** Leaves out the parts that lie beyond the mask. */
function abbreviate(network: Network): string {
  const { width, bits } = network;
  if (width === 32)
    return `${splitAddress(network, 8)
      .slice(0, Math.ceil(bits / 8) || 1)
      .join('.')}/${bits}`;
  const words = splitAddress(network, 16).slice(0, Math.max(Math.ceil(bits / 16), 2));
  const { start, length } = longestZeroRun(words);
  if (start === 0 && words.length === 8 && (length === 6 || (length === 5 && words[5] === 0xffff))) {
    return `::${length === 5 ? 'ffff:' : ''}${splitAddress(network, 8)
      .slice(12, bits > 120 ? 16 : 15)
      .join('.')}/${bits}`;
  }
  return `${length ? `${hexGroups(words.slice(0, start))}::${hexGroups(words.slice(start + length))}` : hexGroups(words)}/${bits}`;
}

export function networkEntries(): RegistryEntry[] {
  const inFull = unary(
    (network) => printNetwork(network, true),
    forHosts((host) => esql`(${host} || ${byFamily(host, "'/32'", "'/128'")})`),
  );
  const networkOf = (text: string): string => asCidr(readNetwork(text));
  const toNetwork: Computation = { evaluate: networkOf, kernel: () => networkKernel(networkOf) };
  return [
    cast('cidr -> inet', 'implicit', unary(printNetwork, lowerCidrAsInet)),
    cast('inet -> cidr', 'assignment', toNetwork),
    ...['inet', 'cidr'].flatMap((from) =>
      ['text', 'varchar', 'bpchar'].map((to) => cast(`${from} -> ${to}`, 'assignment', inFull)),
    ),
    fn('text(inet) -> text', inFull),
    fn(
      'host(inet) -> text',
      unary(printAddress, ([{ sql }]) => esql`split_part(${sql}, '/', 1)`),
    ),
    fn('abbrev(inet) -> text', unary(printNetwork)),
    fn('abbrev(cidr) -> text', unary(abbreviate)),
    fn(
      'family(inet) -> int4',
      unary(
        ({ width }) => (width === 32 ? 4 : 6),
        ([{ sql }]) => byFamily(sql, '4', '6'),
      ),
    ),
    fn(
      'masklen(inet) -> int4',
      unary(
        ({ bits }) => bits,
        forHosts((host) => byFamily(host, '32', '128')),
      ),
    ),
    fn('network(inet) -> cidr', toNetwork),
    fn(
      'broadcast(inet) -> inet',
      unary((a) => withAddress(a, a.address | hostMask(a.width, a.bits))),
    ),
    fn(
      'hostmask(inet) -> inet',
      unary((a) => withAddress(a, hostMask(a.width, a.bits), a.width)),
    ),
    fn(
      'netmask(inet) -> inet',
      unary((a) => withAddress(a, ~hostMask(a.width, a.bits), a.width)),
    ),
    fn('set_masklen(inet, int4) -> inet', {
      lower: lowerSetMask,
      evaluate: (text: string, bits: number) => {
        const network = readNetwork(text);
        return printNetwork({ ...network, bits: maskLength(network, bits) });
      },
    }),
    fn('set_masklen(cidr, int4) -> cidr', {
      evaluate: (text: string, bits: number) => asCidr(readNetwork(text), maskLength(readNetwork(text), bits)),
    }),
    fn(
      'inet_same_family(inet, inet) -> bool',
      binary((a, b) => a.width === b.width),
    ),
    fn('inet_merge(inet, inet) -> cidr', binary(merge)),
    operator(
      'inet << inet -> bool',
      binary((a, b) => a.bits > b.bits && agree(a, b, b.bits), withinNetwork(0)),
    ),
    operator(
      'inet <<= inet -> bool',
      binary((a, b) => a.bits >= b.bits && agree(a, b, b.bits), withinNetwork(0)),
    ),
    operator(
      'inet >> inet -> bool',
      binary((a, b) => a.bits < b.bits && agree(a, b, a.bits), withinNetwork(1)),
    ),
    operator(
      'inet >>= inet -> bool',
      binary((a, b) => a.bits <= b.bits && agree(a, b, a.bits), withinNetwork(1)),
    ),
    operator(
      'inet && inet -> bool',
      binary(
        (a, b) => agree(a, b, Math.min(a.bits, b.bits)),
        (args, lowering) => withinNetwork(args[0].constant === undefined ? 0 : 1)(args, lowering),
      ),
    ),
    operator(
      '~ inet -> inet',
      unary((a) => withAddress(a, ~a.address)),
    ),
    operator(
      'inet & inet -> inet',
      bitwise('AND', (a, b) => a & b),
    ),
    operator(
      'inet | inet -> inet',
      bitwise('OR', (a, b) => a | b),
    ),
    operator('inet + int8 -> inet', { evaluate: shift }),
    operator('int8 + inet -> inet', { evaluate: (offset: bigint, text: string) => shift(text, offset) }),
    operator('inet - int8 -> inet', { evaluate: (text: string, offset: bigint) => shift(text, -offset) }),
    operator('inet - inet -> int8', binary(distance, lowerDistance)),
  ];
}
