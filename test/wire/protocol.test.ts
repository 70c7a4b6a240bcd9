import { afterAll, beforeAll, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';
import { rawClient, rawMessage, send } from '../support/raw-client.js';

const sync = send.sync();
const query = (text: string) => [send.query(text)];
const parse = (text: string, name = '', types: number[] = []) => send.parse({ text, name, types });
const bind = (values: unknown[] = [], statement = '', portal = '') => send.bind({ values, statement, portal });
const execute = (rows = 0, portal = '') => send.execute({ rows, portal });
const run = (text: string, values: unknown[] = []) => [parse(text), bind(values), execute()];
const describe = (type: 'S' | 'P', name = '') => send.describe({ type, name });
const copyIn = (text: string, ...chunks: string[]) => [
  send.query(text),
  ...chunks.map((chunk) => send.copyData(Buffer.from(chunk, 'latin1'))),
  send.copyDone(),
];
const table = query("create temp table t (id int primary key, name varchar(5) default 'none', tags text[])");
const all = query('select * from t order by id');
const inserts = (ids: unknown[]) => ids.flatMap((id) => [bind([id, `n${id}`], 'add'), describe('P'), execute()]);
const prepareInsert = [parse('insert into t (id, name) values ($1, $2)', 'add'), sync];
const upTo = (count: number) => Array.from({ length: count }, (_, i) => String(i));

/** Each step is sent at once and ends in one ReadyForQuery. */
const SCRIPTS: Record<string, Buffer[][]> = {
  'empty queries': [query(''), query(' ; ;'), query('-- nothing'), [parse(''), bind(), describe('P'), execute(), sync]],
  'several statements are one transaction': [
    table,
    query('insert into t values (1); select 1 as a; select 1/0; select 2'),
    all,
    query('insert into t values (1); commit; insert into t values (2); select nothing'),
    all,
    query('insert into t values (3); begin; insert into t values (4)'),
    query('rollback'),
    all,
    query('select 1; savepoint a'),
  ],
  'errors have positions in characters': [
    query("select 'äö€😀', nothing"),
    query('select 1; selec 2'),
    [parse("select 'é' + missing"), sync],
  ],
  'a failed transaction': [
    query('begin'),
    [parse('select 1', 'one'), sync],
    query('select 1/0'),
    query('select 1'),
    [...run('select 1'), sync],
    [bind([], 'one'), sync],
    [describe('S', 'one'), sync],
    [...run('commit'), sync],
    query('commit'),
    query('begin; begin'),
  ],
  'describing statements and portals': [
    table,
    [parse('select id, name, $1::numeric(4,1), tags from t where id = $2 and name = $3'), describe('S'), sync],
    [parse('insert into t values ($1, $2, $3)', '', [20]), describe('S'), sync],
    [parse('update t set name = $1 returning *'), bind(['x']), describe('P'), execute(), sync],
    [parse('show timezone'), describe('S'), bind(), execute(), sync],
    [parse('begin'), describe('S'), sync],
    [parse('select $2::int'), sync],
    [parse('select 1; select 2'), sync],
    [describe('S', 'missing'), sync],
    [describe('P', 'missing'), sync],
  ],
  'skipping to Sync after an error': [
    table,
    [...run('insert into t values (1)'), ...run('select 1/$1::int', ['0']), ...run('insert into t values (2)'), sync],
    all,
    [...run('select $1::int', ['x']), sync],
    [...run('select $1::int'), sync],
    [...run('select 1'), sync],
  ],
  'named statements': [
    [parse('select $1::int + 1', 'next'), sync],
    [parse('select 2', 'next'), sync],
    [bind(['1'], 'next'), execute(), bind([null], 'next'), execute(), sync],
    query('execute next(5)'),
    [send.close({ type: 'S', name: 'next' }), send.close({ type: 'S', name: 'never' }), bind(['1'], 'next'), sync],
  ],
  'row limits and interleaved portals': [
    query('begin'),
    [
      parse('select generate_series(1, 5)', 's'),
      bind([], 's', 'a'),
      bind([], 's', 'b'),
      execute(2, 'a'),
      execute(1, 'b'),
      sync,
    ],
    query('select 9'),
    [execute(3, 'a'), execute(1, 'a'), execute(1, 'a'), execute(0, 'b'), sync],
    [bind([], 's', 'a'), sync],
    query('rollback'),
    [execute(1, 'a'), sync],
    [parse('select generate_series(1, 5000)'), bind(), execute(2047), execute(2), execute(2900), execute(100), sync],
  ],
  'a changed result type': [
    table,
    [parse('select * from t', 's'), sync],
    query('alter table t add column extra int'),
    [bind([], 's'), execute(), sync],
  ],
  'binary parameters and results': [
    [
      parse('select $1::int4, $2::text'),
      send.bind({ values: [Buffer.from([0, 0, 0, 65]), Buffer.from('é')], binary: true }),
      describe('P'),
      execute(),
      sync,
    ],
    [...run('select $1::int4', [Buffer.from([1, 2, 3, 4, 5])]), sync],
    query('begin; declare c binary cursor for select 65::int4; fetch c; commit'),
  ],
  'parameter status follows transactions': [
    query("set timezone = 'Asia/Tokyo'"),
    query("begin; set local datestyle = 'German'; set application_name = 'inner'"),
    query('rollback'),
    query("select set_config('intervalstyle', 'iso_8601', false)"),
    query('reset all'),
    query('set local timezone = 5'),
  ],
  'other client encodings': [
    query("set client_encoding = 'latin1'"),
    [rawMessage('Q', Buffer.from("select length('\xe9'), ascii('\xe9')\0", 'latin1'))],
    query('copy (select chr(233)) to stdout'),
    query('select chr(8364)'),
    query("set client_encoding = 'utf8'"),
    [rawMessage('Q', Buffer.from("select '\xe9'\0", 'latin1'))],
  ],
  'pipelined inserts': [
    table,
    prepareInsert,
    [...inserts(upTo(40)), sync],
    [...inserts(['50', '51', '52', '7', '53']), sync],
    [...inserts(['60', '61', 'x', '62']), sync],
    [...inserts(['70', '71', '72', '70']), sync],
    [...inserts(['80', '81', '123456']), sync],
    [
      ...upTo(5).flatMap((i) => run('insert into t (id) values ($1)', [`9${i}`])),
      ...run('select count(*) from t'),
      sync,
    ],
    all,
  ],
  'COPY in text': [
    table,
    copyIn('copy t from stdin', '1\ta\\tb\t{x,"y z"}\n2\t\\N', '\t\\N\n3\t\\x41\\101\\\\\t{}\n\\.\nignored'),
    copyIn('copy t (id) from stdin', '4\r\n5\r', '\n6'),
    copyIn('copy t (id) from stdin where id > 7', '7\n8\n'),
    query('copy t to stdout'),
    copyIn('copy t from stdin', '9\tx\n'),
    copyIn('copy t (id) from stdin', '9\tx\n'),
    copyIn('copy t (id) from stdin', '9\nx\n'),
    copyIn('copy t (id) from stdin', '9\n1\n'),
    copyIn('copy t (id) from stdin', '9\n10\r\n'),
    copyIn('copy t (id, name) from stdin', '9\ttoo long\n'),
    copyIn('copy t (id, name) from stdin', '9\t\xff\n'),
    [send.query('copy t from stdin'), send.copyFail('changed my mind')],
    [
      parse('copy t (id) from stdin'),
      bind(),
      execute(),
      sync,
      send.copyData(Buffer.from('20\n')),
      send.copyDone(),
      sync,
    ],
    all,
  ],
  'COPY in CSV': [
    table,
    copyIn(
      'copy t from stdin (format csv, header match)',
      'id,name,tags\n1,"a,""b",\n2,"x',
      '\ny","{a,b}"\n3,"",{}\n4,\\.,\n',
    ),
    copyIn(
      "copy t (id, name) from stdin (format csv, delimiter ';', escape '\\', null 'NA', force_null (name))",
      '5;"a\\"b"\n6;"NA"\n7;\n',
    ),
    copyIn('copy t (id, name) from stdin (format csv, force_not_null (name))', '8,\n'),
    copyIn('copy t (id, name) from stdin csv', '9,"open\n'),
    copyIn('copy t (id, name) from stdin (format csv, header match)', 'name,id\n'),
    query('copy t to stdout csv header'),
    query("copy (select name from t order by id) to stdout (format csv, quote '''', escape '\\')"),
    query('copy t (name, id) to stdout (format csv, force_quote *)'),
    ...["(quote 'x')", "(delimiter 'ab')", '(format xml)', '(nothing)', '(format binary, header)'].map((options) =>
      query(`copy t to stdout ${options}`),
    ),
    query('copy (delete from t) to stdout'),
    query('copy (delete from t where id = 1 returning id) to stdout'),
  ],
  'COPY in binary': [
    table,
    copyIn(
      'copy t (id, name) from stdin binary',
      'PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0\0\x02\0\0\0\x04\0\0',
      '\0\x07\xff\xff\xff\xff\xff\xff',
    ),
    copyIn('copy t from stdin binary', 'not a header, not at all'),
    query('copy t to stdout binary'),
    query('copy (select 1 where false) to stdout binary'),
  ],
};

let servers: { url: string; stop: () => Promise<void> }[];
beforeAll(async () => void (servers = await Promise.all([startPostgres(), startGateway()])));
afterAll(() => Promise.all(servers.map((server) => server.stop())));

/** Postgres plans at Bind and we at Execute, so an error may come before or after BindComplete or a description. */
function withoutPreamble(lines: string[]) {
  const at = lines.findIndex((line) => line.startsWith('error'));
  let from = at;
  while (from > 0 && /^(bindComplete|rowDescription|noData)/.test(lines[from - 1])) from--;
  return at < 0 ? lines : lines.toSpliced(from, at - from);
}

async function transcript(url: string, steps: Buffer[][]) {
  const client = await rawClient(url);
  const answers = [];
  for (const step of steps) {
    client.write(...step);
    answers.push(withoutPreamble(await client.until()));
  }
  client.close();
  return answers;
}

test.each(Object.keys(SCRIPTS))('%s', async (name) => {
  const [postgres, gateway] = await Promise.all(servers.map(({ url }) => transcript(url, SCRIPTS[name])));
  expect(gateway).toEqual(postgres);
});

test('Flush sends what is ready without ending the transaction', async () => {
  for (const { url } of servers) {
    const client = await rawClient(url);
    client.write(...run('select 1'), send.flush());
    expect(await client.until('commandComplete')).toEqual([
      'parseComplete',
      'bindComplete',
      'dataRow ["1"]',
      'commandComplete "SELECT 1"',
    ]);
    client.close();
  }
});

test('a result that fails part way ends in its error', async () => {
  for (const { url } of servers) {
    const client = await rawClient(url);
    client.write(send.query('select 1 / (400000 - n) from generate_series(1, 500000) n'));
    expect((await client.until()).slice(-2)).toEqual(['error ["ERROR","22012",null]', 'readyForQuery "I"']);
    client.close();
  }
});

test('an unknown message ends the connection', async () => {
  for (const { url } of servers) {
    const client = await rawClient(url);
    client.write(rawMessage('z', ''));
    expect(await client.until()).toEqual(['error ["FATAL","08P01",null]', 'closed']);
  }
});
