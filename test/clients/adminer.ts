import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { connected, textRows } from '../support/client.js';
import { freePort } from '../support/ports.js';

export const ADMINER = '/usr/share/adminer/adminer/index.php';

/** A page's main part as text, without what differs from run to run. */
function contentOf(html: string) {
  return html
    .slice(html.indexOf('<h2>'), html.indexOf('<div id="menu">'))
    .replace(/<script.*?<\/script>|<span class='time'>.*?<\/span>/gs, '')
    .replace(/<[^>]*>/g, ' ')
    .replace(/\d\d:\d\d:\d\d/g, 'TIME')
    .replace(/\s+/g, ' ');
}

async function browse(site: string, url: string) {
  const { host, username, password, pathname } = new URL(url);
  const cookies = new Map<string, string>();
  async function open(query: string, form?: Record<string, string>): Promise<string> {
    const response = await fetch(new URL(query, site), {
      method: form ? 'POST' : 'GET',
      body: form && new URLSearchParams(form),
      headers: { cookie: [...cookies.values()].join('; ') },
      redirect: 'manual',
    });
    for (const cookie of response.headers.getSetCookie()) cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
    const next = response.headers.get('location');
    return next ? open(next) : response.text();
  }
  const login = { driver: 'pgsql', server: host, username, password, db: pathname.slice(1) };
  const at = `?${new URLSearchParams({ pgsql: host, username, db: login.db })}`;
  const home = await open(
    '',
    Object.fromEntries(Object.entries(login).map(([name, value]) => [`auth[${name}]`, value])),
  );
  const seen = [...home.matchAll(/id='Table-([^']*)'/g)].map(([, table]) => table);

  const pages = [
    'public&table=people',
    'sales&table=orders',
    'public&select=people&order[0]=id',
    'public&view=spending',
  ];
  for (const page of pages) seen.push(contentOf(await open(`${at}&ns=${page}`)));
  const edit = `${at}&ns=public&edit=people&where[id]=1`;
  const form = await open(edit);
  const token = /name="token" value="([^"]*)"/.exec(form)![1];
  const unchanged = Object.fromEntries(
    [...form.matchAll(/name=.fields\[(\w+)\]/g)].map(([, name]) => [`function[${name}]`, 'orig']),
  );
  const fields = { 'fields[name]': 'Annie', 'fields[phones]': '{801-555-0100,385-555-0101}' };
  await open(edit, { ...unchanged, ...fields, 'function[name]': '', 'function[phones]': '', save: '1', token });
  const stored = await connected(url, (client) => textRows(client, 'SELECT name, phones FROM people WHERE id = 1'));
  return [...seen, `stored: ${stored}`].join('\n');
}

/** Serves Adminer on a loopback port, logs in to the database, reads some pages and edits a row. */
export async function browseWithAdminer(url: string) {
  const address = `127.0.0.1:${await freePort()}`;
  const folder = mkdtempSync(join(tmpdir(), 'didgets-adminer-'));
  const settings = ['-d', `session.save_path=${folder}`, '-d', `upload_tmp_dir=${folder}`];
  const php = spawn('php', [...settings, '-q', '-S', address, '-t', dirname(ADMINER)], { timeout: 100_000 });
  try {
    await once(php.stderr, 'data');
    return await browse(`http://${address}/`, url);
  } finally {
    php.kill();
    rmSync(folder, { recursive: true, force: true });
  }
}
