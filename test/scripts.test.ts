import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from './support/gateway.js';
import { runScript, scriptsUnder } from './support/script.js';

let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => {
  gateway = await startGateway();
});
afterAll(() => gateway.stop());

test.each(scriptsUnder('test/scripts'))('%s', async (file) => {
  const { differences } = await runScript(gateway.url, readFileSync(file, 'utf8'));
  expect(differences.join('\n\n')).toBe('');
});
