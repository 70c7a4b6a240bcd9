import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { loadDemo } from '../src/server/demo/index.js';
import { ask } from './support/answer.js';
import { connected } from './support/client.js';
import { startGateway } from './support/gateway.js';
import { splitSql } from './support/split-sql.js';

const DEMO_SCALE = 0.01;
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** Each `sql` block of a page, with the `output` block that follows it. One marked `sql skip` has a test of its own. */
function examples(page: string) {
  const blocks = [...readFileSync(page, 'utf8').matchAll(/^```([^\n]*)\n(.*?)^```$/gms)];
  return blocks.flatMap(([, kind, sql], i) =>
    kind === 'sql' ? [{ sql, output: blocks[i + 1]?.[1] === 'output' ? blocks[i + 1][2] : undefined }] : [],
  );
}

const lines = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => line.trimEnd());

test.each(PAGES.filter((page) => examples(page).length > 0))('the examples of %s run', async (page) => {
  const gateway = await startGateway();
  try {
    await loadDemo(await gateway.sessions.open({ user: 'postgres', database: 'postgres' }), { scale: DEMO_SCALE });
    await connected(gateway.url, async (client) => {
      for (const { sql, output } of examples(page)) {
        let shown: string[] = [];
        for (const statement of splitSql(sql)) {
          const answer = await ask(client, statement);
          if ('error' in answer) throw new Error(`${statement}\n${answer.message}`);
          if (answer.columns.length > 0)
            shown = [answer.columns.map(({ name }) => name), ...answer.rows].map((row) => row.join(' | '));
        }
        if (output !== undefined) expect(lines(shown.join('\n')), sql).toEqual(lines(output));
      }
    });
  } finally {
    await gateway.stop();
  }
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const targets = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:|#)([\w./-]+\.\w+)(?:#[^)]*)?\)/g)].map(
    ([, target]) => target,
  );
  expect(targets.filter((target) => !existsSync(join(dirname(page), target)))).toEqual([]);
});
