/**
 * Puts the parts together. `hostPod` opens a pod and starts its sessions with the features of `features.ts`. `listen`
 * serves it to Postgres clients, the Browser and monitoring. `supervisor.ts` runs all that in a process of its own, and
 * starts it again after a crash.
 */
import { existsSync } from 'node:fs';
import { isFolder, keepSaved, openFromBackup, openInPlace } from '../didgets/backup/index.js';
import { Pod } from '../didgets/pod.js';
import { Sessions } from '../session/sessions.js';
import { becomeStandby, receiverOf } from '../features/standby/index.js';
import { PgError } from '../types/pg-error.js';
import { startSessions } from './features.js';
import { removeOwnerFile, writeOwnerFile } from './owner-file.js';
import { Undo } from './undo.js';

export interface HostOptions {
  /** Becomes the password of the role `postgres`. A new pod that is given none generates one. */
  readonly password?: string;
  /** As `4GB`. Past it the engine spills to disk. */
  readonly memoryLimit?: string;
  readonly maxConnections?: number;
  /** Adds the demo's tables, or with a `scale` that share of their rows. */
  readonly demo?: boolean | { readonly scale: number };
  /** For a memory pod: a backup to load at start. */
  readonly load?: string;
  /** A backup to write at the close, and every `saveEvery` seconds. A memory pod with no `load` also starts from it. */
  readonly save?: string;
  /** Also how often a pod that is a folder or a set of parts is written back, which is every 60 seconds unless given. */
  readonly saveEvery?: number;
  /** Makes a new pod a read-only copy of the pod at this URL, or of this member of its domain. It stays one until it is promoted. */
  readonly standbyOf?: string;
  readonly log?: (event: string, fields?: object) => void;
  /** For one command's own use: no schedule runs, and other commands are not told where it is served. */
  readonly transient?: boolean;
}

/** An open pod with its sessions. */
export interface HostedPod {
  readonly pod: Pod;
  readonly sessions: Sessions;
  readonly transient: boolean;
  /** Stops the servers. They are closed before anything else. */
  readonly servers: Undo;
  close(): Promise<void>;
}

const WRITE_BACK_SECONDS = 60;

/** Opens a file, a folder, a set of parts or a memory pod. Closing it is added to `undo`. */
async function openKind(path: string, options: HostOptions, undo: Undo): Promise<Pod> {
  const { password, memoryLimit, log, load, saveEvery = WRITE_BACK_SECONDS } = options;
  const own = { password, memoryLimit, log };
  if (path !== ':memory:' && isFolder(path)) {
    const onError = (error: unknown): void => log?.('write-back failed', { message: (error as Error).message });
    const inPlace = await openInPlace(path, { ...own, everyMs: saveEvery * 1000, onError });
    undo.add(() => inPlace.close());
    return inPlace.pod;
  }
  const pod = await (load ? openFromBackup(load, path, own) : Pod.open(path, own));
  undo.add(() => pod.close());
  return pod;
}

/** When any step fails, those before it are undone. */
export function hostPod(path: string, options: HostOptions): Promise<HostedPod> {
  const { password, log, maxConnections, transient = false, save, saveEvery, demo, standbyOf } = options;
  const undo = new Undo();
  return undo.unlessDone(async () => {
    const load = options.load ?? (path === ':memory:' && save && existsSync(save) ? save : undefined);
    if (load && path !== ':memory:')
      throw new PgError('invalid_parameter_value', 'only a memory pod can be loaded at start');
    const pod = await openKind(path, { ...options, load }, undo);
    if (save) {
      const onError = (error: unknown): void => log?.('save_failed', { path: save, message: (error as Error).message });
      const isSaved = load === save && !password;
      const saver = keepSaved(pod, save, { everyMs: saveEvery && saveEvery * 1000, onError, isSaved });
      // A path that cannot be written is refused now, while there is nothing to lose.
      await saver.save();
      undo.add(() => saver.stop());
    }
    const inFile = pod.path !== ':memory:';
    if (inFile && pod.generatedPassword) writeOwnerFile(pod.path, 'password', pod.generatedPassword);
    if (inFile && password) removeOwnerFile(pod.path, 'password');

    if (standbyOf !== undefined) await becomeStandby(pod, standbyOf);
    const sessions = await startSessions(pod, { log, maxConnections, services: !transient });
    undo.add(() => sessions.close());
    if (pod.durableLog.isStandby && !transient) await receiverOf(sessions).untilCopied();
    if (demo) await (await import('./demo/index.js')).addDemo(sessions, demo === true ? {} : demo);
    const servers = new Undo();
    undo.add(servers.run);
    return { pod, sessions, transient, servers, close: undo.run };
  });
}
