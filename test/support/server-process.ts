import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const LOG_KEPT = 1 << 20;

const FOLDERS = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/usr/local/mysql/bin', '/usr/libexec'];

export const findProgram = (name: string) =>
  FOLDERS.map((folder) => join(folder, name)).find((path) => existsSync(path));

interface Program {
  path: string;
  options?: SpawnOptions;
  /** What it writes to stderr once it takes connections. */
  ready: RegExp;
  /** The signal for a clean shutdown, and the one that ends it and its children at once. */
  signals: { clean: NodeJS.Signals; crash: NodeJS.Signals };
}

/** A database server as a child process, which can be ended and started again. It never outlives the tests. */
export function serverProcess({ path, options, ready, signals }: Program) {
  let child: ChildProcess | undefined;
  let log = '';
  const crash = () => child?.kill(signals.crash);

  async function end(signal: NodeJS.Signals) {
    if (child && child.exitCode === null && child.signalCode === null) {
      child.kill(signal);
      await once(child, 'exit');
    }
    process.off('exit', crash);
  }

  return {
    pid: () => child?.pid,
    /** The end of what it has logged since it last started. */
    log: () => log,
    shutdown: () => end(signals.clean),
    kill: () => end(signals.crash),
    async start(args: string[]) {
      await end(signals.clean);
      log = '';
      const started = (child = spawn(path, args, { ...options, stdio: ['ignore', 'ignore', 'pipe'] }));
      process.once('exit', crash);
      await new Promise<void>((resolve, reject) => {
        let waiting = true;
        started.stderr.on('data', (chunk: Buffer) => {
          log = (log + chunk.toString()).slice(-LOG_KEPT);
          if (!waiting || !ready.test(log)) return;
          waiting = false;
          resolve();
        });
        started.once('error', reject).once('exit', () => reject(new Error(`${path} did not start:\n${log}`)));
      });
    },
  };
}
