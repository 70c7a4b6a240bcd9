import { describe, expect, test } from 'vitest';
import { PETS, PLACES, usePod } from './open.js';

describe.each(PLACES)('%s', (_, remote) => {
  const at = usePod(PETS, remote);
  const pets = () => at.pod.table('pets');
  const owners = () => at.pod.table('owners');

  describe('rows and cells', () => {
    test('a row is read, replaced with defaults, added and deleted', async () => {
      await pets().setRow(1, { species: 'wolf' });
      await pets().setRow(4, { species: 'rat', tricks: [] });
      expect(await pets().getRow(1)).toEqual({
        id: 1,
        species: 'wolf',
        color: 'grey',
        tricks: null,
        owner_id: null,
        next_id: null,
      });
      expect([await pets().deleteRow(4), await pets().deleteRow(4), await pets().getRow(4)]).toEqual([
        true,
        false,
        undefined,
      ]);
      await owners().setRow(10, { name: 'Cy' });
      expect(await owners().addRow({ name: 'Di' })).toBe(11);
    });

    test('a cell is read, set and deleted', async () => {
      await pets().setCell(1, 'color', `it's "red"`);
      await pets().setCells(5, { species: 'eel', color: null });
      expect([await pets().deleteCell(2, 'color'), await pets().deleteCell(9, 'color')]).toEqual([true, false]);
      const colors = await Promise.all([1, 2, 5, 9].map((id) => pets().getCell(id, 'color')));
      expect(colors).toEqual([`it's "red"`, 'grey', null, undefined]);
    });

    test('a 3D cell gains and loses single values', async () => {
      const done = [
        await pets().addToCell(3, 'tricks', 'beg'),
        await pets().addToCell(1, 'tricks', 'sit'),
        await pets().removeFromCell(1, 'tricks', 'sit'),
        await pets().removeFromCell(2, 'tricks', 'fly'),
      ];
      expect(done).toEqual([true, false, true, false]);
      expect((await pets().getRows()).map(({ tricks }) => tricks)).toEqual([['roll'], ['sit'], ['beg']]);
    });

    test('setRows keeps the rows that stay, so their children stay too', async () => {
      await pets().setCell(1, 'next_id', null);
      await owners().setRows([{ id: 1, name: 'Bob' }, { name: 'Cy' }, { id: 7, name: 'Ann' }]);
      expect(await owners().getRows()).toEqual([
        { id: 1, name: 'Bob' },
        { id: 7, name: 'Ann' },
        { id: 8, name: 'Cy' },
      ]);
      expect(await pets().rowIds()).toEqual([1, 2]);
      await expect(pets().setRows([{ id: 1, species: 'too long' }])).rejects.toMatchObject({ code: '22001' });
      expect([await pets().deleteRows(), await pets().rowCount()]).toEqual([2, 0]);
      await pets().drop();
      expect(await at.pod.tableNames()).toEqual(['owners']);
    });

    test('ids are sorted and paged', async () => {
      expect(await pets().rowIds({ orderBy: 'color' })).toEqual([2, 1, 3]);
      expect(await pets().rowIds({ orderBy: 'species', descending: true, offset: 1, limit: 1 })).toEqual([1]);
      expect(await pets().rowIds({ orderBy: { sql: 'id % 2' } })).toEqual([2, 1, 3]);
    });

    test('odd names, a key of two columns and json cells', async () => {
      await at.pod.query(
        'CREATE SCHEMA "A b"; CREATE TABLE "A b"."C" ("x""y" text, "order" date, doc jsonb, PRIMARY KEY ("x""y", "order"))',
      );
      const table = at.pod.table('"A b"."C"');
      const id = ['a"', '2024-01-02'];
      const heard = [];
      await table.onChange((change) => heard.push([change.table, change.id]), { row: id });
      await table.setCell(id, 'doc', 'text');
      await table.setRow(['b', '2024-01-02'], { doc: [1] });
      expect([await table.rowIds({ limit: 1 }), await table.getCell(id, 'doc'), heard]).toEqual([
        [id],
        'text',
        [['"A b"."C"', id]],
      ]);
    });

    test.each([
      ['42P01', () => at.pod.table('nothing').getRows()],
      ['42703', () => pets().setCell(1, 'color; --', 1)],
      ['22023', () => pets().getRow(null)],
      ['22P02', () => pets().getRow(1.5)],
      ['22023', () => pets().setRows([5])],
      ['42804', () => pets().addToCell(1, 'color', 'x')],
      ['2201W', () => pets().rowIds({ limit: -1 })],
      ['55000', async () => (await at.pod.query('CREATE TABLE bag (n int)'), at.pod.table('bag').getRow(1))],
      ['42704', () => pets().relationship('color').remoteId(1)],
      ['42809', () => pets().relationship('owner_id').linkedIds(1)],
    ])('a bad call gets %s', (code, call) => expect(call()).rejects.toMatchObject({ code }));
  });

  test('keyed values keep their types and fall back on their defaults', async () => {
    const { values } = at.pod;
    const heard = [];
    await values.onChange((change) => heard.push(change), 'limit');
    await values.define('limit', 'integer', { default: 10 });
    for (const [name, value] of Object.entries({ limit: 3, open: false, note: '1', menu: { a: [1] } }))
      await values.set(name, value);
    await expect(values.set('limit', 1.5)).rejects.toMatchObject({ code: '22P02' });
    expect(await values.getAll()).toEqual({ limit: 3, open: false, note: '1', menu: { a: [1] } });
    expect([await values.delete('limit'), await values.delete('open')]).toEqual([true, true]);
    expect([await values.get('limit'), await values.get('open')]).toEqual([10, undefined]);
    expect(heard.map(({ before, after }) => [before, after])).toEqual([
      [undefined, 10],
      [10, 3],
      [3, 10],
    ]);
  });

  describe('indexes and relationships', () => {
    test('slices by a column, by the values of a 3D column and by an expression', async () => {
      const bySpecies = pets().index({ by: 'species', orderBy: 'color', descending: true });
      expect([
        await bySpecies.sliceIds(),
        await bySpecies.rowIds('dog'),
        await bySpecies.rowIds('dog', { offset: 1 }),
      ]).toEqual([['cat', 'dog'], [3, 1], [1]]);
      const byTrick = pets().index({ by: 'tricks' });
      expect([await byTrick.sliceIds(), await byTrick.rowIds('sit')]).toEqual([
        ['roll', 'sit'],
        [1, 2],
      ]);
      const byLetter = pets().index({ by: { sql: 'left(color, 1)' } });
      const [letters, members] = [await byLetter.liveSliceIds(), await byLetter.liveRowIds('b')];
      await pets().setCell(1, 'color', 'tan');
      await Promise.all([letters.settled(), members.settled()]);
      expect([letters.rows, members.rows]).toEqual([['b', 't', 'w'], [2]]);
    });

    test('a foreign key in both directions', async () => {
      const owner = pets().relationship('owner_id');
      expect([
        await owner.remoteId(3),
        await owner.remoteId(9),
        await owner.localIds(1, { orderBy: 'species' }),
      ]).toEqual([2, undefined, [2, 1]]);
      const live = await owner.liveLocalIds(2);
      await pets().setCell(2, 'owner_id', 2);
      await live.settled();
      expect(live.rows).toEqual([2, 3]);
    });

    test('a linked list ends, also when it is a ring', async () => {
      const next = pets().relationship('next_id');
      expect([await next.linkedIds(1), await next.linkedIds(9)]).toEqual([[1, 3, 2], []]);
      await pets().setCell(2, 'next_id', 1);
      expect(await next.linkedIds(3)).toEqual([3, 2, 1]);
    });
  });

  test('an index by a function and a relationship with no foreign key, read once and live', async () => {
    await at.pod.query(`ALTER TABLE pets DROP CONSTRAINT pets_owner_id_fkey, DROP CONSTRAINT pets_next_id_fkey`);
    const byLetter = pets().index({ by: ({ color }) => color && [color[0], color.at(-1)], orderBy: 'color' });
    const owner = pets().relationship('owner_id', { to: 'owners' });
    const next = pets().relationship('next_id', { to: 'pets' });
    const previous = pets().relationship(({ id }) => id - 1 || null);
    const lives = [
      await byLetter.liveSliceIds(),
      await byLetter.liveRowIds('b'),
      await owner.liveRemoteId(1),
      await next.liveLinkedIds(1),
      await previous.liveLinkedIds(3),
      await previous.liveLocalIds(1),
    ];
    expect(lives.map(({ rows }) => rows)).toEqual([['b', 'e', 'k', 'n', 'w'], [2, 1], [1], [1, 3, 2], [3, 2, 1], [2]]);
    const heard = [];
    lives[1].onChange((change) => heard.push(change));
    await at.pod.query(`UPDATE pets SET color = NULL, owner_id = 9 WHERE id = 1; DELETE FROM pets WHERE id = 2`);
    for (const live of lives) await live.settled();
    expect(lives.map(({ rows }) => rows)).toEqual([['e', 'w'], [], [], [1, 3], [3], []]);
    expect(heard).toEqual([{ added: [], removed: [2, 1] }]);
    expect([await byLetter.hasSlice('w'), await owner.localIds(2), await previous.remoteId(3)]).toEqual([true, [3], 2]);
  });

  test('several tables and values are read and written at once, all or nothing', async () => {
    await expect(at.pod.setTables({ owners: [], pets: [{ id: 1 }] })).rejects.toMatchObject({ code: '23502' });
    await at.pod.setTables({ pets: [{ id: 5, species: 'eel', owner_id: 7 }], owners: [{ id: 7, name: 'Cy' }] });
    await owners().addRows([{ name: 'Di' }, { id: 20, name: 'Ed' }]);
    expect(await at.pod.getTables()).toMatchObject({
      owners: [{ name: 'Cy' }, { name: 'Ed' }, { name: 'Di' }],
      pets: [{ id: 5 }],
    });
    const { values } = at.pod;
    await values.define('n', 'integer', { default: 1 });
    await expect(values.setMany({ a: true, n: 'x' })).rejects.toMatchObject({ code: '22P02' });
    await values.setMany({ b: 2n ** 60n, c: NaN });
    expect(await values.getAll(['a', 'b', 'c'])).toEqual({ b: 2n ** 60n, c: NaN });
    expect(await values.definitions()).toEqual({ n: { type: 'integer', default: 1, shared: false } });
  });

  test('what exists is told, and a definition is read back', async () => {
    const tests = (table, id, column) => [at.pod.hasTable(table), pets().hasRow(id), pets().hasCell(3, column)];
    expect(await Promise.all([...tests('pets', 1, 'color'), pets().hasRows()])).toEqual([true, true, true, true]);
    expect(await Promise.all([...tests('toys', 9, 'tricks'), at.pod.values.has('n')])).toEqual([
      false,
      false,
      false,
      false,
    ]);
    expect(await pets().definition()).toMatchObject({
      columns: { species: { type: 'character varying(5)', notNull: true }, color: { default: `'grey'::text` } },
      key: ['id'],
      foreignKeys: [{ columns: ['owner_id'], table: 'public.owners', referenced: ['id'] }, { columns: ['next_id'] }],
    });
  });
});
