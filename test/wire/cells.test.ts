import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { rawClient, send } from '../support/raw-client.js';

const COLUMNS = {
  'numeric(18,6)': ['0', '0.000001', '-0.5', '10000', '9999.9999', '100000000.01', '-999999999999.999999'],
  'numeric(30,0)': ['0', '1', '-10000', '123456789012345678901234567890'],
  numeric: ['0.00', '1.50', '-0.00001', '12345678', 'NaN', '-Infinity', `1${'0'.repeat(70)}.1`],
  timestamptz: [
    '2024-03-10 08:59:59.999999Z',
    '2024-03-10 09:00Z',
    '1969-12-31 23:59:59.5Z',
    '1850-01-01Z',
    '2300-07-01Z',
    'infinity',
  ],
  'text[]': ['{}', '{a,NULL,"NULL","nuLL",""}', '{"a b","x,y","{","q\\"","b\\\\",é,"a long enough string"}'],
  int4: ['0', '9', '10', '-99999', '100000', '1000000000', '2147483647', '-2147483648'],
  int8: ['2147483647', '2147483648', '-9999999999', '10000000000', '9223372036854775807'],
  text: ['', 'a', 'abcd', 'abcde', 'twelve bytes', 'thirteen byte', 'é'.repeat(80), 'x'.repeat(161)],
  'int4[]': ['{1,-2,NULL}', '{}'],
  'numeric[]': ['{1.50,NaN,NULL}'],
  'timestamptz[]': ['{"2024-07-01 12:00Z",NULL}'],
  'bytea[]': ['{"\\\\x00ff"}'],
  'bool[]': ['{t,f}'],
  'float8[]': ['{1.5,1e300,NaN}'],
};

let servers: { url: string; stop: () => Promise<void> }[];
beforeAll(async () => void (servers = await Promise.all([startPostgres(), startGateway()])));
afterAll(() => Promise.all(servers.map((server) => server.stop())));

test.each(Object.entries(COLUMNS))(
  'stored %s values leave as the same bytes, in text and binary',
  async (type, values) => {
    const rows = [...values.map((value) => `'${value}'`), 'null'].map((value, i) => `(${i}, ${value})`);
    const copies = ['UTC', 'America/Denver', 'Asia/Kathmandu'].map(
      (zone) => `set timezone = '${zone}'; copy t to stdout`,
    );
    const [expected, got] = await Promise.all(
      servers.map(async ({ url }) => {
        const client = await rawClient(url);
        client.write(
          send.query(
            `create temp table t (n int, v ${type}); insert into t values ${rows}; ${copies.join(';')}; copy t to stdout binary`,
          ),
        );
        return client.until().finally(client.close);
      }),
    );
    expect(expected.filter((line) => line.startsWith('copyData'))).toHaveLength(rows.length * 4 + 1);
    expect(got).toEqual(expected);
  },
);
