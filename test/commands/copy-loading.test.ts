import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { connect, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { Random } from '../support/random/random.js';

const TIMES = ['2024-02-29', '2024-02-29 23:59:59', '1969-12-31T00:00:00.000001', '2024-06-01 12:00:00.5Z'];
const MORE_TIMES = ['2024-06-01 12:00:00+05:30', '2024-06-01 12:00:00-08', '9999-12-31 23:59:59.999999', 'infinity'];
const DECIMALS = ['0', '-0', '1.5', '-.5', '99.99', '007.10', '1.005', '1e1', '+3', ' 4 ', '5.'];

/** For each type, spellings that the quick readers take and ones that they must leave to the full parsers. */
const SPELLINGS: Record<string, string[]> = {
  bool: ['t', 'f', 'TRUE', 'false', 'yes', '0', ' T'],
  int2: ['0', '-1', '32767', '-32768', '+7', '0012'],
  int4: ['-2147483648', '2147483647', '-0', '65536', ' 9'],
  int8: ['-4294967297', '999999999999999', '9007199254740993', '-9223372036854775808', '-1'],
  float4: ['0.1', '-0', '1e-3'],
  float8: ['0.1', '-0', '123456789.012345', '0.30000000000000004', '1e300', 'NaN', '-.000001'],
  'numeric(4,2)': DECIMALS,
  'numeric(9,2)': DECIMALS,
  'numeric(18,6)': [...DECIMALS, '-999999999999.999999', '9007199254.741'],
  'numeric(38,20)': [...DECIMALS, '-0.00001'],
  numeric: [...DECIMALS, '-0.0', '-12.500', 'NaN', '123456789012345678901234567890123456789012'],
  text: [
    '',
    'a',
    'twelve bytes',
    'thirteen byte',
    'é€😀',
    'a,b',
    'say "hi"',
    'back\\slash',
    'two\nlines',
    '\\N',
    'x'.repeat(300),
  ],
  'varchar(3)': ['abc', 'ééé', 'ab    '],
  'char(3)': ['a', 'abc', '', 'é', 'ééé', 'ab    '],
  'char(14)': ['a', 'fourteen bytes', ' x '],
  bytea: ['\\x00ff', 'plain'],
  uuid: [
    '00000000-0000-0000-0000-000000000001',
    'FFFFFFFF-abcd-4ef0-8123-456789abcdef',
    'ffffffffabcd4ef08123456789abcdef',
  ],
  date: [...TIMES, '0001-01-01', '1900-03-01', 'Jan 5 2020', '-infinity'],
  time: ['12:00', '23:59:59.5'],
  timestamp: [...TIMES, ...MORE_TIMES],
  'timestamp(0)': TIMES,
  timestamptz: [...TIMES, ...MORE_TIMES],
  interval: ['1 day', '-02:00'],
  jsonb: ['{"b":1,"a":[]}', '1.0'],
  'text[]': [
    '{}',
    '{a}',
    '{a,"b c",""}',
    '{NULL,null,"NULL",nine}',
    '{a b, c }',
    '{"q\\"",longer-than-twelve-bytes}',
    ' {x}',
  ],
  'int4[]': ['{1,2,3,4,5,6}', '{1,+2}', '{"3",NULL}', '{}'],
  'numeric(6,2)[]': ['{1.5,2}', '{}'],
  'interval[]': ['{1 day}', '{}'],
};
const TYPES = Object.keys(SPELLINGS);

const FORMATS = {
  text: {
    delimiter: '\t',
    cell: (text: string | null) => text?.replaceAll('\\', '\\\\').replaceAll('\n', '\\n') ?? '\\N',
  },
  csv: {
    delimiter: ',',
    cell: (text: string | null) =>
      text !== null && /^$|[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : (text ?? ''),
  },
};

let servers: { url: string; stop(): Promise<void> }[];
let clients: pg.Client[];
beforeAll(async () => {
  servers = await Promise.all([startPostgres(), startGateway()]);
  clients = await Promise.all(servers.map(({ url }) => connect(url)));
});
afterAll(async () => {
  await Promise.all(clients.map((client) => client.end()));
  await Promise.all(servers.map((server) => server.stop()));
});

async function load(client: pg.Client, types: string[], options: string, chunks: Buffer[]) {
  await client.query(`DROP TABLE IF EXISTS t; CREATE TABLE t (id int, ${types.map((type, at) => `c${at} ${type}`)})`);
  try {
    await pipeline(chunks, client.query(copyFrom(`COPY t FROM STDIN (${options})`)));
    return await textRows(client, 'SELECT * FROM t ORDER BY id');
  } catch (error) {
    return `${(error as pg.DatabaseError).code} at ${/line \d+/.exec((error as pg.DatabaseError).where ?? '')}`;
  }
}

async function expectSame(types: string[], options: string, chunks: Buffer[]) {
  const [theirs, ours] = await Promise.all(clients.map((client) => load(client, types, options, chunks)));
  expect(ours, `${types}`).toEqual(theirs);
  return ours;
}

test.each([
  ['text', '\n', 'UTC'],
  ['csv', '\r\n', 'America/Denver'],
] as const)('a long COPY in %s format stores what Postgres stores', async (format, lineEnd, zone) => {
  const random = new Random(6);
  const { delimiter, cell } = FORMATS[format];
  await Promise.all(clients.map((client) => client.query(`SET TimeZone = '${zone}'`)));
  // Few columns at a time, so that most lines have no escapes.
  for (let first = 0; first < TYPES.length; first += 4) {
    const types = TYPES.slice(first, first + 4);
    const line = (id: number) =>
      [id, ...types.map((type) => cell(random.pick([null, ...SPELLINGS[type]])))].join(delimiter);
    const bytes = Buffer.from(Array.from({ length: 4500 }, (_, id) => line(id) + lineEnd).join(''));
    const chunks = [];
    for (let at = 0; at < bytes.length;) chunks.push(bytes.subarray(at, (at += 1 + random.below(20_000))));
    expect(await expectSame(types, `FORMAT ${format}`, chunks)).toHaveLength(4500);
  }
});

test.each([
  ['int2', '1', '32768'],
  ['int4', '1', '1.0'],
  ['int4', '1', '-'],
  ['int4', '1', '1,2'],
  ['int4', '1', '1\r'],
  ['numeric(4,2)', '1', '100'],
  ['float8', '1', '1.2.3'],
  ['bool', 't', 'truth'],
  ['date', '2024-01-01', '2023-02-29'],
  ['timestamp', '2024-01-01', '2024-01-01 25:00:00'],
  ['uuid', '00000000-0000-0000-0000-000000000001', '0000000g-0000-0000-0000-000000000001'],
  ['varchar(3)', 'a', 'abcd'],
  ['text', 'a', '\xff'],
  ['text', 'a', 'a\0'],
  ['text[]', '{a}', '"{a,}"'],
  ['text[]', '{a}', '"{""a}"'],
  ['int4[]', '{1}', '"{1,x}"'],
])('a bad %s deep in a COPY is refused as in Postgres (%#)', async (type, good, bad) => {
  const text = `${`1,${good}\n`.repeat(30)}1,${bad}\n1,${good}\n`;
  expect(await expectSame([type], 'FORMAT csv', [Buffer.from(text, 'latin1')])).toMatch(/^22\w+ at line 31$/);
});

test('NULL, FORCE_NULL, FORCE_NOT_NULL, ESCAPE and the end marker hold deep in a COPY', async () => {
  const lines = Array.from({ length: 30 }, (_, id) => `${id},-,"-",-,"-",${id % 2 ? '"a\\"b"' : 'a"b,"c'}\n`);
  const options = `FORMAT csv, NULL '-', FORCE_NOT_NULL (c2), FORCE_NULL (c3), ESCAPE '\\'`;
  const plain = Array.from({ length: 5 }, (_, id) => `${30 + id},-,"-",-,"-",""\n`);
  const text = `${lines.join('')}${plain.join('')}\\.\n99,a,a,a,a,a\n`;
  expect(await expectSame(Array(5).fill('text'), options, [Buffer.from(text)])).toHaveLength(35);
});

test('a large load of rising keys is still checked against itself and the table', async () => {
  const [, ours] = clients;
  const copy = (...ranges: [number, number][]) => {
    const lines = ranges.map(([first, count]) => Array.from({ length: count }, (_, at) => `${first + at}\n`).join(''));
    return pipeline([Buffer.from(lines.join(''))], ours.query(copyFrom('COPY keyed FROM STDIN')));
  };
  await ours.query('CREATE TABLE keyed (id int PRIMARY KEY)');
  await expect(copy([1, 150_000], [150_000, 1])).rejects.toMatchObject({ detail: 'Key (id)=(150000) already exists.' });
  await copy([1, 260_000]);
  await expect(copy([260_000, 110_000])).rejects.toMatchObject({ detail: 'Key (id)=(260000) already exists.' });
  await copy([-110_000, 110_000]);
  await ours.query('DELETE FROM keyed WHERE id IN (1, 260000)');
  expect(await textRows(ours, 'SELECT count(*), sum(id) FROM keyed')).toEqual([['369998', '27749814999']]);
});
