import { expect, test } from 'vitest';
import { ask } from '../../support/answer.js';
import { verdict } from '../../support/random/compare.js';
import { randomQuery, randomSchema } from '../../support/random/queries.js';
import { MYSQL_FLAVORS } from '../../support/mysql.js';
import { mysqlQuery, mysqlTable } from './mysql-queries.js';
import { mysqlServer, mysqlSource, pod, postgresServer, postgresSource, session } from './world.js';

const SEEDS = Number(process.env.DIDGETS_TEST_SEEDS ?? 80);

/** Each has another answer under a dictionary's collation, which random queries seldom meet. */
const COLLATED = [
  'SELECT s FROM words ORDER BY s LIMIT 3',
  "SELECT count(*) FROM words WHERE s < 'a'",
  "SELECT count(*) FROM words WHERE s >= ANY ('{b,f}')",
  "SELECT min(s), max(s), string_agg(s, '' ORDER BY s) FROM words",
  "SELECT greatest(s, 'b'), upper(s), rank() OVER (ORDER BY s) FROM words ORDER BY 3",
  'SELECT s FROM words UNION SELECT s || s FROM words ORDER BY 1',
  'SELECT s FROM words ORDER BY ARRAY[s]',
  'SELECT s FROM words ORDER BY to_jsonb(s)',
  "SELECT upper('straße' || s), s ILIKE 'SS', s ~* 'É', initcap(s) FROM words ORDER BY s",
  "SELECT ('0x1F' || left(s, 0))::int FROM words",
  'SELECT s FROM words ORDER BY s COLLATE "en-US-x-icu" LIMIT 3',
  "SELECT s, random() < 2 FROM words WHERE s > 'Z' ORDER BY s LIMIT 2",
];

/** Runs each query on the imported copies and on their foreign tables. */
async function compare(source: { url: string; name: string }, query: typeof mysqlQuery, seeds = SEEDS) {
  const db = await pod();
  await db.import(source.url);
  const live = await session(db.url);
  await live.run(`SET search_path = ${source.name}_live, public`);
  const [disagreements, counts] = [[] as unknown[], {} as Record<string, number>];
  for (let seed = 1; seed <= seeds; seed++) {
    const { sql, ordered, zone } = query(seed);
    await Promise.all([db, live].map((one) => one.run(`SET TIME ZONE '${zone}'`)));
    const [want, got] = await Promise.all([ask(db.client, sql), ask(live.client, sql)]);
    const kind = verdict(want, got, ordered);
    counts[kind] = (counts[kind] ?? 0) + 1;
    // A source may answer what the gateway's own engine refuses.
    if (!kind.startsWith('same') && !('error' in want && want.error === '0A000'))
      disagreements.push({ seed, zone, sql, want, got });
  }
  expect(disagreements).toEqual([]);
  expect(counts.same).toBeGreaterThan(seeds * 0.8);
  return live;
}

const LOCALES = [
  [15, "LOCALE_PROVIDER icu ICU_LOCALE 'en-US'"],
  [18, "LOCALE_PROVIDER builtin BUILTIN_LOCALE 'PG_UNICODE_FAST'"],
] as const;

export function pushdownProperties() {
  test.for(MYSQL_FLAVORS)(
    'on %s, whose collations and dates mean other things',
    { timeout: SEEDS * 2000 },
    async (flavor) => {
      const live = await compare(await mysqlSource(mysqlTable(), await mysqlServer(flavor)), mysqlQuery);
      // The comparison would prove little if the source were only asked for whole tables.
      let sent = '';
      for (let seed = 1; seed <= 40; seed++)
        sent += await live.value(`EXPLAIN ${mysqlQuery(seed).sql}`).catch(() => '');
      for (const clause of ['GROUP BY', ' JOIN ', 'LIMIT', 'Keys Sent For']) expect(sent).toContain(clause);
    },
  );

  test.for(LOCALES)('on Postgres %i, with %s', { timeout: SEEDS * 2000 }, async ([version, locale]) => {
    const source = await postgresSource(
      randomSchema().join(';'),
      `TEMPLATE template0 ${locale}`,
      await postgresServer(version),
    );
    await source.run(`CREATE TABLE words AS SELECT unnest('{a,B,_x,é,Z,ß,10,9}'::text[]) AS s`);
    await compare(source, randomQuery);
    await compare(source, (seed) => ({ sql: COLLATED[seed - 1], ordered: true, zone: 'UTC' }), COLLATED.length);
  });

  test.for([15, 18] as const)(
    'on Postgres %i, with a collation that ignores case, and keys sent from copies',
    { timeout: SEEDS * 2000 },
    async (version) => {
      const mysql = await mysqlSource(mysqlTable());
      const db = await pod();
      await db.import(mysql.url, "tables => '{r}'");
      const columns = (await db.columns('r')).map((column) =>
        /^[sl] /.test(column) ? `${column} COLLATE blind` : column,
      );
      const source = await postgresSource(
        `CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
      CREATE TABLE r (${columns}); CREATE VIEW rv AS SELECT * FROM r`,
        '',
        await postgresServer(version),
      );
      await source.run('INSERT INTO r SELECT * FROM json_populate_recordset(NULL::r, $1)', [
        await db.value('SELECT json_agg(r) FROM r'),
      ]);
      await compare(source, mysqlQuery, SEEDS / 2);
    },
  );
}
