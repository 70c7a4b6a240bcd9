import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { esql } from '../../src/engine/engine-sql.js';
import { Pod } from '../../src/didgets/pod.js';
import { literal } from '../../src/engine/literal.js';
import { physicalType } from '../../src/engine/physical-type.js';
import { writeBinary } from '../../src/types/binary-form.js';
import { recordOf, T } from '../../src/types/builtin-types.js';
import { ByteWriter } from '../../src/types/byte-writer.js';
import { DEFAULT_FORMAT } from '../../src/types/format-context.js';
import { arrayOf, numericTypmod, withTypmod } from '../../src/types/pg-type.js';
import { formatText } from '../../src/types/text-form.js';
import { TIMESTAMP_INFINITY } from '../../src/types/value.js';

let seed = 7;
const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
const signed = (limit) => Math.round((random() * 2 - 1) * limit ** random()) + 0;
const many = (make) => Array.from({ length: 2500 }, make);
const digits = (count) => Array.from({ length: count }, () => Math.floor(random() * 10)).join('');

function decimal(precision, scale) {
  const text = () => {
    const whole = BigInt(digits(Math.floor(random() * (precision - scale + 1))) || 0);
    return `${whole > 0 && random() < 0.5 ? '-' : ''}${whole}${scale ? `.${digits(scale)}` : ''}`;
  };
  const lowest = `-${'9'.repeat(precision - scale) || 0}${scale ? `.${'9'.repeat(scale)}` : ''}`;
  return [withTypmod(T.numeric, numericTypmod(precision, scale)), [lowest], text];
}

const DAY = 86_400_000_000n;
const moments = [0n, -1n, DAY - 1n, 100_000n * DAY - 1n, -800_000n * DAY + 5n, 100_000_000n * DAY + 1n];
const moment = () => BigInt(signed(9e15));
const pair = recordOf([
  { name: 'a', type: T.bytea },
  { name: 'b', type: arrayOf(T.timestamp) },
  { name: 'c', type: T.text },
]);

/** A type, its edge values, and a maker of ordinary ones. */
const CASES = [
  [T.bool, [true, false]],
  [T.int2, [-32768, 32767], () => signed(32767)],
  [T.int4, [-2147483648, 2147483647, 0], () => signed(2e9)],
  [T.int8, [-(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n - 1n, 2n ** 53n + 1n, -(2n ** 53n) - 1n], moment],
  [T.oid, [0, 4294967295]],
  [T.float4, [Math.fround(0.1), Math.fround(1e-45), -Infinity, NaN]],
  [T.float8, [-0, 0, NaN, Infinity, 5e-324, 1e15, 1e-4, 0.1 + 0.2], () => signed(1e17) / 10 ** signed(8)],
  decimal(4, 4),
  decimal(9, 2),
  decimal(18, 0),
  decimal(38, 10),
  [T.numeric, ['1.500', 'NaN']],
  [
    T.text,
    ['', "it's \\ \u00a0 ; --", 'twelve bytes', 'thirteen byte', 'é😀'.repeat(500)],
    () => digits(random() * 90),
  ],
  [T.bytea, [Buffer.from([]), Buffer.from([0, 39, 92, 255]), Buffer.alloc(300, 200)]],
  [T.uuid, ['00000000-0000-0000-0000-000000000001', 'f0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11']],
  [T.date, [Infinity, -Infinity, -719162, -719163, 2932896, 2932897, -2440588, 11016], () => signed(2e6)],
  [T.time, [0n, DAY, 3_723_000_450n]],
  [T.timestamp, [TIMESTAMP_INFINITY, -TIMESTAMP_INFINITY, ...moments], moment],
  [T.timestamptz, moments, moment],
  [
    T.interval,
    [
      { months: -(2 ** 31), days: 2 ** 31 - 1, micros: -(2n ** 63n) },
      { months: 1, days: -2, micros: 3n },
    ],
  ],
  [T.jsonb, ['{"a": [1, null]}']],
  [arrayOf(T.text), [[], [null], ['NULL', '', 'a string that is long']], () => [digits(20), null, digits(3)]],
  [arrayOf(T.int4), [[1, null, 3]]],
  [
    pair,
    [
      [null, null, null],
      [Buffer.from([0, 255]), [-800_000n * DAY, null], '"a", \\ null'],
    ],
  ],
  [arrayOf(pair), [[], [null, [Buffer.from('x'), [], '']]]],
  [recordOf([]), [[]]],
];

let pod, transaction;
beforeAll(async () => {
  pod = await Pod.open(':memory:');
  transaction = pod.connect('test').begin();
});
afterAll(() => pod.close());

describe.each(
  CASES.map(([type, edges, make]) => ({ name: `${type.name} as ${physicalType(type)}`, type, edges, make })),
)('$name', ({ type, edges, make = () => edges[Math.floor(random() * edges.length)] }) => {
  const values = [...edges, null, ...many(() => (random() < 0.1 ? null : make()))];
  const load = () => transaction.load([{ name: 'v', type }], () => [values.map((value) => [value])]);

  test('a literal has the value and the type', async () => {
    for (const value of [...edges, null]) {
      const sql = esql`SELECT v, typeof(v) FROM (SELECT ${literal(value, type)} v)`;
      expect(await transaction.rows(sql, [type, T.text])).toEqual([[value, physicalType(type)]]);
    }
  });

  test('a few hundred loaded values, which need no table, come back unchanged', async () => {
    const some = values.slice(0, 300);
    const stage = await transaction.load([{ name: 'v', type }], () => [some.map((value) => [value])]);
    expect((await transaction.rows(esql`SELECT v FROM ${stage.sql}`, [type])).map(([value]) => value)).toEqual(some);
  });

  test('loaded values pass through a host function unchanged', async () => {
    const host = transaction.scalarUdfs();
    const call = host.call(([value]) => value, [{ sql: esql`v`, type }], type, { strict: true, volatile: false });
    const rows = await transaction.rows(esql`SELECT ${call} FROM ${(await load()).sql}`, [type]);
    expect(rows.map(([value]) => value)).toEqual(values);
  });

  test('cells written from vectors equal those written from values', async () => {
    const stream = await transaction.query(esql`SELECT v FROM ${(await load()).sql}`, [type]);
    const out = new ByteWriter(4);
    const written = [];
    for (let batch = await stream.next(); batch; batch = await stream.next()) {
      const [text, binary] = ['text', 'binary'].map((format) => batch.cellWriter(0, format, DEFAULT_FORMAT));
      for (let row = 0; row < batch.rowCount; row++) {
        written.push([text(row, out) && out.take().toString(), binary(row, out) && out.take().toString('hex')]);
      }
    }
    const expected = values.map((value) => {
      if (value === null) return [false, false];
      writeBinary(type, value, out, DEFAULT_FORMAT);
      return [formatText(type, value, DEFAULT_FORMAT), out.take().toString('hex')];
    });
    expect(written).toEqual(expected);
  });
});

test('a numeric that does not fit its column is refused, not rounded', async () => {
  const columns = [{ name: 'v', type: decimal(4, 2)[0] }];
  for (const [text, code] of Object.entries({ '100.00': '22003', '1.005': '22003', NaN: '0A000' })) {
    for (const count of [1, 300, 2500]) {
      await expect(transaction.load(columns, () => [Array(count).fill([text])])).rejects.toMatchObject({ code });
    }
  }
});

test.each(['a\x1fb', '\x1e'])('text with a mark that stages use stays text: %j', async (text) => {
  const rows = Array.from({ length: 99 }, (_, at) => [at % 2 ? text : null]);
  const stage = await transaction.load([{ name: 'v', type: T.text }], () => [rows]);
  expect(await transaction.rows(esql`SELECT v FROM ${stage.sql}`, [T.text])).toEqual(rows);
});
