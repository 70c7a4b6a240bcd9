import { DuckDBInstance } from '@duckdb/node-api';
import { createReadStream, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { serveDidgets } from '../../test/support/cli.js';
import { connect, connected, textRows } from '../../test/support/client.js';
import { PASSWORD, startPostgres } from '../../test/support/postgres.js';
import { generators, POSTGRES_INDEXES, TABLES } from './data.js';

export interface Peer {
  name: 'gateway' | 'postgres' | 'duckdb';
  rows(sql: string): Promise<unknown[][]>;
  stop(): Promise<unknown>;
}

export interface Server extends Peer {
  url: string;
  pid: number;
}

const tables = Object.entries(TABLES) as [keyof typeof TABLES, string][];

export const POSTGRES_SETTINGS = {
  shared_buffers: '4GB',
  work_mem: '256MB',
  maintenance_work_mem: '1GB',
  effective_cache_size: '12GB',
  random_page_cost: '1.1',
  max_wal_size: '16GB',
  fsync: 'on',
};

/** Generates the data when the folder has none. Its tables have no keys, which would only slow it. */
export async function startDuckDb(folder: string, scale: number, seed: number) {
  const path = join(folder, 'peer.duckdb');
  const isNew = !existsSync(path);
  const instance = await DuckDBInstance.create(path);
  const connection = await instance.connect();
  await connection.run("SET TimeZone = 'UTC'; SET default_null_order = 'nulls_last_on_asc_first_on_desc'");
  for (const [name, columns] of isNew ? tables : []) {
    const plain = columns.replace(/, primary key \(.*\)| primary key/, '');
    await connection.run(
      `CREATE TABLE ${name} (${plain}); INSERT INTO ${name} ${generators(scale, seed)[name]}; CHECKPOINT`,
    );
  }
  return {
    name: 'duckdb' as const,
    rows: async (sql: string) => (await connection.runAndReadAll(sql)).getRowsJson(),
    async writeCsv(table: string) {
      const file = join(folder, `${table}.csv`);
      const arrays =
        table === 'customers'
          ? `REPLACE (${['phones', 'tags'].map((name) => `'{' || coalesce(array_to_string(${name}, ','), '') || '}' AS ${name}`).join()})`
          : '';
      await connection.run(`COPY (SELECT * ${arrays} FROM ${table}) TO '${file}' (HEADER false)`);
      return file;
    },
    stop: async () => (connection.closeSync(), instance.closeSync()),
  };
}

type Source = Awaited<ReturnType<typeof startDuckDb>>;

async function load(url: string, source: Source) {
  await connected(url, async (client) => {
    for (const [name, columns] of tables) {
      const file = await source.writeCsv(name);
      await client.query(`create table ${name} (${columns})`);
      await pipeline(createReadStream(file), client.query(copyFrom(`copy ${name} from stdin csv`)));
      rmSync(file);
    }
  });
}

export async function asPeer(
  name: Peer['name'],
  server: { url: string; pid: number; stop(): Promise<unknown> },
): Promise<Server> {
  const client = await connect(server.url);
  return { ...server, name, rows: (sql) => textRows(client, sql), stop: () => client.end().then(() => server.stop()) };
}

export async function startPostgresPeer(source: Source) {
  const server = await startPostgres(POSTGRES_SETTINGS);
  await load(server.url, source);
  await connected(server.url, async (client) => {
    for (const sql of [
      ...POSTGRES_INDEXES.map((index) => `create index on ${index}`),
      'vacuum (analyze, freeze)',
      'checkpoint',
    ])
      await client.query(sql);
  });
  return { ...(await asPeer('postgres', server)), bin: server.bin };
}

export async function serve(pod: string) {
  const server = await serveDidgets(['--pod', pod, '--no-tls', '--no-browser'], {
    env: { DIDGETS_PASSWORD: PASSWORD },
  });
  return { ...server, url: Object.assign(new URL(server.url), { password: PASSWORD }).href };
}

/** The `didgets` command in a process of its own, started afresh once the pod is loaded. */
export async function startGatewayPeer(folder: string, source: Source) {
  const pod = join(folder, 'bench.pod');
  if (!existsSync(pod)) {
    const loader = await serve(pod);
    await load(loader.url, source).finally(() => loader.stop());
  }
  const start = performance.now();
  const server = await asPeer('gateway', await serve(pod));
  return { ...server, pod, startupMs: performance.now() - start };
}
