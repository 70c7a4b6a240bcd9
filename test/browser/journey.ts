import type { Locator, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { gridRows, logIn, startChromium, startSite } from './support.js';

const PATIENCE = { timeout: 30_000, interval: 40 };

export function eventually<Value>(read: () => Promise<Value>) {
  return expect.poll(read, PATIENCE);
}

export function textOf(element: Locator) {
  return eventually(async () => (await element.allTextContents()).join('\n'));
}

/** The first rows of a pane's grid. */
export function rowsOf(pane: Locator, count = Infinity) {
  return eventually(async () => (await gridRows(pane)).slice(0, count));
}

/** One site and one logged-in page for a file's tests. Each test fails on any fault of the page or the server. */
export function journey(options: Parameters<typeof startSite>[0] & { setup?: string } = {}) {
  const shared = {} as {
    site: Awaited<ReturnType<typeof startSite>>;
    chromium: Awaited<ReturnType<typeof startChromium>>;
    page: Page;
    faults: string[];
  };
  beforeAll(async () => {
    [shared.site, shared.chromium] = await Promise.all([startSite(options), startChromium()]);
    if (options.setup) await shared.site.sql(options.setup);
    Object.assign(shared, await shared.chromium.newPage(shared.site.url));
    await logIn(shared.page);
  });
  afterEach(async () => {
    const { page, faults, site } = shared;
    if (await page.getByRole('dialog').count()) await page.keyboard.press('Escape');
    await page
      .locator('.tab [aria-label^=Close], [aria-label=Dismiss]')
      .evaluateAll((all) => all.forEach((each) => (each as HTMLElement).click()));
    expect([...faults.splice(0), ...site.logged.splice(0)]).toEqual([]);
  });
  afterAll(async () => {
    await shared.chromium?.close();
    await shared.site?.stop();
  });
  return shared;
}
