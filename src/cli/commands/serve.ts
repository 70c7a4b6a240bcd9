import { Option, type Command } from 'commander';
import { readFileSync } from 'node:fs';
import type { DidgetPod, OpenOptions, ServeOptions, Server } from '../../index.js';
import { joinSupervisor, stopSignal, tellSupervisor, type Ports } from '../../server/supervision.js';
import { supervise } from '../../server/supervisor.js';
import { memoryLimitFlag, podFlag, portNumber, wholeNumber } from '../flags.js';
import { LOG_FORMATS, serverLog, type LogFormat } from '../server-log.js';

interface ServeFlags
  extends
    Required<Pick<ServeOptions, 'host' | 'port'>>,
    Pick<ServeOptions, 'allowPlain'>,
    Pick<OpenOptions, 'memoryLimit' | 'maxConnections' | 'load' | 'save' | 'saveEvery' | 'standbyOf'> {
  readonly pod: string;
  readonly demo?: boolean;
  readonly browser: boolean;
  readonly browserHost: string;
  readonly browserPort?: number;
  readonly metricsHost: string;
  readonly metricsPort?: number;
  readonly supervisor: boolean;
  readonly tls?: boolean;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly log: LogFormat;
}

const BROWSER_PORT = 8433;

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('serve a pod to Postgres clients, creating it if need be')
    .addOption(podFlag())
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--port <number>', 'the port to listen on; 0 picks a free one', portNumber, 5433)
    .option('--demo', 'add generated tables to try things on')
    .option('--standby-of <pod>', 'keep a read-only copy of the pod at this URL, or of this member of the domain')
    .option('--browser-host <address>', "the Didget Browser's address; beyond loopback it uses TLS", '127.0.0.1')
    .option(
      '--browser-port <number>',
      `its port (default: ${BROWSER_PORT}, or a free one if that is in use)`,
      portNumber,
    )
    .option('--no-browser', 'do not serve the Didget Browser')
    .option('--metrics-port <number>', "serve /healthz and /metrics here, besides on the Browser's port", portNumber)
    .option('--metrics-host <address>', 'the address of that port', '127.0.0.1')
    .option('--no-supervisor', 'run as one process, which does not start again after a crash')
    .option('--load <backup>', 'start a memory pod from this backup')
    .option('--save <backup>', 'keep this backup up to date; a memory pod starts from it if it exists')
    .option(
      '--save-every <seconds>',
      'how often to save, or to write back a folder or parts, besides at exit',
      wholeNumber(1, 2_000_000),
      60,
    )
    .option('--tls-cert <file>', "the server's certificate, in PEM (default: a self-signed one)")
    .option('--tls-key <file>', "the certificate's private key, in PEM")
    .option('--no-tls', 'offer no TLS')
    .option('--allow-plain', 'accept clients on other machines without TLS')
    .addOption(memoryLimitFlag())
    .option('--max-connections <number>', 'refuse clients past this many', wholeNumber(1, 100_000))
    .addOption(new Option('--log <format>', 'the log on standard error').choices(LOG_FORMATS).default('text'))
    .action(serve);
}

async function serve(flags: ServeFlags): Promise<void> {
  const log = serverLog(flags.log);
  const supervised = joinSupervisor();
  if (flags.supervisor && !supervised) return supervise({ log, mayRestart: flags.pod !== ':memory:' });
  const stopped = stopSignal();
  const { openPod } = await import('../../index.js');
  // After a crash the pod is served as it was left: its password may have been changed since the first start.
  const isRestart = supervised?.ports !== undefined;
  const chosen = isRestart ? { ...flags, ...supervised.ports, demo: false, standbyOf: undefined } : flags;
  const password = isRestart ? undefined : process.env.DIDGETS_PASSWORD || undefined;
  const where = { ...chosen, tls: tlsChoice(chosen), browser: browserChoice(chosen), metrics: metricsChoice(chosen) };
  // A standby's first copy may take long. It is one transaction, so there is nothing to finish.
  let isCopying = chosen.standbyOf !== undefined;
  void stopped.then(() => isCopying && process.kill(process.pid, 'SIGKILL'));
  const pod = await openPod(flags.pod, { ...chosen, password, log });
  isCopying = false;
  try {
    const server = await pod.serve(where);
    tellSupervisor({ kind: 'ready', ports: portsOf(server) });
    if (isRestart) log('pod restarted', { port: server.port });
    else console.log(greeting(pod, server, flags, password !== undefined));
    log('stopping', { signal: await stopped });
  } finally {
    await pod.close();
  }
}

function portsOf({ port, browserUrl, metricsPort }: Server): Ports {
  const browserPort = browserUrl === undefined ? undefined : Number(/:(\d+)\/$/.exec(browserUrl)![1]);
  return { port, browserPort, metricsPort };
}

function metricsChoice({ metricsHost: host, metricsPort: port }: ServeFlags): ServeOptions['metrics'] {
  return port === undefined ? undefined : { host, port };
}

/** A server that is told to take a free port takes no well-known one for its Browser either. */
function browserChoice({ browser, browserHost: host, browserPort, port }: ServeFlags): ServeOptions['browser'] {
  if (!browser) return undefined;
  return browserPort === undefined ? { host, port: port && BROWSER_PORT, orFree: true } : { host, port: browserPort };
}

function tlsChoice({ tls, tlsCert, tlsKey }: ServeFlags): ServeOptions['tls'] {
  if (tlsCert === undefined && tlsKey === undefined) return tls === false ? false : undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw new Error('--tls-cert and --tls-key go together');
  if (tls === false) throw new Error('--no-tls cannot be used with a certificate');
  return { cert: readFileSync(tlsCert, 'utf8'), key: readFileSync(tlsKey, 'utf8') };
}

function greeting(pod: DidgetPod, server: Server, { host, standbyOf }: ServeFlags, passwordGiven: boolean): string {
  const { port, url, browserUrl, metricsPort } = server;
  const shown = new URL(url).password !== '';
  const address = (name: string): string => `${name.includes(':') ? `[${name}]` : name}:${port}`;
  const psql = `psql ${url.includes('[') ? `'${url}'` : url}`;
  return [
    `Serving ${pod.created ? 'the new pod' : 'the pod'} ${pod.path} on ${address(host)}. Connect with:\n`,
    `  ${passwordGiven ? 'PGPASSWORD="$DIDGETS_PASSWORD" ' : ''}${psql}\n`,
    ...(browserUrl ? [`Or open the Didget Browser, and log in as postgres:\n\n  ${browserUrl}\n`] : []),
    ...(metricsPort ? [`/healthz and /metrics are on port ${metricsPort}.\n`] : []),
    ...(standbyOf ? ["It is a read-only standby, with its primary's roles and passwords.\n"] : []),
    ...(shown || passwordGiven || standbyOf
      ? []
      : ['To set a new password, start again with it in DIDGETS_PASSWORD.\n']),
  ].join('\n');
}
