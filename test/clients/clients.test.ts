import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connected, inScratchDatabase } from '../support/client.js';
import { JDBC_JAR, lacks, PYTHON, run } from '../support/programs.js';
import { ADMINER, browseWithAdminer } from './adminer.js';
import { useKnex, useKysely, usePostgresJs } from './node-drivers.js';
import { here, loadShop, useServers } from './servers.js';

const { urls, onBoth, expectSame } = useServers();

describe.skipIf(lacks('psql', 'psql', '--version'))('psql', () => {
  const psql = (url: string, script: string) => run('psql', ['-Xq', '-v', 'ON_ERROR_STOP=1', url], script);

  test('describes as it does on Postgres', () => {
    const commands = `l scratch, dn+ (public|sales), dt, dt sales.*, d, di, di sales.*, dv, dm sales.*, ds, df, dT+, dD+ sales.*,
      du, du+, dp, dp sales.*, ddp, des, det, deu, dd, db, dy, drds, d people, d+ people, d+ sales.daily, d sales.tickets,
      d "Odd Name", d+ spending, d+ people_lower_name, d+ people_phones, d people_id_seq, sv spending, d+ sales.orders,
      df pg_catalog.abs, d pg_tables`;
    return expectSame(
      (url) => psql(url, commands.replace(/^|,\s+/g, '\n\\')),
      'FOREIGN KEY (person) REFERENCES people(id)',
    );
  });

  test('lists a connector as a foreign server', () =>
    inScratchDatabase(urls.gateway, async (url) => {
      const output = await psql(
        url,
        `CREATE SERVER shop FOREIGN DATA WRAPPER mysql OPTIONS (host '127.0.0.1', dbname 'shop');
        CREATE USER MAPPING FOR CURRENT_USER SERVER shop OPTIONS (user 'app', password 'hidden');
        CREATE FOREIGN TABLE orders (id int) SERVER shop OPTIONS (table_name 'orders');
        \\a \\t \\des \\det \\deu+`,
      );
      expect(output).toBe(`shop|postgres|mysql\npublic|orders|shop\nshop|postgres|("user" 'app')\n`);
    }));

  test('copies in and out', () =>
    expectSame(
      (url) =>
        psql(
          url,
          `\\copy people (name, phones) from stdin csv\nBo,"{1,2}"\n\\.\n\\copy (TABLE people ORDER BY id) to stdout csv header\n`,
        ),
      '3,Bo,,calm,"{1,2}"',
    ));

  test.skipIf(lacks('Python', PYTHON, '--version'))('completes names', () => {
    const starts = [
      ...[
        'SELECT * FROM peo',
        'SELECT * FROM sales.',
        'UPDATE people SET p',
        'DROP INDEX peo',
        '\\d "O',
        'DROP TYPE moo',
      ],
      ...[
        'ALTER TABLE people DROP CONSTRAINT ',
        'ALTER TYPE mood RENAME VALUE ',
        'SET search_p',
        'SET ROLE pos',
        '\\c scr',
      ],
    ];
    return expectSame((url) => run(PYTHON, [here('complete.py'), url, ...starts]), 'sales.tickets');
  });
});

describe.skipIf(lacks('pg_dump', 'pg_dump', '--version'))('pg_dump', () => {
  const dump = async (url: string) => (await run('pg_dump', [url])).replace(/^(\\(un)?restrict|-- Dumped).*/gm, '');
  const restored = (server: string, script: string) =>
    inScratchDatabase(server, async (url) => {
      await run('psql', ['-Xq', '-v', 'ON_ERROR_STOP=1', url], script);
      return dump(url);
    });

  test("a pod's dump is Postgres's, and each restores into the other", async () => {
    const { postgres, gateway } = await onBoth(dump);
    expect(gateway).toContain('COPY sales.orders');
    expect(gateway).toBe(postgres);
    expect(await Promise.all([restored(urls.postgres, gateway), restored(urls.gateway, postgres)])).toEqual([
      postgres,
      postgres,
    ]);
  });

  test('pg_restore replaces what a pod holds in one transaction', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'didgets-dump-'));
    const archive = join(folder, 'shop.dump');
    try {
      await inScratchDatabase(urls.gateway, async (url) => {
        await loadShop(url);
        const before = await dump(url);
        await run('pg_dump', ['-Fc', '-f', archive, url]);
        await connected(url, (client) => client.query('DELETE FROM sales.orders'));
        await run('pg_restore', ['--clean', '--if-exists', '--single-transaction', '-d', url, archive]);
        expect(await dump(url)).toBe(before);
      });
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});

test.skipIf(lacks('pgjdbc', 'jar', 'tf', JDBC_JAR))('pgjdbc', () =>
  expectSame(
    (url) => run('java', ['-XX:TieredStopAtLevel=1', '-cp', JDBC_JAR, here('Jdbc.java'), url]),
    'sum 12502500',
  ),
);

for (const [driver, modules, landmark] of [
  ['psycopg', 'psycopg', "('Copied', None)"],
  ['asyncpg', 'asyncpg', "name='Di'"],
  ['sqlalchemy', 'sqlalchemy, psycopg2', "ENUM('cat', 'dog'"],
  ['odbc', 'pyodbc', 'ZOË 8'],
]) {
  test.skipIf(lacks(driver, PYTHON, '-c', `import ${modules}`))(driver, () =>
    expectSame((url) => run(PYTHON, [here('drivers.py'), driver, url]), landmark),
  );
}

test('postgres.js', () => expectSame(usePostgresJs, '"name":"Cy"'));
test('Kysely migrations', () => expectSame(useKysely, '"direction":"Down","status":"Success"'));
test('Knex migrations', () => expectSame(useKnex, '"nickname"'));

test.skipIf(lacks('Adminer', 'php', '-l', ADMINER))('Adminer browses tables and edits a row', () =>
  expectSame(browseWithAdminer, 'stored: Annie,{801-555-0100,385-555-0101}'),
);
