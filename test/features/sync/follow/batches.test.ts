/** Large batches take other paths than small ones: rows are packed from the log's bytes, and deleted in one scan. */
import { describe, expect, test } from 'vitest';
import { didgets } from '../../../support/cli.js';
import { followNew, useSource } from './pods.js';
import { startPostgresSource, unpublished } from './sources.js';
import { everyTypeSql, valuesOf } from './values.js';

describe('large batches', () => {
  const world = useSource(() => startPostgresSource(15));

  test('every value arrives as a snapshot gives it', async () => {
    const values = Object.values(valuesOf(world.source));
    const pod = await followNew(world.source, everyTypeSql(world.source));
    const rows = Array.from({ length: 7 }, (_, id) => `(${id}, ${values.map((some) => some[id] ?? 'NULL').join()})`);
    const columns = values.map((_, at) => `c${at}`).join();
    await pod.whileDown(`INSERT INTO every VALUES ${rows.join()};
      INSERT INTO every SELECT id + 7 * n, ${columns} FROM every, generate_series(1, 320) n;
      UPDATE every SET id = -id WHERE id % 5 = 1`);
    await pod.expectStreamed();
  });

  test('a value that the copy cannot hold has the table copied again', async () => {
    const pod = await followNew(world.source, 'CREATE TABLE t (id int PRIMARY KEY, price numeric(8,2))');
    await pod.source.run(
      `INSERT INTO t SELECT n, CASE n WHEN 700 THEN 'NaN' ELSE n / 4.0 END FROM generate_series(1, 900) n`,
    );
    await pod.expectEqual();
    expect(pod.recopied()).toEqual(['t: column "price" has a value that its type here cannot hold']);
  });

  test.for([
    ['a row that is missing', 'INSERT INTO t VALUES (0, 0)', 'UPDATE t SET v = v + 1'],
    ['a row that is in the way', 'DELETE FROM t WHERE id = 5', 'UPDATE t SET v = v + 1; INSERT INTO t VALUES (5, 0)'],
    [
      'one of each',
      'INSERT INTO t VALUES (0, 0); DELETE FROM t WHERE id = 5',
      'UPDATE t SET v = v + 1; INSERT INTO t VALUES (5, 0)',
    ],
  ])('%s does not make the copy diverge', async ([name, unseen, seen]) => {
    const pod = await followNew(
      world.source,
      'CREATE TABLE t (id int PRIMARY KEY, v int); INSERT INTO t SELECT n, n FROM generate_series(1, 900) n',
    );
    await pod.whileDown(async () => {
      await unpublished(pod.source, unseen);
      await pod.source.run(seen);
    });
    await pod.expectEqual();
    // Rows are replaced whole, so the two faults of the last case mend each other.
    expect(pod.recopied()).toEqual(name === 'one of each' ? [] : ['t: its rows were not those that the log changed']);
  });

  test('a key that was in order gets a value index only from REINDEX', async () => {
    const pod = await followNew(
      world.source,
      'CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t SELECT generate_series(1, 70000)',
    );
    const plan = () => pod.value('EXPLAIN SELECT * FROM t WHERE id = -7');
    await pod.source.run('INSERT INTO t SELECT -n FROM generate_series(1, 70000) n ORDER BY md5(n::text)');
    await pod.catchUp();
    expect(await plan()).toContain('column stored in order');
    expect(await pod.lines('SELECT * FROM t WHERE id = -7')).toEqual(['-7']);
    await pod.lines('REINDEX TABLE t');
    expect(await plan()).toContain('By-Value Scan');
    expect(await plan()).not.toContain('column stored in order');
  });

  test('value indexes follow, on the key alone or on other columns too', async () => {
    const fill = (table: string) =>
      `CREATE TABLE ${table} (id text PRIMARY KEY, n int); INSERT INTO ${table} SELECT md5(n::text), n * 7919 % 70001 FROM generate_series(1, 70000) n;`;
    const pod = await followNew(world.source, fill('keyed') + fill('indexed'));
    await pod.lines('CREATE INDEX ON indexed (n)');
    for (const table of ['keyed', 'indexed']) {
      await pod.source.run(`DELETE FROM ${table} WHERE n < 600; UPDATE ${table} SET n = -n WHERE n < 1200`);
      await pod.catchUp();
      const byKey = `SELECT n FROM ${table} WHERE id = '${String(await pod.source.run(`SELECT id FROM ${table} WHERE n = -700`))}'`;
      expect(await pod.value(`EXPLAIN ${byKey}`)).toMatch(/By-Value Scan/);
      expect(await pod.lines(byKey)).toEqual(['-700']);
      expect(await pod.lines(`SELECT n FROM ${table} WHERE n IN (5, 700, -700)`)).toEqual(['-700']);
    }
    expect(pod.recopied()).toEqual([]);
    await pod.stop();
    expect(await didgets(['pod', 'check', '--pod', pod.path])).toMatchObject({ code: 0 });
    await pod.start();
  });
});
