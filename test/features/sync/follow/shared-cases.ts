/** What must hold for every kind of source. */
import { expect, test } from 'vitest';
import { followNew, type caseOn } from './pods.js';
import { unpublished, type Source } from './sources.js';
import { everyTypeSql, valuesOf } from './values.js';
import { FOLD, schemaSql, Workload } from './workload.js';

export function sharedCases(world: { source: Source }, usually: ReturnType<typeof caseOn>) {
  test('the log and a snapshot give every value alike', async () => {
    const values = Object.values(valuesOf(world.source));
    const pod = await followNew(world.source, everyTypeSql(world.source));
    const rows = Array.from(
      { length: 7 },
      (_, id) => `(${id}, ${values.map((some) => some[id] ?? 'NULL').join(', ')})`,
    );
    await pod.source.run(`INSERT INTO every VALUES ${rows.join(', ')}`);
    await pod.expectStreamed();
    await pod.source.run('UPDATE every SET id = id + 100 WHERE id > 0; DELETE FROM every WHERE id = 0');
    await pod.expectStreamed();
    expect(await pod.lines(`SELECT rows, missing, extra, different FROM didgets.verify('every')`)).toEqual([
      '6 | 0 | 0 | 0',
    ]);
  });

  test('a backlog of random work is reduced to its net changes', async () => {
    const pod = await followNew(world.source, schemaSql(world.source), FOLD);
    const workload = new Workload(world.source, Number(process.env.SEED ?? 1), false);
    for (let round = Number(process.env.ROUNDS ?? 2); round > 0; round--) {
      await pod.whileDown(async () => {
        const link = await pod.source.open();
        for (let step = 0; step < 100; step++) await workload.step(link);
        await link.end();
      });
      await pod.expectStreamed();
    }
  });

  usually('a row keeps the values of our own columns when its key changes, even by a swap', async () => {
    const pod = await followNew(
      world.source,
      `CREATE TABLE t (id int PRIMARY KEY, v int); INSERT INTO t VALUES (1, 1), (2, 2), (3, 3)`,
    );
    await pod.lines(
      `ALTER TABLE t ADD note text DEFAULT 'new', ADD twice int GENERATED ALWAYS AS (v * 2) STORED; UPDATE t SET note = 'was ' || id`,
    );
    await pod.whileDown(`UPDATE t SET id = 9 WHERE id = 1; UPDATE t SET id = 1, v = 20 WHERE id = 2; UPDATE t SET id = 2 WHERE id = 9;
      DELETE FROM t WHERE id = 3; INSERT INTO t VALUES (3, 30), (4, 4); DELETE FROM t WHERE id = 4`);
    await pod.expectStreamed();
    expect(await pod.lines('TABLE t ORDER BY id')).toEqual([
      '1 | 20 | was 2 | 40',
      '2 | 1 | was 1 | 2',
      '3 | 30 | new | 60',
    ]);
  });

  usually('new tables and columns arrive, and views, grants and our own columns stay', async () => {
    const { kind } = world.source;
    const pod = await followNew(
      world.source,
      `CREATE TABLE t (id int PRIMARY KEY, name varchar(3), old int, used int); INSERT INTO t VALUES (1, 'a', 1, 1);
      CREATE TABLE other (id int PRIMARY KEY); CREATE TABLE doomed (id int PRIMARY KEY); INSERT INTO doomed VALUES (1)`,
    );
    await pod.lines(`ALTER TABLE t ADD note text; UPDATE t SET note = 'mine'; CREATE VIEW v AS SELECT id, name, used FROM t;
      CREATE ROLE reader; GRANT SELECT ON t TO reader`);
    const retype =
      kind === 'mysql'
        ? 'MODIFY id bigint, MODIFY name varchar(20)'
        : 'ALTER id TYPE bigint, ALTER name TYPE varchar(20)';
    await pod.source.run(`INSERT INTO other VALUES (1); DROP TABLE doomed;
      ALTER TABLE t ADD fresh int DEFAULT 7, DROP old, DROP used, ${retype}; INSERT INTO t VALUES (5000000000, 'much longer', 8);
      CREATE TABLE born (id int PRIMARY KEY, other int, FOREIGN KEY (other) REFERENCES other (id)); INSERT INTO born VALUES (1, 1)`);
    await pod.expectEqual();
    expect(pod.recopied().filter((entry) => entry.startsWith('other'))).toEqual([]);
    expect(await pod.lines('TABLE t ORDER BY id')).toEqual([
      '1 | a | NULL | mine | 7',
      '5000000000 | much longer | NULL | NULL | 8',
    ]);
    expect(await pod.lines('SELECT pg_typeof(id), name FROM v ORDER BY id')).toEqual([
      'bigint | a',
      'bigint | much longer',
    ]);
    expect(await pod.value(`SELECT has_table_privilege('reader', 't', 'SELECT')`)).toBe('t');
    expect(await pod.value(`SELECT count(*) FROM pg_constraint WHERE conrelid = 'born'::regclass`)).toBe('2');
    expect(await pod.value('SELECT warning FROM didgets.replication')).toMatch(/"doomed" is gone/);
    expect(await pod.lines('TABLE doomed')).toEqual(['1']);

    await pod.source.run('INSERT INTO born VALUES (2, NULL); UPDATE t SET fresh = 9');
    await pod.expectStreamed();
    await pod.lines(`CALL didgets.unfollow('t')`);
    await pod.source.run('UPDATE t SET fresh = 10');
    await pod.lines(`CALL didgets.refresh('t')`);
    expect(await pod.lines('SELECT fresh, note FROM t ORDER BY id')).toEqual(['10 | mine', '10 | NULL']);
  });

  usually('a table follows a change of its key, and is refreshed on a schedule while it has none', async () => {
    const dropKey = world.source.kind === 'mysql' ? 'DROP PRIMARY KEY' : 'DROP CONSTRAINT t_pkey';
    const pod = await followNew(
      world.source,
      `CREATE TABLE t (a int PRIMARY KEY, b int NOT NULL); INSERT INTO t VALUES (1, 1), (2, 2)`,
    );
    const state = () =>
      pod.value(`SELECT state, refresh_every FROM didgets.followed_tables JOIN didgets.imports USING (name)`);
    await pod.source.run(`ALTER TABLE t ${dropKey}; INSERT INTO t VALUES (1, 3)`);
    await pod.expectEqual();
    expect(await state()).toBe('scheduled | 5 min');
    await pod.source.run('UPDATE t SET a = 5 WHERE b = 2');
    await pod.expectEqual();
    await pod.source.run('ALTER TABLE t ADD PRIMARY KEY (b)');
    await pod.expectEqual();
    pod.recopied();
    await pod.source.run('UPDATE t SET a = 1');
    await pod.expectStreamed();
    expect(await state()).toBe('streaming | NULL');
  });

  usually('verify counts what differs by ranges, and mends it', async () => {
    const rows = Array.from({ length: 3000 }, (_, id) => `(${id}, 'row ${id}', ${id}.50, '2024-03-01 12:00:00')`);
    const pod = await followNew(
      world.source,
      `CREATE TABLE t (id int PRIMARY KEY, name varchar(20), price decimal(8,2), at timestamp NULL); INSERT INTO t VALUES ${rows.join()};
      CREATE TABLE named (name varchar(20) PRIMARY KEY, v int); INSERT INTO named SELECT name, id FROM t WHERE id < 50`,
    );
    const verify = (mend = false) =>
      pod.lines(
        `SELECT name, rows, fetched, missing, extra, different, mended FROM didgets.verify('public', ${mend}) ORDER BY 1`,
      );
    expect(await verify()).toEqual(['named | 50 | 0 | 0 | 0 | 0 | f', 't | 3000 | 0 | 0 | 0 | 0 | f']);
    const changes = `DELETE FROM t WHERE id = 10; UPDATE t SET name = NULL WHERE id IN (1000, 2000);
      INSERT INTO t (id) VALUES (3001); UPDATE named SET v = 0 WHERE name = 'row 7'`;
    if (world.source.kind === 'mysql') await pod.source.run(`SET sql_log_bin = 0; ${changes}`);
    else await pod.whileDown(() => unpublished(pod.source, changes));
    expect(await verify(true)).toEqual(['named | 50 | 1 | 0 | 0 | 1 | t', 't | 3000 | 4 | 1 | 1 | 2 | t']);
    await pod.expectEqual();
  });
}
