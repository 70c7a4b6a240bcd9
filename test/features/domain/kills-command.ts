/** Usage: npm run domain:kills -- [--rounds 40] [--seed 1] */
import { parseArgs } from 'node:util';
import { runKills } from './kills.js';

const { values } = parseArgs({
  options: { rounds: { type: 'string', default: '40' }, seed: { type: 'string', default: '1' } },
});
const { commits, reads, kills, cuts } = await runKills({
  seed: Number(values.seed),
  rounds: Number(values.rounds),
  report: console.log,
});
console.log(
  `${commits} commits, ${kills} kills and ${cuts} cuts. Both copies equal their source, and ${reads} reads of them were balanced.`,
);
