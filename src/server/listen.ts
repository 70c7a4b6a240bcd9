import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { BrowserServer } from '../browser/server.js';
import { PgError } from '../types/pg-error.js';
import { startServer, type Server as WireServer, type ServerOptions } from '../wire/server.js';
import type { Monitoring } from './monitoring.js';
import type { HostedPod } from './host-pod.js';
import { readOwnerFile, removeOwnerFile, runningServer, writeOwnerFile, type RunningServer } from './owner-file.js';
import { supervision } from './supervision.js';
import { Undo } from './undo.js';

export interface ServeOptions {
  /** `127.0.0.1` unless given. */
  readonly host?: string;
  /** 5433 unless given; 0 picks a free one. */
  readonly port?: number;
  /** A certificate and its key in PEM, or false for no TLS. Absent, a self-signed certificate is made. */
  readonly tls?: { readonly cert: string; readonly key: string } | false;
  /** Lets other machines connect without TLS. */
  readonly allowPlain?: boolean;
  /** Where to serve the Didget Browser too. With `orFree`, a port that is in use gives way to a free one. */
  readonly browser?: { readonly host: string; readonly port: number; readonly orFree?: boolean };
  /** A port of their own for `/healthz` and `/metrics`, which the Browser's port also serves. */
  readonly metrics?: { readonly host: string; readonly port: number };
}

export interface Server {
  readonly port: number;
  /** For the role `postgres`. It holds the password only when that is the one the pod generated. */
  readonly url: string;
  readonly browserUrl?: string;
  readonly metricsPort?: number;
  /** Lets running statements finish for half a second, then ends its connections. The pod stays open. */
  close(): Promise<void>;
}

/** The loopback address at which a server bound to each of these can be reached. */
const LOOPBACK = new Map([
  ['127.0.0.1', '127.0.0.1'],
  ['0.0.0.0', '127.0.0.1'],
  ['::1', '::1'],
]);

/** Serves an open pod. When any step fails, those before it are undone. */
export function listen(hosted: HostedPod, options: ServeOptions): Promise<Server & { readonly owner: RunningServer }> {
  const { pod, sessions } = hosted;
  const { host = '127.0.0.1', tls, allowPlain } = options;
  const undo = new Undo();
  return undo.unlessDone(async () => {
    const ownerKey = randomBytes(32).toString('hex');
    const start = async (address: Pick<ServerOptions, 'host' | 'port' | 'tls'>): Promise<WireServer> => {
      const server = await startServer({ sessions, allowPlain, ownerKey, ...address }).catch(cannotListen);
      undo.add(() => server.close());
      return server;
    };
    const server = await start({ host, port: options.port ?? 5433, tls });
    const { port } = server;
    const monitoring =
      (options.browser ?? options.metrics) && new (await import('./monitoring.js')).Monitoring(sessions);
    undo.add(() => monitoring?.stop());
    const metrics =
      options.metrics && (await monitoring!.listen(options.metrics.host, options.metrics.port).catch(cannotListen));
    if (metrics) undo.add(() => metrics.close());
    const browser = options.browser && (await serveBrowser(options.browser, server, monitoring!));
    if (browser) undo.add(() => browser.close());
    sessions.served = {
      host,
      port,
      offersTls: tls !== false,
      browserUrl: browser && fromElsewhere(browser.url, options.browser!.host),
    };
    undo.add(() => void (sessions.served?.port === port && (sessions.served = undefined)));
    const owner = {
      pid: supervision()?.supervisorPid ?? process.pid,
      podPid: process.pid,
      host: LOOPBACK.get(host) ?? '127.0.0.1',
      port: LOOPBACK.has(host) ? port : (await start({ host: '127.0.0.1', port: 0, tls: false })).port,
      ownerKey,
    };
    if (pod.path !== ':memory:' && !hosted.transient) {
      writeOwnerFile(pod.path, 'server', JSON.stringify(owner));
      undo.add(() => runningServer(pod.path)?.ownerKey === ownerKey && removeOwnerFile(pod.path, 'server'));
    }
    hosted.servers.add(undo.run);
    return {
      port,
      url: await urlOf(hosted, host, port),
      browserUrl: browser?.url,
      metricsPort: metrics?.port,
      owner,
      close: undo.run,
    };
  });
}

async function urlOf({ pod, sessions, transient }: HostedPod, host: string, port: number): Promise<string> {
  const generated = transient ? undefined : (pod.generatedPassword ?? readOwnerFile(pod.path, 'password'));
  const holds = generated !== undefined && (await sessions.checkPassword('postgres', generated));
  const reachable = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `postgres://postgres${holds ? `:${generated}` : ''}@${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}/postgres`;
}

/** The Browser's URL as other machines reach it. */
function fromElsewhere(url: string, host: string): string {
  return host === '0.0.0.0' || host === '::' ? Object.assign(new URL(url), { hostname: hostname() }).href : url;
}

/** Beyond loopback it uses the SQL server's certificate. */
async function serveBrowser(
  { host, port, orFree }: NonNullable<ServeOptions['browser']>,
  { sessions, port: sqlPort, certificate }: WireServer,
  { answer }: Monitoring,
): Promise<BrowserServer> {
  const { isLoopback, startBrowser } = await import('../browser/server.js');
  const options = {
    sessions,
    host,
    port,
    sqlPort,
    answerFirst: answer,
    tls: isLoopback(host) ? undefined : await certificate?.(),
  };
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
