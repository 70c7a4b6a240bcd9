import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { checkHost } from '../../src/browser/guards.js';
import { startBrowser } from '../../src/browser/server.js';
import { generateCertificate } from '../../src/wire/certificate.js';
import { didgets, serveDidgets } from '../support/cli.js';
import { freePort } from '../support/ports.js';
import { PASSWORD } from '../support/postgres.js';
import { eventually } from './journey.js';
import { startSite } from './support.js';

let site: Awaited<ReturnType<typeof startSite>>;
beforeAll(async () => void (site = await startSite()));
afterAll(() => site.stop());

async function request(url: string, options: https.RequestOptions = {}, body?: string) {
  const sent = (url.startsWith('https') ? https : http).request(url, { agent: false, ...options }).end(body);
  const [response] = (await once(sent, 'response')) as [IncomingMessage];
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

function post(name: string, body: unknown, headers: object = {}, url = site.url) {
  const options = { method: 'POST', headers: { 'Content-Type': 'application/json', ...headers } };
  return request(`${url}api/${name}`, options, typeof body === 'string' ? body : JSON.stringify(body));
}

async function logIn(user = 'postgres', password = PASSWORD) {
  const { body } = await post('login', { user, password, database: 'postgres' });
  return { Authorization: `Bearer ${JSON.parse(body).token}`, 'Didgets-Page': 'one' };
}

describe("the Browser's server", () => {
  test('serves its page under a strict policy, and no other file', async () => {
    const [first, second] = [await request(site.url), await request(site.url)];
    const policy = first.headers['content-security-policy']!;
    expect(policy).toMatch(/^default-src 'none'; script-src 'self'; .*frame-ancestors 'none'$/);
    expect(policy).not.toMatch(/unsafe|http|\*/);
    expect(policy).not.toBe(second.headers['content-security-policy']);
    for (const path of ['/../server.js', '/%2e%2e/server.js', '//main.js', '/index.html'])
      expect((await request(site.url, { path })).status, path).toBe(404);
  });

  test('answers only to its own host names', async () => {
    const status = async (Host: string) => (await request(site.url, { headers: { Host } })).status;
    for (const host of ['localhost:9', '127.0.0.1', '[::1]:8433']) expect(await status(host), host).toBe(200);
    for (const host of [
      'site.example',
      '127.0.0.1.site.example',
      'localhost.site.example',
      'localhost@site.example',
      '192.0.2.1',
    ])
      expect(await status(host), host).toBe(421);
    const beyondLoopback = (host: string) => () =>
      checkHost({ headers: { host } } as IncomingMessage, { host: '0.0.0.0' });
    expect(beyondLoopback('192.0.2.1:8433')).not.toThrow();
    expect(beyondLoopback('site.example')).toThrow('host name');
  });

  test('refuses requests from other sites, even with a login', async () => {
    const login = await logIn();
    const status = async (headers: object) =>
      (await post('query', { sql: 'SELECT 1' }, { ...login, ...headers })).status;
    expect(await status({ Origin: site.url.slice(0, -1), 'Sec-Fetch-Site': 'same-origin' })).toBe(200);
    for (const Origin of ['http://site.example', 'null', 'http://127.0.0.1:9'])
      expect(await status({ Origin })).toBe(403);
    for (const from of ['cross-site', 'same-site']) expect(await status({ 'Sec-Fetch-Site': from })).toBe(403);
    expect(await status({ 'Content-Type': 'text/plain' })).toBe(415);
    expect(await status({ Authorization: 'Bearer guess' })).toBe(401);
    expect((await request(`${site.url}api/query`, { headers: login })).status).toBe(405);
  });

  test('says what is wrong with a bad request', async () => {
    const login = await logIn();
    for (const body of ['{', '[]', { sql: 1 }, { sql: 'SELECT 1\0; DROP TABLE t' }])
      expect((await post('run', body, login)).status).toBe(400);
    expect(JSON.parse((await post('run', { sql: 'SELECT 1 +' }, login)).body).error).toMatchObject({
      code: '42601',
      position: 11,
    });
    expect((await post('run', { sql: 'COPY (SELECT 1) TO STDOUT' }, login)).body).toContain('"code":"0A000"');
    expect((await post('login', { user: 'x'.repeat(20_000) })).status).toBe(413);
    expect((await post('constructor', {}, login)).status).toBe(404);
    expect(site.logged).toEqual([]);
  });

  test("keeps a page's results to itself, and a download works once", async () => {
    const [mine, other] = [await logIn(), await logIn()];
    const { body } = await post('run', { sql: 'SELECT n, nullif(n, 2049) FROM generate_series(1, 5000) n' }, mine);
    const { id } = JSON.parse(body.split('\n')[1]);
    const page = { id, offset: 2047, limit: 2 };
    expect((await post('rows', page, mine)).body).toBe('[["2048","2048"],["2049",null]]');
    expect((await post('rows', page, other)).status).toBe(410);
    const { address } = JSON.parse((await post('export', { held: id, format: 'csv', name: 'a"\r\nb' }, mine)).body);
    const file = await request(site.url + address.slice(1));
    expect(file.body.split('\n')).toHaveLength(5002);
    expect(file.headers).toMatchObject({
      'content-disposition': "attachment; filename*=UTF-8''a%22%0d%0ab.csv",
      'content-security-policy': expect.stringContaining('sandbox'),
      'x-content-type-options': 'nosniff',
    });
    expect((await request(site.url + address.slice(1))).status).toBe(410);
  });

  test('cuts off a download whose query fails', async () => {
    const query = { sql: 'SELECT 1 / (300000 - n) FROM generate_series(1, 300000) n' };
    const { address } = JSON.parse((await post('export', { query, format: 'json', name: 'a' }, await logIn())).body);
    await expect(request(site.url + address.slice(1))).rejects.toMatchObject({ code: 'ECONNRESET' });
  });

  test('ends a login at log-out and at a change of password, and rolls back what it left open', async () => {
    await site.sql("CREATE ROLE ann LOGIN PASSWORD 'one'; CREATE TABLE notes (n int); GRANT ALL ON notes TO ann");
    const [first, second] = [await logIn('ann', 'one'), await logIn('ann', 'one')];
    expect((await post('run', { sql: 'BEGIN; INSERT INTO notes VALUES (1)', inEditor: true }, first)).body).toContain(
      'INSERT 0 1',
    );
    await post('logout', {}, first);
    expect(await site.sql('INSERT INTO notes VALUES (2); TABLE notes')).toEqual(['2']);
    expect([(await post('identity', {}, first)).status, (await post('identity', {}, second)).status]).toEqual([
      401, 200,
    ]);
    await site.sql("ALTER ROLE ann PASSWORD 'two'");
    expect((await post('identity', {}, second)).status).toBe(401);
  });

  test('runs nothing for a page whose transaction has ended behind its back', async () => {
    const login = await logIn();
    await post('run', { sql: 'BEGIN', inEditor: true }, login);
    await post('leave', {}, login);
    const { body } = await post('run', { sql: 'CREATE TABLE unmeant ()', inEditor: true, inTransaction: true }, login);
    expect(body).toMatch(/"status":"idle".*"code":"25P01"/s);
    expect(await site.sql("SELECT to_regclass('unmeant')")).toEqual(['null']);
  });

  test('cancels a statement whose page has gone', async () => {
    const headers = { ...(await logIn()), 'Content-Type': 'application/json' };
    const sent = http.request(`${site.url}api/run`, { method: 'POST', headers }).end('{"sql": "SELECT pg_sleep(600)"}');
    sent.on('error', () => {});
    const running = () =>
      eventually(() => site.sql("SELECT state FROM pg_stat_activity WHERE query = 'SELECT pg_sleep(600)'"));
    await running().toEqual(['active']);
    sent.destroy();
    await running().toEqual([]);
  });

  test('stops taking guesses at a password', async () => {
    const server = await startBrowser({ sessions: site.sessions, host: '127.0.0.1', port: 0, sqlPort: 0 });
    const guess = async () =>
      (await post('login', { user: 'postgres', password: 'no', database: 'postgres' }, {}, server.url)).status;
    const statuses = await Promise.all(Array.from({ length: 12 }, guess)).finally(() => server.close());
    expect(statuses.sort()).toEqual([...Array(10).fill(400), 429, 429]);
  });

  test('speaks TLS, and does not listen beyond loopback without it', async () => {
    const options = { sessions: site.sessions, port: 0, sqlPort: 0 };
    await expect(startBrowser({ ...options, host: '0.0.0.0' })).rejects.toThrow('needs TLS');
    const tls = await generateCertificate();
    const server = await startBrowser({ ...options, host: '127.0.0.1', tls });
    expect((await request(server.url, { ca: tls.cert }).finally(() => server.close())).body).toContain(
      'Didget Browser',
    );
  });
});

describe('didgets serve', () => {
  test("prints the Browser's address, and serves it there", async () => {
    const port = await freePort();
    const server = await serveDidgets(['--pod', ':memory:', '--browser-port', String(port)]);
    const { status } = await request(`http://127.0.0.1:${port}/`).finally(() => server.stop());
    expect([status, server.output.stdout]).toEqual([200, expect.stringContaining(`http://127.0.0.1:${port}/`)]);
  });

  test('refuses a Browser port that is in use, unless the Browser is off', async () => {
    const taken = http.createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    const flags = ['--pod', ':memory:', '--browser-port', String((taken.address() as AddressInfo).port)];
    const [refused, served] = await Promise.all([
      didgets(['serve', '--port', '0', ...flags]),
      serveDidgets([...flags, '--no-browser']).then((server) => server.stop()),
    ]).finally(() => taken.close());
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('is in use') });
    expect(served.stdout).not.toContain('Browser');
  });
});
