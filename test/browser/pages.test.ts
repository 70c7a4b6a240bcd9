import { describe, expect, test } from 'vitest';
import { PASSWORD } from '../support/postgres.js';
import { eventually, journey, rowsOf, textOf } from './journey.js';
import { answer, button, cell, choose, noChromium, region, runSql, visit } from './support.js';

const SETUP = `
  CREATE TABLE makers (id int PRIMARY KEY, name text, parent int REFERENCES makers);
  INSERT INTO makers VALUES (1, 'Acme', NULL), (2, 'O''Neil', 1);
  CREATE TABLE parts (id int PRIMARY KEY, name text, maker int REFERENCES makers, price numeric(6,2), aliases text[]);
  INSERT INTO parts VALUES (1, 'bolt', 1, 1.50, '{O''Neil}'), (2, 'nut', 1, 0.25, NULL), (3, 'cog', 2, 9, NULL), (4, 'pin', NULL, 2, NULL)`;

describe.skipIf(noChromium)('finding the way, and managing', () => {
  const at = journey({ setup: SETUP });

  test('builds a query with a join, a filter and groups', async () => {
    const { page } = at;
    await button(page.getByRole('complementary'), 'parts').hover();
    await choose(button(page, 'Menu of parts'), 'Build a query');
    await page.getByLabel('Join makers by maker').check();
    await page.getByLabel('name_2').check();
    await button(page, 'Add a filter').click();
    await page.getByLabel('Column of filter 1').selectOption('price');
    await page.getByLabel('Comparison of filter 1').selectOption('<');
    await page.getByLabel('Value of filter 1').fill('5');
    await answer(page, { Show: 'sum', Of: 'price' });
    await rowsOf(region(page, 'Query of parts')).toEqual(['Acme | 1.75', 'NULL | 2.00']);
  });

  test('saves a built query under its table, and lists a query of unrelated tables apart', async () => {
    const { page, site } = at;
    await site.sql('CREATE TABLE dice (n int); CREATE VIEW rolls AS SELECT n, name FROM dice, makers');
    await button(page.getByRole('complementary'), 'parts').hover();
    await choose(button(page, 'Menu of parts'), 'Build a query');
    await page.getByLabel('Join makers by maker').check();
    await page.getByLabel('name_2').check();
    await answer(page, { Show: 'count', 'Save as': 'By maker' });
    await rowsOf(region(page, 'By maker')).toEqual(['Acme | 2', "O'Neil | 1", 'NULL | 1']);
    await textOf(page.getByRole('group', { name: /^Saved queries of/ })).toBe('By maker');
    await button(page.getByRole('group', { name: 'Saved queries of parts' }), 'By maker').waitFor();
    await textOf(page.locator('details', { hasText: 'Saved queries' }).locator('.name')).toBe('rolls');
    await page.getByLabel('Find a table').fill('by m');
    await textOf(page.getByRole('complementary').locator('.name')).toBe('parts\nBy maker');
    await page.getByLabel('Find a table').fill('');
  });

  test.each([
    ['INTERSECT', '2'],
    ['UNION', '1,2,3'],
    ['EXCEPT', '3'],
  ])('combines two results by %s', async (By, expected) => {
    const { page } = at;
    await runSql(page, 'VALUES (1), (2); SELECT 2 UNION SELECT 3');
    await eventually(() => page.getByRole('tab').count()).toBe(2);
    await choose(button(region(page, /^Query \d+$/), 'More'), 'Combine');
    await answer(page, { By });
    const combined = region(page, new RegExp(By.toLowerCase()));
    await cell(combined, 0, 0).waitFor();
    await combined.getByText('?column?').click();
    await rowsOf(combined).toEqual(expected.split(','));
  });

  test('finds a value in any table, and opens its rows', async () => {
    const { page } = at;
    await visit(page, 'Search');
    await page.getByLabel('A value').fill("O'Neil");
    await page.keyboard.press('Enter');
    await textOf(page.getByRole('cell')).toBe('makers\nname\n1\nparts\naliases\n1');
    await page.getByRole('link', { name: 'parts' }).click();
    await rowsOf(region(page, 'parts')).toEqual(["1 | bolt | 1 | 1.50 | O'Neil"]);
  });

  test('draws the schema, and creates a table', async () => {
    const { page, site } = at;
    await visit(page, 'Schema');
    await textOf(page.locator('.diagram title')).toBe(
      'makers (parent) refers to makers\nparts (maker) refers to makers',
    );
    await button(page, 'New table').click();
    await page.getByLabel('Name of column 2').fill('a "note"');
    await answer(page, { Name: 'My notes' });
    await page.getByRole('link', { name: 'My notes' }).waitFor();
    expect(await site.sql(`INSERT INTO "My notes" ("a ""note""") VALUES ('hi') RETURNING *`)).toEqual(['1 | hi']);
    await page.getByRole('link', { name: 'My notes' }).click();
    await rowsOf(region(page, 'My notes')).toEqual(['1 | hi']);
  });

  test('draws a long list of tables as it is scrolled, and finds any of them', async () => {
    const { page, site } = at;
    const names = page.getByRole('complementary').locator('.name', { hasText: /^z\d+$/ });
    await site.sql(Array.from({ length: 130 }, (_, n) => `CREATE TABLE z${100 + n} ()`).join(';'));
    await visit(page, 'Data');
    await page.reload();
    await names.first().waitFor();
    expect(await names.count()).toBeLessThan(130);
    await page.getByLabel('Find a table').fill('z229');
    await textOf(names).toBe('z229');
    await page.getByLabel('Find a table').fill('');
    await page.getByText('Definitions').scrollIntoViewIfNeeded();
    await eventually(() => names.count()).toBe(130);
  });

  test('manages roles and grants', async () => {
    const { page, site } = at;
    const mayRead = () => eventually(() => site.sql("SELECT has_table_privilege('Ann', 'parts', 'SELECT')"));
    await visit(page, 'Access');
    for (const role of [{ Name: 'staff' }, { Name: 'Ann', Password: "it's" }] as Record<string, string>[]) {
      await button(page, 'New role').click();
      await answer(page, role);
      await button(page, `Drop ${role.Name}`).waitFor();
    }
    await button(page, 'Add Ann to a role').click();
    await answer(page, { Role: 'staff' });
    await page.getByRole('row', { name: /^Ann user staff/ }).waitFor();
    await button(page, 'Grant').click();
    await answer(page, { To: 'staff', On: 'parts' });
    await mayRead().toEqual(['true']);
    await button(page, 'Remove staff').click();
    await answer(page, {});
    await mayRead().toEqual(['false']);
    await site.sql('GRANT staff TO "Ann"');
    await button(page, 'Revoke parts from staff').click();
    await answer(page, {});
    await mayRead().toEqual(['false']);
    await button(page, 'Drop Ann').click();
    await answer(page, {});
    await eventually(() => site.sql("SELECT count(*) FROM pg_roles WHERE rolname = 'Ann'")).toEqual(['0']);
  });

  test('creates a database and switches to it', async () => {
    const { page } = at;
    await visit(page, 'Access');
    await button(page, 'New database').click();
    await answer(page, { Name: 'second' });
    await button(page, 'Switch to second').click();
    await answer(page, { Password: 'wrong' });
    await textOf(page.getByRole('alert')).toContain('28P01');
    await answer(page, { Password: PASSWORD });
    await page.getByText('postgres@second').waitFor();
    await visit(page, 'Data');
    await page.getByText('This pod has no tables yet').waitFor();
  });
});
