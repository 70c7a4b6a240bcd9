// The SQL scripts and the random queries, with their tables on the server.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ask } from '../../support/answer.js';
import { verdict } from '../../support/random/compare.js';
import { randomQuery, randomSchema } from '../../support/random/queries.js';
import { runScript, scriptsUnder } from '../../support/script.js';
import { movingAsker } from './moving-asker.js';
import { newDatabase, world } from './world.js';

const ALL = process.env.CLUSTER_ALL !== undefined;

/** Those about what such a table cannot be part of, or whose only tables have keys that a server cannot enforce. */
const LEFT_OUT = /(partitions|publications|live|citext|shaped-arrays-plain)\.sql$/;
const QUICK =
  /writes\/|any-value|analysis|alter-table|row-security|transactions|cursors|aggregates\/|clauses|subqueries/;

/** The statements whose answers may differ, each for a reason that the manual gives. */
const KNOWN: [statement: RegExp, onlyOnCitus?: boolean][] = [
  // The options say where the table is.
  [/^SELECT reloptions /],
  // The rows have both NULLs and duplicates, and either may be found first.
  [/^ALTER TABLE child ADD PRIMARY KEY/],
  // A value travels as the text that it prints.
  [/^SELECT \*, body::text FROM places/],
  // Rows get the values of a sequence in the order in which the shards give them.
  [/^SELECT id, plain, flag, n, loud, counted FROM t|^select count\(\*\) from numbered/, true],
  // The first try, which is refused, has drawn a value from the sequence.
  [/^update ids set id = default|^select \* from log\n/, true],
  // The server goes on checking foreign keys while triggers are disabled.
  [/^INSERT INTO loaded VALUES \(9[79]\)/],
];

export function sameAnswerTests() {
  const scripts = scriptsUnder('test/scripts').filter(
    (file) => (ALL || QUICK.test(file)) && !LEFT_OUT.test(file) && /^create table/im.test(readFileSync(file, 'utf8')),
  );
  test.each(scripts)(
    '%s',
    async (file) => {
      const { ask: asker, counts } = movingAsker(world.cluster.url);
      const { differences } = await runScript(world.gateway.url, readFileSync(file, 'utf8'), asker);
      const isKnown = (difference: string) =>
        KNOWN.some(([statement, onlyOnCitus]) => statement.test(difference) && (!onlyOnCitus || world.cluster.isCitus));
      expect(differences.filter((difference) => !isKnown(difference)).join('\n\n')).toBe('');
      expect(counts.moved).toBeGreaterThan(0);
      expect(counts.refused).toBeLessThan(counts.asked / 4);
    },
    600_000,
  );

  test('random queries give the answers of the same tables in the pod', async () => {
    const schema = randomSchema().join(';\n');
    const [own, remote] = [await newDatabase(schema), await newDatabase(schema)];
    const tables = (await remote.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1")).flat();
    // Two layouts: all distributed, and one distributed, one a reference table and the others in the pod.
    const layouts = [tables.map(() => ", distributed_by = 'id'"), [", distributed_by = 'id'", '']];
    const [first, count] = [Number(process.env.CLUSTER_SEED ?? 1), ALL ? 500 : 120];

    const disagreements = [];
    let [same, inOnePiece] = [0, 0];
    for (const [round, layout] of layouts.entries()) {
      for (const [at, table] of tables.entries()) {
        await remote.run(`ALTER TABLE ${table} RESET (server)`);
        if (at < layout.length) await remote.run(`ALTER TABLE ${table} SET (server = 'big'${layout[at]})`);
      }
      for (let seed = first + round * count; seed < first + (round + 1) * count; seed++) {
        const { sql, ordered, zone } = randomQuery(seed);
        for (const db of [own, remote]) await db.run(`SET TIME ZONE '${zone}'`);
        const before = world.relay.rows;
        const [want, got] = await Promise.all([ask(own.client, sql), ask(remote.client, sql)]);
        const kind = verdict(want, got, ordered);
        if (!kind.startsWith('same')) disagreements.push({ seed, kind, zone, sql, want, got });
        if (kind === 'same') same++;
        if (round === 0 && 'rows' in got && got.rows.length === world.relay.rows - before) inOnePiece++;
      }
    }
    expect(disagreements).toEqual([]);
    expect(same).toBeGreaterThan(count * 1.8);
    expect(inOnePiece).toBeGreaterThan(count / 3);
  }, 600_000);
}
