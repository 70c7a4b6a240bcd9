import { chmodSync, chownSync, mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type pg from 'pg';
import { onTestFinished, TestRunner } from 'vitest';
import { generateCertificate } from '../../../src/wire/certificate.js';
import { connect, connected, textRows } from '../../support/client.js';
import { startGateway } from '../../support/gateway.js';
import { hasMysql, type MysqlFlavor, mysqlIsLocal, noMysql, startMysql } from '../../support/mysql.js';
import { startPostgres } from '../../support/postgres.js';

export const world = {} as {
  folder: string;
  /** The certificate of both sources, for 127.0.0.1 and localhost. */
  certificate: string;
  mysql: Awaited<ReturnType<typeof startMysql>>;
  postgres: Awaited<ReturnType<typeof startPostgres>>;
  gateway: Awaited<ReturnType<typeof startGateway>>;
  log: string[];
};

/** Both sources are in other zones than the gateway's, and Postgres has settings that change how values print. */
export async function startWorld() {
  const folder = (world.folder = mkdtempSync(join(tmpdir(), 'didgets-connectors-')));
  chmodSync(folder, 0o755);
  const { cert, key } = await generateCertificate();
  const [certificate, keyFile] = [join(folder, 'source.crt'), join(folder, 'source.key')];
  writeFileSync(certificate, cert);
  writeFileSync(keyFile, key, { mode: 0o600 });
  const log: string[] = [];
  const [mysql, postgres, gateway] = await Promise.all([
    noMysql
      ? undefined
      : startMysql([
          '--default-time-zone=+05:30',
          ...(mysqlIsLocal ? [`--ssl-cert=${certificate}`, `--ssl-key=${keyFile}`] : []),
        ]),
    startPostgres({
      timezone: 'Asia/Kolkata',
      datestyle: 'SQL, DMY',
      intervalstyle: 'sql_standard',
      extra_float_digits: '0',
    }),
    startGateway({ log: (event, fields) => log.push(JSON.stringify([event, fields])) }),
  ]);
  Object.assign(world, { certificate, mysql, postgres, gateway, log });
  await connected(postgres.url, async (client) => {
    const { uid, gid } = statSync((await textRows(client, 'SHOW data_directory'))[0][0]!);
    chownSync(keyFile, uid, gid);
    const settings = { ssl_cert_file: certificate, ssl_key_file: keyFile, ssl: 'on' };
    for (const [name, value] of Object.entries(settings)) await client.query(`ALTER SYSTEM SET ${name} = '${value}'`);
    await client.query('SELECT pg_reload_conf()');
  });
}

const further = new Map<string, Promise<{ stop(): Promise<void> }>>();

function startedOnce<Server extends { stop(): Promise<void> }>(name: string, start: () => Promise<Server>) {
  if (!further.has(name)) further.set(name, start());
  return further.get(name) as Promise<Server>;
}

export function skip(): never {
  return TestRunner.getCurrentTest()!.context.skip();
}

/**
 * MariaDB is the world's own server. MySQL has a zone whose clocks change, and ignores the case of names.
 * Where that server cannot be started, the test that asks is skipped.
 */
export async function mysqlServer(flavor: MysqlFlavor) {
  if (noMysql || !hasMysql(flavor)) skip();
  if (flavor === 'mariadb') return world.mysql.flavor === flavor ? world.mysql : skip();
  const flags = ['--lower-case-table-names=1', '--log-bin-trust-function-creators=1'];
  return startedOnce(flavor, () => startMysql(flags, flavor, 'America/Denver'));
}

export async function postgresServer(version: 15 | 18) {
  return version === 15
    ? world.postgres
    : startedOnce('postgres 18', () => startPostgres({ timezone: 'America/Denver' }, 18));
}

/** A FROM item with the column `seq`, from 1 to `count`, for any MySQL. */
export function mysqlNumbers(count: number) {
  const digit = `(${Array.from({ length: 10 }, (_, n) => `SELECT ${n} AS d`).join(' UNION ALL ')})`;
  const places = Array.from({ length: String(count - 1).length }, (_, place) => place);
  const sum = places.map((place) => `${10 ** place} * p${place}.d`).join(' + ');
  return `(SELECT 1 + ${sum} AS seq FROM ${places.map((place) => `${digit} p${place}`).join(', ')} WHERE ${sum} < ${count}) numbers`;
}

export async function stopWorld() {
  await world.gateway?.stop();
  const others = await Promise.allSettled(further.values());
  further.clear();
  const servers = [
    world.mysql,
    world.postgres,
    ...others.map((other) => (other.status === 'fulfilled' ? other.value : undefined)),
  ];
  await Promise.all(servers.map((server) => server?.stop()));
  rmSync(world.folder, { recursive: true, force: true });
}

export function inDatabase(url: string, database: string) {
  return Object.assign(new URL(url), { pathname: `/${database}` }).href;
}

/** A connection that lasts for the test. Rows come as lines, with ` | ` between their values. */
export async function session(url: string) {
  const client = await connect(url);
  onTestFinished(() => client.end());
  const notices: string[] = [];
  client.on('notice', ({ severity, message }) => notices.push(`${severity}: ${message}`));
  const lines = async (sql: string, values?: unknown[]) =>
    ((await textRows(client, sql, values)) ?? []).map((row) => row.map((cell) => cell ?? 'NULL').join(' | '));
  return {
    url,
    client,
    notices,
    lines,
    run: async (sql: string, values?: unknown[]) => void (await client.query(sql, values)),
    value: async (sql: string, values?: unknown[]) => (await lines(sql, values)).join('\n'),
    warnings: () => notices.splice(0).flatMap((notice) => notice.split('WARNING: ').slice(1)),
    /** The SQLSTATE and message of a statement that must fail. */
    error: (sql: string, values?: unknown[]) =>
      client.query(sql, values).then(
        () => 'no error',
        (error: pg.DatabaseError) => `${error.code} ${error.message}`,
      ),
  };
}

let databases = 0;

/** A new database in the gateway. */
export async function pod() {
  const name = `pod${++databases}`;
  await connected(world.gateway.url, (client) => client.query(`CREATE DATABASE ${name}`));
  const opened = await session(inDatabase(world.gateway.url, name));
  return {
    ...opened,
    import: (url: string, options = '') => opened.run(`CALL didgets.import($1${options && `, ${options}`})`, [url]),
    columns: (table: string) =>
      opened.lines(
        `SELECT attname || ' ' || format_type(atttypid, atttypmod) || CASE WHEN attnotnull THEN ' not null' ELSE '' END
         FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped ORDER BY attnum`,
        [table],
      ),
    keys: (table: string) =>
      opened.lines('SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = $1::regclass ORDER BY 1', [
        table,
      ]),
    remoteSql: async (sql: string) =>
      (await opened.lines(`EXPLAIN ${sql}`)).join(' ').replace(/\s+/g, ' ').split('Remote SQL: ').slice(1),
  };
}

/** A new database in MySQL, which takes any date. Where there is no MySQL, the test that asks is skipped. */
export async function mysqlSource(sql: string, server = world.mysql) {
  if (noMysql) skip();
  const name = `my${++databases}`;
  await server.run(`CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
  const run = (statements: string) => server.run(`USE ${name}; SET sql_mode = 'ALLOW_INVALID_DATES'; ${statements}`);
  await run(sql);
  return { name, url: server.url(name), run, server };
}

/** A new database in Postgres, with a connection that prints values as the gateway does. */
export async function postgresSource(sql: string, settings = '', server = world.postgres) {
  const name = `pg${++databases}`;
  await connected(server.url, (client) => client.query(`CREATE DATABASE ${name} ${settings}`));
  const opened = await session(inDatabase(server.url, name));
  await opened.run(`SET datestyle = 'ISO, MDY'; SET intervalstyle = postgres; SET extra_float_digits = 1; ${sql}`);
  return { ...opened, name };
}

/** The URL with another login. */
export function withLogin(url: string, username: string, password = username) {
  return Object.assign(new URL(url), { username, password }).href;
}
