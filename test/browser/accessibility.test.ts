/** With DIDGETS_SCREENSHOTS=FOLDER, this also saves a picture of each place, light and dark. */
import { beforeAll, describe, expect, test } from 'vitest';
import { addDemo } from '../../src/server/demo/index.js';
import { eventually, journey, rowsOf, textOf } from './journey.js';
import { pdf } from './pdf.js';
import { button, cell, choose, drop, noChromium, region, runSql, violations, visit } from './support.js';

const SETUP = `
  SELECT didgets.add_file('/trip/' || name, 'Two days in Rome') FROM unnest('{notes.txt,plan.md,copy.txt}'::text[]) name;
  SELECT didgets.add_file('/trip/tickets.pdf', convert_to($$${pdf('Rome, 2 adults', 'Oslo')}$$, 'UTF8'));
  SELECT didgets.create_set('Rome', 'album'); CALL didgets.create_index('words', 'SELECT id FROM didgets.files');
  SELECT didgets.add_member('Rome', id), didgets.tag(id, 'event.name', 'Rome') FROM didgets.files;
  CALL didgets.create_workflow('weekly', '{duplicate_files}'); CALL didgets.run('weekly');
  CREATE ROLE analyst LOGIN; GRANT SELECT ON customers TO analyst; CALL didgets.save_definition('friend', 'friends');
  CREATE VIEW utah AS SELECT * FROM customers WHERE state = 'UT'`;

describe.skipIf(noChromium)('accessibility', () => {
  const at = journey();
  const pictures = process.env.DIDGETS_SCREENSHOTS;
  beforeAll(async () => {
    await addDemo(at.site.sessions, { scale: pictures ? 1 : 0.01 });
    await at.site.sql(SETUP);
    await at.page.reload();
  });

  /** Only the colours differ in the dark. */
  async function check(name: string, page = at.page) {
    await eventually(() => page.locator('.spinner, .unloaded').count()).toBe(0);
    for (const [colorScheme, rule] of [['dark', 'color-contrast'], ['light']] as const) {
      await page.emulateMedia({ colorScheme });
      expect.soft(await violations(page, rule), `${name}, ${colorScheme}`).toEqual([]);
      if (pictures) await page.screenshot({ path: `${pictures}/${name}-${colorScheme}.png` });
    }
  }
  const link = (name: string) => at.page.getByRole('main').getByRole('link', { name, exact: true });

  /** What to do on a page so that it shows all that it has. */
  const FILLED: Record<string, () => Promise<unknown>> = {
    Data: () => at.page.getByText('6 columns').first().waitFor(),
    Dashboards: () => eventually(() => at.page.locator('canvas').count()).toBe(3),
    Search: async () => {
      await at.page.getByLabel('A value').fill('Provo');
      await at.page.keyboard.press('Enter');
      await link('customers').waitFor();
    },
    Files: async () => {
      await at.page.getByLabel('Select plan.md').check();
      await link('tickets.pdf').click();
      await at.page.locator('canvas').waitFor();
    },
    Tags: () => link('event.name').click(),
    Sets: () => link('Rome').click(),
    Indexes: async () => {
      await at.page.getByRole('searchbox', { name: 'Words' }).fill('rome');
      await link('notes.txt').waitFor();
    },
  };

  test('every page passes the automated check', async () => {
    const titles = await at.page.getByRole('navigation').getByRole('link').allInnerTexts();
    expect(titles).toEqual(expect.arrayContaining(Object.keys(FILLED)));
    for (const title of titles) {
      await visit(at.page, title);
      await eventually(() => at.page.title()).toContain(title);
      await FILLED[title]?.();
      await check(title.toLowerCase());
    }
  });

  test('so do results, menus, dialogs, an import and the login', async () => {
    const { page } = at;
    await visit(page, 'Data');
    await button(page.getByRole('complementary'), 'customers').click();
    const customers = region(page, 'customers');
    await customers.locator('.distribution[title]').first().waitFor();
    await choose(button(customers, 'Menu of ssn'), 'Formats');
    await choose(button(customers, 'Menu of interests'), 'Value counts');
    await button(region(page, /interests/), 'Bar chart').click();
    await page.locator('canvas').waitFor();
    await check('results');
    await button(customers, 'More').click();
    await check('menu');
    await page.keyboard.press('Escape');
    await runSql(page, 'SELECT nothing FROM customers');
    await page.getByRole('alert').waitFor();
    await button(page.getByRole('complementary'), 'movie_cast').hover();
    await choose(button(page, 'Menu of movie_cast'), 'Build a query');
    await button(page, 'Add a filter').click();
    await check('query-builder');
    await page.keyboard.press('Escape');

    await visit(page, 'Import');
    await button(page, 'New definition').click();
    await check('new-definition');
    await page.keyboard.press('Escape');
    await drop(page.getByLabel('Files to import'), {
      'visits.csv': 'city,nights\nRome,2\nOslo,3\nLima,1\nBern,4,late\n',
    });
    await button(page, 'How to read it').click();
    await button(page, 'Load 3 rows').waitFor();
    await check('import-form');
    await button(page, 'Load 3 rows').click();
    await region(page, 'Set aside 1 row').waitFor();
    await check('import-outcome');

    const { page: stranger } = await at.chromium.newPage(at.site.url);
    await stranger.getByLabel('Password').waitFor();
    await check('login', stranger);
    await stranger.close();
    await visit(page, 'Data');
    await page.getByRole('tab').first().waitFor();
  });

  test('a table is opened, sorted, filtered and left by the keyboard alone', async () => {
    const { page, site } = at;
    await site.sql("CREATE TABLE keys AS SELECT * FROM (VALUES (2, 'b'), (1, 'a'), (3, 'a')) v(n, letter)");
    await page.reload();
    const focused = () =>
      page.evaluate(
        () => document.activeElement!.getAttribute('aria-label') ?? document.activeElement!.textContent!.trim(),
      );
    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const tabTo = async (name: RegExp) => {
      for (let presses = 0; !name.test(await focused()); presses++) {
        expect(presses, `Tab does not reach ${name}`).toBeLessThan(40);
        await press('Tab');
      }
    };
    await page.getByRole('navigation').waitFor();
    await button(page.getByRole('complementary'), 'keys').waitFor();
    await tabTo(/^Find a table$/);
    await page.keyboard.type('keys');
    await press('ArrowDown', 'ArrowDown', 'Enter');
    const keys = region(page, 'keys');
    await cell(keys, 0, 0).waitFor();
    await tabTo(/^More$/);
    await press('Enter', 'End');
    await textOf(page.locator(':focus')).toBe('Save…');
    await press('Escape');
    expect(await focused()).toBe('More');
    await press('Tab', 'ArrowRight', 'Enter');
    await rowsOf(keys).toEqual(['1 | a', '2 | b', '3 | a']);
    await press('ArrowRight', 'ArrowDown', 'f');
    await rowsOf(keys).toEqual(['1 | a', '3 | a']);
    await tabTo(/^Files$/);
    await press('Enter');
    await tabTo(/^Tag$/);
    await press('Enter');
    await page.getByRole('dialog').waitFor();
    await press('Escape');
    await eventually(focused).toBe('Tag');
  });
});
