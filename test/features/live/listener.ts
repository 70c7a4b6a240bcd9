import { afterAll, afterEach, beforeAll, beforeEach, vi } from 'vitest';
import { connect, connected, textRows } from '../../support/client.js';
import { startGateway } from '../../support/gateway.js';

/** A real client that keeps the notifications it is sent. */
export class Listener {
  readonly notifications = [];

  private constructor(readonly client) {
    client.on('notification', (notification) => this.notifications.push(notification));
  }

  static async connect(url) {
    return new Listener(await connect(url));
  }

  async run(...statements) {
    let rows;
    for (const sql of statements) rows = await textRows(this.client, sql);
    return rows;
  }

  /** What has been sent since the last call. The round trip lets all that is due arrive. */
  async take() {
    await this.client.query('');
    return this.notifications.splice(0);
  }

  async events() {
    return (await this.take()).map(({ payload }) => JSON.parse(payload));
  }

  /** The next payload, which a live query sends some time after the commit. */
  async next() {
    await vi.waitUntil(() => this.notifications.length > 0, { timeout: 20_000, interval: 2 });
    return JSON.parse(this.notifications.shift().payload);
  }
}

/** One server for a file, and for each test a new database with a `writer` and an `ear` that listens on `ch`. */
export function useServer(start = startGateway) {
  const place = { server: undefined, url: '', writer: undefined, ear: undefined, listener: undefined };
  const open = [];
  let count = 0;
  place.listener = async (...statements) => {
    const listener = await Listener.connect(place.url);
    open.push(listener);
    await listener.run(...statements);
    return listener;
  };
  beforeAll(async () => void (place.server = await start()));
  afterAll(() => place.server.stop());
  beforeEach(async () => {
    const name = `test${++count}`;
    await connected(place.server.url, (client) => client.query(`CREATE DATABASE ${name}`));
    place.url = Object.assign(new URL(place.server.url), { pathname: `/${name}` }).href;
    place.writer = await place.listener();
    place.ear = await place.listener('LISTEN ch');
  });
  afterEach(() => Promise.all(open.splice(0).map(({ client }) => client.end())));
  return place;
}
