import { once } from 'node:events';
import { connect as dial, Socket } from 'node:net';
import { networkInterfaces } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { generateCertificate } from '../../src/wire/certificate.js';
import { connect, connected, textRows } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { PASSWORD } from '../support/postgres.js';
import { Random } from '../support/random/random.js';
import { rawClient, rawMessage, send } from '../support/raw-client.js';

const LONG_QUERY = 'select count(*) from generate_series(1, 1e12::bigint) n where n % 7 = 9';
const events: { event: string; fields?: object }[] = [];
let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => {
  gateway = await startGateway({ ownerKey: 'owner', log: (event, fields) => events.push({ event, fields }) });
});
afterAll(() => gateway.stop());

async function login(config: pg.ClientConfig, sql = 'select current_user', port = gateway.port) {
  const client = new pg.Client({
    host: '127.0.0.1',
    port,
    user: 'postgres',
    password: PASSWORD,
    database: 'postgres',
    ...config,
  });
  try {
    await client.connect();
    return String((await textRows(client, sql))[0][0]);
  } catch (error) {
    return `${(error as pg.DatabaseError).code}: ${(error as Error).message}`;
  } finally {
    await client.end();
  }
}

/** All that the server says to these bytes, once we have nothing more to send. */
async function answerTo(bytes: Buffer, port = gateway.port, end = true) {
  const socket = dial(port, '127.0.0.1').on('error', () => {});
  const chunks: Buffer[] = [];
  socket.on('data', (chunk: Buffer) => chunks.push(chunk));
  socket[end ? 'end' : 'write'](bytes);
  await new Promise((resolve) => socket.on('close', resolve));
  return Buffer.concat(chunks).toString('latin1');
}

const running = (count = 1) =>
  vi.waitFor(
    () => expect(gateway.sessions.activity().filter(({ state }) => state === 'active')).toHaveLength(count),
    30_000,
  );

test('an unknown role and a wrong password look the same', async () => {
  expect(await login({})).toBe('postgres');
  expect(await login({ password: 'wrong' })).toBe('28P01: password authentication failed for user "postgres"');
  expect(await login({ user: 'nobody' })).toBe('28P01: password authentication failed for user "nobody"');
  expect(await login({ database: 'none' })).toBe('3D000: database "none" does not exist');
});

test('only the right owner key stands in for a password', async () => {
  expect(await login({ password: 'wrong', options: '-c didgets.owner_key=owner' })).toBe('postgres');
  expect(await login({ password: 'wrong', options: '-c didgets.owner_key=other' })).toMatch(/^28P01/);
});

test('start-up options become the values that RESET goes back to', async () => {
  const options = '-c search_path=a,\\ b --statement-timeout=5min';
  const sql = "select set_config('search_path', null, false) || ' ' || current_setting('statement_timeout')";
  expect(await login({ options }, sql)).toBe('a, b 5min');
  expect(await login({ options: '-c nothing=1' })).toMatch(/^42704/);
});

test('a newer protocol is negotiated down, and an older one refused', async () => {
  const startup = send.startup({ user: 'postgres', '_pq_.feature': 'on' });
  startup.writeInt32BE(0x30002, 4);
  expect(await answerTo(startup)).toMatch(/^v\0\0\0.\0.\0\0\0\0\0._pq_\.feature\0R/s);
  startup.writeInt32BE(0x20000, 4);
  expect(await answerTo(startup)).toContain('C0A000');
});

test('TLS works with a generated and with a given certificate', async () => {
  const sql = 'select ssl from pg_stat_ssl where pid = pg_backend_pid()';
  expect(await login({ ssl: { rejectUnauthorized: false } }, sql)).toBe('true');
  expect(await login({}, sql)).toBe('false');
  const tls = await generateCertificate();
  const own = await startGateway({ tls });
  expect(await login({ host: 'localhost', ssl: { ca: tls.cert } }, sql, own.port)).toBe('true');
  await own.stop();
  expect(await answerTo(Buffer.concat([send.requestSsl(), send.startup({ user: 'postgres' })]))).toContain('C08P01');
});

// The server listens on loopback only. The client's end has another of this machine's addresses.
const ownAddress = Object.values(networkInterfaces())
  .flat()
  .find((one) => one?.family === 'IPv4' && !one.internal)?.address;
test.runIf(ownAddress)('a plain connection from beyond loopback needs a flag', async () => {
  const from = (port: number): pg.ClientConfig => ({
    stream: () => {
      const socket = new Socket();
      const open = socket.connect.bind(socket);
      return Object.assign(socket, { connect: () => open({ port, host: '127.0.0.1', localAddress: ownAddress }) });
    },
  });
  expect(await login(from(gateway.port))).toMatch(/^28000/);
  expect(await login({ ...from(gateway.port), ssl: { rejectUnauthorized: false } })).toBe('postgres');
  const open = await startGateway({ allowPlain: true, ownerKey: 'owner' });
  expect(await login(from(open.port))).toBe('postgres');
  expect(await login({ ...from(open.port), password: 'wrong', options: '-c didgets.owner_key=owner' })).toMatch(
    /^28P01/,
  );
  await open.stop();
});

test('a short query and a cancel get through while long queries run', async () => {
  const clients = await Promise.all(Array.from({ length: 6 }, () => rawClient(gateway.url)));
  for (const client of clients) client.write(send.query(LONG_QUERY));
  await running(clients.length);
  expect(await login({}, 'select count(*) from generate_series(1, 10)')).toBe('10');
  await answerTo(send.cancel(clients[0].pid, clients[0].secret ^ 1));
  await running(clients.length);
  for (const client of clients) {
    await answerTo(send.cancel(client.pid, client.secret));
    expect((await client.until()).slice(-2)).toEqual(['error ["ERROR","57014",null]', 'readyForQuery "I"']);
    client.write(send.query('select 1'));
    expect(await client.until()).toContain('dataRow ["1"]');
    client.close();
  }
});

test('a query ends when its time is up, its client leaves, or it is terminated', async () => {
  expect(await login({ options: '-c statement_timeout=50' }, LONG_QUERY)).toBe(
    '57014: canceling statement due to statement timeout',
  );
  const [leaving, ended] = [await rawClient(gateway.url), await rawClient(gateway.url)];
  for (const client of [leaving, ended]) client.write(send.query(LONG_QUERY));
  await running(2);
  leaving.close();
  expect(await login({}, `select pg_terminate_backend(${ended.pid})`)).toBe('true');
  expect((await ended.until()).slice(-2)).toEqual(['error ["FATAL","57P01",null]', 'closed']);
  await running(0);
});

test('a client that stops reading holds bounded memory and blocks nobody', async () => {
  const stalled = await rawClient(gateway.url);
  stalled.socket.pause();
  const before = process.memoryUsage().arrayBuffers;
  stalled.write(send.query("select n, repeat('x', 200) from generate_series(1, 1e9::int) n"));
  await running();
  await connected(gateway.url, (client) => client.query('create table beside as select 1; drop table beside'));
  await sleep(1000);
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(32 * 2 ** 20);
  stalled.close();
  await running(0);
});

test('advisory locks wait, and are released by a transaction or a connection that ends', async () => {
  const [first, second] = [await connect(gateway.url), await connect(gateway.url)];
  await first.query('select pg_advisory_lock(1); begin; select pg_advisory_xact_lock(2)');
  expect(
    await textRows(second, 'select pg_try_advisory_lock(1), pg_try_advisory_lock(2), pg_try_advisory_lock(3)'),
  ).toEqual([['f', 'f', 't']]);
  const waiting = second.query('select pg_advisory_lock(2)');
  await running();
  await expect(first.query('select pg_advisory_lock(3)')).rejects.toMatchObject({ code: '40P01' });
  await waiting;
  const next = second.query('select pg_advisory_lock(1)');
  await first.end();
  await next;
  await second.end();
});

test('each limit gives a clear refusal', async () => {
  const small = await startGateway({ maxConnections: 1, loginTimeoutMs: 1500 });
  expect(await answerTo(Buffer.alloc(0), small.port, false)).toContain('authentication due to timeout');
  expect(await answerTo(Buffer.from([0, 1, 0, 0]), small.port, false)).toContain('longer than the limit');
  const client = await rawClient(small.url);
  expect(await login({}, 'select 1', small.port)).toMatch(/^53300/);
  for (const deep of [
    `select ${'('.repeat(20_000)}1${')'.repeat(20_000)}`,
    `select 1${' + 1'.repeat(50_000)}`,
    `select 1${' + 1'.repeat(3000)}`,
  ]) {
    client.write(send.query(deep), send.query('select 2'));
    expect((await client.until()).join()).toMatch(/"54001"|\["3001"\]/);
    expect(await client.until()).toContain('dataRow ["2"]');
  }
  client.write(Buffer.from('Q\x7f\0\0\0'));
  expect(await client.until()).toEqual(['error ["FATAL","08P01",null]', 'closed']);
  await small.stop();

  const idle = await rawClient(gateway.url);
  idle.write(send.query('set idle_in_transaction_session_timeout = 20; begin'));
  expect((await idle.until('closed')).at(-2)).toBe('error ["FATAL","25P03",null]');
});

test('slow queries are logged, and neither the log nor other sessions see secrets', async () => {
  await connected(gateway.url, async (client) => {
    await client.query('set log_min_duration_statement = 0');
    await client.query("select 'password hunter2', $x$hunter2$x$, E'\\' hunter2' -- hunter2");
    expect(await login({}, "select string_agg(query, '') from pg_stat_activity")).not.toContain('hunter2');
  });
  expect(events).toContainEqual({
    event: 'slow query',
    fields: expect.objectContaining({ query: "select '?', '?', '?'  " }),
  });
  expect(JSON.stringify(events)).not.toMatch(/hunter2|wrong/);
});

test('damaged messages never crash or hang the server', async () => {
  const random = new Random(7);
  const valid = [
    send.parse({ text: 'select $1::int4[], $2::numeric, $3::timestamptz', types: [0, 1700] }),
    send.bind({ values: ['{1,2}', Buffer.from([0, 1, 0, 0, 0, 0, 0, 0, 0, 5]), '2020-01-01'] }),
    send.describe({ type: 'P' }),
    send.execute({}),
    send.close({ type: 'S' }),
  ];
  const damaged = (bytes: Buffer) => {
    const copy = Buffer.from(bytes.subarray(0, random.chance(0.2) ? random.below(bytes.length) : undefined));
    for (let count = 1 + random.below(3); count > 0 && copy.length > 0; count--)
      copy[random.below(copy.length)] = random.pick([0, 1, 127, 128, 255, random.below(256)]);
    return copy;
  };
  events.length = 0;
  const client = await rawClient(gateway.url);
  for (let round = 0; round < 1500; round++) {
    const victim = random.below(valid.length);
    client.write(
      ...valid.map((one, i) =>
        i === victim ? rawMessage(String.fromCharCode(one[0]), damaged(one.subarray(5))) : one,
      ),
      send.sync(),
    );
    expect((await client.until()).at(-1)).toBe('readyForQuery "I"');
  }
  client.close();
  const hello = Buffer.concat([
    send.startup({ user: 'postgres' }),
    send.sendSASLInitialResponseMessage('SCRAM-SHA-256', 'n,,n=,r=abc'),
  ]);
  for (let round = 0; round < 200; round++) await answerTo(damaged(hello));
  expect(events.filter(({ event }) => event === 'internal error')).toEqual([]);
  expect(await login({})).toBe('postgres');
});

test('closing lets a running statement finish', async () => {
  const own = await startGateway();
  const [busy, idle] = [await rawClient(own.url), await rawClient(own.url)];
  busy.write(send.query('select pg_sleep(0.3)'));
  await vi.waitFor(() => expect(own.sessions.activity()[0].state).toBe('active'), { interval: 1 });
  const closed = once(idle.socket, 'close');
  await own.stop();
  await closed;
  expect(await busy.until('closed')).toEqual(
    expect.arrayContaining(['commandComplete "SELECT 1"', 'error ["FATAL","57P01",null]']),
  );
});

test('the server stops while a client waits for its certificate to be generated', async () => {
  const fresh = await startGateway();
  const socket = dial(fresh.port, '127.0.0.1').on('error', () => {});
  const closed = once(socket.resume(), 'close');
  await new Promise((resolve) => socket.write(Buffer.from([0, 0, 0, 8, 4, 210, 22, 47]), resolve));
  await sleep(1);
  await fresh.stop();
  await expect(closed).resolves.toBeDefined();
});
