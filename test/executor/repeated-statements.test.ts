import { test } from 'vitest';
import { bothServers } from '../functions/both-servers.js';

// Texts that differ only in integers share a tree, and a look-up that comes again keeps its engine SQL.
const { agree } = bothServers();
const NUMBERS = [11, 25, 37, 10, 42, 99];

async function agreeForEach(make: (n: number) => string, mayFail = false) {
  for (const n of NUMBERS) await agree(make(n), mayFail);
}

test('each text is answered for its own numbers', { timeout: 60_000 }, async () => {
  await agree('create table account (id int primary key, balance int2, note text, cost numeric(6,2))');
  await agree("insert into account select i, i * 300, 'no ' || i, i / 8.0 from generate_series(-50, 100) i");
  await agreeForEach((n) => `select * from account where id = ${n}`);
  await agreeForEach((n) => `select note, ${n} from account where id = -${n} and cost < ${n + 0} -- ${n}`);
  await agreeForEach((n) => `select id from account where id = - -${n} or id = 100 -${n} or id = -(${n}) order by 1`);
  await agreeForEach((n) => `select id from account where note = 'no ${n}' and id > 1`);
  await agreeForEach((n) => `select id, -id from account where id between 8 and ${n} order by ${1 + (n % 2)} limit 2`);
  await agreeForEach((n) => `select id from account where id = 1000 / (${n} - 42)`, true);
  await agreeForEach((n) => `update account set balance = balance + ${n}00 where id = ${n} returning *`, true);
  await agreeForEach((n) => `update account set balance = balance - ${n}, note = ${n} where id = ${n}`);
  await agreeForEach((n) => `insert into account values (1${n}, ${n}000, ${n}, -${n})`, true);
  await agreeForEach((n) => `delete from account where id = -${n}`);
  await agree('select * from account order by id');
});

test('a look-up follows changes to its table', { timeout: 60_000 }, async () => {
  await agree('create table stock (id int8 primary key, amount int)');
  await agree('insert into stock select i, i % 7 from generate_series(1, 20000) i');
  const lookUps = () => agreeForEach((n) => `select *, amount * amount from stock where id = ${n}`, true);
  await lookUps();
  for (const change of [
    'update stock set amount = 40000 + id where id < 30',
    'update stock set id = 20001 where id = 25',
    'update stock set amount = 100000 where id = 37',
    'alter table stock add column place text default 7',
    'alter table stock alter column amount type numeric',
    'alter table stock drop constraint stock_pkey',
    'insert into stock select * from stock where id = 11',
    'drop table stock',
  ]) {
    await agree(change);
    await lookUps();
  }
});
