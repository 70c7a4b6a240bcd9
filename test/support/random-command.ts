// Compares random queries on real Postgres and the gateway: npm run random -- [COUNT] [FIRST_SEED]
import { answerLines, type Answer } from './answer.js';
import { startGateway } from './gateway.js';
import { startPostgres } from './postgres.js';
import { compareRandomQueries } from './random/compare.js';

const [count = 1000, firstSeed = 1] = process.argv.slice(2).map(Number);
const [postgres, gateway] = await Promise.all([startPostgres(), startGateway()]);

function linesNotIn(answer: Answer, other: Answer) {
  if ('error' in answer) return `${answer.error} ${answer.message}`;
  const others = answerLines(other, true);
  return `${answer.rows.length} rows; ${answerLines(answer, true)
    .filter((line) => !others.includes(line))
    .slice(0, 2)
    .join('; ')
    .slice(0, 300)}`;
}

try {
  const { counts, disagreements } = await compareRandomQueries(
    { postgres: postgres.url, gateway: gateway.url },
    firstSeed,
    count,
  );
  for (const { seed, kind, zone, sql, want, got } of disagreements.toSorted((a, b) => a.sql.length - b.sql.length)) {
    console.log(
      `[${kind}] seed ${seed}, ${zone}: ${sql}\n  postgres: ${linesNotIn(want, got)}\n  gateway:  ${linesNotIn(got, want)}`,
    );
  }
  console.log(counts);
} finally {
  await Promise.all([postgres.stop(), gateway.stop()]);
}
