import { readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';

/** How the owner of a pod's file reaches the server that has it open. */
export interface RunningServer {
  /** The process to signal. Under a supervisor that is the supervisor, and `podPid` has the pod open. */
  readonly pid: number;
  readonly podPid?: number;
  readonly host: string;
  readonly port: number;
  readonly ownerKey: string;
}

/** What is kept beside a pod, as `PATH.server` and `PATH.password`, for its owner's eyes only. */
type OwnerFile = 'server' | 'password';

export function writeOwnerFile(podPath: string, kind: OwnerFile, text: string): void {
  removeOwnerFile(podPath, kind);
  writeFileSync(`${podPath}.${kind}`, `${text}\n`, { mode: 0o600, flag: 'wx', flush: true });
}

export function readOwnerFile(podPath: string, kind: OwnerFile): string | undefined {
  try {
    return readFileSync(`${realpathSync(podPath)}.${kind}`, 'utf8').trim();
  } catch {
    return undefined;
  }
}

export function removeOwnerFile(podPath: string, kind: OwnerFile): void {
  rmSync(`${podPath}.${kind}`, { force: true });
}

/** Undefined also when the file was left by a server that was killed. */
export function runningServer(podPath: string): RunningServer | undefined {
  try {
    const server = JSON.parse(readOwnerFile(podPath, 'server') ?? '') as RunningServer;
    process.kill(server.pid, 0);
    return server;
  } catch {
    return undefined;
  }
}
