import { chmodSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from './ports.js';
import { account } from './postgres.js';
import { findProgram, serverProcess } from './server-process.js';

const program = findProgram('pgbouncer');

export const noPgbouncer = program === undefined;

/** PgBouncer on a free loopback port, pooling by transaction, in front of the database that `url` names. */
export async function startPgbouncer(url: string) {
  const { hostname, port: theirs, username, password } = new URL(url);
  const [home, port] = [mkdtempSync(join(tmpdir(), 'didgets-pgbouncer-')), await freePort()];
  chmodSync(home, 0o755);
  writeFileSync(join(home, 'users'), `"${username}" "${password}"\n`);
  const settings = ['[databases]', `* = host=${hostname} port=${theirs}`, '[pgbouncer]', 'listen_addr = 127.0.0.1'];
  settings.push(`listen_port = ${port}`, 'unix_socket_dir =', 'pool_mode = transaction');
  settings.push('auth_type = scram-sha-256', `auth_file = ${join(home, 'users')}`);
  writeFileSync(join(home, 'settings'), settings.join('\n'));
  const server = serverProcess({
    path: program!,
    options: account(),
    ready: /process up/,
    signals: { clean: 'SIGTERM', crash: 'SIGKILL' },
  });
  await server.start([join(home, 'settings')]);
  return {
    url: Object.assign(new URL(url), { port }).href,
    async stop() {
      await server.kill();
      rmSync(home, { recursive: true, force: true });
    },
  };
}
