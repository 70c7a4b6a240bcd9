/** What the supervisor and the pod's process say to each other, and the pod's side of it. */
import { recordStatements } from './running-statements.js';

/** Set for the pod's process, to the JSON of a `Supervised`. */
export const SUPERVISED_VARIABLE = 'DIDGETS_SUPERVISED';
/** After standard input, output and error, and the channel for messages. */
export const STATEMENT_FILE = 4;

/** A pod that is started again takes the same ones, also where it first took any that was free. */
export interface Ports {
  readonly port: number;
  readonly browserPort?: number;
  readonly metricsPort?: number;
}

export interface Supervised {
  readonly supervisorPid: number;
  readonly restarts: number;
  readonly ports?: Ports;
}

export type PodMessage = { readonly kind: 'ready'; readonly ports: Ports } | { readonly kind: 'stopping' };

export interface StopMessage {
  readonly signal: NodeJS.Signals;
}

let joined: Supervised | undefined;

/** Set in a process that has joined its supervisor. */
export function supervision(): Supervised | undefined {
  return joined;
}

/** Undefined when no supervisor has started this process. */
export function joinSupervisor(): Supervised | undefined {
  const given = process.env[SUPERVISED_VARIABLE];
  if (!given || !process.send) return undefined;
  // Whoever kills the supervisor means the pod, and expects to find its file free.
  const die = (): boolean => process.kill(process.pid, 'SIGKILL');
  if (!process.connected) die();
  process.on('disconnect', die);
  recordStatements(STATEMENT_FILE);
  return (joined = JSON.parse(given) as Supervised);
}

export function tellSupervisor(message: PodMessage): void {
  if (joined) process.send?.(message, () => undefined);
}

/**
 * Resolves at SIGINT or SIGTERM. A second signal ends the process at once, which loses no commit. Under a supervisor
 * that is left to it, since a terminal's one signal reaches both processes.
 */
export function stopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const stop = (signal: NodeJS.Signals): void => {
      if (!joined) process.off('SIGINT', stop).off('SIGTERM', stop);
      tellSupervisor({ kind: 'stopping' });
      resolve(signal);
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
    if (!joined) return;
    process.on('message', ({ signal }: StopMessage) => stop(signal));
    process.channel?.unref();
  });
}
