// npm run bench:soak -- [--waves 8] [--rounds 20]: waves of 200 connections on a file pod, with the memory after each.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { serveDidgets } from '../test/support/cli.js';
import { mixedLoad } from '../test/support/load.js';
import { printHeader, printRow } from './queries/measure.js';

const { values: flags } = parseArgs({
  options: { waves: { type: 'string', default: '8' }, rounds: { type: 'string', default: '20' } },
});
const folder = mkdtempSync(join(tmpdir(), 'didgets-soak-'));
const server = await serveDidgets(['--pod', join(folder, 'soak.pod'), '--no-browser']);
try {
  printHeader('Wave', 'Transfers', 'Seconds', 'Memory, MB');
  for (let wave = 1; wave <= Number(flags.waves); wave++) {
    const start = performance.now();
    const outcome = await mixedLoad(server.url, 200, Number(flags.rounds));
    const { transfers, moves, entries, totals, expectedTotal } = outcome;
    if (moves !== transfers || entries !== transfers || totals.join() !== expectedTotal)
      throw new Error(`a wrong result: ${JSON.stringify(outcome)}`);
    const kilobytes = Number(execFileSync('ps', ['-o', 'rss=', '-p', String(server.pid)], { encoding: 'utf8' }));
    printRow(wave, transfers, (performance.now() - start) / 1000, kilobytes / 1024);
  }
} finally {
  await server.stop();
  rmSync(folder, { recursive: true, force: true });
}
