import type { X509Certificate } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { HttpError } from './http.js';

export interface Site {
  /** The address or name that the server listens on. */
  readonly host: string;
  /** Set when it speaks TLS. */
  readonly certificate?: X509Certificate;
}

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}

/** Another site can point a name of its own at this server, and would then count as its origin. It cannot do so with an address. */
export function checkHost(request: IncomingMessage, { host, certificate }: Site): void {
  const match = /^(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?$/.exec(request.headers.host?.toLowerCase() ?? '');
  const name = match?.[1] ?? match?.[2] ?? '';
  if (isLoopback(name) || certificate?.checkHost(name)) return;
  if (!isLoopback(host) && (isIP(name) || name === host.toLowerCase() || name === hostname().toLowerCase())) return;
  throw new HttpError(421, 'the Browser does not answer to this host name');
}

export function checkSameOrigin(request: IncomingMessage, { certificate }: Site): void {
  const { origin, host, 'sec-fetch-site': site } = request.headers;
  const foreignOrigin = origin !== undefined && origin !== `${certificate ? 'https' : 'http'}://${host}`;
  if (foreignOrigin || (site !== undefined && site !== 'same-origin' && site !== 'none'))
    throw new HttpError(403, 'requests from other sites are refused');
}

/** Every answer starts with a policy under which nothing runs. Only the app's page widens it. */
export function setGuardHeaders(response: ServerResponse): void {
  response.setHeader('Content-Security-Policy', "default-src 'none'; frame-ancestors 'none'; sandbox");
  response.setHeader('X-Content-Type-Options', 'nosniff');
  response.setHeader('Referrer-Policy', 'same-origin');
  response.setHeader('Cross-Origin-Opener-Policy', 'same-origin');
  response.setHeader('Cross-Origin-Resource-Policy', 'same-origin');
  response.setHeader('Cache-Control', 'no-store');
}

/** The editor and the grid add style sheets of their own, which the nonce admits. */
export function pagePolicy(styleNonce: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    `style-src 'self' 'nonce-${styleNonce}'`,
    "img-src 'self' data:",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}
