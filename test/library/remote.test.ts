import { describe, expect, test, vi } from 'vitest';
import { openPod } from '../../src/index.js';
import { collect, PETS, usePod } from './open.js';

describe('a connection', () => {
  const at = usePod(PETS, true);

  test('reads and hears the same values as the pod itself', async () => {
    await at.host
      .query(`CREATE TYPE mood AS ENUM ('ok'); CREATE TABLE pair (n int8, at date); CREATE DOMAIN doc AS jsonb;
      CREATE TABLE odd (id int8 PRIMARY KEY, f float8, r float4, n numeric, b bytea, t timestamptz[], i interval, m mood[], p pair, d doc, s text)`);
    const heard = { host: [], pod: [] };
    for (const side of ['host', 'pod']) await at[side].onChange((change) => heard[side].push(change));
    const live = await at.pod.liveQuery('SELECT * FROM odd WHERE id > $1', [0]);
    await at.pod.query(`SET TimeZone = 'Asia/Tokyo'`);
    const cells = {
      f: -0,
      r: 0.1,
      n: 'NaN',
      b: Buffer.of(0),
      t: [new Date(1), null],
      i: '1 mon',
      m: ['ok'],
      p: '(1,2024-01-31)',
      d: 'x',
      s: '\u0001u',
    };
    await at.pod.table('odd').setRow(2n ** 60n, cells);
    await live.settled();
    const plain = (rows) => rows.map((row) => ({ ...row, b: [...row.b] }));
    const rows = plain(await at.host.table('odd').getRows());
    expect(rows).toMatchObject([{ id: 2n ** 60n, d: 'x', p: { n: 1 } }]);
    const others = [
      await at.pod.table('odd').getRows(),
      live.rows,
      heard.pod.map(({ after }) => after),
      await collect(at.pod.stream('TABLE odd')),
    ];
    expect(others.map(plain)).toEqual([rows, rows, rows, rows]);
  });

  test('streams, may leave a stream early, and passes on errors', async () => {
    let count = 0;
    for await (const row of at.pod.stream('SELECT generate_series(1, $1::int8)', [1e9]))
      if (row && ++count === 50_000) break;
    await expect(collect(at.pod.stream('SELECT 1 / (id - 2) FROM pets'))).rejects.toMatchObject({
      name: 'PgError',
      code: '22012',
    });
    await expect(at.pod.query('SELECT nothing')).rejects.toMatchObject({ code: '42703', fields: { position: 8 } });
  });

  test('saves what others commit, and refuses what only the owner of the pod can do', async () => {
    let held = '';
    await at.pod.persister({ load: () => undefined, save: (json) => (held = json) }).autoSave({ delayMs: 1 });
    await at.host.table('pets').setCell(1, 'color', 'mauve');
    await vi.waitFor(() => expect(held).toContain('mauve'), 20_000);
    await expect(at.pod.onWrite(() => {})).rejects.toMatchObject({ code: '0A000' });
    await expect(at.pod.serve()).rejects.toMatchObject({ code: '0A000' });
  });

  test("has its role's privileges, and tells when it is lost", async () => {
    await at.host.query(
      `CREATE ROLE guest LOGIN PASSWORD 'guest'; GRANT SELECT ON owners TO guest; SELECT didgets.set_value('key', 1)`,
    );
    await expect(openPod(at.pod.path, { user: 'guest', password: 'wrong' })).rejects.toMatchObject({ code: '28P01' });
    const errors = [];
    const guest = await openPod(at.pod.path, {
      user: 'guest',
      password: 'guest',
      onError: (error) => errors.push(error.code),
    });
    const heard = [];
    await guest.onChange(({ table }) => heard.push(table));
    const live = await guest.liveQuery('TABLE owners');
    await at.host.query(`UPDATE pets SET color = 'red'; UPDATE owners SET name = 'Cy' WHERE id = 1`);
    await live.settled();
    expect([heard, await guest.tableNames(), await guest.values.getAll()]).toEqual([['owners'], ['owners'], {}]);
    await expect(guest.values.get('key')).rejects.toMatchObject({ code: '42501' });
    await guest.query(`SELECT didgets.library_call('passSequence', '["owners", "id", "\\u0001i1000"]')`);
    await expect(guest.query(`SELECT didgets.library_call('constructor', '[]')`)).rejects.toMatchObject({
      code: '08P01',
    });
    expect(await at.host.table('owners').addRow({ name: 'Di' })).toBe(3);
    await at.host.query(
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = 'guest' AND application_name = 'didget-gateway'`,
    );
    await vi.waitFor(() => expect([errors[0], live.error?.code]).toEqual(['08006', '08006']), 20_000);
    await guest.close();
  });
});
