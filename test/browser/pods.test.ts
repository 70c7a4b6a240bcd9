import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { admit, servePod, type ServedPod } from '../features/domain/pods.js';
import { freePort } from '../support/ports.js';
import { rowsOf, textOf } from './journey.js';
import { button, choose, logIn, noChromium, region, startChromium, violations, visit } from './support.js';

const browserOf = (pod: ServedPod) => pod.value('SELECT browser_url FROM didgets.pods WHERE is_self');

describe.skipIf(noChromium)('the Pods page', () => {
  let chromium: Awaited<ReturnType<typeof startChromium>>;
  beforeAll(async () => void (chromium = await startChromium()));
  afterAll(() => chromium?.close());

  test("lists a domain's pods with their properties, and switches to another and back", async () => {
    const withBrowser = { browser: { host: '127.0.0.1', port: 0 } };
    const [east, west, plain] = await Promise.all([
      servePod('east', {}, withBrowser),
      servePod('west', {}, withBrowser),
      servePod('plain'),
    ]);
    await east.lines(`SELECT didgets.create_domain('acme')`);
    for (const pod of [west, plain]) await admit(pod, east);
    await west.lines(`CREATE ROLE ann LOGIN PASSWORD 'words'`);
    const [eastUrl, westUrl] = await Promise.all([east, west].map(browserOf));
    const { page, faults } = await chromium.newPage(eastUrl, {}, [westUrl]);
    const fact = (pod: string, label: string) => textOf(region(page, pod).locator(`dt:text-is("${label}") + dd`));
    await logIn(page);
    await visit(page, 'Pods');
    await textOf(page.getByRole('heading', { level: 2 })).toBe('east\nplain\nwest');
    await textOf(region(page, 'east')).toContain('this pod');
    await textOf(region(page, 'plain')).toContain('It serves no Browser');
    await fact('west', 'State').toBe('up');
    await fact('west', 'SQL address').toBe(`127.0.0.1:${west.port}`);
    await fact('west', 'Certificate, SHA-256').toBe(
      await west.value('SELECT fingerprint FROM didgets.pods WHERE is_self'),
    );

    await plain.stop();
    await page.getByRole('link', { name: 'Switch to west' }).click();
    await logIn(page, 'ann', 'words');
    await textOf(region(page, 'west')).toContain('this pod');
    await page.getByRole('link', { name: 'Switch to east' }).click();
    await page.getByText('postgres@postgres').waitFor();
    await fact('plain', 'State').toBe('down');
    await textOf(region(page, 'plain').getByRole('alert')).toMatch(/connect/i);
    expect(await violations(page)).toEqual([]);
    if (process.env.DIDGETS_SCREENSHOTS)
      await page.screenshot({ path: `${process.env.DIDGETS_SCREENSHOTS}/domain.png` });
    expect(faults).toEqual([]);
    await page.close();
  });

  test('says that a standby is read-only, and explores its tables', async () => {
    const primary = await servePod('primary');
    await primary.lines(`CREATE TABLE towns AS SELECT * FROM unnest('{Boise,Provo,Boise}'::text[]) name`);
    const port = await freePort();
    await servePod(
      'standby',
      { standbyOf: primary.url, password: undefined },
      { browser: { host: '127.0.0.1', port } },
    );
    const { page, faults } = await chromium.newPage(`http://127.0.0.1:${port}/`);
    await logIn(page);
    await page.getByText('read-only standby').waitFor();
    await button(page.getByRole('complementary'), 'towns').click();
    await choose(button(region(page, 'towns'), 'Menu of name'), 'Value counts');
    await rowsOf(region(page, 'name values')).toEqual(['Boise | 2 | 66.67', 'Provo | 1 | 33.33']);
    await visit(page, 'Pods');
    await page.getByText('This pod is in no domain').waitFor();
    expect(faults).toEqual([]);
    await page.close();
  });
});
