/** The Didget Browser's HTTP server. It serves the web app of `app`, and answers its requests by `routes`. */

import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import http, { type IncomingMessage, type ServerResponse } from 'node:http';
import https from 'node:https';
import { isIP, type AddressInfo } from 'node:net';
import { z } from 'zod';
import type { Sessions } from '../session/sessions.js';
import { serveAsset } from './assets.js';
import { Downloads } from './downloads.js';
import { checkHost, checkSameOrigin, isLoopback, setGuardHeaders, type Site } from './guards.js';
import { failureOf, HttpError, isExpected, readJson, sendJson } from './http.js';
import { Logins } from './logins.js';
import type { Identity } from './protocol.js';
import { ROUTES } from './routes/index.js';

export { isLoopback };

export interface BrowserOptions {
  readonly sessions: Sessions;
  readonly host: string;
  readonly port: number;
  /** Required beyond loopback. */
  readonly tls?: { readonly cert: string | Buffer; readonly key: string | Buffer };
  /** For the page that tells how to connect. */
  readonly sqlPort: number;
  /** Sees each request before the Browser does, and says whether it has taken it. */
  readonly answerFirst?: (request: IncomingMessage, response: ServerResponse) => boolean;
}

export interface BrowserServer {
  readonly port: number;
  readonly url: string;
  close(): Promise<void>;
}

const CREDENTIALS = z.object({ user: z.string(), password: z.string(), database: z.string() });

export async function startBrowser(options: BrowserOptions): Promise<BrowserServer> {
  const { sessions, host, port, tls, sqlPort, answerFirst } = options;
  if (!tls && !isLoopback(host)) throw new Error(`the Browser needs TLS to listen on ${host}`);
  const site: Site = { host, certificate: tls && new X509Certificate(tls.cert) };
  const logins = new Logins(sessions);
  const downloads = new Downloads();

  async function answer(request: IncomingMessage, response: ServerResponse, signal: AbortSignal): Promise<unknown> {
    checkHost(request, site);
    if (!request.url?.startsWith('/')) throw new HttpError(400, 'the request must name a path');
    const url = new URL(`http://browser${request.url}`);
    const path = url.pathname;
    if (path !== '/') checkSameOrigin(request, site);
    const method = path.startsWith('/api/') ? 'POST' : 'GET';
    if (request.method !== method) throw new HttpError(405, `use ${method}`);
    if (path.startsWith('/download/')) return downloads.serve(path, response, signal);
    if (method === 'GET') return serveAsset(path, request, response);

    const name = path.slice('/api/'.length);
    if (name === 'login') {
      const { user, password, database } = await readJson(request, CREDENTIALS, 16_384);
      return { token: await logins.logIn(user, password, database, request.socket.remoteAddress ?? '') };
    }
    const token = request.headers.authorization?.replace(/^Bearer /, '') ?? '';
    if (name === 'logout') return logins.logOut(token);
    const workspace = logins.workspace(token, String(request.headers['didgets-page']));
    if (name === 'identity') return { ...workspace.login, sqlPort } satisfies Identity;
    const route = ROUTES.get(name);
    if (!route) throw new HttpError(404, `there is no "${name}" request`);
    return route({ request, response, url, workspace, downloads, signal });
  }

  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const gone = new AbortController();
    response.on('close', () => gone.abort());
    setGuardHeaders(response);
    if (answerFirst?.(request, response)) return;
    try {
      const body = await answer(request, response, gone.signal);
      if (response.headersSent) response.end();
      else sendJson(response, body ?? null);
    } catch (error) {
      if (!isExpected(error) && !gone.signal.aborted)
        sessions.log('browser error', { error: error instanceof Error ? error.stack : String(error) });
      sendFailure(response, error);
    }
  }

  const listener = (request: IncomingMessage, response: ServerResponse): void => void handle(request, response);
  // An upload may take longer than Node's limit for a whole request. The limit for headers stays.
  const limits = { requestTimeout: 0, headersTimeout: 60_000 };
  const server = tls ? https.createServer({ ...limits, ...tls }, listener) : http.createServer(limits, listener);
  await once(server.listen(port, host), 'listening').catch(async (error: unknown) => {
    await logins.close();
    throw error;
  });
  const bound = (server.address() as AddressInfo).port;
  const shown = host === '0.0.0.0' || host === '::' ? 'localhost' : isIP(host) === 6 ? `[${host}]` : host;
  return {
    port: bound,
    url: `${tls ? 'https' : 'http'}://${shown}:${bound}/`,
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      server.closeAllConnections();
      await Promise.all([closed, logins.close()]);
    },
  };
}

/** A download that fails part way is cut off, so that the browser does not keep it as a whole file. */
function sendFailure(response: ServerResponse, error: unknown): void {
  const body = { kind: 'error', error: failureOf(error) };
  if (response.hasHeader('Content-Disposition')) response.destroy();
  else if (response.headersSent) response.end(`${JSON.stringify(body)}\n`);
  else sendJson(response, body, error instanceof HttpError ? error.status : isExpected(error) ? 400 : 500);
}
