import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test, vi } from 'vitest';
import { useServers } from '../clients/servers.js';
import { freePort } from '../support/ports.js';

const { expectSame } = useServers();
const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const PATIENCE = { timeout: 90_000, interval: 300 };

/** Runs a tool's server while `use` talks to it, and gives what `use` saw. */
async function withTool(
  command: (port: number) => { args: string[]; env?: Record<string, string> },
  use: (ask: (path: string, body?: object) => Promise<Record<string, never>>) => Promise<unknown[]>,
) {
  const [port, home] = [await freePort(), mkdtempSync(join(tmpdir(), 'didgets-tool-'))];
  const { args, env } = command(port);
  const tool = spawn(process.execPath, args, {
    cwd: home,
    env: { ...env, HOME: home, TZ: 'UTC', NODE_OPTIONS: `--require ${JSON.stringify(here('loopback-only.cjs'))}` },
    stdio: 'ignore',
    detached: true,
  });
  const ask = async (path: string, body?: object) => {
    const sent = body && {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    return (await fetch(`http://127.0.0.1:${port}${path}`, sent)).json();
  };
  try {
    await vi.waitFor(() => fetch(`http://127.0.0.1:${port}`), PATIENCE);
    return JSON.stringify(await use(ask), null, 1);
  } finally {
    // Its own process group holds the children that it started.
    process.kill(-tool.pid!, 'SIGKILL');
    rmSync(home, { recursive: true, force: true });
  }
}

function useCube(url: string) {
  const year = { dimension: 'Orders.placed', granularity: 'month', dateRange: ['2020-01-01', '2030-12-31'] };
  const queries = [
    { measures: ['People.ids', 'People.count', 'Orders.spent'] },
    {
      measures: ['Orders.spent'],
      dimensions: ['People.name'],
      filters: [{ member: 'People.name', operator: 'notContains', values: ['x'] }],
      order: { 'People.name': 'asc' },
    },
    { measures: ['Orders.running'], timeDimensions: [year], timezone: 'America/Denver' },
  ];
  return withTool(
    (port) => ({ args: [here('cube-server.cjs'), url, String(port)] }),
    (ask) => {
      const load = async (query: object) => {
        const { data, error } = await ask(`/cubejs-api/v1/load?query=${encodeURIComponent(JSON.stringify(query))}`);
        expect(error).toBeUndefined();
        return data;
      };
      return Promise.all(queries.map((query) => vi.waitFor(() => load(query), { ...PATIENCE, timeout: 30_000 })));
    },
  );
}

function useDbGate(url: string) {
  const { port: databasePort, username, password, pathname } = new URL(url);
  const connection = {
    SERVER_shop: '127.0.0.1',
    PORT_shop: databasePort,
    USER_shop: username,
    PASSWORD_shop: password,
  };
  const settings = {
    CONNECTIONS: 'shop',
    ENGINE_shop: 'postgres@dbgate-plugin-postgres',
    SKIP_ALL_AUTH: '1',
    ...connection,
  };
  return withTool(
    (port) => ({
      args: [here('node_modules/dbgate-serve/bin/dbgate-serve.js')],
      env: { ...settings, PORT: String(port) },
    }),
    async (ask) => {
      const call = (route: string, body = {}) =>
        ask(`/database-connections/${route}`, { conid: 'shop', database: pathname.slice(1), ...body });
      await vi.waitFor(
        async () =>
          expect((await call('structure')).tables).toContainEqual(expect.objectContaining({ pureName: 'people' })),
        PATIENCE,
      );
      const people = { schemaName: 'public', pureName: 'people' };
      const page = { commandType: 'select', selectAll: true, from: { name: people }, range: { offset: 0, limit: 100 } };
      const { tables, views, matviews } = await call('structure');
      const structure = ([tables, views, matviews] as { schemaName: string; objectId: string }[][])
        .flat()
        .filter(({ schemaName }) => schemaName !== 'didgets')
        .sort((a, b) => a.objectId.localeCompare(b.objectId));
      return [
        JSON.parse(
          JSON.stringify(structure, (key, value) =>
            /^(contentHash|sizeBytes|tableRowCount|pairingId|postgresTableId)$/.test(key) ? undefined : value,
          ),
        ),
        (await call('sql-select', { select: page })).rows,
        (await call('query-data', { sql: 'SELECT id, name, phones FROM people ORDER BY id' })).rows,
      ];
    },
  );
}

test('Cube joins, filters and keeps a running total', () => expectSame(useCube, '"Orders.running"'));
test('DbGate reads the structure and browses a table', () => expectSame(useDbGate, '"mood": "eager"'));
