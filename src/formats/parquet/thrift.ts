/** As much of Thrift's compact protocol as it takes to read Parquet's headers and to change integers in them. */

/** An integer, with the place of its bytes. A boolean is 1 or 0, and has none. */
export interface ThriftInteger {
  readonly value: number;
  readonly start: number;
  readonly end: number;
}

/** Undefined stands for the kinds that are passed over. */
type ThriftValue = ThriftInteger | ThriftStruct | readonly ThriftValue[] | undefined;

enum Kind {
  true = 1,
  false = 2,
  byte = 3,
  i16 = 4,
  i32 = 5,
  i64 = 6,
  double = 7,
  binary = 8,
  list = 9,
  set = 10,
  struct = 12,
}
const LONG_LIST = 15;

/** Its fields by number. The caller knows their kinds. */
export class ThriftStruct {
  constructor(
    private readonly fields: ReadonlyMap<number, ThriftValue>,
    /** Where its bytes end. */
    readonly end: number,
  ) {}

  integer(field: number): ThriftInteger | undefined {
    return this.fields.get(field) as ThriftInteger | undefined;
  }

  /** A missing one is 0. */
  number(field: number): number {
    return this.integer(field)?.value ?? 0;
  }

  struct(field: number): ThriftStruct | undefined {
    return this.fields.get(field) as ThriftStruct | undefined;
  }

  list<Item extends ThriftInteger | ThriftStruct = ThriftStruct>(field: number): readonly Item[] {
    return (this.fields.get(field) ?? []) as readonly Item[];
  }
}

/** Throws a RangeError for bytes that are cut short or are not Thrift. */
export function readStruct(bytes: Buffer): ThriftStruct {
  let at = 0;
  const byte = (): number => bytes.readUInt8(at++);
  const unsigned = (): number => {
    for (let value = 0, weight = 1; ; weight *= 128) {
      const next = byte();
      value += (next & 127) * weight;
      if (next < 128) return value;
    }
  };
  const integer = (): ThriftInteger => {
    const start = at;
    const zigzag = unsigned();
    return { value: zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2, start, end: at };
  };
  const skip = (length: number): undefined => {
    at += length;
    if (at > bytes.length) throw new RangeError('a Thrift value is cut short');
  };
  const list = (): ThriftValue[] => {
    const head = byte();
    const items: ThriftValue[] = [];
    for (let left = head >> 4 === LONG_LIST ? unsigned() : head >> 4; left > 0; left--) items.push(value(head & 15));
    return items;
  };
  const struct = (): ThriftStruct => {
    const fields = new Map<number, ThriftValue>();
    for (let field = 0, head = byte(); head !== 0; head = byte()) {
      const kind: Kind = head & 15;
      field = head >> 4 === 0 ? integer().value : field + (head >> 4);
      const isFlag = kind === Kind.true || kind === Kind.false;
      fields.set(field, isFlag ? { value: Number(kind === Kind.true), start: at, end: at } : value(kind));
    }
    return new ThriftStruct(fields, at);
  };
  const value = (kind: Kind): ThriftValue => {
    if (kind === Kind.true || kind === Kind.false || kind === Kind.byte) return skip(1);
    if (kind === Kind.i16 || kind === Kind.i32 || kind === Kind.i64) return integer();
    if (kind === Kind.double) return skip(8);
    if (kind === Kind.binary) return skip(unsigned());
    if (kind === Kind.list || kind === Kind.set) return list();
    if (kind === Kind.struct) return struct();
    throw new RangeError('a Thrift value is of an unknown kind');
  };
  return struct();
}

/** An integer that was read, and the value to put in its place, which is not negative. A missing one is passed over. */
export type Replacement = readonly [ThriftInteger | undefined, number];

export function withIntegers(bytes: Buffer, replacements: readonly Replacement[]): Buffer {
  const present = replacements.flatMap(([old, value]) => (old ? { ...old, value } : []));
  const pieces: Buffer[] = [];
  let copied = 0;
  for (const { start, end, value } of present.sort((a, b) => a.start - b.start)) {
    const digits: number[] = [];
    let rest = value * 2;
    for (; rest >= 128; rest = Math.floor(rest / 128)) digits.push((rest % 128) + 128);
    pieces.push(bytes.subarray(copied, start), Buffer.from([...digits, rest]));
    copied = end;
  }
  return Buffer.concat([...pieces, bytes.subarray(copied)]);
}
