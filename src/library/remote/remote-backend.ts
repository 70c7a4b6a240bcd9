import type pg from 'pg';
import { decodeMessage, encodeMessage } from '../../features/library/messages.js';
import type { LiveMessage } from '../../features/library/routines.js';
import type { WatchKind, WatchKinds } from '../../features/library/watches.js';
import { PgError } from '../../types/pg-error.js';
import type { Field } from '../../types/pg-type.js';
import type { Backend, Connection, LiveResult, QueryText, ResultListener, Runner } from '../backend.js';
import { connectToPod, type PodConnection } from '../pod-connection.js';
import { asPgError } from './protocol.js';
import { RemoteConnection } from './remote-connection.js';

export interface RemoteEvents {
  onError(error: unknown): void;
  onNotification(notification: { readonly channel: string; readonly payload: string }): void;
}

const CONFIG = { application_name: 'didget-gateway', options: '-c DateStyle=ISO -c extra_float_digits=1' };
const CHANNEL = 'didgets_library_';

async function openConnection(url: string): Promise<RemoteConnection> {
  const connection: PodConnection = await connectToPod({ url }, CONFIG).catch((error: unknown) =>
    Promise.reject(asPgError(error)),
  );
  return new RemoteConnection(connection.client, () => void connection.cancel().catch(() => undefined));
}

/** A pod on a server. Watches use the main session, so a call on it hears of its own commit before it returns. */
export class RemoteBackend implements Backend {
  /** By channel. */
  private readonly listeners = new Map<string, { hear(message: never): void; onLost?(error: PgError): void }>();
  private lastChannel = 0;
  private commitCount = 0;
  private counting: Promise<unknown> | undefined;

  private constructor(
    private readonly url: string,
    readonly main: RemoteConnection,
    events: RemoteEvents,
  ) {
    main.client.on('notification', ({ channel, payload = '' }: pg.Notification) => {
      if (!channel.startsWith(CHANNEL)) events.onNotification({ channel, payload });
      else this.listeners.get(channel)?.hear(decodeMessage(payload) as never);
    });
    main.client.once('error', ({ message }) => {
      const error = new PgError('connection_failure', `the connection to the pod was lost: ${message}`);
      events.onError(error);
      for (const listener of this.listeners.values()) listener.onLost?.(error);
    });
  }

  static async open(url: string, events: RemoteEvents): Promise<RemoteBackend> {
    return new RemoteBackend(url, await openConnection(url), events);
  }

  connect(): Promise<Connection> {
    return openConnection(this.url);
  }

  async watch<Kind extends WatchKind>(
    _: Runner,
    kind: Kind,
    filter: WatchKinds[Kind]['filter'],
    hear: (event: WatchKinds[Kind]['event']) => void,
  ): Promise<() => void> {
    const channel = await this.subscribe(kind, () => Promise.resolve(filter), { hear });
    return () => void this.unsubscribe(channel);
  }

  async liveResult({ sql, parameters }: QueryText, listener: ResultListener): Promise<LiveResult> {
    const rows = new MirroredRows();
    let isOpen = false;
    const hear = (message: LiveMessage): void => {
      if ('error' in message) return listener.onError(new PgError({ code: message.error.code }, message.error.message));
      rows.apply(message);
      if (isOpen) listener.onChange(message.columns, message.added, message.removed);
    };
    const query = async (): Promise<object> => ({ sql, parameters: await this.main.textsOf(sql, parameters) });
    const channel = await this.subscribe('query', query, { hear, onLost: listener.onError });
    isOpen = true;
    return {
      current: () => rows,
      settled: async () => void (await this.main.query(`SELECT didgets.library_call('settled', $1)`, [channel])),
      close: () => this.unsubscribe(channel),
    };
  }

  async commits(): Promise<number> {
    await (this.counting ??= this.watch(this.main, 'commits', {}, () => this.commitCount++));
    return this.commitCount;
  }

  private async subscribe(
    kind: string,
    filter: () => Promise<object>,
    listener: { hear(message: never): void; onLost?(error: PgError): void },
  ): Promise<string> {
    const channel = `${CHANNEL}${++this.lastChannel}`;
    this.listeners.set(channel, listener);
    try {
      await this.main.perform('read', async (context) => {
        await context.query(`LISTEN ${channel}`);
        await context.query('SELECT didgets.library_watch($1, $2, $3)', [channel, kind, encodeMessage(await filter())]);
      });
      return channel;
    } catch (error) {
      await this.unsubscribe(channel);
      throw error;
    }
  }

  /** A session that has ended has no watches left. */
  private async unsubscribe(channel: string): Promise<void> {
    this.listeners.delete(channel);
    await this.main.query(`SELECT didgets.unwatch('${channel}'::text); UNLISTEN ${channel}`).catch(() => undefined);
  }
}

/** The rows of a live query, as its messages give them. */
class MirroredRows {
  columns: readonly Field[] = [];
  private page: unknown[][] | undefined;
  private bag = new Map<string, unknown[][]>();

  cells(): unknown[][] {
    return this.page ?? [...this.bag.values()].flat();
  }

  apply({ columns, added, removed, page }: Exclude<LiveMessage, { error: unknown }>): void {
    const layout = (fields: readonly Field[]): string =>
      JSON.stringify(fields.map(({ name, type }) => [name, type.oid]));
    if (layout(columns) !== layout(this.columns)) [this.page, this.bag] = [undefined, new Map()];
    this.columns = columns;
    if (page) this.page = page;
    if (this.page) return;
    for (const key of removed.map(encodeMessage)) {
      this.bag.get(key)?.pop();
      if (this.bag.get(key)?.length === 0) this.bag.delete(key);
    }
    for (const row of added) {
      const key = encodeMessage(row);
      if (!this.bag.get(key)?.push(row)) this.bag.set(key, [row]);
    }
  }
}
