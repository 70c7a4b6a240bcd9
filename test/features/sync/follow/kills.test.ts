import { expect, test } from 'vitest';
import { runKills } from './kills.js';
import { canStart, SOURCES } from './sources.js';

test.for(SOURCES)('a copy of %s equals its source after the pod and the source are killed', async (name, { skip }) => {
  if (!canStart(name)) skip();
  const outcome = await runKills(name, { seed: 7, kills: 2, sourceEvery: 2 });
  expect(outcome).toMatchObject({ podKills: 2, sourceKills: 1, comparisons: 1, needlessCopies: [] });
  expect(outcome.rowsCompared).toBeGreaterThan(20);
});
