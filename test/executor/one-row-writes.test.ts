import { expect, test, vi } from 'vitest';
import { EngineConnection } from '../../src/engine/connection.js';
import { bothServers } from '../functions/both-servers.js';
import { connect } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

// An update by key may skip its stage, a rising key its check, and an insert its planning.
const { agree } = bothServers();

async function agreeOnAll(statements: string[], check: string) {
  for (const statement of statements) {
    await agree(statement, true);
    await agree(check, true);
  }
}

test('an update of one row keeps every rule of its table', { timeout: 60_000 }, async () => {
  await agree('create table owner (id int primary key)');
  await agree(`create table wallet (id int primary key, cents int not null, points int8, cost numeric(12,2), rate float8,
    owner int references owner, code int unique, floor int check (floor > 0), note varchar(4))`);
  await agree('insert into wallet select i, i % 90, i % 9, i % 7, 0, null, i, 1 from generate_series(1, 9000) i');
  const set = (assignment: string, id = 5) => `update wallet set ${assignment} where id = ${id}`;
  await agreeOnAll(
    [
      ...['cents = cents + 1', 'cents = null', 'points = null', 'cents = points', 'cents = 2000000000'].map((a) =>
        set(a),
      ),
      set('cents = cents * 2', 6),
      set('cents = cents * 2'),
      set('cents = 100 / cents', 7),
      set('cents = 1', 99999),
      ...['points = 9000000000000000000', 'cost = 9.999', 'cost = cost * 999999999', "rate = '-0'"].map((a) => set(a)),
      ...['owner = 3', 'code = 6', 'id = 6', 'floor = 0', "note = 'longer'", "note = 'ab    '"].map((a) => set(a)),
      'begin',
      set('cents = 1, points = cents'),
      'savepoint s',
      set('cents = cents + 10'),
      set('cents = 1', 99999),
      'rollback to s',
      'commit',
      'alter table wallet add check (points < 3) not valid',
      set('cents = 3', 8),
    ],
    `select sum(cents::int8 * cents * points), sum(cost * cost * cost), sum(points * 2.5), min(rate::text),
      string_agg(wallet::text, ' ' order by id) filter (where id < 10) from wallet`,
  );
});

test('a rising key stays unique through every kind of write', { timeout: 60_000 }, async () => {
  await agree('create table ticket (id int primary key, note text)');
  const add = (...ids: number[]) => `insert into ticket values ${ids.map((id) => `(${id}, 'it''s ${id}')`).join()}`;
  await agreeOnAll(
    [
      ...[add(1), add(2), add(2), add(5, 6), add(3), add(7, 7), add(4, 6), add(9, 8), add(9)],
      ...['update ticket set id = 50 where id = 1', add(10), add(50)],
      ...['insert into ticket select generate_series(100, 9000)', add(8000), add(9001), add(9001)],
      ...['update ticket set id = id + 20000 where id > 50', add(29001)],
      ...['begin', 'delete from ticket where id > 50', add(60), add(61), 'rollback', add(20100), add(60)],
      ...['begin', 'truncate ticket', add(70), 'rollback', add(20101)],
      ...['alter table ticket alter id type int8 using id * 10', add(290010), add(290011), add(290012), add(290012)],
      ...['alter table ticket drop note', 'alter table ticket add note text', add(290013), add(290014)],
    ],
    'select count(*), count(distinct id), max(id), max(note) from ticket',
  );
});

test('a look-up and a plain write of one row are one engine statement each', async () => {
  const gateway = await startGateway();
  const client = await connect(gateway.url);
  await client.query('create table visit (id serial primary key, hits int not null)');
  await client.query('insert into visit (hits) values (0)');
  const run = vi.spyOn(EngineConnection.prototype, 'run');
  for (const sql of [
    'insert into visit (hits) values (0)',
    'update visit set hits = hits + 1 where id = 2',
    'select abs(hits) from visit where id = 2',
  ]) {
    run.mockClear();
    expect((await client.query(sql)).rowCount).toBe(1);
    expect(run.mock.calls.map(([{ text }]) => text)).toHaveLength(1);
  }
  run.mockRestore();
  await client.end();
  await gateway.stop();
});
