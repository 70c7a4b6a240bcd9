import { expect, onTestFinished, test } from 'vitest';
import { addDemo, loadDemo } from '../../src/server/demo/index.js';
import { usePod } from '../formats/support.js';
import { connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

const { session, rows } = usePod();

test("the demo has its slips and its 3D rows, and leaves a user's tables alone", async () => {
  await rows(`CREATE TABLE friends (mine text); INSERT INTO friends VALUES ('kept')`);
  await loadDemo(session(), { scale: 0.001 });
  await loadDemo(session());
  expect(await rows('TABLE friends')).toEqual(['kept']);
  expect(await rows(`SELECT id FROM customers WHERE didgets.format_of(ssn) <> '999-99-9999' ORDER BY id`)).toEqual([
    '7',
    '19',
    '33',
  ]);
  expect(await rows(`SELECT phones FROM customers WHERE phones LIKE '801%' AND id = 1`)).toEqual([
    '{212-555-0199,801-555-0100}',
  ]);
  expect(await rows('SELECT count(*), min(cardinality(actors)) FROM movie_details')).toEqual(['50 | 4']);
});

test('the demo is the same on every run', async () => {
  const digest = async () => {
    await rows('DROP TABLE friends');
    await loadDemo(session(), { scale: 0.001 });
    return rows(`SELECT count(*), md5(string_agg(f::text, '' ORDER BY id)) FROM friends f`);
  };
  const first = await digest();
  expect(first[0]).toMatch(/^250 /);
  expect(await digest()).toEqual(first);
});

test("the demo's dashboard does not stand in the way of changing or dropping its table", async () => {
  const gateway = await startGateway();
  onTestFinished(gateway.stop);
  await addDemo(gateway.sessions, { scale: 0.001 });
  await connected(gateway.url, async (client) => {
    const total = (from: string) => textRows(client, `SELECT sum(balance)::text, count(*) FROM ${from}`);
    await client.query(`ALTER TABLE customers ALTER balance TYPE numeric(12,3), ALTER city TYPE varchar(40)`);
    expect(await total('demo_charts."Total balance"')).toEqual(await total('customers'));
    await client.query('ALTER TABLE customers DROP COLUMN state; DROP TABLE customers');
    await expect(total('demo_charts."Total balance"')).rejects.toMatchObject({ code: '42P01' });
  });
});
