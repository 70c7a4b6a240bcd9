// Like fast-paths.test.ts, for the casts to and from text, JSON's conversions, ranges and quotients.
import { test } from 'vitest';
import { Random } from '../support/random/random.js';
import { bothServers, quoted } from './both-servers.js';

const { agree, table } = bothServers();
const seeded = () => new Random(Number(process.env.FUNCTIONS_SEED ?? 1));
const SLOW = { timeout: 120_000 };
const ZONES = ['UTC', 'America/St_Johns', 'Europe/Paris', 'Asia/Kolkata', '<-0030>0:30'];

test('rows and arrays as text and as JSON', SLOW, async () => {
  const random = seeded();
  const pieces = ['a', 'NULL', 'nuLl', ' ', '"', '\\', ',', '{', ')', '\t', '\v', 'é', '\n'];
  await table('words', 'text', 300, () =>
    random.chance(0.1) ? '' : random.some(3, () => random.pick(pieces)).join(''),
  );
  await agree(`create table mixed as select id, a, a::char(4) as padded, id % 2 = 0 as even, array[a, null, 'x'] as list,
    timestamptz '1890-01-01 00:00:00.5+00' + id * interval '201 days 7 hours' as at, (date '0001-01-03' - id % 5) as day,
    make_interval(id % 3, id % 14, 0, id % 4 - 1, id % 200, id % 2, id % 3 * 0.25) as span,
    (case when id % 9 > 0 then id / 7.0 else 'NaN' end) as share, 10 ^ (id % 40 - 20) * (id % 7 - 1) as size,
    set_masklen('10.0.0.0'::inet + id, 30 + id % 3) as ip, to_jsonb(a) as doc, time '23:59:58' + id * interval '0.007 s' as clock
    from words`);
  for (const zone of ZONES) {
    await agree(`set time zone '${zone}'`);
    await agree('select mixed::text, row_to_json(mixed), to_jsonb(mixed), at::text from mixed order by id');
    await agree(`select to_char(at, 'TZ tz OF FMOF TZH:TZM DDth FMDDTH FF1 FF5 SSSS'), to_char(at::timestamp, 'TZ OF'),
      to_char(nullif(at, at), 'TZ'), to_char(nullif(at, at)::timestamp, 'OF') from mixed order by id`);
  }
  const lists = ['a', 'padded', 'even', 'at', 'day', 'span', 'share', 'size', 'ip', 'doc'].map(
    (name) => `array[${name}, null]::text, to_json(${name}), to_jsonb(${name})`,
  );
  await agree(`select ${lists.join()}, list[1:id % 3]::text, row(a)::text, clock::time(0), clock::time(2),
    array_to_string(list, ',', '-'), array_to_string(list, ',', null), span::text from mixed order by id`);
  await agree(`select m::text, to_json(m) from words w left join mixed m on m.id = w.id * 2 order by w.id`);
  await agree(`select id % 7, json_object_agg(a, list order by id) filter (where a is not null), json_object_agg(id, at order by id)
    from mixed group by 1 order by 1`);
  await agree(
    'select json_object_agg(id, id::numeric(6,2) order by id), json_object_agg(id, id / 3.0 order by id) from mixed',
  );
  await agree('select json_object_agg(a, id) from mixed', true);
  await agree('select json_object_agg(a, id) from mixed where id < 0');
  await agree(
    `select format('%-6s|%3s|%L', a, even, padded), format('%2$9L %1$s', a, span), format('%2$s %s', a, id, day) from mixed order by id`,
    true,
  );
  await agree(`select format('%-6s|%3s|%L', a, even, padded), format('%2$9L %1$s', a, span) from mixed order by id`);
  await agree(String.raw`select a::bytea from words where a !~ '\\' order by id`);
});

test('moments and spans read from text', SLOW, async () => {
  const random = seeded();
  await table('moments', 'text', 400, () => {
    const day = random.pick(['2024-03-10', '2024-11-03', '2024-03-31', '1900-01-01', '9999-12-31', '2024-02-29']);
    const clock = `${random.pick([' ', 'T'])}0${random.below(4)}:30:00${random.pick(['', '.25', '.1234567'])}`;
    return random.chance(0.2)
      ? day + random.pick(['', ' 01:30', 'T23:59'])
      : day + clock + random.pick(['', '', 'Z', '+00', '-00:30', '+05:45', '-15', '+0130']);
  });
  for (const zone of ZONES) {
    await agree(`set time zone '${zone}'`);
    await agree('select a, a::timestamptz, a::timestamp, a::date from moments order by id');
  }
  for (const bad of ['2023-02-29 01:00:00+01', '2023-02-28 01:00:00+16', '2023-02-30T01:00:00Z'])
    await agree(`select a::timestamptz from (values ('${bad}'), (null)) v(a)`, true);
  await table('lengths', 'text', 300, () =>
    random.chance(0.2)
      ? `${random.pick(['00', '7', '123'])}:0${random.below(9)}:59${random.pick(['', '.5'])}`
      : `${random.pick([0, 1, -3, 999_999, 1.5])} ${random.pick(['second', 'minutes', 'hour', 'days', 'week', 'months', 'years'])}`,
  );
  await agree('select a, a::interval from lengths order by id');
  await agree(`create table spans as select id, a::interval / 3 - id % 3 * interval '1 day 1.5 s' as a from lengths`);
  const units = ['second', 'minute', 'hour', 'day', 'month'].map((unit) => `date_trunc('${unit}', a)`);
  await agree(`select a, justify_days(a), ${units.join()} from spans order by id`);
  const percentiles = [0, 0.25, 0.5, 0.9, 1].map(
    (fraction) =>
      `percentile_cont(${fraction}) within group (order by a + id * interval '1 ms') filter (where id % 5 > 0)`,
  );
  await agree(`select id % 10, ${percentiles.join()} from spans group by 1 order by 1`);
});

test('quotients for each row', SLOW, async () => {
  const random = seeded();
  const digits = (most: number) => random.some(most, () => random.pick([...'0001359999'])).join('');
  const number = () => `${random.pick(['', '-'])}${digits(10)}.${digits(6)}`;
  await table('amounts', 'numeric(18,6)', 1500, () => (random.chance(0.03) ? '0' : number()));
  await agree(`create table pairs as select id, a, (a % 1e7)::numeric(9,2) as b, (a % 9999)::int2 as c, a::int8 as d,
    (a % 1000)::numeric(30,6) as e, nullif(lag(a % 1e5) over (order by id), 0)::numeric(12,6) as f from amounts`);
  const quotients = [
    ...[
      'b / nullif(c, 0)',
      'b / f',
      'e / f',
      'd / 7.0',
      'a / 3600',
      '1 / f',
      'e / 0.000003',
      'a / f',
      'b / 9999',
      'sqrt(abs(b))',
      'sqrt(abs(e))',
      'd / f',
    ],
  ];
  for (const quotient of quotients) {
    await agree(
      `select ${quotient}, (${quotient})::float8, to_char(${quotient}, '999,999,990.00') from pairs order by id`,
    );
    await agree(`select id % 40, min(${quotient}), max(${quotient}) from pairs group by 1 order by 1`);
    await agree(`select id from pairs order by ${quotient}, id`);
    await agree(`select count(*) from (select from pairs group by ${quotient}) groups`);
  }
  await agree(
    'select div(b, 7), div(c, 0.3), div(b, nullif(c, 0)), b::money, f::money, pg_size_pretty(d * id) from pairs order by id',
  );
  await agree(
    `select greatest(b / f, 100), least(e / f, b), greatest(1.0, b / nullif(b, 0)), least(null, b / f) from pairs order by id`,
  );
  await agree(
    'select sum(greatest(b / f, 0)), sum(b * power(1.03, c % 9)), sum(c * ln(id + 1.0)), sum(b * (c / 3.0)) from pairs',
  );
  await agree('select stddev(b) over (partition by id % 9), md5(id::text)::uuid from pairs order by id');
  for (const failing of ['b / c', 'div(b, c)', '(b / c)::float8', 'max(a / c)'])
    await agree(`select ${failing} from pairs`, true);
});

test('tests of ranges that are made on the spot', SLOW, async () => {
  await agree(`create table limits as select row_number() over (order by a, b) as id, a, b
    from unnest('{null,1,2,3,5}'::int[]) a, unnest('{null,1,2,3,4,6}'::int[]) b where (a <= b) is not false`);
  const kinds = {
    int4range: (n: string) => n,
    numrange: (n: string) => `${n} * 0.5`,
    daterange: (n: string) => `date '2024-01-01' + ${n}`,
    tstzrange: (n: string) => `to_timestamp(${n})`,
  };
  for (const [kind, of] of Object.entries(kinds)) {
    const all = ['[)', '[]', '(]', '()'].map(
      (flags) => (from: string, to: string) => `${kind}(${of(from)}, ${of(to)}, '${flags}')`,
    );
    const tests = all.flatMap((range) => [
      `${range('x.a', 'x.b')} @> (${of('y.a')}), (${of('x.a')}) <@ ${range('2', '3')}, ${range('x.a', 'x.b')} && 'empty'`,
      ...all.map(
        (other) => `${range('x.a', 'x.b')} && ${other('y.a', 'y.b')}, ${range('x.a', 'x.b')} && ${other('2', '3')}`,
      ),
    ]);
    await agree(`select ${tests.join()} from limits x, limits y order by x.id, y.id`);
  }
  await agree('select int4range(b, a) @> 1 from limits', true);
  await agree("select int4range(a, 2147483647, '[]') @> 1 from limits", true);
});

test('JSON objects as rows', SLOW, async () => {
  const random = seeded();
  const members = {
    n: ['1', '"7"', 'null', '-30'],
    price: ['1.005', '1e2', '"0.5"', '0'],
    note: ['"a\\"b"', '{"n": 1}', '[1,  2]', '1.50', 'true', '""'],
    at: ['"2024-01-01T10:00:00+02:00"', 'null'],
    'ot\\u0068er': ['1'],
  };
  const object = () =>
    `{${Object.entries(members)
      .filter(([key]) => random.chance(key.length > 5 ? 0.001 : 0.7))
      .map(([key, values]) => `"${key}": ${random.pick(values)}`)
      .join()}}`;
  const columns = 'r(n int, price numeric(6,2), note text, at timestamptz, missing bool)';
  for (const type of ['json', 'jsonb']) {
    await table(`${type}_objects`, type, 200, object);
    await table(`${type}_lists`, type, 100, () => (random.chance(0.1) ? '[]' : `[${random.some(3, object).join()}]`));
    await agree(`select id, r.* from ${type}_objects, ${type}_to_record(a) ${columns} order by id`);
    await agree(`select id, r.* from ${type}_lists, ${type}_to_recordset(a) ${columns} order by 1, 2, 3, 4, 5`);
    for (const [call, from] of [
      ['record', 'lists'],
      ['recordset', 'objects'],
    ])
      await agree(`select r.* from ${type}_${from}, ${type}_to_${call}(a) ${columns}`, true);
    await agree(`select r.* from ${type}_objects, ${type}_to_record(a) r(note int)`, true);
  }
  const twice = quoted('{"n": 1, "n": 2, "price": 0.10}');
  await agree(`select r.* from (values (${twice}::json), (null)) v(a), json_to_record(a) r(n int, price numeric)`);
});

const NUMBERS = '0 -0 -0.0 -0.50 10 1.50 1e3 -2.5E-3 1e+2 0e0'.split(' ');
const STRINGS = String.raw`"" "a" "é" "\u00e9" "\ud83d\ude00" "a\/b" "\n\"\\" "\u0041"`.split(' ');
const UNUSUAL = String.raw`"\u001f" "\u0022" 1e200 1E-101`.split(' ');
const INVALID =
  String.raw`01 1. .5 - 1e 1e+ +1 tru nulll "\x" "\ud83d" "\U00e9" "\u0000" "a ' [1,] {"a"} {"a":1,} {1:1} [1}`.split(
    ' ',
  );

test('text as documents', SLOW, async () => {
  const random = seeded();
  const space = () => random.pick(['', '', ' ', '\n\t']);
  const document = (depth: number): string => {
    if (depth === 0 || random.chance(0.3)) return random.pick([...NUMBERS, ...STRINGS, 'true', 'false', 'null']);
    const isObject = random.chance(0.6);
    const key = () => `"${random.pick(['a', 'b', 'ab', 'é', '\\u0061', '', `k${random.below(30)}`])}"${space()}:`;
    const item = () => space() + (isObject ? key() : '') + space() + document(depth - 1) + space();
    const items = random.chance(0.1) ? space() : random.some(random.pick([3, 3, 3, 30]), item).join();
    return isObject ? `{${items}}` : `[${items}]`;
  };
  await table('written', 'text', 600, () => space() + document(2) + space());
  await agree('select a::jsonb, a::json, a::json::jsonb from written order by id');
  for (const text of [...UNUSUAL, ...INVALID, '', '1 2', '"\t"', '{"\\n": 1, "b": 2, "aa": 3}'])
    for (const type of ['json', 'jsonb'])
      await agree(`select a::${type} from (values (${quoted(text)}), (${quoted(`[${text}]`)})) v(a) order by a`, true);
});
