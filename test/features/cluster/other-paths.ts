// The ways to a table's rows that are not SELECT, INSERT, UPDATE or DELETE.
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { expect, onTestFinished, test } from 'vitest';
import { restoreTo } from '../../../src/didgets/backup/restore.js';
import { didgets } from '../../support/cli.js';
import { startGateway } from '../../support/gateway.js';
import { lacks, run } from '../../support/programs.js';
import { newDatabase, onServer, session, world, type Session } from './world.js';

const EVENTS = `CREATE TABLE events (id int PRIMARY KEY, at timestamptz, note text, tags int[]) WITH (server = 'big', distributed_by = 'id');
INSERT INTO events VALUES (1, '2024-01-01 00:00+00', 'one', '{1}')`;

const copy = (db: Session, sql: string, data: string) =>
  pipeline(Readable.from([data]), db.client.query(copyFrom(sql)));

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'didgets-cluster-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function otherPathTests() {
  test('COPY, whether its bytes are passed on or read here', async () => {
    const db = await newDatabase(`${EVENTS};\nSET TIME ZONE 'Asia/Tokyo'`);
    await copy(
      db,
      "COPY events (note, id, at) FROM STDIN (FORMAT csv, HEADER, DELIMITER '|', FORCE_NOT_NULL (note))",
      'h\n|2|2024-01-01 09:00\n',
    );
    expect(world.relay.statements.findLast((sql) => sql.startsWith('COPY'))).toMatch(/FORMAT csv/);
    await expect(copy(db, 'COPY events (id) FROM STDIN', '3\nx\n')).rejects.toMatchObject({
      code: '22P02',
      where: 'COPY events, line 2, column id: "x"',
    });
    await expect(copy(db, 'COPY events (id) FROM STDIN', '3\n1\n')).rejects.toMatchObject({
      code: '23505',
      constraint: 'events_pkey',
    });
    await expect(copy(db, 'COPY events (id, tags) FROM STDIN', '3\t{{1},{2}}\n')).rejects.toMatchObject({
      code: '0A000',
      column: 'tags',
    });
    const broken = Readable.from(
      (function* () {
        yield '3\n';
        throw new Error('no more');
      })(),
    );
    await expect(pipeline(broken, db.client.query(copyFrom('COPY events (id) FROM STDIN')))).rejects.toThrow();

    await db.run("ALTER TABLE events ALTER note SET DEFAULT 'none'; SET DateStyle = 'ISO, DMY'");
    await copy(db, 'COPY events (id, at) FROM STDIN', '3\t02/01/2024 09:00\n');
    expect(await text(db.client.query(copyTo('COPY (SELECT * FROM events ORDER BY id) TO STDOUT')))).toBe(
      '1\t2024-01-01 09:00:00+09\tone\t{1}\n2\t2024-01-01 09:00:00+09\t\t\\N\n3\t2024-01-02 09:00:00+09\tnone\t\\N\n',
    );
    await db.run('TRUNCATE events');
    expect(await text(db.client.query(copyTo('COPY events TO STDOUT')))).toBe('');
  });

  test('an import of a file, and a refresh from a source', async () => {
    const db = await newDatabase(EVENTS);
    const file = join(scratch(), 'events.csv');
    writeFileSync(file, 'id,note\n2,two\n3,three\n');
    const imported = await didgets(['import', file, '--table', 'events', '--append', '--url', db.url]);
    expect(imported.code, imported.stderr).toBe(0);
    expect(await db.value('SELECT count(*) FROM events')).toBe('3');

    for (const key of ['', 'ALTER TABLE pulled ADD PRIMARY KEY (id)']) {
      await db.run(`CREATE FOREIGN TABLE source () SERVER big OPTIONS (query 'SELECT generate_series(1, 3) AS id');
        CREATE TABLE pulled WITH (server = 'big', distributed_by = 'id') AS SELECT * FROM source; ${key}`);
      await db.run("ALTER FOREIGN TABLE source OPTIONS (SET query 'SELECT generate_series(2, 5) AS id')");
      await db.run("CALL didgets.refresh('pulled')");
      expect((await db.rows('SELECT id FROM pulled ORDER BY 1')).flat()).toEqual(['2', '3', '4', '5']);
      await db.run('DROP TABLE pulled; DROP FOREIGN TABLE source');
    }
  });

  test('watchers hear that the table has changed, and live queries follow it', async () => {
    const db = await newDatabase(EVENTS);
    const heard = async (change: string) => {
      const [[{ payload }]] = await Promise.all([once(db.client, 'notification'), db.run(change)]);
      return JSON.parse(payload);
    };
    await db.run("LISTEN changes; SELECT didgets.watch('changes', 'events')");
    expect(await heard('INSERT INTO events VALUES (2)')).toMatchObject({ op: 'bulk', table: 'public.events' });
    await db.run("SELECT didgets.unwatch('changes')");
    await db.run(
      "SELECT didgets.watch_query('changes', 'SELECT sum(a.id) AS total FROM events a JOIN events b USING (id)')",
    );
    expect(await heard('INSERT INTO events VALUES (40)')).toEqual({ added: [{ total: 43 }], removed: [{ total: 3 }] });
  });

  test('searches, samples, cursors, materialized views and upkeep', async () => {
    const db = await newDatabase(`${EVENTS};\nINSERT INTO events SELECT generate_series(2, 3000)`);
    expect(JSON.stringify(await db.rows("SELECT * FROM didgets.find_value('one')"))).toContain('events');
    expect(Number(await db.value('SELECT count(*) FROM events TABLESAMPLE BERNOULLI (50) REPEATABLE (1)'))).toBeCloseTo(
      1500,
      -3,
    );
    await db.run('CREATE MATERIALIZED VIEW counted AS SELECT count(*) FROM events');
    await db.run(
      'BEGIN; DECLARE c CURSOR WITH HOLD FOR SELECT id FROM events ORDER BY id; FETCH 5 c; DELETE FROM events WHERE id > 10; COMMIT',
    );
    expect(await db.rows('FETCH ALL c')).toHaveLength(2995);
    for (const sql of ['REFRESH MATERIALIZED VIEW counted', 'VACUUM FULL events', 'REINDEX TABLE events', 'ANALYZE'])
      await db.run(sql);
    expect(await db.value('TABLE counted')).toBe('10');
    // Unknown, which is not to say empty.
    expect(await db.value("SELECT reltuples FROM pg_class WHERE relname = 'events'")).toBe('-1');
  });

  test('a backup says which rows it lacks, and a check finds what the server has lost', async () => {
    const db = await newDatabase(EVENTS);
    const folder = scratch();
    await db.run(`SELECT didgets.backup('${join(folder, 'backup')}', 'folder')`);
    expect(db.notices.at(-1)).toMatch(
      /^the backup does not hold the rows of table \w+\.public\.events, which are on server "big"$/,
    );
    expect(JSON.parse(readFileSync(join(folder, 'backup/backup.json'), 'utf8')).withoutRows).toEqual([
      { table: expect.stringContaining('events'), server: 'big' },
    ]);

    await restoreTo(join(folder, 'backup'), join(folder, 'pod'), {});
    const restored = await startGateway({ path: join(folder, 'pod') });
    const again = await session(Object.assign(new URL(restored.url), { pathname: new URL(db.url).pathname }).href);
    await again.run(
      `ALTER USER MAPPING FOR PUBLIC SERVER big OPTIONS (SET password '${new URL(world.cluster.url).password}')`,
    );
    expect(await again.value('SELECT note FROM events')).toBe('one');
    await restored.stop();

    expect(await db.rows('SELECT * FROM didgets.check_pod()')).toEqual([]);
    await onServer(`ALTER TABLE ${await db.value('SELECT remote_name FROM didgets.cluster_tables')} DROP note`);
    expect(await db.value('SELECT problem FROM didgets.check_pod()')).toBe('column "note" is missing on server "big"');
  });

  test.skipIf(lacks('pg_dump', 'pg_dump', '--version'))('pg_dump has the rows and the place', async () => {
    const db = await newDatabase(EVENTS);
    const dump = await run('pg_dump', ['--table', 'events', db.url]);
    await db.run('DROP TABLE events');
    await run('psql', ['-q', '-v', 'ON_ERROR_STOP=1', db.url], dump);
    expect(await db.rows('SELECT note, distributed_by FROM events, didgets.cluster_tables')).toEqual([['one', 'id']]);
  });
}
