import type { ConnectorKind } from '../connector.js';

/** A binlog position has the file's number above this many bits of offset. */
export const BINLOG_OFFSET_BITS = 40n;

/** As the source would print it, less the base name of a binlog file. */
export function formatPosition(kind: ConnectorKind, position: bigint): string {
  if (kind === 'postgres') {
    const halves = [position >> 32n, BigInt.asUintN(32, position)];
    return halves.map((half) => half.toString(16).toUpperCase()).join('/');
  }
  const file = String(position >> BINLOG_OFFSET_BITS).padStart(6, '0');
  return `${file}:${String(BigInt.asUintN(Number(BINLOG_OFFSET_BITS), position))}`;
}
