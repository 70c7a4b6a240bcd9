import { expect, test } from 'vitest';
import { Random } from '../../support/random/random.js';
import { useStore } from './store-session.js';

const { sql, one, fails, add, names, session, gateway } = useStore();

test('tags are defined before use, with two-level names and a type', async () => {
  const id = await add('/bill.jpg');
  expect(await fails(`SELECT didgets.tag($1, 'pet.name', 'Rex')`, id)).toBe('42704');
  const tag = await one(`SELECT didgets.define_tag('pet.name', 'text', 'What it answers to')`);
  expect(await one(`SELECT didgets.define_tag('pet.name', 'text')`)).toBe(tag);
  expect(await one('SELECT name, type, description FROM didgets.tags WHERE id = $1', tag)).toBe(
    'pet.name | text | What it answers to',
  );
  expect(await one('SELECT type, subtype FROM didgets.records WHERE id = $1', tag)).toBe('tag | file');
  const refusals = {
    [`define_tag('pet.name', 'int')`]: '42710',
    [`define_tag('pet', 'text')`]: '42602',
    [`define_tag('a.b.c', 'text')`]: '42602',
    [`define_tag('a."b"', 'text')`]: '42602',
    [`define_tag('a.b', 'nonsense')`]: '42704',
    [`define_tag('a.b', 'jsonb')`]: '0A000',
    [`define_tag('a.b', 'numeric(5,2)')`]: '0A000',
    [`tag(${id}, 'content.rating', 'high')`]: '22P02',
    [`tag(${id}, 'content.rating', 1.5)`]: '22P02',
    [`tag(${id}, 'file.size', 1)`]: '42809',
    [`tag(99999999, 'pet.name', 'x')`]: '42704',
    [`drop_tag('file.name')`]: '42809',
    [`find('no.such', 'x')`]: '42704',
    [`find('content.rating', 'x')`]: '22P02',
    [`find_all('pet.name')`]: '22023',
  };
  for (const [call, code] of Object.entries(refusals))
    expect([call, await fails(`SELECT didgets.${call}`)]).toEqual([call, code]);
});

test('a Didget carries many values of a tag, each once', async () => {
  const id = await add('/family.jpg');
  expect(
    await sql(
      `SELECT didgets.tag($1, 'person.firstName', n) FROM unnest(ARRAY['Bill', 'Ann', 'Bill', NULL, $2]) n`,
      id,
      "O'Neil",
    ),
  ).toEqual(['t', 't', 'f', 'NULL', 't']);
  expect(await one(`SELECT didgets.tag($1, 'person.firstName', ARRAY['Ann', 'Cy'])`, id)).toBe('t');
  expect(
    await one(`SELECT didgets.untag($1, 'person.firstName', 'Ann'), didgets.untag($1, 'person.firstName', 'Ann')`, id),
  ).toBe('t | f');
  const values = `SELECT value FROM didgets.tag_values WHERE tag = 'person.firstName' AND id = ${id} ORDER BY 1`;
  expect(await sql(values)).toEqual(['Bill', 'Cy', "O'Neil"]);
  expect(await names(`didgets.find('person.firstName')`)).toEqual(['family.jpg']);
  await sql(`SELECT didgets.untag($1, 'person.firstName')`, id);
  expect([await sql(values), await names(`didgets.find('person.firstName')`)]).toEqual([[], []]);
});

test.each([
  ['int8', ['-5', '9', '10', '9007199254740993']],
  ['numeric', ['-0.5', '2', '10.25', '100']],
  ['float8', ['-Infinity', '9.5', '10', '1e+30']],
  ['date', ['0999-12-31', '2024-02-29', '2024-03-01', 'infinity']],
  [
    'timestamptz',
    ['1969-01-01 00:00:00+00', '2024-01-01 00:00:00+00', '2024-01-01 00:00:00.5+00', '2100-01-01 00:00:00+00'],
  ],
  ['text', ['Z', 'a', 'ab', 'é']],
])('a %s tag compares by its type', async (type, values) => {
  const [id, tag] = [await add('/typed'), `typed.${type}`];
  await sql('SELECT didgets.define_tag($1, $2)', tag, type);
  await sql('SELECT didgets.tag($1, $2, v) FROM unnest($3::text[]) v', id, tag, values);
  const range = (low: unknown, high: unknown) =>
    sql(`SELECT value FROM didgets.find_range($1, $2, $3) ORDER BY value::${type}`, tag, low, high);
  expect(await range(null, null)).toEqual(values);
  expect(await range(values[1], values[2])).toEqual(values.slice(1, 3));
  expect(await range(values[2], null)).toEqual(values.slice(2));
  expect(await sql(`SELECT id FROM didgets.find($1, $2::${type})`, tag, values[3])).toEqual([id]);
});

test('numbers that are equal are one value', async () => {
  expect(
    await sql(
      `SELECT didgets.tag(id, 'typed.numeric', v) FROM didgets.files, (VALUES (10.250), (100.0), (2.00), (20)) n(v) WHERE name = 'typed' ORDER BY v`,
    ),
  ).toEqual(['f', 'f', 't', 'f']);
  expect(await names(`didgets.find_range('typed.int8', 9, 10)`)).toEqual(['typed', 'typed']);
});

test('others that share a tag, and counts of values', async () => {
  const [a, b, c] = [await add('/r/a'), await add('/r/b'), await add('/r/c')];
  await sql(`SELECT didgets.tag(id, tag, value) FROM (VALUES (${a}, 'place.city', 'Rome'), (${b}, 'place.city', 'Rome'), (${c}, 'place.city', 'Riga'),
    (${a}, 'event.date', '2024-05-06'), (${c}, 'event.date', 'May 6 2024')) t(id, tag, value)`);
  expect(await sql('SELECT * FROM didgets.related($1) ORDER BY id', a)).toEqual([
    `${b} | place.city | Rome`,
    `${c} | event.date | 2024-05-06`,
  ]);
  expect(await names(`didgets.related($1, 'place.city')`, c)).toEqual([]);
  expect(await sql(`SELECT * FROM didgets.tag_counts('place.city')`)).toEqual(['Rome | 2', 'Riga | 1']);
  expect(await names(`didgets.find_all('place.city', 'Rome', 'event.date', '2024-05-06')`)).toEqual(['a']);
  expect(await names(`didgets.find_prefix('file.path', '/r/')`)).toEqual(['a', 'b', 'c']);
  expect(
    await sql(
      `SELECT city, count(id) FROM unnest(ARRAY['Rome', 'Oslo', NULL]) city LEFT JOIN didgets.find('place.city', city) ON true GROUP BY 1 ORDER BY 1`,
    ),
  ).toEqual(['Oslo | 0', 'Rome | 2', 'NULL | 0']);
});

test('a table can be tagged, and is not found once it is dropped', async () => {
  await sql(`CREATE TABLE tagged (); CREATE TEMP TABLE fleeting ();
    SELECT didgets.tag(id, 'project.name', 'p') FROM didgets.records WHERE name = 'tagged' AND type = 'table'`);
  expect(await names(`didgets.find('project.name', 'p')`)).toEqual(['tagged']);
  expect(await fails(`SELECT didgets.tag('fleeting'::regclass::oid::int8, 'project.name', 'p')`)).toBe('0A000');
  await sql('DROP TABLE tagged');
  expect(await sql(`SELECT * FROM didgets.find('project.name', 'p')`)).toEqual([]);
});

test('many tags at once give what a join of single searches gives', async () => {
  await sql(`SELECT count(didgets.tag(id, 'project.name', 'p' || id % 2)), count(didgets.tag(id, 'music.album', ARRAY['all', 'm' || id % 3]))
    FROM (SELECT didgets.register_file('/wide/' || i) AS id FROM generate_series(1, 5000) i) files`);
  for (const third of ['all', 'm1']) {
    const found = await sql(
      `SELECT id FROM didgets.find_all('project.name', 'p1', 'music.album', 'all', 'music.album', $1) ORDER BY 1`,
      third,
    );
    expect(found.length).toBeGreaterThan(800);
    expect(found).toEqual(
      await sql(
        `SELECT id FROM didgets.find('project.name', 'p1') JOIN didgets.find('music.album', $1) other USING (id) ORDER BY 1`,
        third,
      ),
    );
  }
  const [inside, outside] = await sql(`(SELECT min(id) FROM didgets.find('project.name', 'p1'))
    UNION ALL SELECT min(id) FROM didgets.find('project.name', 'p0')`);
  await sql(`SELECT didgets.tag(id, 'music.artist', 'rare') FROM unnest($1::int8[]) id`, [inside, outside]);
  expect(
    await sql(`SELECT id FROM didgets.find_all('project.name', 'p1', 'music.artist', 'rare', 'music.album', 'all')`),
  ).toEqual([inside]);
  expect(await one(`SELECT count(*) FROM didgets.find_all('music.album', NULL)`)).toBe('5000');
});

test('a common value that is kept as a bitmap shows each transaction its own snapshot', async () => {
  const [first, second] = await sql(`SELECT didgets.register_file('/kept/' || i) FROM generate_series(1, 900) i`);
  await sql(`SELECT didgets.tag(id, 'event.name', 'common') FROM didgets.files WHERE path LIKE '/kept/%'`);
  await sql(`SELECT didgets.tag(id, 'place.city', 'rare') FROM unnest($1::int8[]) id`, [first, second]);
  const search = `SELECT id FROM didgets.find_all('place.city', 'rare', 'event.name', 'common') ORDER BY 1`;
  // The engine filters the first, the second makes the bitmap, and the third uses it.
  const finds = async (client, ids: string[]) => {
    for (let time = 0; time < 3; time++) expect(await client.sql(search)).toEqual(ids);
  };
  const [old, writer, fresh] = [await session(), await session(), await session()];
  await old.sql('BEGIN ISOLATION LEVEL REPEATABLE READ');
  await finds(old, [first, second]);
  await writer.sql(`BEGIN; SELECT didgets.untag(${first}, 'event.name')`);
  await finds(writer, [second]);
  await finds(fresh, [first, second]);
  await writer.sql('COMMIT');
  await finds(old, [first, second]);
  await finds(fresh, [second]);
  await finds(old, [first, second]);
  await old.sql('COMMIT');

  await old.sql('CREATE TABLE decided ()');
  await old.sql('BEGIN ISOLATION LEVEL SERIALIZABLE');
  await finds(old, [second]);
  await writer.sql(`SELECT didgets.untag(${second}, 'event.name')`);
  expect(await old.fails('INSERT INTO decided DEFAULT VALUES; COMMIT')).toBe('40001');
  await finds(fresh, []);
});

test('values that begin alike are found through the window of their index', async () => {
  await sql(`SELECT didgets.define_tag('photo.subject', 'text')`);
  await sql(`SELECT count(didgets.tag(id, 'photo.subject', CASE WHEN i % 5 = 0 THEN 'a rare subject ' || i ELSE 's' || i % 8 END))
    FROM (SELECT i, didgets.register_file('/alike/' || i) AS id FROM generate_series(1, 5000) i) files`);
  expect(
    gateway()
      .pod.catalog.all('tag')
      .find(({ name }) => name === 'photo.subject')!.byValue!.window,
  ).toBeGreaterThan(9);
  expect(await names(`didgets.find('photo.subject', 'a rare subject 1235')`)).toEqual(['1235']);
  expect(await one(`SELECT count(*) FROM didgets.find_all('photo.subject', 's3')`)).toBe('500');
  for (const [prefix, count] of [
    ['a rare subject 123', '2'],
    ['a rare', '1000'],
    ['s', '4000'],
  ])
    expect(await one(`SELECT count(*) FROM didgets.find_prefix('photo.subject', $1)`, prefix)).toBe(count);
});

test('a dropped tag takes its values with it', async () => {
  await sql(`SELECT didgets.drop_tag('place.city'); SELECT didgets.define_tag('place.city', 'int')`);
  expect(await sql(`SELECT * FROM didgets.find('place.city')`)).toEqual([]);
});

test('after random changes and rollbacks, searches by value agree with a model', async () => {
  const random = new Random(8);
  const COUNT = 6000;
  const first = Number(
    await one(`SELECT min(didgets.register_file('/many/' || i)) FROM generate_series(1, ${COUNT}) i`),
  );
  await sql(
    `SELECT count(didgets.tag(id, 'content.keyword', 'v' || id % 20)) FROM didgets.files WHERE id >= ${first} AND id % 10 > 0`,
  );
  const ids = Array.from({ length: COUNT }, (_, at) => first + at);
  let model = new Map(ids.map((id) => [id, new Set(id % 10 ? [`v${id % 20}`] : [])]));
  for (let round = 0; round < 14; round++) {
    const before = structuredClone(model);
    await sql('BEGIN; SAVEPOINT s');
    for (let step = 0; step < 2; step++) {
      const every = random.pick([2, 7, 500, 5999]);
      const [rest, value, action] = [
        random.below(every),
        `v${random.below(20)}`,
        random.pick(['tag', 'tag', 'untag', 'clear', 'remove']),
      ];
      const chosen = [...model.keys()].filter((id) => id % every === rest && (action !== 'remove' || id % 5 === 0));
      const call =
        { clear: `untag(id, 'content.keyword')`, remove: 'remove_file(id)' }[action] ??
        `${action}(id, 'content.keyword', '${value}')`;
      const changed = chosen.filter((id) => {
        const values = model.get(id)!;
        if (action === 'tag') return !values.has(value) && values.add(value);
        if (action === 'untag') return values.delete(value);
        return action === 'remove' ? model.delete(id) : values.size > 0 && model.set(id, new Set());
      });
      expect(await one(`SELECT coalesce(sum(didgets.${call}::int), 0) FROM unnest($1::int8[]) id`, chosen)).toBe(
        String(changed.length),
      );
    }
    if (random.chance(0.25)) [model] = [before, await sql('ROLLBACK TO s')];
    await sql('COMMIT');
    const value = `v${random.below(20)}`;
    const holders = (wanted: (each: string) => boolean) =>
      [...model].flatMap(([id, values]) => [...values].filter(wanted).map(() => String(id)));
    expect(await sql(`SELECT id FROM didgets.find('content.keyword', $1) ORDER BY 1`, value)).toEqual(
      holders((each) => each === value),
    );
    expect(await sql(`SELECT id FROM didgets.find_prefix('content.keyword', 'v1') ORDER BY 1`)).toEqual(
      holders((each) => each.startsWith('v1')),
    );
    expect(
      await sql(`SELECT id FROM didgets.find_all('content.keyword', $1, 'content.keyword', 'v3') ORDER BY 1`, value),
    ).toEqual(holders((each) => each === value).filter((id) => model.get(Number(id))!.has('v3')));
  }
});
