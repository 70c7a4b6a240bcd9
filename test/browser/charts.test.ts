import { readFile } from 'node:fs/promises';
import type { Locator } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { eventually, journey, rowsOf, textOf } from './journey.js';
import { answer, button, cell, choose, gridRows, noChromium, region, runSql } from './support.js';

const SETUP = `
  CREATE TABLE shops (chain text, n int, town text, PRIMARY KEY (chain, n));
  INSERT INTO shops VALUES ('a&b?', 1, 'Boise'), ('a&b?', 2, 'Provo');
  CREATE TABLE sales (id int PRIMARY KEY, day date, town text, amount numeric(8,2), chain text, shop int,
    FOREIGN KEY (chain, shop) REFERENCES shops);
  INSERT INTO sales VALUES (1, '2024-01-01', 'Boise', 0.10, 'a&b?', 1), (2, '2024-01-02', 'Boise ', 0.30, 'a&b?', 2),
    (3, '2024-01-03', 'Boise', 1.00, 'a&b?', NULL), (4, '2024-12-31', NULL, 2.00, NULL, NULL), (5, NULL, 'Boise', NULL, NULL, NULL)`;

describe.skipIf(noChromium)('charts, summaries and addresses', () => {
  const at = journey({ scale: 0.1, setup: SETUP });
  const open = async (name: string) => {
    await button(at.page.getByRole('complementary'), name).click();
    await cell(region(at.page, name), 0, 0).waitFor();
    return region(at.page, name);
  };
  const drawn = (pane: Locator) => eventually(() => pane.locator('canvas').getAttribute('aria-label'));
  const pick = async (pane: Locator, choices: Record<string, string>) => {
    for (const [label, value] of Object.entries(choices))
      await pane.getByRole('combobox', { name: label, exact: true }).selectOption(value);
  };

  test('starts a pie on a column of few values, and its last slice is all of the rest', async () => {
    const customers = await open('customers');
    await button(customers, 'Pie chart').click();
    await eventually(() => customers.getByLabel('Labels').inputValue()).toBe('city');
    await pick(customers, { Labels: 'ssn' });
    const [rest] = await at.site.sql(`SELECT to_char(count(*), 'FM9,999') || ' others: ' || sum(n)
      FROM (SELECT count(*) AS n FROM customers GROUP BY ssn ORDER BY 1 DESC OFFSET 9) g`);
    await drawn(customers).toContain(rest);
  });

  test('pivots the demo with its defaults', async () => {
    await choose(button(await open('customers'), 'Menu of city'), 'Pivot');
    await answer(at.page, {});
    const pivot = region(at.page, 'city by state');
    await textOf(pivot.locator('.ag-row-pinned [col-id="0"]')).toBe('Total');
    const [arizona] = await at.site.sql("SELECT count(*) FROM customers WHERE state = 'AZ'");
    await textOf(pivot.locator('.ag-row-pinned [col-id="1"]')).toBe(arizona);
  });

  test('places dates by the time between them', async () => {
    await runSql(at.page, 'SELECT day, 1 AS n FROM sales');
    const result = region(at.page, /^Query \d+$/);
    await button(result, 'Line chart').click();
    await textOf(result).toContain('1 point with no place on the axis');
    // A dot is taller than the line. Three of the four are in the first days of a year's width.
    const dots = () =>
      result.locator('canvas').evaluate((canvas: HTMLCanvasElement) => {
        const { width, height } = canvas;
        const { data } = canvas.getContext('2d')!.getImageData(0, 0, width, height);
        const tall = new Set<number>();
        for (let x = 0; x < width; x++) {
          let inked = 0;
          for (let y = 0; y < height; y++) if (data[(y * width + x) * 4 + 2] - data[(y * width + x) * 4] > 100) inked++;
          if (inked > 4) tall.add(Math.floor((4 * x) / width));
        }
        return [...tall];
      });
    await eventually(dots).toEqual([0, 3]);
  });

  test('groups by period, splits into series and saves a picture', async () => {
    const sales = await open('sales');
    await button(sales, 'Line chart').click();
    await pick(sales, { Period: 'month' });
    await drawn(sales).toMatch(/^line chart. 2024-01: 3; 2024-02: 0; .*2024-11: 0; 2024-12: 1$/);
    await textOf(sales).toContain('1 row without a date left out');
    await button(sales, 'Bar chart').click();
    await pick(sales, { Labels: 'day', Period: 'year', Measure: 'sum', Series: 'town' });
    await sales.getByLabel('Stacked').check();
    await drawn(sales).toBe('bar chart of NULL, Boise, Boise␣. 2024: 2, 1.1, 0.3');
    const [file] = await Promise.all([at.page.waitForEvent('download'), button(sales, 'Save as PNG').click()]);
    expect(file.suggestedFilename()).toBe('sales.png');
    expect((await readFile(await file.path())).subarray(1, 4).toString()).toBe('PNG');
  });

  test('draws a histogram, a scatter chart and a single number', async () => {
    const sales = await open('sales');
    await button(sales, 'Histogram').click();
    await drawn(sales).toMatch(/^histogram chart. 0.1 to 0.2: 1; 0.2 to 0.3: 0; 0.3 to 0.4: 1; .*; 2 to 2.1: 1$/);
    await textOf(sales).toContain('1 row without a number left out');
    await button(sales, 'Scatter chart').click();
    await drawn(sales).toBe('scatter chart. 2024-01-01: 0.1; 2024-01-02: 0.3; 2024-01-03: 1; 2024-12-31: 2');
    await button(sales, 'Single number').click();
    await pick(sales, { Measure: 'sum' });
    await textOf(sales.getByRole('figure')).toBe('3.40sum of amount');
  });

  test('counts NULL, gives percentages, marks edge spaces and totals a pivot from its rows', async () => {
    const sales = await open('sales');
    await choose(button(sales, 'Menu of town'), 'Value counts');
    const counts = region(at.page, 'town values');
    await rowsOf(counts).toEqual(['Boise | 3 | 60.00', 'Boise  | 1 | 20.00', 'NULL | 1 | 20.00']);
    expect(await counts.locator('.space').count()).toBe(1);
    await choose(button(sales, 'More'), 'Pivot');
    await answer(at.page, { Rows: 'town', Columns: 'chain', Cells: 'max', Of: 'amount' });
    await rowsOf(region(at.page, 'town by chain')).toEqual([
      'Boise | 1.00 | NULL | 1.00',
      'Boise  | 0.30 | NULL | 0.30',
      'NULL | NULL | 2.00 | 2.00',
      'Total | 1.00 | 2.00 | 2.00',
    ]);
  });

  test('draws every kind of chart of awkward values, and of no rows', async () => {
    await runSql(
      at.page,
      `SELECT * FROM (VALUES (TIMESTAMPTZ '2024-03-01 10:15+00', 1.5::float8, 9007199254740993, '{}'::json, ARRAY['a', 'a', 'b'], true),
        ('2024-03-01 12:45+00', 'NaN', 1, '[]', ARRAY['a'], false), ('infinity', 'Infinity', NULL, NULL, NULL, NULL)) v(at, f, big, j, tags, ok)`,
    );
    const result = region(at.page, /^Query \d+$/);
    await button(result, 'Histogram').click();
    await drawn(result).toBe('histogram chart. 1 to 2: 1');
    await button(result, 'Line chart').click();
    await pick(result, { Measure: 'count', Period: 'hour' });
    await drawn(result).toBe('line chart. 2024-03-01 10:00: 1; 2024-03-01 11:00: 0; 2024-03-01 12:00: 1');
    await button(result, 'Bar chart').click();
    await pick(result, { Labels: 'tags', Series: 'ok' });
    await drawn(result).toBe('bar chart of true, false. a: 1, 1; b: 1, 0');
    await button(result, 'Pie chart').click();
    await pick(result, { Labels: 'j' });
    await drawn(result).toBe('pie chart. []: 1; {}: 1; NULL: 1');
    await button(result, 'Single number').click();
    await pick(result, { Measure: 'sum', Values: 'big' });
    await textOf(result.locator('figure strong')).toBe('9,007,199,254,740,994');
    await runSql(at.page, 'SELECT day, amount FROM sales WHERE false');
    await textOf(result.getByRole('status')).toBe('0 rows');
    for (const kind of ['Bar chart', 'Line chart', 'Pie chart', 'Scatter chart', 'Histogram']) {
      await button(result, kind).click();
      await result.getByText('Nothing to draw').waitFor();
    }
  });

  test('reopens a saved chart as that chart', async () => {
    const sales = await open('sales');
    await button(sales, 'Pie chart').click();
    await pick(sales, { Labels: 'chain', Measure: 'sum' });
    await choose(button(sales, 'More'), 'Save');
    await answer(at.page, { Name: "Chains' share" });
    await button(at.page.getByRole('complementary'), "Chains' share").click();
    await drawn(region(at.page, "Chains' share")).toBe('pie chart. NULL: 2; a&b?: 1.4');
  });

  test('keeps tabs over a reload, and never runs a change again', async () => {
    const { page, site } = at;
    await runSql(page, "INSERT INTO shops VALUES ('c', 1, 'Orem') RETURNING n; SELECT 6 * 7");
    await rowsOf(region(page, /^Query \d+$/)).toEqual(['42']);
    const sales = await open('sales');
    await cell(sales, 1, 2).dblclick();
    await textOf(sales.locator('.condition')).toBe('town = Boise␣');
    await page.reload();
    await rowsOf(sales).toEqual(['2 | 2024-01-02 | Boise  | 0.30 | a&b? | 2']);
    await textOf(page.getByRole('tab')).toMatch(/^Query \d+\nsales$/);
    await page.getByRole('tab').first().click();
    await rowsOf(region(page, /^Query \d+$/)).toEqual(['42']);
    expect(await site.sql('SELECT count(*) FROM shops')).toEqual(['3']);
  });

  test('opens an address, which can hold no SQL', async () => {
    const { page, site } = at;
    const sales = await open('sales');
    await cell(sales, 0, 2).dblclick();
    await button(sales, 'Bar chart').click();
    await pick(sales, { Labels: 'shop' });
    const address = page.url();
    await button(page, 'Close sales').click();
    await page.goto(address);
    await drawn(sales).toBe('bar chart. NULL: 2; 1: 1');
    await page.goto(`${site.url}#data?table=sales&filter=${encodeURIComponent('["id","= 1 OR id >","0"]')}`);
    await textOf(page.getByRole('alert')).toContain('a filter that does not fit this table');
  });

  test('follows a foreign key, and comes back', async () => {
    const sales = await open('sales');
    expect(await cell(sales, 2, 4).getByRole('link').count()).toBe(0);
    await cell(sales, 1, 5).getByRole('link').click();
    await rowsOf(region(at.page, 'shops')).toEqual(['a&b? | 2 | Provo']);
    await at.page.goBack();
    await eventually(async () => (await gridRows(sales)).length).toBe(5);
  });
});
