import type pg from 'pg';
import { afterAll, beforeAll, expect } from 'vitest';
import { ask, type Answer } from '../support/answer.js';
import { connect } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';

export const quoted = (text: string) => `'${text.replaceAll("'", "''")}'`;

const linesOf = (answer: Answer) =>
  'error' in answer ? [`ERROR ${answer.error}`] : answer.rows.map((row) => JSON.stringify(row));

/** Starts Postgres and the gateway for a file's tests. */
export function bothServers() {
  let servers: { url: string; stop(): Promise<void> }[];
  let clients: pg.Client[];
  beforeAll(async () => {
    servers = await Promise.all([startPostgres(), startGateway()]);
    clients = await Promise.all(servers.map(({ url }) => connect(url)));
  }, 120_000);
  afterAll(async () => {
    await Promise.all(clients.map((client) => client.end()));
    await Promise.all(servers.map((server) => server.stop()));
  });

  /** Both give the same rows, or, if `mayFail`, the same SQLSTATE. */
  async function agree(sql: string, mayFail = false) {
    const [want, got] = await Promise.all(clients.map((client) => ask(client, sql)));
    if (!mayFail) expect(want, sql).not.toHaveProperty('error');
    const [wanted, given] = [linesOf(want), linesOf(got)];
    const at = wanted.findIndex((line, index) => line !== given[index]);
    expect(given[at], sql).toBe(wanted[at]);
    expect(given.length, sql).toBe(wanted.length);
  }

  /** A table of `id` and the column `a`, with a NULL and `count` other values. */
  function table(name: string, type: string, count: number, make: () => string) {
    const rows = Array.from({ length: count }, (_, id) => `(${id + 1}, ${quoted(make())})`);
    return agree(`create table ${name} as select id, a::${type} as a from (values (0, null), ${rows.join()}) v(id, a)`);
  }

  return { agree, table };
}
