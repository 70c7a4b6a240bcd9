import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { workbook } from '../formats/workbook.js';
import { PASSWORD, startPostgres } from '../support/postgres.js';
import { connected } from '../support/client.js';
import { eventually, journey, rowsOf, textOf } from './journey.js';
import { answer, button, choose, drop, noChromium, region, visit } from './support.js';

describe.skipIf(noChromium)('getting data in', () => {
  const at = journey();
  const columnsOf = (table: string) =>
    at.site.sql(
      `SELECT attname, format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attnum > 0 ORDER BY attnum`,
    );

  test('shows what a dropped file holds, takes adjustments and loads it', async () => {
    const { page } = at;
    await drop(page.getByText('This pod has no tables yet'), {
      'Club Members.csv': 'No,Full Name,Zip,Phones,Notes\n1,Ann,01234,555-1/555-2,x\n2,Bo,99501,555-3,y\n',
    });
    await eventually(() => page.getByLabel('Type of zip').getAttribute('placeholder')).toBe('text');
    await page.getByLabel('Name of full_name').fill('name');
    await page.getByLabel('Type of no', { exact: true }).fill('bigint');
    await page.getByLabel('Separator of phones').fill('/');
    await page.getByLabel('Load notes').uncheck();
    await textOf(region(page, 'Definition').locator('.chip')).toBe('555-1\n555-2\n555-3');
    await button(page, 'Save the definition').click();
    await answer(page, { Name: 'member' });
    await button(page, 'Load 2 rows').click();
    await rowsOf(region(page, 'club_members')).toEqual(['1 | Ann | 01234 | 555-1, 555-2', '2 | Bo | 99501 | 555-3']);
    expect(await columnsOf('club_members')).toEqual(['no | bigint', 'name | text', 'zip | text', 'phones | text[]']);
  });

  test('loads a file onto a definition, and adds one to a table', async () => {
    const { page } = at;
    const item = (name: string) => button(page.getByRole('complementary'), name);
    await drop(item('member'), { 'guests.json': '[{"no": 3, "name": "Cy", "zip": 12345, "phones": "555-4"}]' });
    await button(page, 'Load 1 row').click();
    await rowsOf(region(page, 'guests')).toEqual(['3 | Cy | 12345 | 555-4']);
    expect(await columnsOf('guests')).toEqual(await columnsOf('club_members'));
    await drop(item('guests'), {
      'more.xlsx': workbook({
        Guests: [
          ['no', 'name'],
          [4, 'Di'],
        ],
      }),
    });
    await button(page, 'Add 1 row').click();
    await rowsOf(region(page, 'guests')).toEqual(['3 | Cy | 12345 | 555-4', '4 | Di | NULL | NULL']);
  });

  test('asks what a file leaves open, and replaces a table only when told to', async () => {
    const { page, site } = at;
    await site.sql("CREATE TABLE days AS SELECT 'old' AS day");
    await visit(page, 'Import');
    const buffer = Buffer.from('day,n\n01/02/2024,1\n03/04/2024,2\n');
    await page.getByLabel('File to import').setInputFiles({ name: 'days.csv', mimeType: 'text/csv', buffer });
    await textOf(page.locator('.problem, .notices')).toContain('“Date order”');
    await button(page, 'How to read it').click();
    await page.getByLabel('Date order').selectOption('DMY');
    await textOf(region(page, 'Definition')).toContain('2024-02-01');
    await page.evaluate(() => dispatchEvent(new Event('focus')));
    await page.getByLabel('Replace the table of this name').waitFor();
    expect(await button(page, 'Load 2 rows').isDisabled()).toBe(true);
    await page.getByLabel('Replace the table of this name').check();
    await button(page, 'Load 2 rows').click();
    await rowsOf(region(page, 'days')).toEqual(['2024-02-01 | 1', '2024-04-03 | 2']);
  });

  describe('from a database', () => {
    let source: Awaited<ReturnType<typeof startPostgres>>;
    const onSource = (sql: string) => connected(source.url, (client) => client.query(sql));
    beforeAll(async () => {
      source = await startPostgres();
      await onSource(
        "CREATE TABLE orders (id int PRIMARY KEY, item text); INSERT INTO orders VALUES (1, 'tea'); CREATE TABLE logs (line text)",
      );
    });
    afterAll(() => source?.stop());

    test('tests the connection, imports the chosen tables, and shows freshness and errors', async () => {
      const { page, site } = at;
      await visit(page, 'Connectors');
      await page.getByLabel('Kind').selectOption('postgres');
      const fields = { Port: String(source.port), Database: 'postgres', User: 'postgres', Password: 'wrong @:/' };
      for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
      await button(page, 'Test the connection').click();
      await textOf(page.getByRole('alert')).toContain('password authentication failed');
      await page.getByLabel('Password').fill(PASSWORD);
      await button(page, 'Test the connection').click();
      await page.getByLabel('logs').uncheck();
      await button(page, 'Import 1 table').click();
      const row = page.getByRole('row', { name: /^orders .* by hand/ }).getByRole('cell');
      await textOf(row).toMatch(/^orders\njust now\npulled\n1\n/);
      expect(await site.sql("SELECT item, to_regclass('logs') FROM orders")).toEqual(['tea | null']);

      await button(page, 'More tables').click();
      await page.getByRole('checkbox', { name: 'orders' }).uncheck();
      await button(page, 'Import 1 table').click();
      await page.getByRole('row', { name: /^logs .* by hand/ }).waitFor();
      expect(await site.sql('SELECT name, server FROM didgets.imports ORDER BY 1')).toEqual([
        'logs | postgres',
        'orders | postgres',
      ]);
      await visit(page, 'Data');
      await textOf(page.getByRole('complementary').locator('.name', { hasText: /^(logs|orders)$/ })).toBe(
        'logs\norders',
      );
      await button(page.getByRole('complementary'), 'orders').hover();
      await choose(button(page, 'Menu of orders'), 'Open at the source');
      await rowsOf(region(page, 'postgres_live.orders')).toEqual(['1 | tea']);
      await visit(page, 'Connectors');

      await button(page, 'Edit postgres').click();
      await answer(page, { Database: 'template1' });
      await page.getByText(/· template1$/).waitFor();
      await onSource("CREATE ROLE puller LOGIN PASSWORD 'it''s'; GRANT SELECT ON orders TO puller");
      await button(page, 'Edit postgres').click();
      await answer(page, { Database: 'postgres', User: 'puller', Password: "it's" });
      await page.getByRole('dialog').waitFor({ state: 'detached' });
      await expect(site.sql('SELECT * FROM postgres_live.logs')).rejects.toThrow('permission denied');

      await onSource("INSERT INTO orders VALUES (2, 'jam')");
      await button(page, 'Refresh orders').click();
      await textOf(row).toMatch(/pulled\n2\n/);
      await onSource('DROP TABLE orders');
      await button(page, 'Refresh orders').click();
      await textOf(row).toMatch(/failed .*orders/);
      await button(page, 'Schedule orders').click();
      await answer(page, { 'Refresh every': '2 hours' });
      await page.getByText('every 2 hours').waitFor();
      await visit(page, 'Activity');
      await textOf(region(page, 'Markers')).toMatch(/refresh.*orders.*failed/);
      await visit(page, 'Connectors');
      await button(page, 'Drop postgres').click();
      await answer(page, {});
      await eventually(() => site.sql('SELECT count(*), (SELECT count(*) FROM pg_foreign_server) FROM orders')).toEqual(
        ['2 | 0'],
      );
    });
  });
});
