import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { didgets, ROOT } from '../support/cli.js';
import { connected } from '../support/client.js';
import { startGateway } from '../support/gateway.js';

const ENTRY = join(ROOT, 'src/index.ts');
const EXAMPLE = join(ROOT, 'examples/movies.ts');

// Inside the project, so that what is written there finds the packages.
let folder;
beforeAll(() => void (folder = mkdtempSync(join(ROOT, 'test/library/scratch-'))));
afterAll(() => rmSync(folder, { recursive: true }));

function written(name, source) {
  writeFileSync(join(folder, name), source);
  return join(folder, name);
}

const run = (name, source) =>
  import(
    written(
      name,
      source
        .replaceAll(`'didget-gateway'`, JSON.stringify(ENTRY))
        .replaceAll(`'didget-gateway/`, `'${ROOT}/src/library/`),
    )
  );

/** The manual's TypeScript as one program. A line that ends in `// → value` must give that value. */
function manual() {
  const blocks = [...readFileSync(join(ROOT, 'docs/library.md'), 'utf8').matchAll(/^```ts\n(.*?)^```/gms)];
  const source = blocks.map(([, block]) => block).join('');
  return `import { expect } from 'vitest';\n${source.replace(/^( *)(.*); \/\/ → (.*)$/gm, '$1expect($2).toEqual($3);')}`;
}

const USES_TABLES = `
  import { openPod } from 'didget-gateway';
  import { expectTypeOf } from 'vitest';
  import type { Tables } from './tables.js';
  const pod = await openPod<Tables>();
  expectTypeOf(await pod.table('pets').getRows()).toEqualTypeOf<
    { id: number; 'full name': string; mood: 'sad' | "it's ok" | null; weights: (string | null)[] | null; born: string; chip: number | bigint; twice: number | null }[]
  >();
  await pod.table('pets').addRow({ 'full name': 'Rex', born: new Date(), chip: 1, weights: [1.5] });
  expectTypeOf(await pod.table('vet."Visits"').rowIds()).toEqualTypeOf<[string, number][]>();
  // @ts-expect-error
  await pod.table('pets').setCell(1, 'twice', 4);
  // @ts-expect-error
  await pod.table('pets').addRow({ born: '2024-01-01', chip: 1 });
  // @ts-expect-error
  await pod.table('names').getRow(1);
  // @ts-expect-error
  pod.table('nothing');`;

async function generatedTypes() {
  const gateway = await startGateway();
  try {
    await connected(gateway.url, (client) =>
      client.query(`CREATE TYPE mood AS ENUM ('sad', 'it''s ok'); CREATE DOMAIN chip AS int8 NOT NULL; CREATE SCHEMA vet;
        CREATE TABLE pets (id serial PRIMARY KEY, "full name" text NOT NULL, mood mood, weights numeric[], born date NOT NULL,
          chip chip, twice int GENERATED ALWAYS AS (id * 2) STORED);
        CREATE TABLE vet."Visits" (pet int, day date, PRIMARY KEY (day, pet));
        CREATE VIEW names AS SELECT "full name" FROM pets`),
    );
    return await didgets(['types', '--url', gateway.url, '--output', join(folder, 'tables.ts')]);
  } finally {
    await gateway.stop();
  }
}

test('tables are typed from schemas and from `didgets types`, and the manual and the example compile', async () => {
  expect(await generatedTypes()).toMatchObject({ code: 0, stderr: '' });
  const files = [
    join(ROOT, 'test/library/types/schemas.ts'),
    EXAMPLE,
    join(ROOT, 'examples/pet-list.ts'),
    written('uses.ts', USES_TABLES),
    written('typed.ts', manual()),
  ];
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT);
  const program = ts.createProgram(files, {
    ...options,
    rootDir: ROOT,
    paths: { 'didget-gateway': [ENTRY], 'didget-gateway/*': [join(ROOT, 'src/library/*.ts')] },
  });
  const problems = [...files, join(folder, 'tables.ts')]
    .map((file) => program.getSourceFile(file))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]);
  expect(ts.formatDiagnostics(problems, ts.createCompilerHost(options))).toBe('');
});

test("the manual's examples give what it says", async () => {
  const source = manual();
  expect(source.match(/\.toEqual\(/g).length).toBeGreaterThan(10);
  await run(
    'manual.ts',
    source.replaceAll(`'pets.backup'`, JSON.stringify(join(folder, 'pets.backup'))).replace('port: 5433', 'port: 0'),
  );
});

test('the example runs', async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const lines = await run('movies.ts', readFileSync(EXAMPLE, 'utf8'))
    .then(() => log.mock.calls.map((words) => words.join(' ')))
    .finally(() => log.mockRestore());
  const [first, second] = lines.slice(-2).map((line) => line.replace('Funny: ', ''));
  expect(first).toMatch(/^The /);
  expect(lines.slice(0, -2)).toEqual([
    `Best: ${first} (4.0), ${second} (3.0)`,
    `Best: ${second} (3.0), ${first} (2.5)`,
    'Refused 11 stars: 23514',
  ]);
});
