import { Pod, type PodOptions } from '../../src/didgets/pod.js';
import { startSessions } from '../../src/server/features.js';
import { startServer } from '../../src/wire/server.js';
import { PASSWORD } from './postgres.js';

type ServerOptions = Partial<Parameters<typeof startServer>[0]> & Parameters<typeof startSessions>[1];

/** The gateway in this process on a free loopback port, over a memory pod unless `path` is given. */
export async function startGateway({
  path = ':memory:',
  podOptions,
  ...options
}: ServerOptions & { path?: string; podOptions?: PodOptions } = {}) {
  const pod = await Pod.open(path, { password: PASSWORD, ...podOptions });
  const sessions = await startSessions(pod, options);
  const server = await startServer({ host: '127.0.0.1', port: 0, ...options, sessions });
  return {
    pod,
    port: server.port,
    sessions: server.sessions,
    url: `postgres://postgres:${PASSWORD}@127.0.0.1:${server.port}/postgres`,
    async stop() {
      await server.close();
      await sessions.close();
      await pod.close();
    },
  };
}
