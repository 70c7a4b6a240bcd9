import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openFromBackup } from '../../src/didgets/backup/index.js';
import { addDemo } from '../../src/server/demo/index.js';
import { eventually, journey, textOf } from './journey.js';
import { answer, button, choose, logIn, noChromium, region, startSite, violations, visit } from './support.js';

const SETUP = `
  CREATE TABLE orders (id int PRIMARY KEY, town text, total numeric(6,2));
  INSERT INTO orders VALUES (1, 'Boise', 1.10), (2, 'Boise', 2.20), (3, 'O''Fallon', 4);
  CREATE VIEW towns WITH (security_invoker = true) AS SELECT * FROM orders;
  COMMENT ON VIEW towns IS '{"chart":"bar","label":"town","measure":"count"}';
  CREATE VIEW takings WITH (security_invoker = true) AS SELECT * FROM towns;
  COMMENT ON VIEW takings IS '{"chart":"number","measure":"sum","value":"total"}';
  CREATE ROLE viewer LOGIN PASSWORD 'words'`;

describe.skipIf(noChromium)('dashboards', () => {
  const at = journey({ setup: SETUP });
  const figure = (page: Page, name: string) => textOf(region(page, name).locator('figure strong'));
  const towns = () => eventually(() => region(at.page, 'towns').locator('canvas').getAttribute('aria-label'));

  test('arranges charts, filters them together, follows changes and survives a reload', async () => {
    const { page, site } = at;
    await visit(page, 'Dashboards');
    await button(page, 'New dashboard').click();
    await answer(page, { Name: 'Shop' });
    for (const Chart of ['towns', 'takings']) {
      await button(page, 'Add a chart').click();
      await answer(page, { Chart });
      await region(page, Chart).waitFor();
    }
    await choose(button(page, 'Menu of takings'), 'Move earlier');
    await textOf(page.getByRole('heading', { level: 2 })).toBe('takings\ntowns');
    await figure(page, 'takings').toBe('7.30');
    await choose(button(page, 'More'), 'Add a filter');
    await answer(page, { Column: 'town' });

    const sent: string[] = [];
    page.on('request', (request) => void (request.url().endsWith('/query') && sent.push(request.postDataJSON().sql)));
    await page.getByRole('combobox', { name: 'town', exact: true }).fill("O'Fallon");
    await figure(page, 'takings').toBe('4.00');
    await towns().toBe("bar chart. O'Fallon: 1");
    expect(sent.join()).toContain('town = $1');
    expect(sent.join()).not.toContain('Fallon');

    await page.reload();
    await figure(page, 'takings').toBe('4.00');
    for (const [id, sum] of [
      [4, '4.05'],
      [5, '4.10'],
    ]) {
      await site.sql(`INSERT INTO orders VALUES (${id}, 'O''Fallon', 0.05)`);
      await figure(page, 'takings').toBe(sum);
    }
    await towns().toBe("bar chart. O'Fallon: 3");
  });

  test("draws a shared dashboard with the viewer's privileges", async () => {
    await choose(button(at.page, 'More'), 'Share');
    await answer(at.page, { Role: 'viewer' });
    await at.page.getByText('Shared with viewer').waitFor();
    const { page, faults } = await at.chromium.newPage(at.site.url);
    await logIn(page, 'viewer', 'words');
    await textOf(region(page, 'takings')).toContain('Permission denied for table orders');
    await at.site.sql('GRANT SELECT ON orders TO viewer');
    await page.reload();
    await figure(page, 'takings').toBe('7.40');
    expect(await button(page, 'Add a chart').count()).toBe(0);
    expect(faults).toEqual([]);
    await page.close();
  });

  test('comes back from a backup with its charts, filters and grants', async () => {
    const folder = await mkdtemp(join(tmpdir(), 'didgets-browser-'));
    onTestFinished(() => rm(folder, { recursive: true }));
    await at.site.sql(`SELECT * FROM didgets.backup('${join(folder, 'backup')}')`);
    const restored = await startSite({ pod: await openFromBackup(join(folder, 'backup'), ':memory:') });
    onTestFinished(restored.stop);
    const { page, faults } = await at.chromium.newPage(restored.url);
    await logIn(page, 'viewer', 'words');
    await textOf(page.getByRole('heading', { level: 2 })).toBe('takings\ntowns');
    await page.getByRole('combobox', { name: 'town', exact: true }).fill('Boise');
    await figure(page, 'takings').toBe('3.30');
    await eventually(() => page.locator('canvas').getAttribute('aria-label')).toBe('bar chart. Boise: 2');
    expect(faults).toEqual([]);
    await page.close();
  });

  test.each([
    ['light', 1440],
    ['dark', 390],
  ] as const)('the demo opens on its dashboard, accessible in %s at %i pixels', async (colorScheme, width) => {
    await at.site.sql('DROP VIEW IF EXISTS "Shop"');
    await addDemo(at.site.sessions, { scale: 0.02 });
    const { page, faults } = await at.chromium.newPage(at.site.url, { colorScheme, viewport: { width, height: 1100 } });
    await logIn(page);
    await figure(page, 'Customers').toBe('1,000');
    await eventually(() => page.locator('canvas').count()).toBe(3);
    await at.site.sql("INSERT INTO customers (id, name) VALUES (0, 'new')");
    await figure(page, 'Customers').toBe('1,001');
    await at.site.sql('DELETE FROM customers WHERE id = 0');
    expect(await page.locator('main').evaluate((main) => main.scrollWidth - main.clientWidth)).toBe(0);
    expect(await violations(page)).toEqual([]);
    expect(faults).toEqual([]);
    await page.close();
  });
});
