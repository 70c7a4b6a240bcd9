import type { Progress } from '../connectors/progress.js';
import type { Connection } from '../library/backend.js';
import type { PullOptions } from '../library/transfer/pulls.js';
import { connected, libraryConnection } from './connected.js';
import { ProgressBar } from './progress-bar.js';
import { counted, printable, reportNotice } from './report.js';

/** Runs an import or a refresh of the library's. It shows the progress as a bar, and ends with a summary. */
export async function runPull(
  flags: Parameters<typeof connected>[0],
  verb: string,
  pull: (connection: Connection, options: PullOptions) => Promise<unknown>,
): Promise<void> {
  const bar = new ProgressBar();
  const [done, leftOut] = [[] as Progress[], [] as Progress[]];
  const onProgress = (progress: Progress): void => {
    const { phase, table, rows, estimate, position, of } = progress;
    if (phase === 'done' || phase === 'planned') return void done.push(progress);
    if (phase === 'left out') return void leftOut.push(progress);
    if (phase === 'publish') return bar.show(`storing ${table}`, 1);
    const part = estimate ? Math.min(rows / estimate, 1) : 0;
    bar.show(`${position}/${of} ${table}: ${counted(rows, 'row')}`, (position - 1 + part) / of);
  };
  await connected(flags, async (client, _, signal) => {
    const started = performance.now();
    // Progress comes as notices, which are not to be printed.
    client.off('notice', reportNotice).on('notice', (notice) => notice.severity !== 'INFO' && reportNotice(notice));
    await pull(await libraryConnection(client), { onProgress, signal }).finally(() => bar.clear());
    printSummary(verb, done, leftOut, (performance.now() - started) / 1000);
  });
}

function printSummary(verb: string, done: readonly Progress[], leftOut: readonly Progress[], seconds: number): void {
  const total = done.reduce((sum, { rows }) => sum + rows, 0);
  const width = total.toLocaleString('en-US').length;
  for (const { table, rows, note } of done) {
    console.log(`  ${rows.toLocaleString('en-US').padStart(width)}  ${printable(note ? `${table} ${note}` : table)}`);
  }
  const isPlan = done.some(({ phase }) => phase === 'planned');
  const amount = isPlan
    ? `about ${counted(total, 'row')} by the source's estimates`
    : `${counted(total, 'row')} in ${seconds.toFixed(1)} s`;
  console.log(`${verb} ${counted(done.length, 'table')}, ${amount}.`);
  if (leftOut.length > 0) console.log(`Left out ${counted(leftOut.length, 'table')}:`);
  for (const { table, note } of leftOut) console.log(`  ${printable(`${table}: ${note}`)}`);
}
