import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Kysely, sql } from 'kysely';
import { afterAll, describe, expect, test } from 'vitest';
import { DidgetDialect, live } from '../../src/library/kysely.js';
import { collect, PETS, PLACES, usePod } from './open.js';

const folder = mkdtempSync(join(tmpdir(), 'didgets-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe.each(PLACES)('%s', (_, remote) => {
  const at = usePod(PETS, remote);

  test('a workbook is exported and imported, inside a transaction too', async () => {
    const path = join(folder, 'out.xlsx');
    const query = `SELECT '=1+1' AS f, 12345678901234567.5 AS n, date '2024-02-29' AS d, timestamp '2024-02-29 01:02:03.5' AS t, true AS b, E'_x0041_\\r<' AS s`;
    expect(await at.pod.export(query, path)).toBe(1);
    await at.pod.transaction(async (transaction) => {
      await at.pod.importFiles(path);
      await expect(
        at.pod.importFiles({ name: 'out.csv', bytes: Buffer.from('d\nsoon') }, { append: true }),
      ).rejects.toThrow('line 2');
      expect((await at.pod.query('TABLE out')).rows).toEqual((await at.pod.query(query)).rows);
      transaction.rollback();
    });
    expect(await at.pod.hasTable('out')).toBe(false);
    await expect(at.pod.export('DELETE FROM pets RETURNING *', path)).rejects.toThrow();
    await expect(at.pod.export('WITH gone AS (DELETE FROM pets RETURNING *) TABLE gone', path)).rejects.toMatchObject({
      code: '25006',
    });
  });

  test('Kysely queries, writes, streams, keeps a result live and has transactions', async () => {
    const db = new Kysely({ dialect: new DidgetDialect(at.pod) });
    const dogs = await live(at.pod, db.selectFrom('pets').select('id').where('species', '=', 'dog').orderBy('id'));
    const added = await db
      .insertInto('pets')
      .values({ id: 4, species: 'dog', tricks: sql.val(['beg']) })
      .executeTakeFirst();
    const failing = db.transaction().execute(async (transaction) => {
      await transaction.deleteFrom('pets').execute();
      throw new Error('undone');
    });
    await expect(failing).rejects.toThrow('undone');
    await db.transaction().execute((transaction) => transaction.deleteFrom('pets').where('id', '=', 1).execute());
    await dogs.settled();
    expect([added.numInsertedOrUpdatedRows, dogs.rows]).toEqual([1n, [{ id: 3 }, { id: 4 }]]);
    expect(await collect(db.selectFrom('pets').select('tricks').where('id', '=', 4).stream())).toEqual([
      { tricks: ['beg'] },
    ]);
    expect((await db.introspection.getTables()).map(({ name }) => name)).toEqual(
      expect.arrayContaining(['owners', 'pets']),
    );
  });
});
