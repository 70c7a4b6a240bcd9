import type { Environment } from '../../catalog/environment.js';

/** The detail, as JSON, of the INFO notices that `progress => true` asks for. */
export interface Progress {
  /** `done` comes once for each table, before the commit. */
  readonly phase: 'read' | 'publish' | 'done';
  readonly table: string;
  readonly rows: number;
  readonly estimate?: number;
  /** The table's place among those being pulled, from 1, and their number. */
  readonly position: number;
  readonly of: number;
}

export type ProgressReporter = (progress: Progress) => void;

const QUIET_MS = 100;
const VERBS = { read: 'reading', publish: 'publishing', done: 'pulled' };

export function progressReporter(env: Environment, wanted: boolean): ProgressReporter {
  let last = 0;
  return (progress) => {
    const { phase, table, rows } = progress;
    if (!wanted || (phase === 'read' && rows > 0 && performance.now() - last < QUIET_MS)) return;
    last = performance.now();
    env.notice({
      severity: 'INFO',
      message: `${VERBS[phase]} "${table}": ${rows} rows`,
      detail: JSON.stringify(progress),
    });
  };
}

export function summarize(env: Environment, verb: string, rowCounts: readonly number[]): void {
  const rows = rowCounts.reduce((sum, count) => sum + count, 0);
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
  env.notice({ severity: 'NOTICE', message: `${verb} ${counted(rowCounts.length, 'table')}, ${counted(rows, 'row')}` });
}
