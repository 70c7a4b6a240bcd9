import { PgError } from '../types/pg-error.js';
import { FIRST_USER_OID } from '../types/pg-type.js';
import type { SequenceDidget } from './records.js';
import type { Sequences } from './transaction.js';

export interface Position {
  readonly value: bigint;
  readonly called: boolean;
}

/** A position to be stored. Of one counter's marks, the one with the highest stamp counts. */
export interface HighWaterMark extends Position {
  readonly id: number;
  readonly stamp: number;
}

interface Counter {
  value: bigint;
  called: boolean;
  /** How many more values the last mark covers, for the sequence with these parameters. */
  covered: number;
  /** How far the last mark ran ahead, and when it was made, by `performance.now()`. */
  lastMark?: { readonly ahead: number; readonly at: number };
  limits?: Limits;
}

interface Limits {
  readonly record: SequenceDidget;
  readonly increment: bigint;
  readonly min: bigint;
  readonly max: bigint;
}

/** The two counters that are not sequences have ids that no Didget has. */
const DIDGET_IDS = -1;
const ROW_KEYS = -2;
/** A mark runs this far ahead, so that most commits need not store one. A crash skips what is left. */
const AHEAD = { sequence: 32, ids: 1024, rowKeys: 2 ** 20 };
/** A sequence that uses its mark up within this time gets one that runs twice as far, up to a limit. */
const BUSY_SEQUENCE = { ms: 250, ahead: 1024 };
const LAST_OID = 2 ** 32 - 1;

export function counterId({ id, counter }: SequenceDidget): number {
  return counter ?? id;
}

/** Sequences, Didget ids and row keys. A commit stores the unsaved marks, so no value that it used is given again. */
export class Counters implements Sequences {
  private readonly counters = new Map<number, Counter>();
  private readonly unsavedMarks = new Map<number, HighWaterMark>();
  private lastStamp = 0;

  constructor(marks: readonly HighWaterMark[]) {
    for (const { id, value, called, stamp } of marks) {
      this.counters.set(id, { value, called, covered: 0 });
      this.lastStamp = Math.max(this.lastStamp, stamp);
    }
  }

  /** The first of `count` new ids. */
  newId(count = 1): number {
    const id = FIRST_USER_OID + this.take(DIDGET_IDS, count, AHEAD.ids);
    if (id + count - 1 > LAST_OID)
      throw new PgError('program_limit_exceeded', 'the pod has used all its object identifiers');
    return id;
  }

  /** The first of `count` new row keys. */
  newRowKeys(count: number): number {
    return 1 + this.take(ROW_KEYS, count, AHEAD.rowKeys);
  }

  next(sequence: SequenceDidget): bigint {
    const counter = this.counterOf(sequence);
    if (counter.limits?.record !== sequence) {
      const { increment, min, max } = sequence;
      counter.limits = { record: sequence, increment: BigInt(increment), min: BigInt(min), max: BigInt(max) };
      counter.covered = 0;
    }
    const { increment, min, max } = counter.limits;
    let value = counter.called ? counter.value + increment : counter.value;
    if (value > max || value < min) {
      if (!sequence.cycle) {
        const [end, limit] = increment > 0n ? ['maximum', max] : ['minimum', min];
        throw new PgError(
          'sequence_generator_limit_exceeded',
          `nextval: reached ${end} value of sequence "${sequence.name}" (${limit})`,
        );
      }
      value = increment > 0n ? min : max;
      counter.covered = 0;
    }
    if (counter.covered-- === 0) {
      counter.covered = nextReach(counter);
      const ahead = value + increment * BigInt(counter.covered);
      this.mark(counterId(sequence), ahead > max ? max : ahead < min ? min : ahead, true);
    }
    counter.called = true;
    return (counter.value = value);
  }

  set(sequence: SequenceDidget, value: bigint, called: boolean): void {
    if (value < BigInt(sequence.min) || value > BigInt(sequence.max)) {
      throw new PgError(
        'numeric_value_out_of_range',
        `setval: value ${value} is out of bounds for sequence "${sequence.name}" (${sequence.min}..${sequence.max})`,
      );
    }
    this.counters.set(counterId(sequence), { value, called, covered: 0 });
    this.mark(counterId(sequence), value, called);
  }

  position(sequence: SequenceDidget): Position {
    const { value, called } = this.counters.get(counterId(sequence)) ?? {
      value: BigInt(sequence.start),
      called: false,
    };
    return { value, called };
  }

  /** Gives no id or row key below those of another pod's marks. */
  pass(marks: readonly HighWaterMark[]): void {
    for (const { id, value } of marks) {
      const behind = id < 0 ? Number(value - (this.counters.get(id)?.value ?? 0n)) : 0;
      if (behind > 0) this.take(id, behind, 0);
    }
  }

  /** For a standby, which takes over its primary's marks. */
  adopt(marks: readonly Omit<HighWaterMark, 'stamp'>[]): void {
    for (const { id, value, called } of marks) {
      // It draws some ids for itself, to name hidden columns.
      if (id < 0 && value <= (this.counters.get(id)?.value ?? 0n)) continue;
      this.counters.set(id, { value, called, covered: 0 });
      this.mark(id, value, called);
    }
  }

  /** Makes the next draw from each counter store a mark. A new standby has the exact positions, and no earlier mark. */
  uncover(): void {
    for (const counter of this.counters.values()) counter.covered = 0;
  }

  unsaved(): HighWaterMark[] {
    return [...this.unsavedMarks.values()];
  }

  saved(marks: readonly HighWaterMark[]): void {
    for (const mark of marks) if (this.unsavedMarks.get(mark.id) === mark) this.unsavedMarks.delete(mark.id);
  }

  /** Where the counters stand, with nothing skipped, for a clean stop. */
  exact(isSequence: (id: number) => boolean): HighWaterMark[] {
    return [...this.counters]
      .filter(([id]) => id < 0 || isSequence(id))
      .map(([id, { value, called }]) => ({ id, value, called, stamp: ++this.lastStamp }));
  }

  private counterOf(sequence: SequenceDidget): Counter {
    return this.counters.get(counterId(sequence)) ?? this.start(counterId(sequence), BigInt(sequence.start));
  }

  private start(id: number, value: bigint): Counter {
    const counter = { value, called: false, covered: 0 };
    this.counters.set(id, counter);
    return counter;
  }

  private take(id: number, count: number, ahead: number): number {
    const counter = this.counters.get(id) ?? this.start(id, 0n);
    const first = Number(counter.value);
    counter.value += BigInt(count);
    counter.covered -= count;
    if (counter.covered < 0) {
      counter.covered = ahead;
      this.mark(id, counter.value + BigInt(ahead), false);
    }
    return first;
  }

  private mark(id: number, value: bigint, called: boolean): void {
    this.unsavedMarks.set(id, { id, value, called, stamp: ++this.lastStamp });
  }
}

/** How many values the mark that a sequence is about to get should cover. */
function nextReach(counter: Counter): number {
  const [last, at] = [counter.lastMark, performance.now()];
  const isBusy = last !== undefined && at - last.at < BUSY_SEQUENCE.ms;
  const ahead = isBusy ? Math.min(last.ahead * 2, BUSY_SEQUENCE.ahead) : AHEAD.sequence;
  counter.lastMark = { ahead, at };
  return ahead;
}
