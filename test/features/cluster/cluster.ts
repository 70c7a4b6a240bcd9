// The server that stores the tables: Citus where there is one, and otherwise a plain Postgres.
import { exec, execFile, spawnSync } from 'node:child_process';
import { promisify } from 'node:util';
import { connected } from '../../support/client.js';
import { PASSWORD, startPostgres } from '../../support/postgres.js';

export interface Cluster {
  url: string;
  isCitus: boolean;
  /** Ends and starts one server that has rows: a worker, or the plain Postgres. Absent when the test cannot. */
  worker?: { kill(): Promise<unknown>; start(): Promise<unknown> };
  stop(): Promise<void>;
}

const { DIDGETS_TEST_CITUS_URL, DIDGETS_TEST_CITUS_KILL, DIDGETS_TEST_CITUS_START } = process.env;

export async function startCluster(): Promise<Cluster> {
  if (DIDGETS_TEST_CITUS_URL) {
    const run = (command: string) => () => promisify(exec)(command);
    const [kill, start] = [DIDGETS_TEST_CITUS_KILL, DIDGETS_TEST_CITUS_START];
    const worker = kill && start ? { kill: run(kill), start: run(start) } : undefined;
    return { url: DIDGETS_TEST_CITUS_URL, isCitus: true, worker, stop: async () => {} };
  }
  if (!process.env.CI && spawnSync('docker', ['info'], { stdio: 'ignore' }).status === 0) return startContainers();
  const postgres = await startPostgres();
  const worker = { kill: postgres.kill, start: () => postgres.restart() };
  return { url: postgres.url, isCitus: false, worker, stop: postgres.stop };
}

async function startContainers(): Promise<Cluster> {
  const { GenericContainer, Network, Wait } = await import('testcontainers');
  const network = await new Network().start();
  const node = (name: string) =>
    new GenericContainer('citusdata/citus:13.0-pg15')
      .withNetwork(network)
      .withNetworkAliases(name)
      .withEnvironment({ POSTGRES_PASSWORD: PASSWORD, PGPASSWORD: PASSWORD })
      .withCommand(['postgres', '-c', 'citus.shard_count=4', '-c', 'fsync=off'])
      .withWaitStrategy(Wait.forLogMessage(/ready to accept connections/, 2));
  const nodes = await Promise.all(
    [node('coordinator').withExposedPorts(5432), node('worker1'), node('worker2')].map((each) => each.start()),
  );
  const url = `postgres://postgres:${PASSWORD}@${nodes[0].getHost()}:${nodes[0].getMappedPort(5432)}/postgres`;
  await connected(url, async (client) => {
    await client.query("SELECT citus_set_coordinator_host('coordinator', 5432)");
    for (const name of ['worker1', 'worker2']) await client.query('SELECT citus_add_node($1, 5432)', [name]);
  });
  const docker = (command: string) => () => promisify(execFile)('docker', [command, nodes[2].getId()]);
  return {
    url,
    isCitus: true,
    worker: { kill: docker('kill'), start: docker('start') },
    async stop() {
      await Promise.all(nodes.map((each) => each.stop()));
      await network.stop();
    },
  };
}

/** The statements that make the server `big` for a URL. */
export function serverSql(url: string, name = 'big') {
  const { hostname, port, pathname, username, password } = new URL(url);
  return `CREATE SERVER ${name} FOREIGN DATA WRAPPER postgres
      OPTIONS (host '${hostname}', port '${port || 5432}', dbname '${pathname.slice(1)}', sslmode 'disable');
    CREATE USER MAPPING FOR PUBLIC SERVER ${name} OPTIONS (user '${username}', password '${decodeURIComponent(password)}')`;
}
