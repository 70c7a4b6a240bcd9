import type { Environment } from '../../catalog/environment.js';
import type { Progress } from '../../connectors/progress.js';

export type { Progress };

export type ProgressReporter = (progress: Progress) => void;

const QUIET_MS = 100;
const VERBS = { read: 'reading', publish: 'publishing', done: 'pulled', planned: 'planned', 'left out': 'left out' };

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

export interface Summary {
  readonly verb: string;
  readonly rowCounts: readonly number[];
  readonly leftOut: readonly { readonly name: string; readonly cause: string }[];
}

/** The last word of an import or a refresh. A client that asked for progress adds up the tables for itself. */
export function summarize(env: Environment, { verb, rowCounts, leftOut }: Summary, progress: boolean): void {
  if (progress) {
    const report = progressReporter(env, true);
    leftOut.forEach(({ name, cause }, at) =>
      report({ phase: 'left out', table: name, note: cause, rows: 0, position: at + 1, of: leftOut.length }),
    );
    return;
  }
  const rows = rowCounts.reduce((sum, count) => sum + count, 0);
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
  const except = leftOut.length > 0 ? `; left out ${leftOut.map(({ name }) => `"${name}"`).join(', ')}` : '';
  env.notice({
    severity: 'NOTICE',
    message: `${verb} ${counted(rowCounts.length, 'table')}, ${counted(rows, 'row')}${except}`,
    detail: leftOut.map(({ name, cause }) => `"${name}": ${cause}`).join('\n') || undefined,
  });
}
