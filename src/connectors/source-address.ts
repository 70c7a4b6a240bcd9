import type { Options } from '../didgets/records.js';
import { PgError } from '../types/pg-error.js';
import type { ConnectorKind } from './connector.js';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
export type SslMode = (typeof SSL_MODES)[number];

const URL_OPTIONS = ['sslmode', 'sslrootcert', 'connect_timeout', 'stall_timeout'];
export const SERVER_OPTIONS = ['host', 'port', 'dbname', ...URL_OPTIONS];

const DEFAULT_PORTS: Record<ConnectorKind, string> = { mysql: '3306', postgres: '5432' };
const KIND_NAMES = new Map<string, ConnectorKind>([
  ['mysql', 'mysql'],
  ['mariadb', 'mysql'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
]);

export interface Login {
  readonly user: string;
  readonly password?: string;
  /** Refuses a source that lets us in for where we connect from, which is the operator's trust and not the user's. */
  readonly passwordRequired?: boolean;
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
}

export function connectorKind(name: string): ConnectorKind | undefined {
  return KIND_NAMES.get(name);
}

export function isSourceUrl(text: string): boolean {
  return connectorKind(/^(\w+):\/\//.exec(text)?.[1].toLowerCase() ?? '') !== undefined;
}

/** Also the check of a server's options: it throws for a bad value. */
export function sourceAddress(kind: ConnectorKind, name: string, options: Options, login: Login): SourceAddress {
  const { host = 'localhost', sslmode = 'prefer' } = options;
  if (!/^[\p{L}\p{N}_.:%-]+$/u.test(host)) throw invalidValue('host', host, 'Give a host name or an IP address.');
  const sslMode = SSL_MODES.find((mode) => mode === sslmode);
  if (!sslMode) throw invalidValue('sslmode', sslmode, `Valid values are: ${SSL_MODES.join(', ')}.`);
  return {
    ...login,
    kind,
    name,
    host,
    port: wholeNumber('port', options.port ?? DEFAULT_PORTS[kind], 65535),
    database: options.dbname,
    sslMode,
    sslRootCertificate: options.sslrootcert,
    connectSeconds: wholeNumber('connect_timeout', options.connect_timeout ?? '10', 86400),
    stallSeconds: wholeNumber('stall_timeout', options.stall_timeout ?? '30', 86400),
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
  for (const [name, value] of url.searchParams) {
    if (!URL_OPTIONS.includes(name)) {
      throw new PgError('fdw_invalid_option_name', `invalid URL option "${name}"`, {
        hint: `Valid options are: ${URL_OPTIONS.join(', ')}.`,
      });
    }
    options[name] = value;
  }
  return {
    kind,
    options,
    login: { user: decode(url.username) || undefined, password: decode(url.password) || undefined },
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

function wholeNumber(name: string, text: string, max: number): number {
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= max) return Number(text);
  throw invalidValue(name, text, `Give a whole number from 1 to ${max}.`);
}

function invalidValue(name: string, value: string, hint: string): PgError {
  return new PgError('invalid_parameter_value', `invalid value for option "${name}": "${value}"`, { hint });
}
