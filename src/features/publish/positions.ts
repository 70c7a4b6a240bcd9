/** Positions in the log, as Postgres writes them: a pg_lsn such as `0/1000A28`. */
import type { ByteWriter } from '../../types/byte-writer.js';

const HALF = 2 ** 32;
const MS_TO_2000 = 946_684_800_000;

export function lsnText(position: number): string {
  return [Math.floor(position / HALF), position % HALF].map((half) => half.toString(16).toUpperCase()).join('/');
}

export function exactLsn(text: string): bigint {
  const [high, low] = text.split('/').map((half) => BigInt(`0x${half}`));
  return (high << 32n) | low;
}

export const positionOf = (text: string): number => Number(exactLsn(text));

export function writePosition(out: ByteWriter, position: number): void {
  out.int32(Math.floor(position / HALF));
  out.int32(position % HALF);
}

/** The protocol counts microseconds from 2000. */
export function writeTime(out: ByteWriter, ms: number): void {
  writePosition(out, (ms - MS_TO_2000) * 1000);
}
