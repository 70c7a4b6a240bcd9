import { expect, test } from 'vitest';
import { parseBinary, writeBinary } from '../../src/types/binary-form.js';
import { builtinTypeByName } from '../../src/types/builtin-types.js';
import { ByteWriter } from '../../src/types/byte-writer.js';
import { DEFAULT_FORMAT } from '../../src/types/format-context.js';
import { PgError } from '../../src/types/pg-error.js';
import { formatText, parseText } from '../../src/types/text-form.js';
import type { Value } from '../../src/types/value.js';
import { Random } from '../support/random/random.js';

const SAMPLES = {
  bool: 'true',
  int2: '-32768',
  int8: '9223372036854775807',
  float4: '1.5e-10',
  float8: '-Infinity',
  numeric: '-12345.6789e3',
  text: 'héllo',
  bytea: '\\x00ff7f',
  uuid: 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
  date: 'February 28, 2024 BC',
  time: '23:59:59.999999',
  timetz: '04:05:06.789-08:30',
  timestamp: '2024-02-29T08:00:00.123456',
  timestamptz: '2024-03-10 02:30:00 America/Denver',
  interval: '1 year -2 mons 3.5 days 04:05:06.7 ago',
  json: '{"a": [1, 2.5e3, "\\u00e9"], "b": null}',
  jsonb: '{"a": [1, 2.5e3, "\\ud83d\\ude00"], "b": {}}',
  inet: '2001:db8::ff00:42:8329/64',
  cidr: '10.1.0.0/16',
  _int4: '[1:3]={1,NULL,3}',
  _text: '{"a \\"b\\"",NULL,c}',
  _numeric: '{1.50,NaN}',
};
const PIECES = [
  '',
  '-',
  '+',
  '.',
  ':',
  ' ',
  '"',
  '\\',
  '{',
  '}',
  '[',
  ',',
  '/',
  'e',
  'T',
  '0',
  '99',
  '1e9999',
  '9'.repeat(25),
  'é',
];
const ROUNDS = 1500;
const format = { ...DEFAULT_FORMAT, now: 0n };

test.each(Object.entries(SAMPLES))('damaged %s values are read or refused, in text and binary', (name, sample) => {
  const type = builtinTypeByName(name)!;
  const random = new Random(1);
  const binaryOf = (value: Value) => {
    const out = new ByteWriter();
    writeBinary(type, value, out, format);
    return out.take();
  };
  const faults: string[] = [];
  /** What is read must print both ways. */
  const attempt = (input: string, read: () => Value) => {
    try {
      const value = read();
      formatText(type, value, format);
      binaryOf(value);
    } catch (error) {
      if (!(error instanceof PgError)) faults.push(`${input}: ${error}`);
    }
  };
  const bytes = binaryOf(parseText(type, sample, format));
  for (let round = 0; round < ROUNDS; round++) {
    let text = sample;
    for (const piece of random.some(3, () => random.pick(PIECES))) {
      const at = random.below(text.length + 1);
      text = text.slice(0, at) + piece + text.slice(at + random.below(3));
    }
    attempt(text, () => parseText(type, text, format));
    const damaged = Buffer.from(bytes.subarray(0, random.chance(0.2) ? random.below(bytes.length) : undefined));
    for (const byte of random.some(3, () => random.pick([0, 127, 128, 255, random.below(256)])))
      damaged[random.below(damaged.length)] = byte;
    attempt(damaged.toString('hex'), () => parseBinary(type, damaged, format));
  }
  expect(faults.slice(0, 5)).toEqual([]);
});
