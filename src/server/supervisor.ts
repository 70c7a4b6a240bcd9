/** Runs this same command in a child process, and starts it again when it dies. It loads neither the engine nor a pod. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Log } from '../session/log.js';
import { createStatementFile, takeStatements } from './running-statements.js';
import { SUPERVISED_VARIABLE, type PodMessage, type StopMessage, type Supervised } from './supervision.js';

/** After a crash, how often in a row the pod may fail to come up. */
const MAX_FAILED_STARTS = 5;
const PAUSE_AFTER_FAILED_START_MS = 1000;

interface Exit {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
}

export interface SupervisorOptions {
  readonly log: Log;
  /** False for a memory pod, which would come back without its data. */
  readonly mayRestart: boolean;
}

/** Ends this process as the pod's last process ended: with its exit code, or by its signal. */
export async function supervise(options: SupervisorOptions): Promise<void> {
  const { code, signal } = await new Supervisor(options).run();
  if (signal) process.kill(process.pid, signal);
  process.exitCode = code ?? 1;
}

class Supervisor {
  private readonly statementFile = createStatementFile();
  private state: Supervised = { supervisorPid: process.pid, restarts: 0 };
  private child: ChildProcess | undefined;
  private isStopping = false;
  private signals: NodeJS.Signals[] = [];
  private failedStarts = 0;

  constructor(private readonly options: SupervisorOptions) {}

  async run(): Promise<Exit> {
    process.on('SIGINT', this.onSignal).on('SIGTERM', this.onSignal);
    try {
      for (;;) {
        const exit = await this.runPod();
        if (this.signals.length > 1) return { code: null, signal: this.signals[1] };
        if (this.isStopping || exit.code === 0 || !(await this.afterCrash(exit))) return exit;
      }
    } finally {
      process.off('SIGINT', this.onSignal).off('SIGTERM', this.onSignal);
    }
  }

  private async runPod(): Promise<Exit> {
    // The C library keeps what is freed in each arena, and would make eight of them for each core.
    const env = {
      MALLOC_ARENA_MAX: String(availableParallelism()),
      ...process.env,
      [SUPERVISED_VARIABLE]: JSON.stringify(this.state),
    };
    this.failedStarts++;
    this.child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
      env,
      stdio: ['inherit', 'inherit', 'inherit', 'ipc', this.statementFile],
    });
    this.child.on('message', (message: PodMessage) => {
      if (message.kind === 'stopping') return void (this.isStopping = true);
      this.state = { ...this.state, ports: message.ports };
      this.failedStarts = 0;
    });
    const [code, signal] = (await once(this.child, 'close')) as [Exit['code'], Exit['signal']];
    return { code, signal };
  }

  /** Logs what is known, and says whether to start again. */
  private async afterCrash({ code, signal }: Exit): Promise<boolean> {
    const { log, mayRestart } = this.options;
    // A pod that has never been up has printed why.
    if (!this.state.ports) return false;
    log('pod crashed', signal ? { signal } : { code });
    for (const statement of takeStatements(this.statementFile)) log('statement was running', statement);
    if (!mayRestart || this.failedStarts >= MAX_FAILED_STARTS) return false;
    if (this.failedStarts > 0) await sleep(PAUSE_AFTER_FAILED_START_MS);
    this.state = { ...this.state, restarts: this.state.restarts + 1 };
    return !this.isStopping;
  }

  private readonly onSignal = (signal: NodeJS.Signals): void => {
    this.isStopping = true;
    if (this.signals.push(signal) > 1) this.child?.kill('SIGKILL');
    else if (this.child?.connected) this.child.send({ signal } satisfies StopMessage, () => undefined);
  };
}
