import { describe, expect, test, vi } from 'vitest';
import { connected } from '../support/client.js';
import { PETS, PLACES, usePod } from './open.js';

describe.each(PLACES)('%s', (_, remote) => {
  const at = usePod(PETS, remote);
  const pets = () => at.pod.table('pets');

  async function listen(subscribe) {
    const heard = [];
    const stop = await subscribe((change) => void heard.push(change));
    return Object.assign(heard, { stop });
  }

  describe('listeners', () => {
    test('hear what their filter matches, until they are stopped', async () => {
      const cell = await listen((hear) => pets().onChange(hear, { row: 1, column: 'color' }));
      const anyName = await listen((hear) => at.pod.onChange(hear, { column: 'name' }));
      const anyFirst = await listen((hear) => at.pod.onChange(hear, { row: 1 }));
      await at.pod.query(`UPDATE pets SET color = 'red'; UPDATE owners SET name = name || '!'`);
      cell.stop();
      await pets().setCell(1, 'color', 'blue');
      expect([...cell]).toMatchObject([
        {
          table: 'pets',
          op: 'update',
          id: 1,
          changes: { color: ['brown', 'red'] },
          before: { color: 'brown' },
          after: { species: 'dog' },
        },
      ]);
      expect(anyName.map(({ id }) => id)).toEqual([1, 2]);
      expect(anyFirst.map(({ table }) => table)).toEqual(['pets', 'owners', 'pets']);
    });

    test('hear a summary of a bulk change, and what they throw is reported', async () => {
      await at.pod.table('owners').onChange(({ op }) => Promise.reject(new Error(op)));
      await at.pod.query(`INSERT INTO owners (name) SELECT generate_series(1, 1001)`);
      await vi.waitFor(() => expect(at.errors).toMatchObject([{ message: 'bulk' }]));
      at.errors.length = 0;
    });

    test.skipIf(remote)(
      'that write do so in the same transaction, for any client, and fire no more of their kind',
      async () => {
        const heard = await listen((hear) => pets().onChange(hear));
        const writer = vi.fn(({ id, after }) => pets().setCell(id, 'color', `${after.color}!`));
        await pets().onWrite(writer, { column: 'color' });
        const { port } = await at.pod.serve({ port: 0 });
        await connected(`postgres://postgres:secret@127.0.0.1:${port}/postgres`, (client) =>
          client.query(`UPDATE pets SET color = 'red' WHERE id = 1`),
        );
        expect(heard.map(({ changes }) => changes)).toEqual([{ color: ['brown', 'red!'] }]);
        expect(writer).toHaveBeenCalledOnce();
      },
    );

    test.skipIf(remote).each([
      ['throws', () => Promise.reject(new Error('no cats')), 'no cats'],
      [
        'swallows a failed write',
        () =>
          pets()
            .setCell(1, 'species', null)
            .catch(() => {}),
        'not-null',
      ],
    ])('one that %s rolls the transaction back', async (_, listener, message) => {
      await pets().onWrite(listener);
      await expect(pets().setRow(4, { species: 'cat' })).rejects.toThrow(message);
      expect(await pets().rowCount()).toBe(3);
    });

    test.skipIf(remote)('that may refuse see every row, however many change and whatever is altered', async () => {
      let seen = 0;
      await at.pod.table('owners').onWrite(({ after }) => {
        seen++;
        if (after?.name === 'bad') throw new Error('no bad names');
      });
      const many = `INSERT INTO owners (name) SELECT generate_series(1, 1500)::text`;
      await expect(at.pod.query(`${many} UNION ALL SELECT 'bad'`)).rejects.toThrow('no bad names');
      seen = 0;
      await at.pod.query(many);
      expect(seen).toBe(1500);
      const [spoil, alter] = [
        `UPDATE owners SET name = 'bad' WHERE id = 1`,
        'ALTER TABLE owners ADD n float8 DEFAULT random()',
      ];
      await expect(at.pod.query(`${alter}; ${spoil}`)).rejects.toThrow('no bad names');
      await expect(at.pod.query(`${spoil}; ${alter}`)).rejects.toMatchObject({ code: '55000' });
      expect(await at.pod.table('owners').getCell(1, 'name')).toBe('Ann');
    });

    test('hear rows, cells, tables and values come and go', async () => {
      const rows = await listen((hear) => pets().onExistence(hear));
      const cells = await listen((hear) => pets().onExistence(hear, { row: 2, column: 'color' }));
      const tables = await listen((hear) => at.pod.onTableExistence(hear));
      const values = await listen((hear) => at.pod.values.onExistence(hear));
      for (const color of ['red', null, 'tan']) await pets().setCell(2, 'color', color);
      await pets().setRow(4, { species: 'rat' });
      await pets().deleteRow(4);
      for (const value of [1, 2, null]) await at.pod.values.set('n', value);
      await at.pod.query('CREATE TABLE toys (n int)');
      await vi.waitFor(() => expect([...tables]).toEqual([{ table: 'toys', exists: true }]), 20_000);
      expect([rows, cells, values].map((heard) => heard.map(({ exists }) => exists))).toEqual([
        [true, false],
        [false, true],
        [true, false],
      ]);
    });

    test('hear rejected writes', async () => {
      const heard = await listen((hear) => at.pod.onReject(hear));
      await expect(pets().setCell(1, 'owner_id', 9)).rejects.toThrow();
      expect([...heard]).toMatchObject([{ table: 'pets', id: 1, cells: { owner_id: 9 }, error: { code: '23503' } }]);
    });
  });

  describe('transactions', () => {
    test('show their pending changes, which others do not see, and may roll back', async () => {
      const heard = await listen((hear) => at.pod.onChange(hear, { table: 'owners' }));
      let outside;
      const readOutside = new Promise((resolve) => (outside = resolve)).then(() => pets().getCell(1, 'color'));
      const result = await at.pod.transaction(async (transaction) => {
        await pets().setCell(1, 'color', 'red');
        await at.pod.query(
          `UPDATE pets SET color = 'pink' WHERE color = 'red'; INSERT INTO owners (name) VALUES ('Cy')`,
        );
        await at.pod.values.set('open', true);
        outside();
        expect(await readOutside).toBe('brown');
        expect(await transaction.changes()).toMatchObject([
          { id: 1, changes: { color: ['brown', 'pink'] } },
          { table: 'owners', op: 'insert' },
        ]);
        expect(await transaction.valueChanges()).toEqual([{ name: 'open', before: undefined, after: true }]);
        transaction.rollback();
        return 'done';
      });
      expect([result, heard.length, await pets().getCell(1, 'color'), await at.pod.values.getAll()]).toEqual([
        'done',
        0,
        'brown',
        {},
      ]);
    });

    test('are begun and finished by hand, and take only the calls made through them', async () => {
      const first = await at.pod.begin();
      await first.table(pets()).setCell(1, 'color', 'red');
      await first.run(() => pets().setCell(2, 'color', 'red'));
      expect([(await first.changes()).length, await pets().getCell(1, 'color')]).toEqual([2, 'brown']);
      await first.commit();
      await expect(first.commit()).rejects.toMatchObject({ code: '25P01' });
      const second = await at.pod.begin();
      await second.query('DELETE FROM pets');
      await second[Symbol.asyncDispose]();
      expect(await pets().index({ by: 'color' }).rowIds('red')).toEqual([1, 2]);
    });

    test('nest as savepoints', async () => {
      await at.pod.transaction(async () => {
        await pets().setCell(1, 'color', 'red');
        const inner = at.pod.transaction(
          async () => (await pets().setCell(2, 'color', 'red'), pets().setCell(2, 'species', null)),
        );
        await expect(inner).rejects.toMatchObject({ code: '23502' });
        await at.pod.transaction(() => pets().setCell(3, 'color', 'red'));
      });
      expect(await pets().index({ by: 'color' }).rowIds('red')).toEqual([1, 3]);
    });

    test('do not pass for committed when a failure was swallowed', async () => {
      const work = at.pod.transaction(() =>
        pets()
          .setCell(2, 'species', null)
          .catch(() => {}),
      );
      await expect(work).rejects.toMatchObject({ code: '25P02' });
    });

    test('that run at once keep apart', async () => {
      const rename = (id, keep) =>
        at.pod.transaction(async (transaction) => {
          await pets().setCell(id, 'color', 'red');
          if (!keep) transaction.rollback();
        });
      await Promise.all([rename(1, true), rename(2, false), rename(3, true)]);
      expect(await pets().index({ by: 'color' }).rowIds('red')).toEqual([1, 3]);
    });
  });

  describe('live queries', () => {
    test('keep their rows in order and tell what changed', async () => {
      const live = await at.pod.liveQuery(
        'SELECT species, count(*) FROM pets WHERE id > $1 GROUP BY 1 ORDER BY 2 DESC, 1',
        [0],
      );
      const heard = await listen((hear) => live.onChange(hear));
      await pets().setCell(1, 'species', 'cat');
      await live.settled();
      expect(live.rows).toEqual([
        { species: 'cat', count: 2 },
        { species: 'dog', count: 1 },
      ]);
      expect(heard.map(({ added, removed }) => [added.length, removed.length])).toEqual([[2, 2]]);
      await live.close();
      await pets().setCell(1, 'species', 'dog');
      await live.settled();
      expect(heard).toHaveLength(1);
    });

    test('tell a new order of a page', async () => {
      const page = await pets().liveRowIds({ orderBy: 'color', limit: 2 });
      const heard = await listen((hear) => page.onChange(hear));
      await pets().setCell(1, 'color', 'amber');
      await page.settled();
      expect([page.rows, ...heard]).toEqual([[1, 2], { added: [], removed: [] }]);
    });

    test('keep a custom aggregate, by its short cuts where they answer', async () => {
      const live = await at.pod.liveQuery('SELECT species, color FROM pets');
      const compute = vi.fn((rows) =>
        rows
          .map(({ color }) => color)
          .sort()
          .join(),
      );
      const colors = live.aggregate({
        by: (row) => row.species,
        compute,
        add: (value, row) => [...value.split(','), row.color].sort().join(),
      });
      compute.mockClear();
      await pets().setRow(4, { species: 'dog', color: 'amber' });
      await live.settled();
      expect([colors.get('dog'), compute.mock.calls.length]).toEqual(['amber,brown,white', 0]);
      await at.pod.query(`UPDATE pets SET species = 'fox' WHERE id IN (2, 3)`);
      await live.settled();
      expect(Object.fromEntries(colors)).toEqual({ dog: 'amber,brown', fox: 'black,white' });
    });

    test('report a failure and recover from it', async () => {
      const live = await at.pod.liveQuery('SELECT 6 / (id - 4) AS n FROM pets WHERE id > 2');
      await pets().setRow(4, { species: 'rat' });
      await live.settled();
      expect([live.error.code, at.errors.splice(0).length]).toEqual(['22012', 1]);
      await pets().setCell(4, 'id', 5);
      await live.settled();
      expect([live.error, live.rows]).toEqual([undefined, [{ n: -6 }, { n: 6 }]]);
    });
  });
});
