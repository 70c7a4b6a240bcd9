/** The package's API starts here. It runs on a `Backend`, which is a pod in this process or a server at a URL. */

import { hostPod, type HostOptions } from '../server/host-pod.js';
import { listen } from '../server/listen.js';
import { DidgetPod, type TableMap } from './didget-pod.js';
import { Link } from './link.js';
import { localBackend } from './local-backend.js';
import { RemoteBackend } from './remote/remote-backend.js';
import type { UntypedTable } from './tables/table-types.js';

export interface OpenOptions extends Omit<HostOptions, 'transient'> {
  /** Whose privileges the library's calls have, and where. Both are `postgres` unless given. No password is asked. */
  readonly user?: string;
  readonly database?: string;
  /** Hears what a listener has thrown and what has failed in the background. The default emits a process warning. */
  readonly onError?: (error: unknown) => void;
  /** Hears the notifications of the channels that `query` has run LISTEN on. */
  readonly onNotification?: (notification: { readonly channel: string; readonly payload: string }) => void;
}

type Events = Required<Pick<OpenOptions, 'onError' | 'onNotification'>>;

/**
 * Opens a pod in this process, creating it if need be, or connects to a server by its `postgres://` URL.
 * `Tables` is what `didgets types` writes.
 */
export function openPod<Tables extends TableMap<Tables> = Record<string, UntypedTable>>(
  location = ':memory:',
  options: OpenOptions = {},
): Promise<DidgetPod<Tables>> {
  const { onError = (error) => process.emitWarning(error as Error) } = options;
  const onNotification: Events['onNotification'] = ({ channel, payload }) =>
    void Promise.resolve({ channel, payload }).then(options.onNotification).catch(onError);
  const open = /^[a-z][\w+.-]+:\/\//i.test(location) ? connect<Tables> : host<Tables>;
  return open(location, options, { onError, onNotification });
}

async function host<Tables extends TableMap<Tables>>(
  path: string,
  options: OpenOptions,
  { onError, onNotification }: Events,
): Promise<DidgetPod<Tables>> {
  const { user = 'postgres', database = 'postgres' } = options;
  const hosted = await hostPod(path, options);
  try {
    const login = {
      user,
      database,
      background: true,
      settings: { application_name: 'didget-gateway' },
      onNotification,
    };
    const link = new Link(await localBackend(hosted.sessions, login), onError);
    return new DidgetPod(link, {
      path: hosted.pod.path,
      created: hosted.pod.created,
      async serve(serveOptions) {
        const { owner, ...server } = await listen(hosted, serveOptions);
        return server;
      },
      close: () =>
        hosted.servers
          .run()
          .then(() => link.close())
          .finally(() => hosted.close()),
    });
  } catch (error) {
    await hosted.close();
    throw error;
  }
}

async function connect<Tables extends TableMap<Tables>>(
  given: string,
  { user, password, database }: OpenOptions,
  events: Events,
): Promise<DidgetPod<Tables>> {
  const url = URL.canParse(given) ? new URL(given) : undefined;
  if (url && user !== undefined) url.username = encodeURIComponent(user);
  if (url && password !== undefined) url.password = encodeURIComponent(password);
  if (url && database !== undefined) url.pathname = encodeURIComponent(database);
  const link = new Link(await RemoteBackend.open(url?.href ?? given, events), events.onError);
  const path = `${url!.protocol}//${url!.host}${url!.pathname}`;
  return new DidgetPod(link, { path, created: false, close: () => link.close() });
}
