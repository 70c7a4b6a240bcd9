import { readFile } from 'node:fs/promises';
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
    await page.getByLabel('Files to import').setInputFiles({ name: 'days.csv', mimeType: 'text/csv', buffer });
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

  const dropOnImport = async (files: Parameters<typeof drop>[1]) => {
    await visit(at.page, 'Import');
    await drop(at.page.getByLabel('Files to import'), files);
  };
  const downloaded = async (name: string) => {
    const [saved] = await Promise.all([at.page.waitForEvent('download'), button(at.page, name).click()]);
    return readFile(await saved.path(), 'utf8');
  };

  test('adds the good rows of a file, and shows and offers the bad ones', async () => {
    const { page, site } = at;
    await site.sql('CREATE TABLE takings (day date UNIQUE, amt int)');
    await page.reload();
    await drop(button(page.getByRole('complementary'), 'takings'), {
      'bad-row.csv': 'day,amt\n2025-01-01,5\n=soon,6\n2025-01-03,7\n',
    });
    await page.getByLabel('Set 1 bad row aside').uncheck();
    expect(await button(page, 'Add 2 rows').isDisabled()).toBe(true);
    await page.getByLabel('Set 1 bad row aside').check();
    await button(page, 'Add 2 rows').click();
    await textOf(region(page, 'Set aside 1 row').getByRole('cell')).toMatch(/^bad-row.csv\n3\n.*"day".*\n=soon, 6$/);
    expect(await site.sql('SELECT sum(amt) FROM takings')).toEqual(['12']);
    expect(await downloaded('Download them')).toMatch(/^file,line,reason,day,amt\nbad-row.csv,3,".*",'=soon,6\n$/);
    await button(page, 'Done').click();

    // Only the load can tell that a key is repeated.
    await dropOnImport({ 'more.csv': 'day,amt\n2025-01-01,1\n2025-01-04,100\n' });
    await page.getByLabel('Load into').selectOption('public.takings');
    await button(page, 'Add 2 rows').click();
    await textOf(page.getByRole('alert')).toContain('23505');
    expect(await site.sql('SELECT sum(amt) FROM takings')).toEqual(['12']);
    await page.getByLabel('Set bad rows aside').check();
    await button(page, 'Add 2 rows').click();
    await region(page, 'Loaded 1 row').waitFor();
    expect(await site.sql('SELECT sum(amt) FROM takings')).toEqual(['112']);
    await button(page, 'Done').click();
  });

  test('imports several files as a table each, or as one', async () => {
    const { page, site } = at;
    const months = Object.fromEntries([1, 2, 3, 4, 5, 10].map((n) => [`month-${n}.csv`, `n\n${n === 10 ? 0.5 : n}\n`]));
    await dropOnImport({ 'towns.csv': 'name\nBoise\nProvo\n', 'zips.json': '[{"zip": "02134"}]' });
    await textOf(region(page, 'Tables').getByRole('cell')).toBe('towns\ntowns.csv\n2\n0\nzips\nzips.json\n1\n0');
    await page.getByLabel('Schema').fill('New Place');
    await button(page, 'Load 3 rows').click();
    await region(page, 'Loaded 3 rows').getByRole('link', { name: 'zips' }).click();
    await rowsOf(region(page, 'New Place.zips')).toEqual(['02134']);
    await visit(page, 'Import');
    await button(page, 'Done').click();

    await dropOnImport(months);
    await page.getByLabel('All in one table').check();
    await eventually(() => page.getByLabel('Table name').inputValue()).toBe('month');
    await button(page, 'Load 6 rows').click();
    await eventually(() => site.sql("SELECT to_regclass('month') IS NOT NULL")).toEqual(['true']);
    await rowsOf(region(page, 'month')).toEqual(['1.0', '2.0', '3.0', '4.0', '5.0', '0.5']);
  });

  test("lists a workbook's sheets, and loads the chosen one or all", async () => {
    const { page, site } = at;
    const book = workbook({ Fruit: [['name'], ['fig']], 'Nuts, raw': [['name'], ['pecan'], ['hazel']] });
    await dropOnImport({ 'pantry.xlsx': book });
    const sheet = page.getByRole('combobox', { name: 'Sheet' });
    await textOf(sheet.getByRole('option')).toBe('The first with a table\nFruit\nNuts, raw\nAll sheets');
    await sheet.selectOption('Nuts, raw');
    await button(page, 'Load 2 rows').click();
    await rowsOf(region(page, 'pantry')).toEqual(['pecan', 'hazel']);
    await dropOnImport({ 'pantry.xlsx': book });
    await sheet.selectOption('All sheets');
    await button(page, 'Load 3 rows').click();
    await button(page, 'Done').click();
    expect(await site.sql('TABLE pantry_fruit UNION ALL TABLE pantry_nuts_raw')).toEqual(['fig', 'pecan', 'hazel']);
  });

  test('makes a definition from scratch', async () => {
    const { page, site } = at;
    await visit(page, 'Import');
    await button(page, 'New definition').click();
    await page.getByLabel('Name of column 2').fill('price');
    await page.getByLabel('Type of column 2').selectOption('numeric(12,2)');
    await page.getByRole('group', { name: 'Column 2' }).getByLabel('Required').check();
    await answer(page, { Name: 'Price "list"' });
    await drop(page.getByLabel('Load onto Price "list"'), { 'prices.csv': 'price\n3\n' });
    await button(page, 'Load 1 row').click();
    await rowsOf(region(page, 'prices')).toEqual(['1 | 3.00']);
    await expect(site.sql('INSERT INTO prices DEFAULT VALUES')).rejects.toMatchObject({ code: '23502' });
  });

  test.each([
    ['contact', 'contacts.csv', 3, 'cardinality(phones)', '4'],
    ['order_line', 'order_lines.csv', 4, 'quantity * 100 * price::float8', '10640'],
    ['event', 'events.jsonl', 3, 'cardinality(labels)', '3'],
  ])('has the ready definition %s, which its sample file fits', async (name, file, rows, measure, total) => {
    const { page, site } = at;
    const table = file.split('.')[0];
    await visit(page, 'Import');
    expect((await downloaded(`Download ${file}`)).trim().split('\n')).toHaveLength(rows + Number(/csv/.test(file)));
    await button(page, `Try the sample of ${name}`).click();
    await button(page, `Load ${rows} rows`).click();
    await region(page, table).waitFor();
    expect(await site.sql(`SELECT sum(${measure})::int FROM ${table}`)).toEqual([total]);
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

      await onSource("INSERT INTO logs VALUES ('it''s fine'), ('fault')");
      await button(page, 'Filtered view').click();
      await answer(page, { Name: 'Fine', Table: '0', Condition: 'lines > 1' });
      await textOf(page.getByRole('dialog').getByRole('alert')).toContain('lines');
      expect(await site.sql(`SELECT to_regclass('"Fine"')`)).toEqual(['null']);
      await answer(page, { Condition: "line ~ '''s'" });
      await rowsOf(region(page, 'Fine')).toEqual(["it's fine"]);
      await visit(page, 'Connectors');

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
