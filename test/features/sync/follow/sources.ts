/** The four servers that can be followed, behind one interface, and the check that a copy equals its source. */
import { createHash } from 'node:crypto';
import { connect, connected, textRows } from '../../../support/client.js';
import { binlogFlags, hasMysql, startMysql } from '../../../support/mysql.js';
import { LOGICAL_REPLICATION, startPostgres } from '../../../support/postgres.js';

export const SOURCES = ['mariadb', 'mysql-5.7', 'postgres-15', 'postgres-18'] as const;
export type SourceName = (typeof SOURCES)[number];

export const canStart = (name: SourceName) => (name === 'mariadb' || name === 'mysql-5.7' ? hasMysql(name) : true);

export const inDatabase = (url: string, database: string) =>
  Object.assign(new URL(url), { pathname: `/${database}` }).href;

export interface Link {
  run(sql: string): Promise<unknown[][]>;
  end(): Promise<void>;
}

let databases = 0;

/** Both print times in another zone than the pod does. MariaDB logs no column names, as by default. */
export async function startMysqlSource(flavor: 'mariadb' | 'mysql-5.7', more: string[] = []) {
  const usual = binlogFlags(flavor).filter((flag) => !flag.includes('metadata'));
  const flags = [...usual, '--default-time-zone=+05:30', '--max-allowed-packet=64M', ...more];
  const server = await startMysql(flags, flavor);
  const open = async (database: string): Promise<Link> => {
    const connection = await server.connect();
    await connection.query(`USE ${database}; SET NAMES utf8mb4, sql_mode = 'ALLOW_INVALID_DATES'`);
    return {
      run: async (sql) => (await connection.query(sql))[0] as unknown[][],
      end: async () => connection.destroy(),
    };
  };
  const create = async () => {
    const name = `db${++databases}`;
    await server.run(`CREATE DATABASE ${name} CHARACTER SET utf8mb4`);
    return database(name, server.url(name), () => open(name));
  };
  return { kind: 'mysql' as const, name: flavor, server, flags, create };
}

export async function startPostgresSource(version: 15 | 18, more: Record<string, string> = {}) {
  const styles = {
    timezone: 'America/Los_Angeles',
    datestyle: 'SQL, DMY',
    intervalstyle: 'sql_standard',
    extra_float_digits: '0',
  };
  const server = await startPostgres({ ...LOGICAL_REPLICATION, ...styles, wal_writer_delay: '10ms', ...more }, version);
  const open = async (url: string): Promise<Link> => {
    const client = await connect(url);
    await client.query(`SET datestyle = 'ISO, MDY'; SET intervalstyle = postgres; SET extra_float_digits = 1`);
    return { run: (sql) => textRows(client, sql), end: () => client.end() };
  };
  const create = async () => {
    const name = `db${++databases}`;
    await connected(server.url, (client) => client.query(`CREATE DATABASE ${name}`));
    const url = inDatabase(server.url, name);
    return database(name, url, () => open(url));
  };
  return { kind: 'postgres' as const, name: `postgres-${version}` as const, server, create };
}

function database(name: string, url: string, open: () => Promise<Link>) {
  const run = async (sql: string) => {
    const link = await open();
    return link.run(sql).finally(() => link.end());
  };
  return { name, url, open, run };
}

export type Database = ReturnType<typeof database>;
export type Source = Awaited<ReturnType<typeof startMysqlSource | typeof startPostgresSource>>;

export function startSource(name: SourceName, mysqlFlags: string[] = []): Promise<Source> {
  if (name === 'postgres-15' || name === 'postgres-18') return startPostgresSource(name === 'postgres-15' ? 15 : 18);
  return startMysqlSource(name, mysqlFlags);
}

/** A long value is cut to its start and a digest, so that a difference is readable. */
function brief(cell: unknown) {
  const text = JSON.stringify(cell);
  return text.length < 200 ? text : `${text.slice(0, 40)} ${createHash('md5').update(text).digest('hex')}`;
}

/** By table, its rows in a fixed order, each as `column=value` texts. `shapes` are the tables and columns to read. */
export async function contents(read: Link['run'], shapes: Map<string, string[]>) {
  const tables: Record<string, string[][]> = {};
  for (const [table, given] of shapes) {
    const columns = given.toSorted((one, other) => Number(other === 'id') - Number(one === 'id'));
    const rows = await read(`SELECT "${columns.join('", "')}" FROM "${table}"`);
    tables[table] = rows.map((row) => row.map((cell, at) => `${columns[at]}=${brief(cell)}`)).sort();
  }
  return tables;
}

/**
 * The copies in `pod`, and what a new import into a database of `scratch` gives. That reads by SELECT, not from the
 * log, and its values are held against the source's by the tests of importing.
 */
export async function copyAndSource(pod: string, source: Database, scratch: string, options = '') {
  const name = `fresh${++databases}`;
  await connected(scratch, (client) => client.query(`CREATE DATABASE ${name}`));
  const [shapes, fresh] = await connected(inDatabase(scratch, name), async (client) => {
    await client.query(`CALL didgets.import($1${options && `, ${options}`})`, [source.url]);
    const shapes = new Map<string, string[]>();
    const columns = `SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'public' ORDER BY 1, 2`;
    for (const [table, column] of await textRows(client, columns))
      shapes.set(table!, [...(shapes.get(table!) ?? []), column!]);
    return [shapes, await contents((sql) => textRows(client, sql), shapes)] as const;
  });
  await connected(scratch, (client) => client.query(`DROP DATABASE ${name} WITH (FORCE)`));
  const copy = await connected(pod, (client) => contents((sql) => textRows(client, sql), shapes));
  return { copy, fresh, shapes };
}

/** The publication leaves these changes out, and is as before when the pod next looks. */
export async function unpublished({ run }: Database, changes: string) {
  const [[name]] = (await run('SELECT pubname FROM pg_publication')) as string[][];
  await run(`ALTER PUBLICATION ${name} SET (publish = '')`);
  await run(changes);
  await run(`ALTER PUBLICATION ${name} SET (publish = 'insert, update, delete, truncate')`);
}
