import type { Options } from '../didgets/records.js';
import { PgError } from '../types/pg-error.js';
import type { ConnectorKind } from './connector.js';
import { connectorFlag } from './connector-flag.js';
import { URL_OPTIONS, urlOptions } from './url-options.js';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
const CHANNEL_BINDINGS = ['disable', 'prefer', 'require'] as const;
export type SslMode = (typeof SSL_MODES)[number];

export const SERVER_OPTIONS = ['host', 'port', 'dbname', 'pod', ...URL_OPTIONS];

const DEFAULT_PORTS: Record<ConnectorKind, string> = { mysql: '3306', postgres: '5432' };
const KIND_NAMES = new Map<string, ConnectorKind>([
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
]);

/** Certificates and the key are in PEM. */
export interface PinnedPeer {
  readonly host: string;
  readonly port: number;
  readonly servername: string;
  /** The only certificate that the server may show. */
  readonly trusted: string;
  /** Ours. */
  readonly cert: string;
  readonly key: string;
}

export interface Login {
  readonly user: string;
  readonly password?: string;
  /** Refuses a source that lets us in for where we connect from, which is the operator's trust and not the user's. */
  readonly passwordRequired?: boolean;
  /** For a member of the pod's domain. It takes the place of a password, and of the options that say where and how to connect. */
  readonly pinned?: PinnedPeer;
}

/** Everything that a driver needs. Nothing is left for it to take from the process's environment. */
export interface SourceAddress extends Login {
  readonly kind: ConnectorKind;
  /** The foreign server's name, for messages. */
  readonly name: string;
  readonly host: string;
  readonly port: number;
  readonly database?: string;
  readonly sslMode: SslMode;
  readonly sslRootCertificate?: string;
  readonly connectSeconds: number;
  readonly stallSeconds: number;
  /** The most connections that one user mapping has at a time, and how long a query waits for one. */
  readonly poolSize: number;
  readonly poolSeconds: number;
  readonly applicationName: string;
  /** For Postgres, as in libpq. */
  readonly startupOptions?: string;
  readonly channelBinding: (typeof CHANNEL_BINDINGS)[number];
  /** For MySQL: ways to log in that show the password to whoever can pose as the source. */
  readonly allowPublicKeyRetrieval: boolean;
  readonly allowCleartextPassword: boolean;
}

export function connectorKind(name: string): ConnectorKind | undefined {
  return KIND_NAMES.get(name);
}

export function isSourceUrl(text: string): boolean {
  return connectorKind(/^(\w+):\/\//.exec(text)?.[1].toLowerCase() ?? '') !== undefined;
}

/** Also the check of a server's options: it throws for a bad value. */
export function sourceAddress(kind: ConnectorKind, name: string, options: Options, login: Login): SourceAddress {
  const { host = 'localhost' } = login.pinned ?? options;
  if (options.pod !== undefined && (kind !== 'postgres' || (options.host ?? options.port) !== undefined))
    throw invalidValue('pod', options.pod, 'A member of the domain is a postgres server with no host or port.');
  if (!/^[\p{L}\p{N}_.:%-]+$/u.test(host)) throw invalidValue('host', host, 'Give a host name or an IP address.');
  return {
    ...login,
    kind,
    name,
    host,
    port: login.pinned?.port ?? wholeNumber('port', options.port ?? DEFAULT_PORTS[kind], 65535),
    database: options.dbname,
    sslMode: oneOf('sslmode', options.sslmode ?? 'prefer', SSL_MODES),
    sslRootCertificate: options.sslrootcert,
    connectSeconds: wholeNumber('connect_timeout', options.connect_timeout ?? '10', 86400),
    stallSeconds: wholeNumber('stall_timeout', options.stall_timeout ?? '30', 86400),
    poolSize: wholeNumber('pool_size', options.pool_size ?? '10', 1000),
    poolSeconds: wholeNumber('pool_timeout', options.pool_timeout ?? '30', 86400),
    applicationName: options.application_name ?? 'didgets',
    startupOptions: options.options,
    channelBinding: oneOf('channel_binding', options.channel_binding ?? 'prefer', CHANNEL_BINDINGS),
    allowPublicKeyRetrieval: connectorFlag(options, 'allow_public_key_retrieval') ?? false,
    allowCleartextPassword: connectorFlag(options, 'allow_cleartext_password') ?? false,
  };
}

export interface SourceUrl {
  readonly kind: ConnectorKind;
  readonly options: Options;
  readonly login: Partial<Login>;
}

/** No error quotes the URL, which may hold a password. */
export function parseSourceUrl(text: string): SourceUrl {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const kind = url && connectorKind(url.protocol.slice(0, -1));
  // An unescaped /, ? or # in a password ends the authority early and leaves the @ further on.
  if (!url || !kind || url.hash || (!url.username && text.includes('@') && !text.includes('//@'))) throw malformedUrl();
  const options: Record<string, string> = {
    host: decode(url.hostname).replace(/^\[(.*)\]$/, '$1') || 'localhost',
    port: url.port || DEFAULT_PORTS[kind],
  };
  if (url.pathname.length > 1) options.dbname = decode(url.pathname.slice(1));
  if (url.search.includes('%00')) throw malformedUrl();
  const { user, password, ...given } = urlOptions(url.searchParams);
  return {
    kind,
    options: { ...options, ...given },
    login: { user: decode(url.username) || user, password: decode(url.password) || password },
  };
}

function decode(part: string): string {
  try {
    const text = decodeURIComponent(part);
    if (!text.includes('\0')) return text;
  } catch {
    // Reported below, without the text.
  }
  throw malformedUrl();
}

function malformedUrl(): PgError {
  return new PgError('invalid_parameter_value', 'the URL is malformed', {
    hint: 'Write mysql://user:password@host:port/database or postgres://..., and percent-encode any of % / ? # in the password.',
  });
}

function oneOf<Word extends string>(name: string, text: string, words: readonly Word[]): Word {
  const word = words.find((each) => each === text);
  if (word) return word;
  throw invalidValue(name, text, `Valid values are: ${words.join(', ')}.`);
}

function wholeNumber(name: string, text: string, max: number): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= max) return Number(text);
  throw invalidValue(name, text, `Give a whole number from 1 to ${max}.`);
}

function invalidValue(name: string, value: string, hint: string): PgError {
  return new PgError('invalid_parameter_value', `invalid value for option "${name}": "${value}"`, { hint });
}
