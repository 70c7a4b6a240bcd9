/** `npm run crashes -- [KILLS] [SEED]`. A pod that fails is left in place. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crashRepeatedly } from './crashes.js';

const [kills = 200, seed = 1] = process.argv.slice(2).map(Number);
const folder = mkdtempSync(join(tmpdir(), 'didgets-crashes-'));
console.log(`The pod is in ${folder}.`);
const commits = await crashRepeatedly(join(folder, 'crashes.pod'), kills, seed, console.log);
console.log(`${kills} kills lost nothing. Commits: ${JSON.stringify(commits)}`);
rmSync(folder, { recursive: true });
