import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type pg from 'pg';
import { afterAll, beforeAll } from 'vitest';
import { connect } from '../../support/client.js';
import { startGateway } from '../../support/gateway.js';

/** A client whose `sql` gives the last statement's rows as lines, and whose `fails` gives a statement's SQLSTATE. */
export function asking(client: pg.Client) {
  const sql = async (text: string, ...values: unknown[]) => {
    const { rows } = [await client.query({ text, values, rowMode: 'array' })].flat().at(-1)!;
    return rows.map((row: unknown[]) => row.map((cell) => cell ?? 'NULL').join(' | ')) as string[];
  };
  return {
    client,
    sql,
    one: async (text: string, ...values: unknown[]) => (await sql(text, ...values))[0],
    fails: (text: string, ...values: unknown[]) =>
      sql(text, ...values).then(
        () => 'no error',
        (error: pg.DatabaseError) => error.code,
      ),
  };
}

type Asking = ReturnType<typeof asking>;

/** A gateway with a pod of its own, for one test file. Files and tags belong to a pod, so a database would not do. */
export function useStore() {
  let gateway: Awaited<ReturnType<typeof startGateway>>;
  let first: Asking;
  const clients: pg.Client[] = [];
  const session = async (role?: string) => {
    clients.push(await connect(gateway.url));
    if (role) await clients.at(-1)!.query(`SET SESSION AUTHORIZATION ${role}`);
    return asking(clients.at(-1)!);
  };
  beforeAll(async () => {
    gateway = await startGateway();
    first = await session();
  });
  afterAll(async () => {
    await Promise.all(clients.map((client) => client.end()));
    await gateway.stop();
  });
  const sql: Asking['sql'] = (...args) => first.sql(...args);
  const one: Asking['one'] = (...args) => first.one(...args);
  const fails: Asking['fails'] = (...args) => first.fails(...args);
  return {
    sql,
    one,
    fails,
    session,
    gateway: () => gateway,
    add: (path: string, content: string | Buffer = path) =>
      one('SELECT didgets.add_file($1, $2)', path, Buffer.from(content)),
    /** The names, in order, of the Didgets whose ids a function in FROM gives. */
    names: (source: string, ...values: unknown[]) =>
      sql(`SELECT r.name FROM ${source} JOIN didgets.records r USING (id) ORDER BY 1`, ...values),
  };
}

/** Makes folders that are removed after the file's tests. */
export function useFolders() {
  const made: string[] = [];
  afterAll(() => made.forEach((folder) => rmSync(folder, { recursive: true, force: true })));
  return (files: Record<string, string | Buffer> = {}) => {
    const folder = realpathSync(mkdtempSync(join(tmpdir(), 'didgets-store-')));
    made.push(folder);
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), content);
    }
    return folder;
  };
}
