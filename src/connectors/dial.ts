import { readFile } from 'node:fs/promises';
import { PgError } from '../types/pg-error.js';
import type { SourceAddress } from './source-address.js';

export interface TlsChoice {
  readonly ca?: string;
  readonly verifyChain: boolean;
  readonly verifyHost: boolean;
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

/** Connects with or without TLS, in the order that libpq gives each sslmode, within connect_timeout. */
export async function dial<Link>(
  address: SourceAddress,
  signal: AbortSignal | undefined,
  start: (tls: TlsChoice | undefined) => Attempt<Link>,
): Promise<Link> {
  let reason = '';
  for (const tls of await tlsChoices(address)) {
    signal?.throwIfAborted();
    const attempt = start(tls);
    try {
      return await bounded(attempt.connected, address.connectSeconds, signal);
    } catch (error) {
      attempt.abandon();
      signal?.throwIfAborted();
      const { code = '', message } = error as NodeJS.ErrnoException;
      reason = NETWORK_REASONS[code] ?? message;
      // Trying the other way would not help, and would send a refused password in the clear.
      if (NETWORK_REASONS[code] || code === '28P01' || (tls && code === 'ER_ACCESS_DENIED_ERROR')) break;
    }
  }
  throw cannotConnect(address, reason);
}

function cannotConnect({ name, host, port }: SourceAddress, reason: string): PgError {
  const message = `could not connect to server "${name}" at ${host}:${port}: ${reason.replace(/\s+/g, ' ').trim()}`;
  return new PgError('sqlclient_unable_to_establish_sqlconnection', message);
}

async function tlsChoices(address: SourceAddress): Promise<(TlsChoice | undefined)[]> {
  const { sslMode, sslRootCertificate: path } = address;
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
