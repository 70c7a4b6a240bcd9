import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MARKERS_KEPT } from '../../../src/didgets/markers.js';
import { useFolders, useStore } from '../files/store-session.js';

const { sql, one, fails, add, names, gateway } = useStore();
const folder = useFolders();
const eventually = (query: string) => expect.poll(() => sql(query), { timeout: 60_000, interval: 100 });
const lastRun = (name: string) =>
  sql(
    `SELECT operation, step, name, rows, error, detail FROM didgets.markers
    WHERE coalesce(run, id) = (SELECT max(id) FROM didgets.markers WHERE name = $1 AND run IS NULL) ORDER BY id`,
    name,
  );

test('a drop zone takes the files that it accepts, tags them and puts them in a set', async () => {
  const ids = [
    await add('/in/a.png'),
    await add('/in/Scan 1.PDF'),
    await add('/in/other.pdf'),
    await add('/in/song.mp3'),
  ];
  await sql(`SELECT didgets.create_set('Trip'); CALL didgets.create_drop_zone('trip', accept => '{image,scan *.pdf}',
    tags => '{"person.firstName": ["Ann", "Bill"], "content.rating": 5}', add_to => 'Trip')`);
  expect(await one(`SELECT didgets.run_ids('trip', $1)`, ids)).toBe(`{${ids[0]},${ids[1]}}`);
  expect(
    await names(`didgets.find_all('person.firstName', 'Ann', 'person.firstName', 'Bill', 'content.rating', '5')`),
  ).toEqual(['Scan 1.PDF', 'a.png']);
  expect(await names(`didgets.members('Trip')`)).toEqual(['Scan 1.PDF', 'a.png']);
  expect(await one(`SELECT didgets.accepts('trip', 'b.JPG'), didgets.accepts('trip', 'scan.pdf')`)).toBe('t | f');
});

test('the ready drop zones and queries work', async () => {
  expect(await names(`didgets.saved_query('untagged_files')`)).toEqual(['other.pdf', 'song.mp3']);
  await sql(`SELECT didgets.run_ids(name) FROM didgets.triggers WHERE builtin AND kind = 'drop_zone'`);
  expect(await sql(`SELECT * FROM didgets.tag_counts('content.category')`)).toEqual([
    'document | 2',
    'music | 1',
    'photo | 1',
  ]);
  await sql(
    `SELECT didgets.register_file('/in/film.mkv', 4e9::int8); SELECT didgets.add_file('/in/copy', '/in/a.png')`,
  );
  expect(await names(`didgets.saved_query('large_files')`)).toEqual(['film.mkv']);
  expect(await names(`didgets.saved_query('duplicate_files')`)).toEqual(['a.png', 'copy']);
});

test('a drop zone loads files into a table, or onto a definition', async () => {
  await sql(`CREATE TABLE sales (city text, total int CHECK (total > 0)); CALL didgets.save_definition('shape', 'sales');
    CALL didgets.create_drop_zone('sales', '{*.csv,*.json}', load_into => 'sales');
    CALL didgets.create_drop_zone('each', '{data}', definition => 'shape')`);
  const ids = [
    await add('/s/May.csv', 'city,total\nRome,3\n'),
    await add('/s/june.json', '[{"total": 4, "city": "Oslo"}]'),
  ];
  for (const zone of ['sales', 'each']) await sql('CALL didgets.run($1, $2)', zone, ids);
  expect([await sql('TABLE sales'), await sql('TABLE may'), await sql('TABLE june')]).toEqual([
    ['Rome | 3', 'Oslo | 4'],
    ['Rome | 3'],
    ['Oslo | 4'],
  ]);
  expect(await fails(`CALL didgets.run('sales', $1)`, [ids[0], await add('/s/bad.csv', 'city,total\nRiga,-1\n')])).toBe(
    '23514',
  );
  expect(await one('SELECT count(*) FROM sales')).toBe('2');
  expect(await fails(`CALL didgets.run('sales')`)).toBe('22004');
});

test('a workflow passes on what each step produced, and records each', async () => {
  await sql(`CREATE TABLE log (name text); CREATE MATERIALIZED VIEW logged AS SELECT count(*) FROM log;
    CALL didgets.save_query('inbox', $$SELECT id FROM didgets.files WHERE path LIKE '/in/%'$$);
    CALL didgets.create_trigger('note', $$DELETE FROM log; INSERT INTO log SELECT name FROM didgets.files WHERE id = ANY ($1)$$);
    CALL didgets.create_trigger('count', refresh => 'logged');
    CALL didgets.create_workflow('flow', '{inbox,documents,note,count}')`);
  await sql(
    `SET search_path = ''; CREATE TEMP TABLE log (name text); CALL didgets.run('flow'); DROP TABLE pg_temp.log; RESET search_path`,
  );
  expect([await sql('SELECT name FROM log ORDER BY 1'), await one('TABLE logged')]).toEqual([
    ['Scan 1.PDF', 'other.pdf'],
    '2',
  ]);
  expect(await lastRun('flow')).toEqual([
    'workflow | NULL | flow | 1 | NULL | NULL',
    'step | 1 | inbox | 6 | NULL | NULL',
    'step | 2 | documents | 2 | NULL | NULL',
    'step | 3 | note | 2 | NULL | NULL',
    'step | 4 | count | 1 | NULL | NULL',
  ]);
  expect(await fails(`CALL didgets.drop_trigger('note')`)).toBe('2BP01');
});

test('a failed step stops the workflow and undoes it, and its markers stay', async () => {
  await sql(
    `CALL didgets.create_trigger('boom', 'SELECT 1 / 0'); CALL didgets.create_workflow('doomed', '{note,boom,count}')`,
  );
  await expect(sql(`CALL didgets.run('doomed', '{}')`)).rejects.toMatchObject({
    code: '22012',
    where: 'trigger "boom"',
  });
  expect(await lastRun('doomed')).toEqual([
    'workflow | NULL | doomed | NULL | division by zero | NULL',
    'step | 1 | note | 0 | NULL | rolled back',
    'step | 2 | boom | NULL | division by zero | NULL',
  ]);
  expect(await one('SELECT count(*) FROM log')).toBe('2');
  expect(await one(`SELECT steps, last_error FROM didgets.workflows WHERE name = 'doomed'`)).toBe(
    '{note,boom,count} | division by zero',
  );
  await expect
    .poll(
      () =>
        gateway()
          .pod.catalog.all('marker')
          .some(({ name }) => name === 'boom'),
      { timeout: 60_000 },
    )
    .toBe(true);
});

test('a workflow runs on its schedule, as its owner', async () => {
  await sql(`CREATE ROLE clock; GRANT CREATE ON SCHEMA public TO clock; SET ROLE clock; CREATE TABLE ticks (who text);
    CALL didgets.create_trigger('tick', 'INSERT INTO ticks VALUES (current_user)');
    CALL didgets.create_workflow('ticking', '{tick}', every => '100 ms'); RESET ROLE`);
  await eventually('SELECT who FROM ticks GROUP BY 1 HAVING count(*) > 1').toEqual(['clock']);
  await sql(`CALL didgets.drop_workflow('ticking')`);
});

test('a watched folder runs each new or changed file once, and a bad one holds up no other', async () => {
  const outside = folder({ 'secret.csv': 'city,total\nHidden,1\n' });
  const watched = folder({
    'a.csv': 'city,total\nAmes,1\n',
    'bad.csv': 'city,total\nBad,0\n',
    'sub/c.csv': 'city,total\nCork,2\n',
    'x.png': '',
  });
  symlinkSync(join(outside, 'secret.csv'), join(watched, 'link.csv'));
  await sql(
    `TRUNCATE sales; CALL didgets.create_trigger('discard', 'SELECT didgets.remove_file(id) FROM unnest($1) id')`,
  );
  await sql(`CALL didgets.create_workflow('watch', '{sales,discard}', '100 ms', $1)`, watched);
  const loaded = 'SELECT city FROM sales ORDER BY 1';
  await eventually(loaded).toEqual(['Ames', 'Cork']);
  writeFileSync(join(watched, 'bad.csv'), 'city,total\nBern,10\n');
  await eventually(loaded).toEqual(['Ames', 'Bern', 'Cork']);
  expect(await sql('SELECT name FROM didgets.files WHERE starts_with(path, $1)', watched)).toEqual([]);
  await sql(`CALL didgets.drop_workflow('watch')`);
});

test('users time their own work, and only the newest markers are kept', async () => {
  const id = await one(`SELECT didgets.start_marker('mine', 'a note')`);
  await sql('SELECT pg_sleep(0.02)');
  const took = await one('SELECT didgets.finish_marker($1, 7)', id);
  expect(
    await one(`SELECT operation, rows, detail, duration, duration >= '0.01 s' FROM didgets.markers WHERE id = $1`, id),
  ).toBe(`timer | 7 | a note | ${took} | t`);
  expect(await fails('SELECT didgets.finish_marker($1)', id)).toBe('55000');
  await sql(`SELECT count(didgets.start_marker(n::text)) FROM generate_series(1, ${MARKERS_KEPT + 5}) n`);
  expect(await one(`SELECT count(*), min(name::int) FROM didgets.markers WHERE operation = 'timer'`)).toBe(
    `${MARKERS_KEPT} | 6`,
  );
  expect(await one(`SELECT last_run IS NOT NULL FROM didgets.workflows WHERE name = 'flow'`)).toBe('t');
});

test('bad definitions and endless recursion are refused', async () => {
  await sql(`CALL didgets.create_trigger('again', $$CALL didgets.run('again')$$)`);
  const refusals = {
    [`run('again')`]: '54001',
    [`run('none')`]: '42704',
    [`create_trigger('flow', 'SELECT 1')`]: '42710',
    [`create_trigger('t')`]: '22023',
    [`create_trigger('t', 'SELEC 1')`]: '42601',
    [`create_trigger('t', 'COMMIT')`]: '0A000',
    [`create_trigger('t', refresh => 'none')`]: '42P01',
    [`save_query('t', 'SELECT name FROM didgets.files')`]: '42804',
    [`create_drop_zone('t', '{imgae}')`]: '22023',
    [`create_drop_zone('t', tags => '[1]')`]: '22023',
    [`create_drop_zone('t', tags => '{"no.such": 1}')`]: '42704',
    [`create_drop_zone('t', tags => '{"content.rating": "x"}')`]: '22P02',
    [`create_drop_zone('t', definition => 'none')`]: '42P01',
    [`create_workflow('t', '{}')`]: '22023',
    [`create_workflow('t', '{none}')`]: '42704',
    [`create_workflow('t', '{note}', '-1 s')`]: '22023',
    [`create_workflow('t', '{note}', folder => 'relative')`]: '22023',
    [`create_workflow('t', '{note}', folder => '${folder()}/none')`]: '58P01',
  };
  for (const [call, code] of Object.entries(refusals))
    expect([call, await fails(`CALL didgets.${call}`)]).toEqual([call, code]);
});
