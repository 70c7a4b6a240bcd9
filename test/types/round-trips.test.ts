// The types, collations and operator classes leave a pod as they leave Postgres: in dumps, and in binary form.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connected, inScratchDatabase, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { lacks, run } from '../support/programs.js';

const SCHEMA = `
  CREATE EXTENSION citext; CREATE EXTENSION btree_gist; CREATE EXTENSION pg_trgm;
  CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
  CREATE TYPE place AS (name text COLLATE "de-x-icu", spot point);
  COMMENT ON COLUMN place.spot IS 'where';
  CREATE DOMAIN title AS text COLLATE blind;
  CREATE TABLE plain (b bit(3) DEFAULT B'101', v varbit, fee money, m macaddr, m8 macaddr8, x xml, r tstzrange,
    n numrange, days datemultirange, p point, l line, s lseg, boxes box[], way path, area polygon, c circle, w tsvector);
  INSERT INTO plain VALUES ('010', '101010101', -1234.5, '08002b010203', '08002b0102030405', '<a>b</a>',
    '[2020-01-01 10:00+02,)', '(1.50,2]', '{[2020-01-01,2020-02-01),[2021-01-01,)}', '(1,2.5)', '{1,-1,0}', '1,2,3,4',
    '{(1,1),(0,0);(3,3),(2,2)}', '[(0,0),(1,1)]', '0,0,1,1,2,0', '1,2,3', 'a:1 b:2A');
  INSERT INTO plain (r, v) VALUES ('empty', '');
  CREATE TABLE grid (cells int[][]);
  INSERT INTO grid VALUES ('{{1,2},{3,NULL}}'), ('[0:1]={5,6}'), ('{}');
  CREATE TABLE own (email citext PRIMARY KEY, at place, t title, word text COLLATE "sv-x-icu", room int, during int4range,
    EXCLUDE USING gist (room WITH =, during WITH &&) WHERE (room > 0));
  INSERT INTO own VALUES ('Ann', ('Köln', '(1,2)'), 'T', 'ä', 1, '[1,2]');
  ALTER TABLE own REPLICA IDENTITY FULL;
  CREATE INDEX ON own USING gin (word gin_trgm_ops) WITH (fastupdate = off);
  CREATE INDEX ON own (word COLLATE "C" text_pattern_ops DESC);
  CREATE VIEW ann AS SELECT (at).name, word COLLATE blind AS word FROM own WHERE email = 'ANN';`;

let postgres: Awaited<ReturnType<typeof startPostgres>>;
let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => {
  [postgres, gateway] = await Promise.all([startPostgres(), startGateway()]);
});
afterAll(() => Promise.all([postgres.stop(), gateway.stop()]));

const psql = (url: string, input: string | Buffer, ...args: string[]) =>
  run('psql', ['-qXAt', '-v', 'ON_ERROR_STOP=1', ...args, url], input);
const dump = async (url: string) => (await run('pg_dump', [url])).replace(/^(\\(un)?restrict|-- Dumped).*/gm, '');
const dumpAfter = (server: string, sql: string) =>
  inScratchDatabase(server, async (url) => {
    await psql(url, sql);
    return dump(url);
  });

describe.skipIf(lacks('pg_dump', 'pg_dump', '--version'))('with the command-line tools', () => {
  test('a dump equals that of Postgres, and restores into both', async () => {
    const [theirs, ours] = await Promise.all([dumpAfter(postgres.url, SCHEMA), dumpAfter(gateway.url, SCHEMA)]);
    expect(ours.replace('integer[][]', 'integer[]')).toBe(theirs);
    expect(await dumpAfter(postgres.url, ours)).toBe(theirs);
    expect(await dumpAfter(gateway.url, ours)).toBe(ours);
  }, 120_000);

  test('the binary forms are those of Postgres, in both directions', async () => {
    const copied = (server: string) =>
      inScratchDatabase(server, async (url) => {
        await psql(url, SCHEMA);
        const script = ['plain', 'grid'].map(
          (table) => `\\copy ${table} to program 'od -An -tx1' (format binary)
            \\copy ${table} from program 'psql -qX -c "copy ${table} to stdout (format binary)" ${url}' (format binary)
            TABLE ${table};`,
        );
        return psql(url, script.join('\n'));
      });
    const [theirs, ours] = await Promise.all([copied(postgres.url), copied(gateway.url)]);
    expect(ours).toBe(theirs);
    expect(ours.match(/-\$1,234\.50/g)).toHaveLength(2);
  }, 120_000);
});

test("a database's ICU locale orders its text, and no other database's", async () => {
  const queries = [
    'SELECT * FROM words ORDER BY word',
    'SELECT min(word), max(word), count(*) FILTER (word < $$b$$) FROM words'.replace('FILTER (', 'FILTER (WHERE '),
    'SELECT word FROM words ORDER BY word COLLATE "C"',
    'SELECT * FROM unnest(ARRAY[$$B$$, $$a$$]) ORDER BY 1',
    "SELECT 'a' < 'B', 'a'::name < 'B'::name, greatest('a', 'B'), upper('ß')",
    'SELECT word FROM words UNION SELECT $$b$$ ORDER BY 1',
    'SELECT datlocprovider, daticulocale FROM pg_database WHERE datname = current_database()',
  ];
  const answers = (server: string) =>
    connected(server, async (admin) => {
      await admin.query("CREATE DATABASE sorted TEMPLATE template0 LOCALE_PROVIDER icu ICU_LOCALE 'en-US'");
      const here = await textRows(admin, "SELECT 'a' < 'B'");
      const url = Object.assign(new URL(server), { pathname: '/sorted' }).href;
      return connected(url, async (client) => {
        await client.query("CREATE TABLE words AS SELECT unnest('{Zebra,apple,Apple,äpfel,_x}'::text[]) AS word");
        const all = [here];
        for (const query of queries) all.push(await textRows(client, query));
        return all;
      });
    });
  const [theirs, ours] = await Promise.all([answers(postgres.url), answers(gateway.url)]);
  expect(ours).toEqual(theirs);
  expect(ours[1].flat()).toEqual(['_x', 'äpfel', 'apple', 'Apple', 'Zebra']);
});
