/** Usage: npm run follow:kills -- [--kills 100] [--seed 1] [--source mariadb|mysql-5.7|postgres-15|postgres-18] */
import { parseArgs } from 'node:util';
import { runKills } from './kills.js';
import { SOURCES } from './sources.js';

const { values } = parseArgs({
  options: {
    kills: { type: 'string', default: '100' },
    seed: { type: 'string', default: '1' },
    source: { type: 'string' },
  },
});
const chosen = SOURCES.filter((name) => name === (values.source ?? name));
if (chosen.length === 0) throw new Error(`--source must be one of ${SOURCES.join(', ')}.`);
for (const name of chosen) {
  const [seed, kills] = [values.seed, values.kills].map(Number);
  const onEqual = (podKills: number) => console.log(`${name} is equal after ${podKills} kills`);
  const outcome = await runKills(name, { seed, kills, sourceEvery: 8, onEqual });
  console.log(name, JSON.stringify(outcome));
}
