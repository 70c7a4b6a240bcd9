import { randomBytes } from 'node:crypto';
import { Pod, type PodOptions } from '../didgets/pod.js';
import { Sessions } from '../session/sessions.js';
import { PgError } from '../types/pg-error.js';
import { startServer } from '../wire/server.js';
import { removeOwnerFile, writeOwnerFile, type RunningServer } from './owner-file.js';

type ServerOptions = Parameters<typeof startServer>[0];

export interface ServeOptions extends PodOptions, Pick<ServerOptions, 'tls' | 'allowPlain' | 'log'> {
  readonly host: string;
  /** 0 picks a free one. */
  readonly port: number;
  readonly maxConnections?: number;
  /** For one command's own use: no schedule runs, and other commands are not told where it is. */
  readonly transient?: boolean;
  /** Runs before any client can connect. */
  readonly prepare?: (sessions: Sessions) => Promise<void>;
}

export interface ServedPod {
  readonly pod: Pod;
  readonly sessions: Sessions;
  readonly port: number;
  readonly owner: RunningServer;
  close(): Promise<void>;
}

/** The loopback address at which a server bound to each of these can be reached. */
const LOOPBACK = new Map([
  ['127.0.0.1', '127.0.0.1'],
  ['0.0.0.0', '127.0.0.1'],
  ['::1', '::1'],
]);

/** Opens a pod and serves it. When any step fails, those before it are undone. */
export async function servePod(path: string, options: ServeOptions): Promise<ServedPod> {
  const { host, tls, allowPlain, log, maxConnections, transient } = options;
  const undo: (() => void | Promise<void>)[] = [];
  const closeAll = async (): Promise<void> => {
    const last = undo.pop();
    if (last) await Promise.resolve(last()).finally(closeAll);
  };
  try {
    const pod = await Pod.open(path, options);
    undo.push(() => pod.close());
    const inFile = pod.path !== ':memory:';
    if (inFile && pod.generatedPassword) writeOwnerFile(pod.path, 'password', pod.generatedPassword);
    if (inFile && options.password) removeOwnerFile(pod.path, 'password');

    const sessions = await Sessions.start(pod, { log, maxConnections, services: !transient });
    undo.push(() => sessions.close());
    await options.prepare?.(sessions);

    const ownerKey = randomBytes(32).toString('hex');
    const listen = async (address: Pick<ServerOptions, 'host' | 'port' | 'tls'>): Promise<number> => {
      const server = await startServer({ pod, sessions, allowPlain, ownerKey, log, ...address }).catch(cannotListen);
      undo.push(() => server.close());
      return server.port;
    };
    const port = await listen({ host, port: options.port, tls });
    const owner = {
      pid: process.pid,
      host: LOOPBACK.get(host) ?? '127.0.0.1',
      port: LOOPBACK.has(host) ? port : await listen({ host: '127.0.0.1', port: 0, tls: false }),
      ownerKey,
    };
    if (inFile && !transient) {
      writeOwnerFile(pod.path, 'server', JSON.stringify(owner));
      undo.push(() => removeOwnerFile(pod.path, 'server'));
    }
    let closing: Promise<void> | undefined;
    return { pod, sessions, port, owner, close: () => (closing ??= closeAll()) };
  } catch (error) {
    await closeAll();
    throw error;
  }
}

function cannotListen(error: NodeJS.ErrnoException & { address?: string; port?: number }): never {
  if (error.code !== 'EADDRINUSE') throw error;
  throw new PgError('object_in_use', `port ${error.port} on ${error.address} is in use`, {
    hint: 'Stop what listens there, or choose another port.',
  });
}
