import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { keepSaved, openFromBackup } from '../didgets/backup/index.js';
import type { BrowserServer } from '../browser/server.js';
import { Pod, type PodOptions } from '../didgets/pod.js';
import { Sessions } from '../session/sessions.js';
import { PgError } from '../types/pg-error.js';
import { startServer, type Server } from '../wire/server.js';
import { removeOwnerFile, writeOwnerFile, type RunningServer } from './owner-file.js';

type ServerOptions = Parameters<typeof startServer>[0];

export interface ServeOptions extends PodOptions, Pick<ServerOptions, 'tls' | 'allowPlain' | 'log'> {
  readonly host: string;
  /** 0 picks a free one. */
  readonly port: number;
  readonly maxConnections?: number;
  /** For one command's own use: no schedule runs, and other commands are not told where it is. */
  readonly transient?: boolean;
  /** For a memory pod: a backup to load at start. */
  readonly load?: string;
  /** A backup to write at exit, and every `saveEvery` seconds. A memory pod with no `load` also starts from it. */
  readonly save?: string;
  readonly saveEvery?: number;
  /** Where to serve the Didget Browser. With `orFree`, a port that is in use gives way to a free one. */
  readonly browser?: { readonly host: string; readonly port: number; readonly orFree?: boolean };
  /** Runs before any client can connect. */
  readonly prepare?: (sessions: Sessions) => Promise<void>;
}

export interface ServedPod {
  readonly pod: Pod;
  readonly sessions: Sessions;
  readonly port: number;
  readonly browserUrl?: string;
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
    const { save, saveEvery } = options;
    const load = options.load ?? (path === ':memory:' && save && existsSync(save) ? save : undefined);
    if (load && path !== ':memory:')
      throw new PgError('invalid_parameter_value', 'only a memory pod can be loaded at start');
    const pod = await (load ? openFromBackup(load, path, options) : Pod.open(path, options));
    undo.push(() => pod.close());
    if (save) {
      const onError = (error: unknown): void => log?.('save_failed', { path: save, message: (error as Error).message });
      const isSaved = load === save && !options.password;
      const saver = keepSaved(pod, save, { everyMs: saveEvery && saveEvery * 1000, onError, isSaved });
      // A path that cannot be written is refused now, while there is nothing to lose.
      await saver.save();
      undo.push(() => saver.stop());
    }
    const inFile = pod.path !== ':memory:';
    if (inFile && pod.generatedPassword) writeOwnerFile(pod.path, 'password', pod.generatedPassword);
    if (inFile && options.password) removeOwnerFile(pod.path, 'password');

    const sessions = await Sessions.start(pod, { log, maxConnections, services: !transient });
    undo.push(() => sessions.close());
    await options.prepare?.(sessions);

    const ownerKey = randomBytes(32).toString('hex');
    const listen = async (address: Pick<ServerOptions, 'host' | 'port' | 'tls'>): Promise<Server> => {
      const server = await startServer({ pod, sessions, allowPlain, ownerKey, log, ...address }).catch(cannotListen);
      undo.push(() => server.close());
      return server;
    };
    const server = await listen({ host, port: options.port, tls });
    const { port } = server;
    const browser = options.browser && (await serveBrowser(options.browser, server));
    if (browser) undo.push(() => browser.close());
    const owner = {
      pid: process.pid,
      host: LOOPBACK.get(host) ?? '127.0.0.1',
      port: LOOPBACK.has(host) ? port : (await listen({ host: '127.0.0.1', port: 0, tls: false })).port,
      ownerKey,
    };
    if (inFile && !transient) {
      writeOwnerFile(pod.path, 'server', JSON.stringify(owner));
      undo.push(() => removeOwnerFile(pod.path, 'server'));
    }
    let closing: Promise<void> | undefined;
    return { pod, sessions, port, browserUrl: browser?.url, owner, close: () => (closing ??= closeAll()) };
  } catch (error) {
    await closeAll();
    throw error;
  }
}

/** Beyond loopback it uses the SQL server's certificate. */
async function serveBrowser(
  { host, port, orFree }: NonNullable<ServeOptions['browser']>,
  { sessions, port: sqlPort, certificate }: Server,
): Promise<BrowserServer> {
  const { isLoopback, startBrowser } = await import('../browser/server.js');
  const options = { sessions, host, port, sqlPort, tls: isLoopback(host) ? undefined : await certificate?.() };
  return startBrowser(options).catch((error: NodeJS.ErrnoException) =>
    orFree && error.code === 'EADDRINUSE' ? startBrowser({ ...options, port: 0 }) : cannotListen(error),
  );
}

function cannotListen(error: NodeJS.ErrnoException & { address?: string; port?: number }): never {
  if (error.code !== 'EADDRINUSE') throw error;
  throw new PgError('object_in_use', `port ${error.port} on ${error.address} is in use`, {
    hint: 'Stop what listens there, or choose another port.',
  });
}
