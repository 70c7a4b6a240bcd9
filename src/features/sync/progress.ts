import type { Environment } from '../../catalog/environment.js';
import type { Progress } from '../../connectors/progress.js';

export type { Progress };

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
