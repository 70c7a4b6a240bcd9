import type pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { answerLines, ask } from '../support/answer.js';
import { connect } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { arithmeticQuery, arithmeticTable } from '../support/random/arithmetic.js';
import { Random } from '../support/random/random.js';

// A longer run: NUMERIC_SEED=1000 NUMERIC_TIMES=20 npx vitest run exact-numerics
const FIRST_SEED = Number(process.env.NUMERIC_SEED ?? 1);
const TIMES = Number(process.env.NUMERIC_TIMES ?? 1);

let servers: { url: string; stop: () => Promise<void> }[];
let clients: pg.Client[];
beforeAll(async () => {
  servers = await Promise.all([startPostgres(), startGateway()]);
  clients = await Promise.all(servers.map(({ url }) => connect(url)));
});
afterAll(async () => {
  await Promise.all(clients.map((client) => client.end()));
  await Promise.all(servers.map((server) => server.stop()));
});

// Only the large table has precision statistics, so the two are planned differently.
test.for([
  { rows: 10, queries: 500 },
  { rows: 30_000, queries: 80 },
])(
  'random arithmetic over $rows rows has the text that Postgres gives',
  { timeout: 180_000 * TIMES },
  async ({ rows, queries }) => {
    const table = `t${rows}`;
    for (const sql of arithmeticTable(table, rows)) await Promise.all(clients.map((client) => client.query(sql)));
    const differences = [];
    for (let seed = FIRST_SEED; seed < FIRST_SEED + queries * TIMES; seed++) {
      const sql = arithmeticQuery(seed, table);
      const answers = await Promise.all(clients.map((client) => ask(client, sql)));
      const [want, got] = answers.map((answer) => ('error' in answer ? [answer.message] : answerLines(answer)));
      expect(answers[0], sql).not.toHaveProperty('error');
      const at = [...want, undefined].findIndex((line, index) => line !== got[index]);
      if (at >= 0) differences.push(`seed ${seed}: ${sql}\n  want ${want[at]}\n  got  ${got[at]}`);
    }
    expect(differences.join('\n')).toBe('');
  },
);

test('roots, powers and logarithms have the digits that Postgres gives', { timeout: 180_000 * TIMES }, async () => {
  const random = new Random(FIRST_SEED);
  const digits = (most: number) => random.some(most, () => random.below(10)).join('');
  // Postgres changes the scale of a result at some of these.
  const landmarks = ['1', '10', '100', '10000', '0.9', '1.1', '1.10517', '22026.4657', '0.0001', '99999999.9999'];
  const number = () =>
    random.pick([
      () => `${digits(4)}.${digits(3)}1`,
      () => `${digits(14)}1`,
      () => `0.${'0'.repeat(random.below(12))}${digits(20)}1`,
      () => `1.${'0'.repeat(random.below(8))}${digits(12)}1`,
      () => random.pick(landmarks),
    ])();
  const exponent = () =>
    `${random.pick(['', '-'])}${random.pick([digits(1), '0.5', '1.5', `${random.below(3)}.${digits(20)}`])}`;
  const rows = Array.from({ length: 1500 * TIMES }, (_, id) => `(${id}, ${number()}, ${exponent()})`);
  const calls =
    'sqrt(x), ln(x), log(x), log(x + 2, abs(y) + 1), power(x, y), exp(y * 7), power(1 + x % 0.01, id % 400)';
  const sql = `select id, x, y, ${calls} from (values ${rows.join(', ')}) v(id, x, y) order by id`;
  const [want, got] = await Promise.all(clients.map(async (client) => answerLines(await ask(client, sql))));
  expect(want).toHaveLength(rows.length + 1);
  expect(want.flatMap((line, at) => (line === got[at] ? [] : [line, got[at]]))).toEqual([]);
});
