import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { chromium, type BrowserContextOptions, type Locator, type Page } from 'playwright-core';
import { startBrowser, type BrowserOptions } from '../../src/browser/server.js';
import { Pod } from '../../src/didgets/pod.js';
import { loadDemo } from '../../src/server/demo/index.js';
import { startSessions } from '../../src/server/features.js';
import { PASSWORD } from '../support/postgres.js';

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome'];
const executablePath = [
  ...(process.env.PATH ?? '').split(delimiter).flatMap((folder) => PROGRAMS.map((name) => join(folder, name))),
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
].find((path) => existsSync(path));

/** For `describe.skipIf`. A skip is loud, and a failure where DIDGETS_TEST_NO_SKIP is set. */
export const noChromium = !executablePath;
if (noChromium) {
  if (process.env.DIDGETS_TEST_NO_SKIP) throw new Error('The Browser tests cannot run: there is no Chromium.');
  process.stderr.write('\n*** SKIPPING THE BROWSER TESTS: there is no Chromium ***\n\n');
}

export async function startChromium() {
  // No name resolves, so that not even Chromium's own services reach beyond loopback.
  const browser = await chromium.launch({
    executablePath,
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  return {
    close: () => browser.close(),
    /** A page with a profile of its own. `faults` collects script errors, policy violations and outside requests. */
    async newPage(url: string, options: BrowserContextOptions = {}, otherSites: readonly string[] = []) {
      const permissions = ['clipboard-read', 'clipboard-write'];
      const context = await browser.newContext({ viewport: { width: 1440, height: 900 }, permissions, ...options });
      const page = await context.newPage();
      page.setDefaultTimeout(30_000);
      const faults: string[] = [];
      page.on('pageerror', (error) => faults.push(String(error.stack)));
      page.on(
        'dialog',
        (dialog) => void (dialog.type() === 'beforeunload' || faults.push(dialog.message()), dialog.accept()),
      );
      page.on('console', (message) => {
        const refusal = message.text().startsWith('Failed to load resource');
        if (['error', 'warning'].includes(message.type()) && !refusal) faults.push(message.text());
      });
      page.on('request', (request) => {
        if (/^http/.test(request.url()) && ![url, ...otherSites].some((site) => request.url().startsWith(site)))
          faults.push(request.url());
      });
      await page.goto(url);
      return { page, faults };
    },
  };
}

/** The Browser over `pod` or a new one in memory, with the demo at `scale` if that is given. */
export async function startSite({
  scale,
  pod: given,
  ...options
}: Partial<BrowserOptions> & { scale?: number; pod?: Pod } = {}) {
  const pod = given ?? (await Pod.open(':memory:', { password: PASSWORD }));
  const logged: object[] = [];
  const log = (event: string, fields?: object) => void (/error/.test(event) && logged.push({ event, ...fields }));
  const sessions = await startSessions(pod, { log });
  const owner = await sessions.open({ user: 'postgres', database: 'postgres' });
  if (scale) await loadDemo(owner, { scale });
  const server = await startBrowser({ sessions, host: '127.0.0.1', port: 0, sqlPort: 5433, ...options });
  return {
    url: server.url,
    port: server.port,
    sessions,
    logged,
    /** Runs SQL beside the Browser, and gives each row as its values joined by ` | `. */
    sql: async (text: string) => (await owner.query(text)).rows.map((row) => row.map(String).join(' | ')),
    async stop() {
      await server.close();
      await sessions.close();
      await pod.close();
    },
  };
}

export async function logIn(page: Page, user = 'postgres', password = PASSWORD) {
  await page.getByLabel('Role').fill(user);
  await page.getByLabel('Password').fill(password);
  await page.keyboard.press('Enter');
  await page.getByRole('navigation').waitFor();
}

export function button(within: Page | Locator, name: string | RegExp) {
  return within.getByRole('button', { name, exact: true });
}

export function region(page: Page, name: string | RegExp) {
  return page.getByRole('region', { name, exact: true });
}

export function visit(page: Page, title: string) {
  return page.getByRole('navigation').getByRole('link', { name: title, exact: true }).click();
}

export async function choose(opener: Locator, item: string) {
  await opener.click();
  await opener.page().getByRole('menuitem', { name: item }).click();
}

/** Fills in the open dialog by its labels, and submits it. */
export async function answer(page: Page, answers: Record<string, string>) {
  const dialog = page.getByRole('dialog');
  for (const [label, value] of Object.entries(answers)) {
    const field = dialog.locator(`label:has(> span:text-is("${label}")) > :is(input, select, textarea)`);
    if (await field.evaluate(({ tagName }) => tagName === 'SELECT')) await field.selectOption(value);
    else await field.fill(value);
  }
  await dialog.locator('[type=submit]').click();
}

export async function runSql(page: Page, text: string) {
  await button(page, 'Run').waitFor();
  await page.getByRole('textbox', { name: 'SQL' }).click();
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
  await page.keyboard.press('ControlOrMeta+Enter');
}

export function cell(pane: Locator, row: number, column: number) {
  return pane.locator(`[row-index="${row}"] [col-id="${column}"]:not(:has(.unloaded))`);
}

/** The rows that the grid has drawn, each as its cells joined by ` | ` and its chips by `, `. */
export function gridRows(pane: Locator) {
  return pane.evaluate((element) => {
    const rows: string[][] = [];
    for (const each of element.querySelectorAll('[row-index] [col-id]:not([col-id=number])')) {
      const row = (rows[Number(each.closest('[row-index]')!.getAttribute('row-index'))] ??= []);
      const chips = [...each.querySelectorAll('.chip')].map((chip) => chip.textContent);
      row[Number(each.getAttribute('col-id'))] = chips.length ? chips.join(', ') : each.textContent!;
    }
    return Object.values(rows).map((row) => row.join(' | '));
  });
}

/** Drags files from outside the browser onto an element. */
export async function drop(target: Locator, files: Record<string, string | Buffer>) {
  const contents = Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]] as const);
  const dataTransfer = await target.page().evaluateHandle((entries) => {
    const transfer = new DataTransfer();
    for (const [name, bytes] of entries) transfer.items.add(new File([new Uint8Array(bytes)], name));
    return transfer;
  }, contents);
  await target.dispatchEvent('drop', { dataTransfer });
}

/** What an automated accessibility check finds on the page, by all of its rules or by the one given. */
export async function violations(page: Page, rule?: string) {
  if (await page.evaluate("typeof axe === 'undefined'"))
    await page.evaluate(await readFile(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
  const options = JSON.stringify({ preload: false, resultTypes: ['violations'], runOnly: rule && [rule] });
  return page.evaluate(
    `axe.run(${options}).then(({ violations }) => violations.map(({ id, nodes }) => id + ': ' + nodes[0].html))`,
  );
}
