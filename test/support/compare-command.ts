// Runs SQL on real Postgres and on the gateway and prints where they differ.
//   npm run compare -- [--show] [--postgres] [--refusals] [--setup FILE] (-c SQL | FILE...)
import { readFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { answerLines, ask, type Answer } from './answer.js';
import { connected, inScratchDatabase } from './client.js';
import { startPostgres } from './postgres.js';
import { splitSql } from './split-sql.js';

const { values: flags, positionals: files } = parseArgs({
  allowPositionals: true,
  options: {
    command: { type: 'string', short: 'c' },
    setup: { type: 'string' },
    show: { type: 'boolean' },
    postgres: { type: 'boolean' },
    refusals: { type: 'boolean' },
  },
});
const read = (file?: string) => (file ? splitSql(readFileSync(file, 'utf8')) : []);
const setup = read(flags.setup);

function answers(serverUrl: string, statements: string[]) {
  return inScratchDatabase(serverUrl, (url) =>
    connected(url, async (client) => {
      const all: Answer[] = [];
      for (const statement of ["SET statement_timeout = '10s'", ...setup]) await ask(client, statement);
      for (const statement of statements) all.push(await ask(client, statement));
      return all;
    }),
  );
}

function verdict(want: Answer, got: Answer) {
  const same = (approx: boolean) => answerLines(want, approx).join('\n') === answerLines(got, approx).join('\n');
  if (same(false)) return 'same';
  if (same(true)) return 'same to 12 digits';
  if (!('error' in got)) return 'error' in want ? 'accepted' : 'different';
  if (got.error.startsWith('XX')) return 'internal error';
  // A refused CREATE makes later statements miss their objects, or find their transaction aborted.
  if (/^(0A000|42883|42704|42P01|25P02)$/.test(got.error)) return 'refused';
  return 'error' in want ? 'other error' : 'failed';
}

function shown(answer: Answer) {
  const lines = 'error' in answer ? [`ERROR ${answer.error} ${answer.message}`] : answerLines(answer);
  return lines.join('\n            ').slice(0, flags.command ? 4000 : 600);
}

const postgres = await startPostgres();
const gateway = flags.postgres ? undefined : await (await import('./gateway.js')).startGateway();
const counts: Record<string, number> = {};
try {
  for (const statements of flags.command ? [splitSql(flags.command)] : files.map(read)) {
    const [want, got] = await Promise.all([
      answers(postgres.url, statements),
      gateway && answers(gateway.url, statements),
    ]);
    for (const [i, statement] of statements.entries()) {
      const kind = got ? verdict(want[i], got[i]) : 'ran';
      counts[kind] = (counts[kind] ?? 0) + 1;
      const quiet = kind.startsWith('same') || (kind === 'refused' && !flags.command && !flags.refusals);
      if (quiet && !flags.show) continue;
      console.log(`[${kind}] ${statement.slice(0, 700)}\n  postgres: ${shown(want[i])}`);
      if (got && kind !== 'same') console.log(`  gateway:  ${shown(got[i])}`);
    }
  }
} finally {
  await postgres.stop();
  await gateway?.stop();
}
console.log(counts);
process.exit(0);
