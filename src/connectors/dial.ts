import { lookup } from 'node:dns/promises';
import { readFile } from 'node:fs/promises';
import { PgError } from '../types/pg-error.js';
import type { PinnedPeer, SourceAddress } from './source-address.js';

export interface TlsChoice {
  readonly ca?: string;
  readonly verifyChain: boolean;
  readonly verifyHost: boolean;
  /** For a pinned peer. `pg` sends a host's name in the place of `servername`, so it is given the host's address. */
  readonly pinned?: { readonly ip: string; readonly identity: Pick<PinnedPeer, 'cert' | 'key' | 'servername'> };
}

export interface Attempt<Link> {
  readonly connected: Promise<Link>;
  abandon(): void;
}

const NETWORK_REASONS: Record<string, string | undefined> = {
  ECONNREFUSED: 'connection refused',
  ENOTFOUND: 'unknown host name',
  EAI_AGAIN: 'the host name could not be looked up',
  EHOSTUNREACH: 'no route to host',
  ENETUNREACH: 'the network is unreachable',
  ETIMEDOUT: 'timed out',
};

/** The source has no room for another connection, in all or for this login. */
export class SourceIsFull extends PgError {}

const FULL = ['53300', 'ER_CON_COUNT_ERROR', 'ER_TOO_MANY_USER_CONNECTIONS', 'ER_USER_LIMIT_REACHED'];

/** Refusals that say nothing of TLS: an unknown or forbidden database, a server that is starting, a wrong password. */
const FINAL = ['3D000', '42501', '57P03', '28P01', 'ER_BAD_DB_ERROR', 'ER_DBACCESS_DENIED_ERROR', ...FULL];

/** An error of an attempt, with advice if the driver's own message would not help. */
export type Refusal = NodeJS.ErrnoException & { readonly advice?: string };

/** Connects with or without TLS, in the order that libpq gives each sslmode, within connect_timeout. */
export async function dial<Link>(
  address: SourceAddress,
  signal: AbortSignal | undefined,
  start: (tls: TlsChoice | undefined) => Attempt<Link>,
): Promise<Link> {
  const refusals: Refusal[] = [];
  for (const tls of await tlsChoices(address)) {
    signal?.throwIfAborted();
    const attempt = start(tls);
    try {
      return await bounded(attempt.connected, address.connectSeconds, signal);
    } catch (error) {
      attempt.abandon();
      signal?.throwIfAborted();
      const { code = '' } = error as Refusal;
      refusals.push(error as Refusal);
      // Trying the other way would not help, and would send a refused password in the clear.
      if (NETWORK_REASONS[code] || FINAL.includes(code) || (tls && code === 'ER_ACCESS_DENIED_ERROR')) break;
    }
  }
  // Either attempt may have the real cause, unless all it says is that the source has no TLS.
  const telling = refusals.filter(({ message }) => !/does not support (SSL|secure)/.test(message));
  const reasons = (telling.length > 0 ? telling : refusals).map(({ code = '', message }) =>
    address.pinned && /CERT|SIGNATURE/.test(code)
      ? 'its certificate is not the one that was pinned'
      : (NETWORK_REASONS[code] ?? message),
  );
  const last = refusals.at(-1)!;
  throw cannotConnect(address, [...new Set(reasons)].join('; and then: '), last);
}

function cannotConnect({ name, host, port }: SourceAddress, reason: string, refusal?: Refusal): PgError {
  const message = `could not connect to server "${name}" at ${host}:${port}: ${reason.replace(/\s+/g, ' ').trim()}`;
  const Failure = FULL.includes(refusal?.code ?? '') ? SourceIsFull : PgError;
  return new Failure('sqlclient_unable_to_establish_sqlconnection', message, { hint: refusal?.advice });
}

async function tlsChoices(address: SourceAddress): Promise<(TlsChoice | undefined)[]> {
  const { sslMode, sslRootCertificate: path } = address;
  if (address.pinned) return [await pinnedChoice(address, address.pinned)];
  const unchecked = { verifyChain: false, verifyHost: false };
  if (sslMode === 'disable') return [undefined];
  if (sslMode === 'allow') return [undefined, unchecked];
  if (sslMode === 'prefer') return [unchecked, undefined];
  if (sslMode === 'require' && path === undefined) return [unchecked];
  const verifyHost = sslMode === 'verify-full';
  if (path === undefined || path === 'system') return [{ verifyChain: true, verifyHost }];
  const ca = await readFile(path, 'utf8').catch(() => '');
  if (!ca) throw cannotConnect(address, `root certificate file "${path}" could not be read`);
  return [{ ca, verifyChain: true, verifyHost }];
}

async function pinnedChoice(
  address: SourceAddress,
  { host, trusted, cert, key, servername }: PinnedPeer,
): Promise<TlsChoice> {
  // A pod listens on IPv4 unless it is told otherwise.
  const found = await lookup(host, { verbatim: false }).catch(({ code = '', message }: Refusal) => {
    throw cannotConnect(address, NETWORK_REASONS[code] ?? message);
  });
  return {
    ca: trusted,
    verifyChain: true,
    verifyHost: false,
    pinned: { ip: found.address, identity: { cert, key, servername } },
  };
}

function bounded<Result>(work: Promise<Result>, seconds: number, signal?: AbortSignal): Promise<Result> {
  let giveUp = (): void => {};
  let timer: NodeJS.Timeout;
  return new Promise<Result>((resolve, reject) => {
    giveUp = () => reject(Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' }));
    timer = setTimeout(giveUp, seconds * 1000);
    signal?.addEventListener('abort', giveUp);
    work.then(resolve, reject);
  }).finally(() => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
  });
}
