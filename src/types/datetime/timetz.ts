import { microsOfClock, SECOND } from './calendar.js';
import { formatOffset, formatTime } from './datetime-output.js';

export const MAX_ZONE_OFFSET = 16 * 3600 - 1;

export interface Timetz {
  /** Microseconds since midnight. */
  readonly time: bigint;
  /** Seconds east of UTC. */
  readonly offset: number;
}

export function formatTimetz({ time, offset }: Timetz): string {
  return formatTime(time) + formatOffset(offset);
}

/** Takes apart a timetz value, which is held as its text. */
export function readTimetz(value: string): Timetz {
  const sign = value.search(/[+-]/);
  const [hour, minute, second] = value.slice(0, 8).split(':').map(Number);
  const [hours, minutes = 0, seconds = 0] = value
    .slice(sign + 1)
    .split(':')
    .map(Number);
  const size = hours * 3600 + minutes * 60 + seconds;
  const micro = Number(value.slice(9, sign).padEnd(6, '0'));
  return { time: microsOfClock({ hour, minute, second, micro }), offset: value[sign] === '-' ? 0 - size : size };
}

/** Microseconds since midnight in UTC, not wrapped into one day. */
export function timetzInstant({ time, offset }: Timetz): bigint {
  return time - BigInt(offset) * SECOND;
}
