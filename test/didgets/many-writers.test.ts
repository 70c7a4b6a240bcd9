import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { didgets } from '../support/cli.js';
import { connect, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';

/** The statements with which dbt builds a table model beside the old one, and swaps the two. */
const build = (model: string, round: number) => [
  'BEGIN',
  `CREATE TABLE marts.${model}__dbt_tmp AS SELECT id, amount + ${round} AS amount FROM shop.orders`,
  ...(round > 0 ? [`ALTER TABLE marts.${model} RENAME TO ${model}__dbt_backup`] : []),
  `ALTER TABLE marts.${model}__dbt_tmp RENAME TO ${model}`,
  `CREATE INDEX ${model}_${round} ON marts.${model} (id)`,
  `GRANT SELECT ON marts.${model} TO analyst`,
];

test('four threads build four models while a refresh and a file import run, and nobody waits', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'didgets-writers-'));
  const [gateway, postgres] = await Promise.all([startGateway({ path: join(folder, 'pod') }), startPostgres()]);
  const [source, refresher, ...threads] = await Promise.all(
    [postgres, gateway, gateway, gateway, gateway, gateway].map(({ url }) => connect(url)),
  );
  onTestFinished(async () => {
    await Promise.all([source, refresher, ...threads].map((client) => client.end()));
    await Promise.all([gateway.stop(), postgres.stop()]);
    rmSync(folder, { recursive: true });
  });
  await source.query(`CREATE TABLE orders (id int PRIMARY KEY, amount int);
                      INSERT INTO orders SELECT i, 1 FROM generate_series(1, 5000) i`);
  await refresher.query(`CALL didgets.import($1, schema => 'shop')`, [postgres.url]);
  await refresher.query('CREATE SCHEMA marts; CREATE ROLE analyst');
  writeFileSync(join(folder, 'prices.csv'), 'item,price\ntea,3\ncake,4\n');

  const inEachThread = (statementsOf: (model: string) => string[]) =>
    Promise.all(
      threads.map(async (thread, at) => {
        for (const sql of statementsOf(`model${at}`)) await thread.query(sql);
      }),
    );
  for (let round = 0; round < 2; round++) {
    await source.query('UPDATE orders SET amount = amount + 10');
    // All five transactions are open at once, and stay so while the file is imported and committed.
    await Promise.all([
      inEachThread((model) => build(model, round)),
      refresher.query(`BEGIN; CALL didgets.refresh('shop')`),
    ]);
    if (round === 1) {
      const imported = await didgets(['import', join(folder, 'prices.csv'), '--url', gateway.url]);
      expect(imported.code, imported.stderr).toBe(0);
    }
    const finish = (model: string) => ['COMMIT', `DROP TABLE IF EXISTS marts.${model}__dbt_backup CASCADE`];
    await Promise.all([inEachThread(finish), refresher.query('COMMIT')]);
  }

  expect(gateway.pod.locks.statistics.waits).toBe(0);
  const sums = ['shop.orders', ...threads.map((_, at) => `marts.model${at}`)].map(
    (name) => `(SELECT sum(amount) FROM ${name})`,
  );
  expect(await textRows(refresher, `SELECT ${sums.join()}, (SELECT sum(price) FROM prices)`)).toEqual([
    ['105000', '60000', '60000', '60000', '60000', '7'],
  ]);
  expect(await textRows(refresher, 'SELECT * FROM didgets.check_pod()')).toEqual([]);
});
