import type pg from 'pg';
import type { Progress } from '../features/sync/progress.js';
import { ProgressBar } from './progress-bar.js';
import { counted, printable, reportNotice } from './report.js';

/** Runs an import or a refresh that sends progress notices. It shows them as a bar, and ends with a summary. */
export async function runPull(client: pg.Client, verb: string, sql: string, values: unknown[]): Promise<void> {
  const [bar, started] = [new ProgressBar(), performance.now()];
  const [done, leftOut] = [[] as Progress[], [] as Progress[]];
  client.off('notice', reportNotice).on('notice', (notice) => {
    if (notice.severity !== 'INFO') return reportNotice(notice);
    const progress = JSON.parse(notice.detail!) as Progress;
    const { phase, table, rows, estimate, position, of } = progress;
    if (phase === 'done' || phase === 'planned') return void done.push(progress);
    if (phase === 'left out') return void leftOut.push(progress);
    if (phase === 'publish') return bar.show(`storing ${table}`, 1);
    const part = estimate ? Math.min(rows / estimate, 1) : 0;
    bar.show(`${position}/${of} ${table}: ${counted(rows, 'row')}`, (position - 1 + part) / of);
  });
  await client.query(sql, values).finally(() => bar.clear());

  const total = done.reduce((sum, { rows }) => sum + rows, 0);
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  const width = total.toLocaleString('en-US').length;
  for (const { table, rows, note } of done)
    console.log(`  ${rows.toLocaleString('en-US').padStart(width)}  ${printable(note ? `${table} ${note}` : table)}`);
  const isPlan = done.some(({ phase }) => phase === 'planned');
  const amount = isPlan ? `about ${counted(total, 'row')} by the source's estimates` : `${counted(total, 'row')} in ${seconds} s`;
  console.log(`${verb} ${counted(done.length, 'table')}, ${amount}.`);
  if (leftOut.length > 0) console.log(`Left out ${counted(leftOut.length, 'table')}:`);
  for (const { table, note } of leftOut) console.log(`  ${printable(`${table}: ${note}`)}`);
}
