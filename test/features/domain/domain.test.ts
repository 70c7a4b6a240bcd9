import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { openFromBackup } from '../../../src/didgets/backup/index.js';
import { connected, textRows } from '../../support/client.js';
import { eventually } from '../sync/follow/pods.js';
import { admit, serveDomain, servePod } from './pods.js';

const PODS = 'SELECT name, state FROM didgets.pods ORDER BY name';
const importing = (schema: string, pod: string) =>
  `CREATE SCHEMA from_${pod}; IMPORT FOREIGN SCHEMA ${schema} FROM SERVER ${pod} INTO from_${pod}`;

describe('membership', () => {
  test('members know each other, whoever invited them, and notice one that is down', async () => {
    const pods = await serveDomain('a', 'b', 'c');
    const [a, b, c] = pods;
    for (const pod of pods) expect(await pod.lines(PODS)).toEqual(['a | up', 'b | up', 'c | up']);
    expect(await a.lines('SELECT name, address, domain FROM didgets.pods WHERE is_self')).toEqual([
      `a | 127.0.0.1:${a.port} | acme`,
    ]);
    await b.stop();
    await expect.poll(() => c.lines(PODS)).toEqual(['a | up', 'b | down', 'c | up']);
    await b.start();
    expect(await b.lines(PODS)).toEqual(['a | up', 'b | up', 'c | up']);
  });

  test('a token works once, until it expires, and only at the pod that issued it', async () => {
    const [[a], b, c] = await Promise.all([serveDomain('a'), servePod('b'), servePod('c')]);
    const JOIN = 'SELECT didgets.join_domain($1, $2)';
    const refused = expect.stringContaining('the token has been used, has expired');
    const brief = await a.value(`SELECT didgets.invite('1 ms')`);
    await sleep(5);
    expect(await b.error(JOIN, [brief, 'b'])).toEqual(refused);
    const token = await a.value('SELECT didgets.invite()');
    expect(await b.error(JOIN, [token.slice(0, 90), 'b'])).toBe('22023 the token is malformed');
    expect(await b.error(JOIN, [token, 'B!'])).toMatch(/^42602/);
    expect(await b.error(JOIN, [token, 'a'])).toContain('already has a pod named "a"');

    const outcomes = await Promise.all([b, c].map((pod) => pod.error(JOIN, [token, pod.name])));
    expect(outcomes).toEqual(expect.arrayContaining(['no error', refused]));
    const [member, outsider] = outcomes[0] === 'no error' ? [b, c] : [c, b];
    expect(await outsider.lines(PODS)).toEqual([]);
    expect(await member.error(`SELECT didgets.create_domain('other')`)).toMatch(/^55000/);

    // The same pod, with a new key, is not the one that the token pins.
    const stale = await a.value('SELECT didgets.invite()');
    await a.lines('SELECT didgets.leave_domain()');
    await a.lines(`SELECT didgets.create_domain('acme')`);
    expect(await outsider.error(JOIN, [stale, 'late'])).toContain('its certificate is not the one that was pinned');
  });

  test('removal ends sessions and rights everywhere, and a new pod of that name inherits nothing', async () => {
    const [a, b, c] = await serveDomain('a', 'b', 'c');
    await b.lines(`CREATE TABLE t (n int); INSERT INTO t VALUES (1); CALL didgets.share('public', 'c')`);
    await c.lines(importing('public', 'b'));
    expect(await c.value('SELECT n FROM from_b.t')).toBe('1');
    await c.stop();
    await b.stop();
    await a.lines(`SELECT didgets.remove_pod('c')`);
    expect(a.warnings).toEqual(['pod "b" could not be told']);
    await b.start();
    await expect.poll(() => b.lines(PODS)).toEqual(['a | up', 'b | up']);
    await c.start();
    expect(await c.error('SELECT n FROM from_b.t')).toContain('this pod is not a member of domain "acme"');
    expect(await c.lines(PODS)).toEqual(['a | refused', 'b | refused', 'c | up']);

    await c.lines('SELECT didgets.leave_domain()');
    await admit(c, a);
    expect(await c.error('SELECT n FROM from_b.t')).toMatch(/permission denied/);
    await b.lines(`CALL didgets.share('public', 'c')`);
    expect(await c.value('SELECT n FROM from_b.t')).toBe('1');
    const sessions = `SELECT count(*) FROM pg_stat_activity WHERE usename LIKE 'pod_c%'`;
    expect(await b.value(sessions)).not.toBe('0');
    await a.lines(`SELECT didgets.remove_pod('c')`);
    await eventually(async () => (await b.value(sessions)) === '0');
    expect(await c.lines(PODS)).toEqual([]);
    expect(
      await a.lines(
        `SELECT rolname FROM pg_roles WHERE rolname LIKE 'pod%' UNION SELECT srvname FROM pg_foreign_server ORDER BY 1`,
      ),
    ).toEqual(['b', 'pod_b']);
  });

  test('a pod that has lost its key file goes on serving other clients', async () => {
    const [a, b] = await serveDomain('a', 'b');
    await b.stop();
    rmSync(`${b.path}.key`);
    await b.start();
    await expect.poll(() => a.lines(PODS)).toEqual(['a | up', 'b | down']);
    expect(await b.value(`SELECT error FROM didgets.pods WHERE name = 'a'`)).toContain('could not decrypt');
    const byName = `${b.url.replace('127.0.0.1', 'localhost')}?sslmode=no-verify`;
    expect(await connected(byName, (client) => textRows(client, 'SELECT 1'))).toEqual([['1']]);
  });

  test('a restored pod is in no domain, and shares nothing with a new one', async () => {
    const [a, b] = await serveDomain('a', 'b');
    await a.lines(`CREATE TABLE t AS SELECT 1 AS n; CALL didgets.share('public')`);
    await a.lines('SELECT didgets.backup($1)', [`${a.folder}/backup`]);
    await b.lines('SELECT didgets.leave_domain()');
    await a.stop();
    await (await openFromBackup(`${a.folder}/backup`, a.path, { replace: true })).close();
    await a.start();
    expect(await a.lines(PODS)).toEqual([]);
    await a.lines(`SELECT didgets.create_domain('acme')`);
    await admit(b, a);
    expect(await b.error('CREATE FOREIGN TABLE t (n int) SERVER a; SELECT * FROM t')).toMatch(/permission denied/);
  });

  test('only a superuser manages it, and no password opens a member’s role', async () => {
    const [a] = await serveDomain('a', 'b');
    await a.lines('CREATE ROLE ann');
    for (const call of ['invite()', 'leave_domain()', `remove_pod('b')`, `exchange_roster('{}')`])
      expect(await a.error(`SET ROLE ann; COMMIT; SELECT didgets.${call}`)).toMatch(/^42501/);
    expect(await a.error(`SET ROLE ann; CALL didgets.share('public')`)).toMatch(/^42501/);
    await expect(connected(a.url.replace('postgres:secret', 'pod_b:secret'), async () => {})).rejects.toMatchObject({
      code: '28P01',
    });
  });
});

test('a member reads what is shared with it, and no more', async () => {
  const [a, b, c] = await serveDomain('a', 'b', 'c');
  await a.lines(`CREATE TABLE open (n int); GRANT SELECT ON open TO PUBLIC;
    CREATE SCHEMA sales; CREATE TABLE sales.orders (id int PRIMARY KEY); INSERT INTO sales.orders VALUES (7)`);
  for (const pod of [b, c]) {
    await pod.lines(`CREATE FOREIGN TABLE open (n int) SERVER a OPTIONS (schema_name 'public');
      CREATE FOREIGN TABLE orders (id int) SERVER a OPTIONS (schema_name 'sales')`);
    for (const table of ['open', 'orders'])
      expect(await pod.error(`SELECT * FROM ${table}`)).toMatch(/permission denied/);
  }
  await a.lines(`CALL didgets.share('sales', 'b'); CREATE TABLE sales.later AS SELECT 8 AS n`);
  await b.lines(importing('sales', 'a'));
  expect(await b.value('SELECT id, n FROM from_a.orders, from_a.later')).toBe('7 | 8');
  expect(await c.error('SELECT * FROM orders')).toMatch(/permission denied/);
  await b.lines(`CALL didgets.import('a', source_schema => 'sales', schema => 'copies')`);
  expect(await b.value('SELECT id FROM copies.orders')).toBe('7');

  await a.lines(`CALL didgets.unshare('sales', 'b'); CALL didgets.share('public')`);
  expect(await b.error('SELECT * FROM orders')).toMatch(/permission denied/);
  expect(await c.value('SELECT count(*) FROM open')).toBe('0');
});

test('one search finds tags and words in every member, and a found file can be read', async () => {
  const pods = await serveDomain('a', 'b', 'c');
  const [a, b, c] = pods;
  for (const pod of pods) {
    await pod.lines(
      `SELECT didgets.tag(didgets.add_file('/o''${pod.name}.txt', 'Two days in Rome with ${pod.name}'), 'person.firstName', 'Bill')`,
    );
    await pod.lines(`CALL didgets.create_index('texts', 'SELECT id FROM didgets.files')`);
  }
  await b.lines(`CREATE TABLE reviews (id int PRIMARY KEY, body text); INSERT INTO reviews VALUES (4, 'when in rome');
    CALL didgets.create_index('reviews', 'reviews', 'body'); SELECT didgets.define_tag('only.here', 'int')`);
  const FIND = `SELECT pod, name FROM didgets.find_in_domain('person.firstName', 'Bill')`;
  const SEARCH = `SELECT pod, index_name, position, coalesce(name, key) FROM didgets.search_in_domain('ROME')`;
  expect(await a.lines(FIND)).toEqual([`a | o'a.txt`]);
  expect(await a.lines(SEARCH)).toEqual([`a | texts | 13 | o'a.txt`]);
  const hidden = await b.value('SELECT id FROM didgets.files');
  expect(await a.error(`SELECT didgets.read_file_in_domain('b', ${hidden})`)).not.toBe('no error');

  await b.lines(`CALL didgets.share('didgets.files'); CALL didgets.share('public')`);
  await c.lines(`CALL didgets.share('didgets.files', 'a')`);
  expect(await a.lines(FIND)).toEqual([`a | o'a.txt`, `b | o'b.txt`, `c | o'c.txt`]);
  expect(await b.lines(FIND)).toEqual([`b | o'b.txt`]);
  expect(await a.lines(`${SEARCH} WHERE pod = 'b'`)).toEqual(['b | reviews | 9 | 4', `b | texts | 13 | o'b.txt`]);
  const READ = `SELECT convert_from(didgets.read_file_in_domain(pod, id, 17), 'UTF8') FROM didgets.find_in_domain('person.firstName', 'Bill')`;
  expect(await a.lines(READ)).toEqual(['with a', 'with b', 'with c']);
  await b.lines(`SELECT didgets.tag(${hidden}, 'only.here', 3)`);
  expect(await a.lines(`SELECT pod FROM didgets.find_in_domain('only.here', 3)`)).toEqual(['b']);
  expect(await a.lines(`SELECT * FROM didgets.find_in_domain('person.firstName', 'x''); --\\')`)).toEqual([]);
  expect(await a.error(`SELECT * FROM didgets.find_in_domain('no.where')`)).toBe('42704 tag "no.where" does not exist');
  expect(await a.error(`SELECT * FROM didgets.search_in_domain('rome', 'sideways')`)).toMatch(/^22/);
  expect(a.warnings).toEqual([]);

  await a.lines(`CREATE ROLE ann; GRANT USAGE ON FOREIGN SERVER b TO ann`);
  await connected(a.url, async (client) => {
    await client.query('SET ROLE ann');
    expect(await textRows(client, FIND)).toEqual([['b', `o'b.txt`]]);
  });
  await c.stop();
  expect(await a.lines(FIND)).toEqual([`a | o'a.txt`, `b | o'b.txt`]);
  expect(a.warnings).toEqual([expect.stringMatching(/^pod "c" was not searched: .*connection refused/)]);
});
