import { readFile } from 'node:fs/promises';
import type { Locator } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { eventually, journey, rowsOf, textOf } from './journey.js';
import { answer, button, cell, choose, gridRows, logIn, noChromium, region, runSql } from './support.js';

const SETUP = `
  CREATE TABLE pets (id int PRIMARY KEY, name text, species text, tags text[], chip text, price numeric(6,2));
  INSERT INTO pets VALUES (1, 'Rex', 'dog', '{loud,big}', '12-34', 30), (2, ' Tom ', 'cat', '{small}', '12-3O', 12.5),
    (3, 'Ada', 'cat', '{small,loud}', '56-78', 20), (4, NULL, 'fish', NULL, '90-12', 1);
  CREATE TABLE twins AS SELECT * FROM (VALUES ('a', 1), ('a', 1), ('b', 2)) v(letter, n);
  CREATE TABLE "<img src=x onerror=alert(1)>" AS SELECT '<script>alert(2)</script>' AS "a""; DROP TABLE pets; --", ARRAY['=1+1', 'it''s \\ %'] AS "$&"`;

describe.skipIf(noChromium)('the Data page', () => {
  const at = journey({ setup: SETUP });
  const open = async (name: string) => {
    await button(at.page.getByRole('complementary'), name).click();
    await cell(region(at.page, name), 0, 0).waitFor();
    return region(at.page, name);
  };
  const result = () => region(at.page, /^Query \d+$/);
  const ids = (pane = region(at.page, 'pets')) =>
    eventually(async () => (await gridRows(pane)).map((row) => row.split(' ')[0]).join());
  const clipboard = () => eventually(() => at.page.evaluate(() => navigator.clipboard.readText()));

  test('shows a table with chips, sorts it and filters it', async () => {
    const pets = await open('pets');
    await rowsOf(pets).toEqual([
      '1 | Rex | dog | loud, big | 12-34 | 30.00',
      '2 |  Tom  | cat | small | 12-3O | 12.50',
      '3 | Ada | cat | small, loud | 56-78 | 20.00',
      '4 | NULL | fish | NULL | 90-12 | 1.00',
    ]);
    await pets.getByText('price').click();
    await ids().toBe('4,2,3,1');
    await pets.getByText('price').click();
    await ids().toBe('1,3,2,4');
    await cell(pets, 1, 3).getByText('loud').dblclick();
    await ids().toBe('1,3');
    await cell(pets, 1, 2).dblclick();
    await ids().toBe('3');
    await button(pets, 'Remove tags = loud').click();
    await ids().toBe('3,2');
    await choose(button(pets, 'Menu of price'), 'Filter');
    await answer(at.page, { Value: '15', Comparison: '<' });
    await ids().toBe('2');
  });

  const distributions = (pane: Locator) =>
    eventually(() => pane.locator('.distribution').evaluateAll((all) => all.map((each) => each.getAttribute('title'))));

  test("shows each column's distribution in its header, under the tab's filters", async () => {
    const pets = await open('pets');
    await distributions(pets).toEqual([
      '1 to 4',
      '3 different values, NULL 25%',
      'cat 50%, dog 25%, fish 25%',
      'loud 33%, small 33%, big 17%, NULL 17%',
      '4 different values',
      '1.00 to 30.00',
    ]);
    await cell(pets, 1, 2).dblclick();
    await distributions(pets).toEqual(expect.arrayContaining(['2 to 3', 'cat 100%', '12.50 to 20.00']));
  });

  test('samples a large table or result from end to end, and says so', async () => {
    const rows = "SELECT CASE WHEN n <= 30000 THEN 'early' ELSE 'late' END AS part FROM generate_series(1, 40000) n";
    const sampled = [expect.stringMatching(/^early 7[3-7]%, late 2[3-7]%, in a sample of (9|10),\d{3} rows$/)];
    await runSql(at.page, `CREATE TABLE halves AS ${rows}; ${rows}`);
    await distributions(result()).toEqual(sampled);
    await distributions(await open('halves')).toEqual(sampled);
    await runSql(
      at.page,
      'CREATE TABLE million (n int PRIMARY KEY, early bool); INSERT INTO million SELECT n, n < 600000 FROM generate_series(-300000, 900000) n',
    );
    await distributions(await open('million')).toEqual([
      expect.stringMatching(/^-2\d{5} to 8\d{5}, in a sample of (9|10),\d{3} rows$/),
      expect.stringMatching(/^t 7[3-7]%, f 2[3-7]%/),
    ]);
  });

  test('lists a partitioned table, and follows it live', async () => {
    await runSql(
      at.page,
      'CREATE TABLE split (n int PRIMARY KEY) PARTITION BY RANGE (n); CREATE TABLE rest PARTITION OF split DEFAULT; INSERT INTO split VALUES (2)',
    );
    const split = await open('split');
    await Promise.all([at.page.waitForResponse(/listen$/), button(split, 'Live').click()]);
    for (const n of [1, 3]) {
      await at.site.sql(`INSERT INTO split VALUES (${n})`);
      await ids(split).toBe(n === 1 ? '1,2' : '1,2,3');
    }
  });

  test('scrolls through millions of rows, and is sent only those on the screen', async () => {
    let received = 0;
    at.page.on('response', (response) => {
      if (response.url().endsWith('/api/rows'))
        void response.json().then(
          (rows) => (received += rows.length),
          () => {},
        );
    });
    await runSql(at.page, 'SELECT n, n * 2 FROM generate_series(1, 2000000) n');
    await textOf(result().getByRole('status')).toBe('2,000,000 rows');
    await cell(result(), 0, 0).click();
    await at.page.keyboard.press('End');
    await eventually(async () => (await gridRows(result())).at(-1)).toBe('2000000 | 4000000');
    expect(received).toBeGreaterThan(0);
    expect(received).toBeLessThan(2000);
    await result().getByText('?column?').click();
    await rowsOf(result(), 1).toEqual(['1 | 2']);
  });

  test('pages far down a table in the order of its sort', async () => {
    await runSql(
      at.page,
      'CREATE TABLE long (id int PRIMARY KEY, tie int); INSERT INTO long SELECT n, n % 3 FROM generate_series(1, 30000) n',
    );
    await textOf(at.page.getByRole('log')).toContain('INSERT 0 30000');
    const long = await open('long');
    await long.getByText('tie').click();
    await ids(long).toMatch(/^3,6,9,/);
    await cell(long, 0, 0).click();
    await at.page.keyboard.press('End');
    await ids(long).toMatch(/,29993,29996,29999$/);
    await long.getByText('tie').click();
    await ids(long).toMatch(/^2,5,8,/);
  });

  test('completes names, marks an error where it is, and keeps a history', async () => {
    const { page } = at;
    await runSql(page, "SELECT '😀' AS face;\nSELECT '😀', nme FROM pets");
    await textOf(page.getByRole('alert')).toContain('Column "nme" does not exist SQLSTATE 42703');
    await textOf(page.locator('.cm-lintRange-error')).toBe('nme');
    await page.keyboard.type(' WHERE spec');
    await textOf(page.getByRole('option', { selected: true })).toBe('speciestext');
    await runSql(page, "SELECT 'password' AS secret");
    await rowsOf(result()).toEqual(['password']);
    await button(page, 'History').click();
    await textOf(page.getByRole('dialog')).toContain('nme FROM pets');
    await textOf(page.getByRole('dialog')).not.toContain('secret');
    await button(page.getByRole('dialog'), /nme FROM pets/).click();
    await textOf(page.getByRole('textbox', { name: 'SQL' })).toContain('AS face;');
  });

  test('cancels a query', async () => {
    await runSql(at.page, 'SELECT pg_sleep(600)');
    await eventually(() =>
      at.site.sql("SELECT state FROM pg_stat_activity WHERE query LIKE 'SELECT pg_sleep%'"),
    ).toEqual(['active']);
    await button(at.page, 'Cancel').click();
    await textOf(at.page.getByRole('alert')).toContain('57014');
  });

  test('keeps a transaction open, and sorting neither spoils it nor repeats a change', async () => {
    const { page, site } = at;
    await runSql(
      page,
      "CREATE SEQUENCE tickets; BEGIN; DELETE FROM pets WHERE id > 2; SELECT id, id, nextval('tickets') FROM pets; -- end",
    );
    await rowsOf(result()).toEqual(['1 | 1 | 1', '2 | 2 | 2']);
    await result().getByText('id_2').click();
    await textOf(result().getByRole('alert')).toContain('25006');
    await runSql(page, 'SELECT id, id FROM pets;');
    await rowsOf(result()).toEqual(['1 | 1', '2 | 2']);
    await choose(button(result(), 'Menu of id_2'), 'Sort descending');
    await rowsOf(result()).toEqual(['2 | 2', '1 | 1']);
    await button(page, 'Roll back').click();
    await page.getByText('In a transaction').waitFor({ state: 'detached' });
    expect(await site.sql("SELECT count(*), nextval('tickets') FROM pets")).toEqual(['4 | 3']);
  });

  test('counts values and formats, profiles and pivots, up to four side by side', async () => {
    const { page } = at;
    const pets = await open('pets');
    await choose(button(pets, 'Menu of chip'), 'Formats');
    await rowsOf(region(page, 'chip formats')).toEqual(['99-99 | 3 | 75.00 | 12-34', '99-9X | 1 | 25.00 | 12-3O']);
    await cell(region(page, 'chip formats'), 1, 0).dblclick();
    await ids(region(page, 'pets').last()).toBe('2');
    await choose(button(region(page, 'pets').last(), 'Menu of id'), 'Value counts');
    await rowsOf(region(page, 'id values')).toEqual(['2 | 1 | 100.00']);
    await choose(button(pets.first(), 'Menu of name'), 'Profile');
    await rowsOf(region(page, 'name profile')).toEqual([expect.stringMatching(/^name \| text \| 1 \| 3/)]);
    expect(await page.locator('.pane').count()).toBe(4);
    await choose(button(pets.first(), 'More'), 'Pivot');
    await answer(page, { Rows: 'species', Columns: 'tags', Cells: 'sum', Of: 'price' });
    await rowsOf(region(page, 'species by tags'), 2).toEqual([
      'cat | NULL | 20.00 | 32.50 | 32.50',
      'dog | 30.00 | 30.00 | NULL | 30.00',
    ]);
  });

  test('draws bar, line and pie charts of a result', async () => {
    await runSql(at.page, 'SELECT species, sum(price) FROM pets GROUP BY 1 ORDER BY 1');
    const drawn = () => eventually(() => result().locator('canvas').getAttribute('aria-label'));
    await button(result(), 'Line chart').click();
    await drawn().toBe('line chart. cat: 32.5; dog: 30; fish: 1');
    await button(result(), 'Pie chart').click();
    await drawn().toBe('pie chart. cat: 32.5; dog: 30; fish: 1');
    const pets = await open('pets');
    await button(pets, 'Bar chart').click();
    await pets.getByLabel('Labels').selectOption('tags');
    await eventually(() => pets.locator('canvas').getAttribute('aria-label')).toBe(
      'bar chart. loud: 2; small: 2; big: 1',
    );
  });

  test('edits cells, but not one that has changed or has a twin', async () => {
    const { page, site } = at;
    const pets = await open('pets');
    const edit = async (place: ReturnType<typeof cell>, text: string) => {
      await place.click();
      await page.keyboard.press('Enter');
      await page.getByRole('dialog').getByRole('textbox').last().fill(text);
      await page.keyboard.press('Enter');
    };
    await edit(cell(pets, 0, 3), 'very "big", too');
    await textOf(cell(pets, 0, 3).locator('.chip')).toBe('loud\nvery "big", too');
    await edit(cell(pets, 0, 5), 'cheap');
    await textOf(page.getByRole('dialog').getByRole('alert')).toContain('22P02');
    await page.keyboard.press('Escape');
    await site.sql('UPDATE pets SET price = 31 WHERE id = 1');
    await edit(cell(pets, 0, 5), '5');
    await textOf(page.getByRole('dialog').getByRole('alert')).toContain('Nothing was saved');
    await page.keyboard.press('Escape');
    expect(await site.sql('SELECT tags[2], price FROM pets WHERE id = 1')).toEqual(['very "big", too | 31.00']);

    const twins = await open('twins');
    await edit(cell(twins, 2, 1), '7');
    await textOf(cell(twins, 2, 1)).toBe('7');
    await edit(cell(twins, 0, 1), '8');
    await textOf(page.getByRole('dialog').getByRole('alert')).toContain('no primary key');
    expect(await site.sql('SELECT sum(n) FROM twins')).toEqual(['9']);
  });

  test('adds a row, and deletes the selected ones', async () => {
    const { page, site } = at;
    await site.sql(`CREATE TABLE stock (shop text, n serial, item text DEFAULT 'tea', PRIMARY KEY (shop, n));
      INSERT INTO stock (shop) VALUES ('a'), ('b'), ('c')`);
    await page.evaluate(() => dispatchEvent(new Event('focus')));
    const stock = await open('stock');
    await choose(button(stock, 'More'), 'Add a row');
    await answer(page, { shop: "d's" });
    await cell(stock, 3, 0).click();
    await cell(stock, 1, 0).click({ modifiers: ['ControlOrMeta'] });
    await cell(stock, 1, 0).click({ button: 'right' });
    await rowsOf(stock).toContain("d's | 4 | tea");
    await page.getByRole('menuitem', { name: 'Delete 2 rows' }).click();
    await answer(page, {});
    await rowsOf(stock).toEqual(['a | 1 | tea', 'c | 3 | tea']);
    expect(await stock.locator('.ag-row-selected').count()).toBe(0);
  });

  test('previews a cleaning before it changes anything', async () => {
    const pets = await open('pets');
    await choose(button(pets, 'Menu of name'), 'Clean');
    await textOf(at.page.getByRole('dialog').getByRole('cell')).toBe(' Tom \nTom\n1');
    expect(await at.site.sql('SELECT name FROM pets WHERE id = 2')).toEqual([' Tom ']);
    await button(at.page, 'Change 1 row').click();
    await textOf(cell(pets, 1, 1)).toBe('Tom');
  });

  test('follows a table and a query live', async () => {
    await runSql(at.page, 'SELECT count(*) FROM twins');
    await button(result(), 'Live').click();
    await button(at.page.getByRole('complementary'), 'twins').click({ modifiers: ['Shift'] });
    await button(region(at.page, 'twins'), 'Live').click();
    for (const count of [4, 5]) {
      await at.site.sql(`INSERT INTO twins VALUES ('c', ${count})`);
      await rowsOf(result()).toEqual([String(count)]);
      await eventually(async () => (await gridRows(region(at.page, 'twins'))).at(-1)).toBe(`c | ${count}`);
    }
  });

  test('keeps stored text as text in the page, in SQL, in a copy and in a file', async () => {
    const { page } = at;
    const odd = await open('<img src=x onerror=alert(1)>');
    await cell(odd, 0, 0).dblclick();
    await cell(odd, 0, 1).getByText("it's").dblclick();
    await eventually(() => odd.locator('.condition').count()).toBe(2);
    await rowsOf(odd).toEqual(["<script>alert(2)</script> | =1+1, it's \\ %"]);
    await runSql(page, `SELECT '=1+1' AS "@é", -2 AS n, ARRAY[1.50] AS a`);
    await cell(result(), 0, 0).click();
    await page.keyboard.press('ControlOrMeta+c');
    await clipboard().toBe('=1+1');
    await choose(button(result(), 'Export'), 'Copy all rows');
    await clipboard().toBe("'@é\tn\ta\n'=1+1\t-2\t{1.50}\n");
    const saved = async (pane: typeof odd, item: string) => {
      const [file] = await Promise.all([page.waitForEvent('download'), choose(button(pane, 'Export'), item)]);
      return readFile(await file.path(), 'utf8');
    };
    expect(await saved(result(), 'CSV')).toBe("\ufeff'@é,n,a\n'=1+1,-2,{1.50}\n");
    expect(JSON.parse(await saved(await open('twins'), 'JSON'))).toContainEqual({ letter: 'b', n: 7 });
  });

  test('saves a query, and opens it from the keyboard', async () => {
    const { page } = at;
    await runSql(page, "SELECT chip FROM pets WHERE species = 'cat' ORDER BY 1");
    await choose(button(result(), 'More'), 'Save');
    await answer(page, { Name: 'Cats' });
    await button(page.getByRole('complementary'), 'Cats').waitFor();
    await page.keyboard.press('ControlOrMeta+k');
    await page.keyboard.type('cats\n');
    await rowsOf(region(page, 'Cats')).toEqual(['12-3O', '56-78']);
  });

  test('gives a role only what its privileges allow', async () => {
    await at.site.sql("CREATE ROLE reader LOGIN PASSWORD 'words'; GRANT SELECT ON twins TO reader");
    const { page, faults } = await at.chromium.newPage(at.site.url, { colorScheme: 'dark' });
    await page.getByLabel('Password').fill('wrong');
    await page.keyboard.press('Enter');
    await textOf(page.getByRole('alert')).toContain('28P01');
    await logIn(page, 'reader', 'words');
    await textOf(page.getByRole('complementary').locator('.name')).toBe('twins');
    await runSql(page, 'SELECT * FROM pets');
    await textOf(page.getByRole('alert')).toContain('Permission denied for table pets');
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const dark = await background();
    await button(page, 'Light theme').click();
    expect(await background()).not.toBe(dark);
    await button(page, 'Log out').click();
    await button(page, 'Log in').waitFor();
    expect(faults).toEqual([]);
  });
});
