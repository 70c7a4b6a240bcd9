/** `/healthz` and `/metrics`. They need no login, and so show nothing of users' data. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sessions } from '../session/sessions.js';
import { startMetrics, type Metrics } from './metrics.js';

const HEALTH_TIMEOUT_MS = 2000;

export class Monitoring {
  private readonly metrics: Metrics;
  /** Requests that come together share one probe. */
  private probing: Promise<boolean> | undefined;

  constructor(private readonly sessions: Sessions) {
    this.metrics = startMetrics(sessions);
  }

  /** False, with nothing sent, for a request that is not one of ours. */
  readonly answer = (request: IncomingMessage, response: ServerResponse): boolean => {
    const path = request.url?.split('?')[0];
    if (path !== '/healthz' && path !== '/metrics') return false;
    const send = (status: number, body: string, type = 'text/plain; charset=utf-8'): void => {
      response.writeHead(status, { 'Content-Type': type, 'Cache-Control': 'no-store' }).end(body);
    };
    const reply = async (): Promise<void> => {
      const { registry } = this.metrics;
      if (request.method !== 'GET' && request.method !== 'HEAD') send(405, 'use GET\n');
      else if (path === '/metrics') send(200, await registry.metrics(), registry.contentType);
      else if (await this.isHealthy()) send(200, 'ok\n');
      else send(503, 'the pod does not answer\n');
    };
    reply().catch((error: unknown) => {
      this.sessions.log('monitoring error', { error });
      send(500, 'internal error\n');
    });
    return true;
  };

  /** Serves the two paths on a port of their own. */
  async listen(host: string, port: number): Promise<{ port: number; close(): Promise<void> }> {
    const server = createServer((request, response) => {
      if (!this.answer(request, response)) response.writeHead(404).end();
    });
    await once(server.listen(port, host), 'listening');
    return {
      port: (server.address() as AddressInfo).port,
      async close() {
        server.close().closeAllConnections();
        await once(server, 'close');
      },
    };
  }

  stop(): void {
    this.metrics.stop();
  }

  private isHealthy(): Promise<boolean> {
    this.probing ??= this.probe().finally(() => (this.probing = undefined));
    return Promise.race([this.probing, sleep(HEALTH_TIMEOUT_MS, false, { ref: false })]);
  }

  /** Has the engine read the pod. */
  private async probe(): Promise<boolean> {
    const client = this.sessions.pod.connect('health check');
    try {
      await client.begin().pinSnapshot();
      return true;
    } catch {
      return false;
    } finally {
      await client.close();
    }
  }
}
