import type { ConnectorKind } from '../connector.js';
import type { SourceAddress } from '../source-address.js';
import type { LogSource } from './log-source.js';

/** It connects when it is first used. `name` is the subscription's, and `signal` ends all that it is doing. */
export async function openLog(address: SourceAddress, name: string, signal: AbortSignal): Promise<LogSource> {
  if (address.kind === 'mysql') return new (await import('./mysql/binlog-source.js')).BinlogSource(address, signal);
  return new (await import('./postgres/slot-source.js')).SlotSource(address, name, signal);
}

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
