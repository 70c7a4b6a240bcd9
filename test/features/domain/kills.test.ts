import { expect, test } from 'vitest';
import { runKills } from './kills.js';

test(
  'a standby and a follower end equal to their source, through kills and cut connections',
  { timeout: 300_000 },
  async () => {
    const counts = await runKills({ seed: 1, rounds: 4 });
    expect(counts).toMatchObject({ kills: 3, cuts: 1 });
    expect(counts.reads).toBeGreaterThan(0);
  },
);
