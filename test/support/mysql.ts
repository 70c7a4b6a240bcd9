import { execFile, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import mysql from 'mysql2/promise';
import { freePort } from './ports.js';
import { PASSWORD } from './postgres.js';

const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/mysql/bin', '/usr/libexec'];

function findProgram(...names: string[]) {
  return names.flatMap((name) => FOLDERS.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

const server = findProgram('mariadbd', 'mysqld');
const installer = findProgram('mariadb-install-db', 'mysql_install_db');
const docker = !server && spawnSync('docker', ['info'], { stdio: 'ignore', timeout: 20_000 }).status === 0;

/** For `describe.skipIf`. A skip is loud, and a failure where DIDGETS_TEST_NO_SKIP is set. */
export const noMysql = !server && !docker;
if (noMysql) {
  const message = 'there is no mariadbd, mysqld or running Docker';
  if (process.env.DIDGETS_TEST_NO_SKIP) throw new Error(`The MySQL tests cannot run: ${message}.`);
  process.stderr.write(`\n*** SKIPPING THE MYSQL TESTS: ${message} ***\n\n`);
}

async function startLocal(program: string, flags: string[]) {
  const home = mkdtempSync(join(tmpdir(), 'didgets-mysql-'));
  const common = ['--no-defaults', `--datadir=${join(home, 'data')}`, '--innodb-flush-log-at-trx-commit=0'];
  if (process.getuid?.() === 0) common.push('--user=root');
  const run = promisify(execFile);
  if (installer) await run(installer, [...common, '--skip-test-db', '--innodb-log-file-size=16M']);
  else await run(program, [...common, '--initialize-insecure']);
  const setup = join(home, 'setup.sql');
  writeFileSync(
    setup,
    `CREATE USER app@'%' IDENTIFIED BY '${PASSWORD}';\nGRANT ALL ON *.* TO app@'%' WITH GRANT OPTION;\n`,
  );

  const port = await freePort();
  const place = ['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${join(home, 'socket')}`];
  const child = spawn(program, [...common, ...place, `--init-file=${setup}`, '--skip-name-resolve', ...flags], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  await new Promise<void>((resolve, reject) => {
    let log = '';
    const watch = (chunk: Buffer) => {
      log += chunk.toString();
      if (!/d: ready for connections/.test(log)) return;
      child.stderr.off('data', watch).resume();
      resolve();
    };
    child.stderr.on('data', watch);
    child.once('exit', () => reject(new Error(`MySQL did not start:\n${log}`)));
  });
  return {
    host: '127.0.0.1',
    port,
    user: 'app',
    pid: child.pid,
    async stop() {
      process.off('exit', kill);
      if (child.exitCode === null && child.signalCode === null) {
        kill();
        await once(child, 'exit');
      }
      rmSync(home, { recursive: true, force: true });
    },
  };
}

async function startContainer(flags: string[]) {
  const { GenericContainer, Wait } = await import('testcontainers');
  const container = await new GenericContainer('mariadb:10.11')
    .withEnvironment({ MARIADB_ROOT_PASSWORD: PASSWORD })
    .withCommand(flags)
    .withExposedPorts(3306)
    .withWaitStrategy(Wait.forLogMessage(/port: 3306/))
    .start();
  const stop = async () => void (await container.stop());
  return { host: container.getHost(), port: container.getMappedPort(3306), user: 'root', pid: undefined, stop };
}

/** Whether the server is a process of ours, which can read our files. */
export const mysqlIsLocal = server !== undefined;

/** A real MariaDB or MySQL on a free loopback port. `flags` go to the server. */
export async function startMysql(flags: string[] = []) {
  const started = await (server ? startLocal(server, flags) : startContainer(flags));
  const { host, port, user } = started;
  const connect = async () => {
    const options = { host, port, user, password: PASSWORD, multipleStatements: true, rowsAsArray: true };
    const connection = await mysql.createConnection(options);
    connection.on('error', () => {}); // A dropped connection also fails the statement.
    return connection;
  };
  return {
    ...started,
    connect,
    url: (database: string) => `mysql://${user}:${PASSWORD}@${host}:${port}/${database}`,
    /** Runs statements on a connection of their own. For one SELECT, it gives the rows as arrays. */
    async run(sql: string) {
      const connection = await connect();
      try {
        return (await connection.query(sql))[0] as unknown[][];
      } finally {
        await connection.end();
      }
    },
  };
}
