// How soon the Browser shows its side bar and a table's first rows, in Chromium. Scale 1 is 1,000 tables and 50 million rows.
// tsx bench/browser.ts [--scale 1] [--runs 5] [--pod FILE, which is kept and used again] [--build-only]
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import type { Page } from 'playwright-core';
import { logIn, startChromium } from '../test/browser/support.js';
import { serveDidgets } from '../test/support/cli.js';
import { PASSWORD } from '../test/support/postgres.js';
import { figure, median, printHeader, printRow } from './queries/measure.js';
import { asPeer, serve } from './queries/peers.js';

const { values: flags } = parseArgs({
  options: {
    scale: { type: 'string', default: '1' },
    runs: { type: 'string', default: '5' },
    pod: { type: 'string' },
    'build-only': { type: 'boolean' },
  },
});
const [tables, rows] = [1000, 50_000_000].map((count) => Math.round(count * Number(flags.scale)));
const BATCH = 5_000_000;

async function build(path: string) {
  const server = await asPeer('gateway', await serve(path));
  try {
    await server.rows(
      'CREATE TABLE events (id bigint PRIMARY KEY, day date, customer int, kind text, amount numeric(10,2))',
    );
    for (let done = 0; done < rows; done += BATCH) {
      await server.rows(`INSERT INTO events
        SELECT i, DATE '2020-01-01' + (i / 30000)::int, i * 48271 % 1000003, 'kind ' || i * 7 % 12, i * 16807 % 50000 * 0.01
        FROM generate_series(${done + 1}::int8, ${Math.min(done + BATCH, rows)}) i`);
    }
    const small = Array.from(
      { length: tables - 1 },
      (_, n) => `CREATE TABLE t${n} (id int PRIMARY KEY, parent int ${n % 10 ? `REFERENCES t${n - 1}` : ''},
        name text, city text, made date, price numeric(10,2), notes text, active boolean)`,
    );
    await server.rows(small.join(';'));
  } finally {
    await server.stop();
  }
}

/** What each measure waits for. */
const SHOWN = {
  'side bar': '.side-bar .item',
  'first rows': '[row-index="10"] [col-id="4"]:not(:has(.unloaded))',
  distributions: '.distribution[title]',
};

/** Runs in the page, and notes when the frame after each element's arrival has been painted. */
const STOPWATCH = `window.shown = {};
  addEventListener('click', (event) => (window.clicked = event.timeStamp), true);
  new MutationObserver(() => {
    for (const [name, selector] of Object.entries(${JSON.stringify(SHOWN)})) {
      if (name in shown || !document.querySelector(selector)) continue;
      shown[name] = undefined;
      requestAnimationFrame(() => setTimeout(() => (shown[name] = performance.now())));
    }
  }).observe(document, { childList: true, subtree: true, attributeFilter: ['title'] });`;

async function timeOf(page: Page, name: keyof typeof SHOWN) {
  const read = `shown[${JSON.stringify(name)}]`;
  for (const start = Date.now(); !(await page.evaluate(read)); await page.waitForTimeout(250))
    if (Date.now() - start > 30_000)
      throw new Error(`no ${name} in 30 s: ${await page.innerText('main')}`.slice(0, 500));
  return page.evaluate<number>(read);
}

/** Chromium loads pages of its own for each new tab, which a person's browser has long finished. */
async function settled(page: Page) {
  await page.waitForTimeout(1500);
  return page;
}

/** Each visit is a new tab of one browser, which is logged in. The first meets a server that has just started. */
async function measure(url: string) {
  const chromium = await startChromium();
  const times: Record<string, number[]> = {};
  const note = (name: string, ms: number) => {
    (times[name] ??= []).push(ms);
    console.error(`${name}: ${figure(ms)} ms`);
  };
  try {
    const { page: first } = await chromium.newPage(url);
    await first.context().addInitScript(STOPWATCH);
    await (await settled(first)).reload();
    await logIn(first);
    const loggedIn = await first.evaluate<number>('clicked');
    note('Log in, until the side bar', (await timeOf(first, 'side bar')) - loggedIn);
    const context = first.context();
    await first.close();
    for (let run = 0; run < Number(flags.runs); run++) {
      const page = await settled(await context.newPage());
      await page.goto(`${url}#data`);
      note('Open the Browser, until the side bar', await timeOf(page, 'side bar'));
      await (await settled(page)).locator('.side-bar .name[title=events]').click();
      const clicked = await page.evaluate<number>('clicked');
      note('Click the large table, until its rows', (await timeOf(page, 'first rows')) - clicked);
      note('The same, until its distributions', (await timeOf(page, 'distributions')) - clicked);
      await page.close();

      const linked = await settled(await context.newPage());
      await linked.goto(`${url}#data?table=public.events`);
      const both = Math.max(await timeOf(linked, 'side bar'), await timeOf(linked, 'first rows'));
      note("Open the table's address, until both", both);
      await timeOf(linked, 'distributions');
      await linked.close();
    }
  } finally {
    await chromium.close();
  }
  printHeader('Milliseconds', 'First', 'Median');
  for (const [name, each] of Object.entries(times)) printRow(name, each[0], median(each));
}

const folder = mkdtempSync(join(tmpdir(), 'didgets-bench-'));
const pod = flags.pod ?? join(folder, 'browser.pod');
try {
  if (!existsSync(pod)) await build(pod);
  if (!flags['build-only']) {
    console.log(`${figure(tables)} tables, one of ${figure(rows)} rows; load average ${figure(loadavg()[0])}`);
    const server = await serveDidgets(['--pod', pod, '--no-tls'], { env: { DIDGETS_PASSWORD: PASSWORD } });
    await measure(/http:\/\/\S+/.exec(server.output.stdout)![0]).finally(() => server.stop());
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
