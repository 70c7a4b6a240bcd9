import { Option, type Command } from 'commander';
import type pg from 'pg';
import type { Connection } from '../library/backend.js';
import { connectToPod, type PodConnection, type PodLocation } from '../library/pod-connection.js';
import { memoryLimitFlag, podFlag } from './flags.js';
import { reportNotice } from './report.js';

export type ConnectionFlags = Pick<PodLocation, 'url' | 'pod' | 'database' | 'memoryLimit'>;

/** Makes `pg` hand over every value as the text that the server sent. */
export const AS_TEXT = { getTypeParser: () => (text: string) => text } as unknown as pg.CustomTypesConfig;

/** Adds the flags that say which pod a command works on. One that is typed wins over the environment. */
export function withConnectionFlags(command: Command): Command {
  return command
    .addOption(new Option('--url <url>', 'a server, as postgres://user:password@host:5433/db').env('DIDGETS_URL'))
    .addOption(podFlag())
    .option('--database <name>', 'the database in a local pod (default: "postgres")')
    .addOption(memoryLimitFlag())
    .hook('preAction', () => {
      const typed = (flag: string): boolean => command.getOptionValueSource(flag) === 'cli';
      if (typed('pod') && typed('url')) command.error('error: give --url or --pod, not both');
      if (typed('pod') || !command.getOptionValue('url')) command.setOptionValue('url', undefined);
    });
}

/**
 * Runs a command's work on a connection whose values are all text. Notices go to standard error, and the first
 * Ctrl-C cancels the running statement and aborts `signal`.
 */
export async function connected<Result>(
  flags: ConnectionFlags & Pick<PodLocation, 'mustExist'>,
  work: (client: pg.Client, connection: PodConnection, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const password = process.env.DIDGETS_PASSWORD || undefined;
  const connection = await connectToPod({ ...flags, password }, { types: AS_TEXT });
  const interrupted = new AbortController();
  const cancel = (): void => {
    interrupted.abort(new Error('canceled'));
    connection.cancel().catch(() => {});
  };
  connection.client.on('notice', reportNotice);
  process.once('SIGINT', cancel);
  try {
    return await work(connection.client, connection, interrupted.signal);
  } finally {
    process.off('SIGINT', cancel);
    await connection.close();
  }
}

/** The same, on the kind of connection that the library's methods take. */
export function connectedAsLibrary<Result>(
  flags: ConnectionFlags & Pick<PodLocation, 'mustExist'>,
  work: (connection: Connection, signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  return connected(flags, async (client, _, signal) => work(await libraryConnection(client), signal));
}

/** Ctrl-C cancels its statements already. */
export async function libraryConnection(client: pg.Client): Promise<Connection> {
  const { RemoteConnection } = await import('../library/remote/remote-connection.js');
  return new RemoteConnection(client, () => undefined);
}
