import type pg from 'pg';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { connect, connected, textRows } from '../../support/client.js';
import { startGateway } from '../../support/gateway.js';
import { serverSql, startCluster, type Cluster } from './cluster.js';
import { startRelay, type Relay } from './relay.js';

/** What the tests of this folder share. It is filled before the first of them. */
export const world = {} as { cluster: Cluster; relay: Relay; gateway: Awaited<ReturnType<typeof startGateway>> };

export function useWorld() {
  beforeAll(async () => {
    world.cluster = await startCluster();
    world.relay = await startRelay(world.cluster.url);
    world.gateway = await startGateway();
  }, 600_000);
  afterAll(async () => {
    await world.gateway.stop();
    await world.relay.stop();
    await world.cluster.stop();
  });
}

export type Session = Awaited<ReturnType<typeof session>>;

export async function session(url: string) {
  const client = await connect(url);
  const notices: string[] = [];
  client.on('notice', ({ message }) => notices.push(message!));
  return {
    url,
    client,
    notices,
    run: (sql: string) => client.query(sql),
    rows: (sql: string, values?: unknown[]) => textRows(client, sql, values),
    value: async (sql: string) => (await textRows(client, sql))[0][0],
    plan: async (sql: string) => (await textRows(client, `EXPLAIN (COSTS OFF) ${sql}`)).join('\n'),
    failure: (sql: string) =>
      client.query(sql).then(
        () => Promise.reject(new Error(`it did not fail: ${sql}`)),
        (error: pg.DatabaseError) => error,
      ),
    /** A statement's rows, and how many rows the server sent for it. */
    async traffic(sql: string) {
      const before = world.relay.rows;
      return { rows: await textRows(client, sql), moved: world.relay.rows - before };
    },
  };
}

let databases = 0;

/** A session in a database of the test's own, which has the server `big`. */
export async function newDatabase(setUp = '') {
  const name = `cluster_${++databases}`;
  await connected(world.gateway.url, (client) => client.query(`CREATE DATABASE ${name}`));
  onTestFinished(async () => {
    await connected(world.gateway.url, (client) => client.query(`DROP DATABASE ${name} WITH (FORCE)`));
  });
  const db = await session(Object.assign(new URL(world.gateway.url), { pathname: `/${name}` }).href);
  await db.run(serverSql(world.relay.url));
  for (const statement of setUp.split(/;\n/)) await db.run(statement);
  return db;
}

/** Asks the server itself, and gives the rows of the last statement. */
export function onServer(...statements: string[]) {
  return connected(world.cluster.url, async (client) => {
    for (const sql of statements.slice(0, -1)) await client.query(sql);
    return textRows(client, statements.at(-1)!);
  });
}

/** The names on the server of the tables that a pod has made under this name. */
export async function tablesOnServer(name: string) {
  return (
    await onServer(`SELECT relname FROM pg_class WHERE relkind = 'r' AND relname ~ '^${name}_[0-9a-f]{10}$'`)
  ).flat();
}
