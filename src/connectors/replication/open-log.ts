import type { SourceAddress } from '../source-address.js';
import type { LogSource } from './log-source.js';

/** It connects when it is first used. `name` is the subscription's, and `signal` ends all that it is doing. */
export async function openLog(address: SourceAddress, name: string, signal: AbortSignal): Promise<LogSource> {
  if (address.kind === 'mysql') return new (await import('./mysql/binlog-source.js')).BinlogSource(address, signal);
  return new (await import('./postgres/slot-source.js')).SlotSource(address, name, signal);
}
