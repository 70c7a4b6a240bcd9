import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { generateCertificate } from '../../../src/wire/certificate.js';
import { defaultMysql, mysqlIsLocal } from '../../support/mysql.js';
import { PASSWORD } from '../../support/postgres.js';
import { mysqlNumbers, mysqlSource, pod, postgresSource, session, world } from './world.js';

const KINDS = ['mysql', 'postgres'] as const;
type Kind = (typeof KINDS)[number];
const POLL = { timeout: 30_000 };

const sourceOf = (kind: Kind, sql: string) => (kind === 'mysql' ? mysqlSource(sql) : postgresSource(sql));
const numbers = (kind: Kind, count: number) =>
  kind === 'mysql' ? mysqlNumbers(count) : `generate_series(1, ${count}) seq`;

/** Stands between the gateway and a source. After `budget` bytes from the source, it calls `spent` and passes on no more. */
export async function relay(url: string) {
  const sockets: Socket[] = [];
  const state = { budget: Infinity, spent: () => {}, received: 0, connections: 0 };
  const server = createServer((near) => {
    const far = connect(Number(new URL(url).port), new URL(url).hostname);
    for (const socket of [near, far])
      sockets.push(socket.on('error', () => {}).on('close', () => [near, far].map((end) => end.destroy())));
    state.connections++;
    near.pipe(far);
    far.on('data', (chunk) => {
      if (state.budget <= 0) return;
      state.received += chunk.length;
      near.write(chunk.subarray(0, state.budget));
      if ((state.budget -= chunk.length) <= 0) state.spent();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cut = () => sockets.forEach((socket) => socket.end());
  onTestFinished(() => void (server.close(), sockets.forEach((socket) => socket.destroy())));
  const port = (server.address() as AddressInfo).port;
  return Object.assign(state, {
    cut,
    url: Object.assign(new URL(url), { hostname: '127.0.0.1', port, search: 'stall_timeout=1&connect_timeout=1' }).href,
  });
}

/** A copy of a table, whose source has since grown. */
async function staleCopy(kind: Kind) {
  const source = await sourceOf(kind, "CREATE TABLE t (id int PRIMARY KEY, s text); INSERT INTO t VALUES (0, 'old')");
  const [db, link] = await Promise.all([pod(), relay(source.url)]);
  await db.import(link.url);
  await source.run(`INSERT INTO t SELECT seq, repeat('x', 100) FROM ${numbers(kind, 20_000)}`);
  const refreshFails = async (pattern: RegExp) => {
    link.budget = 1_000_000;
    expect(await db.error("CALL didgets.refresh('t')")).toMatch(pattern);
    expect(await db.lines('SELECT * FROM t')).toEqual(['0 | old']);
    expect(await db.value('SELECT error FROM didgets.imports')).toMatch(/^lost the connection/);
  };
  return { db, link, refreshFails };
}

export function faults() {
  test.for(KINDS)('%s stops, or stalls, in mid-copy', async (kind) => {
    const { db, link, refreshFails } = await staleCopy(kind);
    link.spent = link.cut;
    await refreshFails(/^08006 lost the connection to server/);
    link.budget = 1_000_000;
    expect(await db.error("CALL didgets.import($1, schema => 'second')", [link.url])).toMatch(/^08006/);
    expect(await db.value("SELECT to_regnamespace('second')")).toBe('NULL');
    link.spent = () => {};
    await refreshFails(/^08006 .*: it sent nothing for 1 s$/);
    link.budget = Infinity;
    await db.run("CALL didgets.refresh('t')");
    expect(await db.value('SELECT count(*) FROM t')).toBe('20001');
  });

  test.for(KINDS)('a slow query on %s is no stall, and cancel stops it there', async (kind) => {
    const sleep = kind === 'mysql' ? 'sleep' : 'pg_sleep';
    const source = await sourceOf(
      kind,
      `CREATE TABLE t (s float); CREATE VIEW slow AS SELECT concat(${sleep}(s)) AS n FROM t`,
    );
    const db = await pod();
    await db.import(`${source.url}?stall_timeout=1`);
    await source.run('INSERT INTO t VALUES (1.5)');
    expect(await db.lines(`SELECT n FROM ${source.name}_live.slow`)).toHaveLength(1);

    await source.run('UPDATE t SET s = 600');
    const sleeping = async () =>
      'value' in source
        ? source.value("SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'")
        : String(
            await world.mysql.run("SELECT count(*) FROM information_schema.processlist WHERE state = 'User sleep'"),
          );
    const pid = await db.value('SELECT pg_backend_pid()');
    const failure = db.error(`SELECT n FROM ${source.name}_live.slow`);
    await expect.poll(sleeping, POLL).toBe('1');
    await (await session(db.url)).run(`SELECT pg_cancel_backend(${pid})`);
    expect(await failure).toMatch(/^57014/);
    await expect.poll(sleeping, POLL).toBe('0');
  });

  test.skipIf(!mysqlIsLocal).for(KINDS)("TLS to %s follows libpq's words", async (kind) => {
    const asked =
      kind === 'mysql'
        ? `SELECT variable_value <> '' AS tls FROM ${defaultMysql === 'mariadb' ? 'information' : 'performance'}_schema.session_status WHERE variable_name = 'Ssl_cipher'`
        : 'SELECT ssl::int AS tls FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
    const source = await sourceOf(kind, `CREATE VIEW link AS ${asked}`);
    const stranger = join(world.folder, 'stranger.crt');
    writeFileSync(stranger, (await generateCertificate()).cert);
    const db = await pod();
    await db.import(source.url);
    const { port } = new URL(source.url);
    const tls = async (options: string, host = '127.0.0.1') => {
      await db.run(`BEGIN; ALTER SERVER ${source.name} OPTIONS (SET host '${host}', SET port '${port}', ${options})`);
      return db
        .value(`SELECT tls FROM ${source.name}_live.link`)
        .catch(({ code }) => code)
        .finally(() => db.run('ROLLBACK'));
    };
    const [trusted, other] = [world.certificate, stranger].map((path) => `sslrootcert '${path}'`);
    // 127.1 is the same loopback address under a name that the certificate lacks.
    const cases: [string, string, string?][] = [
      ['0', "sslmode 'disable'"],
      ['0', "sslmode 'allow'"],
      ['1', "sslmode 'prefer'"],
      ['1', "sslmode 'require'"],
      ['08001', `sslmode 'require', ${other}`],
      ['08001', "sslmode 'verify-ca'"],
      ['08001', `sslmode 'verify-ca', ${other}`],
      ['1', `sslmode 'verify-ca', ${trusted}`, '127.1'],
      ['1', `sslmode 'verify-full', ${trusted}`],
      ['08001', `sslmode 'verify-full', ${trusted}`, '127.1'],
    ];
    for (const [expected, options, host] of cases)
      expect([options, host, await tls(options, host)]).toEqual([options, host, expected]);
  });

  test("the operator's PG variables lend a user nothing", async () => {
    const source = await postgresSource('CREATE TABLE t (id int)');
    vi.stubEnv('PGPASSWORD', PASSWORD);
    onTestFinished(() => void vi.unstubAllEnvs());
    const db = await pod();
    const url = Object.assign(new URL(source.url), { password: '' }).href;
    expect(await db.error('CALL didgets.import($1)', [url])).toMatch(
      /^08001 .*it asks for a password, and none was given$/,
    );
  });

  test.skipIf(!mysqlIsLocal).for(KINDS)('%s is killed in mid-copy', async (kind) => {
    const { db, link, refreshFails } = await staleCopy(kind);
    link.spent = () => void world[kind].stop();
    await refreshFails(/^08006/);
    expect(await db.error("CALL didgets.refresh('t')")).toMatch(/^08001/);
  });
}
