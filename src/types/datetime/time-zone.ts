import { divideRounding } from '../numeric/decimal.js';
import { SECOND } from './calendar.js';

export interface ZonePeriod {
  /** Seconds east of UTC. */
  readonly offset: number;
  readonly abbreviation: string;
}

/** The calendar repeats, days of the week included, every 400 years. */
const CYCLE = 146097 * 86400;
const YEAR_2090 = 3786912000;

const wholeSeconds = (micros: bigint): number => Number(divideRounding(micros, SECOND, 'floor'));

/** A zone's offsets through time. Numbers are seconds since 1970; bigints are microseconds. */
export class TimeZone {
  /** Set when the offset has never changed. */
  readonly fixedOffset?: number;

  /**
   * `periods[i]` lasts until `ends[i]`, and the last of `ends` is Infinity. Yearly rules must be listed through 2490.
   * With `perpetual`, they also held at all earlier times.
   */
  constructor(
    readonly name: string,
    readonly periods: readonly ZonePeriod[],
    readonly ends: readonly number[] = [Infinity],
    private readonly perpetual = false,
  ) {
    if (periods.every(({ offset }) => offset === periods[0].offset)) this.fixedOffset = periods[0].offset;
  }

  /** Seconds east of UTC at an instant. */
  offsetAt(seconds: number): number {
    return this.fixedOffset ?? this.periods[this.indexAt(seconds)].offset;
  }

  periodOf(instant: bigint): ZonePeriod {
    return this.periods[this.periods.length === 1 ? 0 : this.indexAt(wholeSeconds(instant))];
  }

  /** A skipped time takes the offset from before the change; a repeated one, that from after it. */
  offsetOfLocal(seconds: number): number {
    if (this.fixedOffset !== undefined) return this.fixedOffset;
    const listed = this.listed(seconds);
    const index = this.indexAt(listed - 86400);
    const { offset } = this.periods[index];
    const next = this.periods[index + 1]?.offset ?? offset;
    return listed - next >= this.ends[index] ? next : offset;
  }

  toLocal(instant: bigint): bigint {
    return instant + BigInt(this.periodOf(instant).offset) * SECOND;
  }

  toInstant(local: bigint): bigint {
    return local - BigInt(this.offsetOfLocal(wholeSeconds(local))) * SECOND;
  }

  private listed(seconds: number): number {
    if (seconds < YEAR_2090 + CYCLE && !this.perpetual) return seconds;
    return seconds - Math.floor((seconds - YEAR_2090) / CYCLE) * CYCLE;
  }

  private indexAt(seconds: number): number {
    const listed = this.listed(seconds);
    let low = 0;
    for (let high = this.ends.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (listed < this.ends[middle]) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

export function fixedZone(offset: number, abbreviation = '', name = abbreviation): TimeZone {
  return new TimeZone(name, [{ offset, abbreviation }]);
}
