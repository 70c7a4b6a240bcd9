import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connected } from '../support/client.js';
import { LOGICAL_REPLICATION, PASSWORD, startPostgres, type PostgresServer } from '../support/postgres.js';
import { eventually, journey, textOf } from './journey.js';
import { answer, button, noChromium, region, violations, visit } from './support.js';

const DASHBOARD = `
  CREATE VIEW takings WITH (security_invoker = true) AS SELECT * FROM orders;
  COMMENT ON VIEW takings IS '{"chart":"number","measure":"sum","value":"total"}';
  CREATE VIEW shop (place, kind, name, wide) AS VALUES (1, 'chart', 'public.takings', false);
  COMMENT ON VIEW shop IS '{"dashboard":true}'`;

describe.skipIf(noChromium)('a followed source', () => {
  let source: PostgresServer;
  const onSource = (sql: string) => connected(source.url, (client) => client.query(sql));
  beforeAll(async () => {
    source = await startPostgres(LOGICAL_REPLICATION);
    await onSource(`CREATE TABLE orders (id int PRIMARY KEY, total numeric(6,2)); INSERT INTO orders VALUES (1, 1.10);
      CREATE TABLE logs (line text)`);
  });
  afterAll(() => source?.stop());
  const at = journey();
  const status = () => at.page.getByRole('group', { name: 'Replication from postgres' });
  const fact = (label: string) => textOf(status().locator(`dt:text-is("${label}") + dd`));
  const row = (table: string) => textOf(at.page.getByRole('row', { name: new RegExp(`^${table} `) }));

  test('is set up on the Connectors page, which shows its state and lag', async () => {
    const { page, site } = at;
    await visit(page, 'Connectors');
    await page.getByLabel('Kind').selectOption('postgres');
    const fields = { Port: String(source.port), Database: 'postgres', User: 'postgres', Password: PASSWORD };
    for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
    await button(page, 'Test the connection').click();
    await page.getByLabel('Follow the source’s log').check();
    await button(page, 'Import 2 tables').click();
    await fact('State').toBe('streaming');
    await fact('Lag').toBe('none');
    await fact('Position').toMatch(/^[\dA-F]+\/[\dA-F]+$/);
    await row('orders').toMatch(/streaming.*from the log/);
    await row('logs').toMatch(/scheduled since it has no primary key.*every 5 min/);
    expect(await site.sql('SELECT state FROM didgets.replication')).toEqual(['streaming']);
    expect(await violations(page)).toEqual([]);
  });

  test('moves a dashboard as the source commits', async () => {
    const { page, site } = at;
    await site.sql(DASHBOARD);
    await visit(page, 'Dashboards');
    await page.reload();
    const takings = () => textOf(region(page, 'takings').locator('figure strong'));
    await takings().toBe('1.10');
    await onSource('INSERT INTO orders VALUES (2, 2.25)');
    await takings().toBe('3.35');
    await onSource('BEGIN; DELETE FROM orders WHERE id = 1; UPDATE orders SET total = total * 2; COMMIT');
    await takings().toBe('4.50');
  });

  test('shows the last error and the lag while the source is down, until it is back', async () => {
    const { page } = at;
    await visit(page, 'Connectors');
    await source.shutdown();
    await fact('State').toBe('retrying');
    await textOf(status().getByRole('alert')).toMatch(/^The last error.*connect/);
    await fact('Lag').toMatch(/^[\d.]+ m?s$/);
    if (process.env.DIDGETS_SCREENSHOTS)
      await page.screenshot({ path: `${process.env.DIDGETS_SCREENSHOTS}/following.png` });
    await source.restart();
    await fact('State').toBe('streaming');
    await eventually(() => status().getByRole('alert').count()).toBe(0);
  });

  test('stops and starts following a table', async () => {
    const { page, site } = at;
    await button(page, 'Stop following orders').click();
    await answer(page, {});
    await row('orders').toMatch(/pulled.*by hand/);
    await onSource('INSERT INTO orders VALUES (3, 1)');
    await button(page, 'Follow orders').click();
    await row('orders').toContain('streaming');
    await eventually(() => site.sql('SELECT sum(total) FROM orders')).toEqual(['5.50']);
  });
});
