// The answers in test/scripts/postgres are recorded. Replaying them proves that they are still real Postgres's.
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startPostgres } from './support/postgres.js';
import { runScript, scriptsUnder } from './support/script.js';

let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres.stop());

test.each(scriptsUnder('test/scripts/postgres'))('Postgres gives the answers of %s', async (file) => {
  const { differences } = await runScript(postgres.url, readFileSync(file, 'utf8'));
  expect(differences.join('\n\n')).toBe('');
});
