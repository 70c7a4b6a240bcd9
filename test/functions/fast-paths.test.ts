// A lowering decides row by row whether the engine may answer. Random values on both sides of that line must give
// Postgres's results. FUNCTIONS_SEED tries others.
import { test } from 'vitest';
import { Random } from '../support/random/random.js';
import { bothServers, quoted } from './both-servers.js';

const { agree, table } = bothServers();
const seeded = () => new Random(Number(process.env.FUNCTIONS_SEED ?? 1));
const SLOW = { timeout: 120_000 };

const NUMBERS = '1 5 5.0 1.5 1.50 -2 0 0.1 0.00000001 1.49999999999999999999 123456789012345678901234 40.7127753 1e22';
const STRINGS = ['x', 'a', '1.5', '[x', 'a, b', 'é\n', 'a": 1', '', '\u2028/', '-e'];
const SCALARS = [...NUMBERS.split(' '), 'true', 'null', ...STRINGS.map((text) => JSON.stringify(text))];

function document(random: Random, depth: number): string {
  if (depth === 0 || random.chance(0.3)) return random.pick(SCALARS);
  const isObject = random.chance(0.65);
  const item = () =>
    (isObject ? `"${random.pick(['a', 'b', 'ba', '0'])}"${random.pick([':', ' : '])}` : '') +
    document(random, depth - 1);
  const items = random.chance(0.1) ? '' : random.some(3, item).join(random.pick([',', ' , ']));
  return isObject ? `{${items}}` : `[${items}]`;
}

test.each(['json', 'jsonb'])('%s is taken apart as in Postgres', SLOW, async (type) => {
  const random = seeded();
  const name = `${type}_parts`;
  await table(name, type, 600, () => document(random, 3));
  await agree(
    `select a, a->'a', a->>'a', a->'a'->>'b', a#>'{b,0}', a->>0, a->(id % 3 - 1), a->>chr(97 + id % 2), a->chr(97 + id % 2) from ${name} order by id`,
  );
  const rowsOf = (call: string, kind: string) =>
    `select a, (select string_agg(x::text, '|') from ${type}_${call}(a) x) from ${name} where ${type}_typeof(a) = '${kind}' order by id`;
  await agree(rowsOf('array_elements', 'array'));
  await agree(rowsOf('array_elements_text', 'array'));
  await agree(rowsOf('each', 'object'));
  await agree(rowsOf('each_text', 'object'));
  await agree(rowsOf('object_keys', 'object'));
  await agree(rowsOf('array_length', 'array'));
});

test('constant edits of jsonb objects', SLOW, async () => {
  const random = seeded();
  const object = (depth: number): string => {
    const keys = ['a', 'b', 'ba', 'é', 'ccc'].filter(() => random.chance(0.5));
    const value = (key: string) => (key === 'a' && depth > 0 ? object(depth - 1) : document(random, 2));
    return `{${keys.map((key) => `"${key}": ${value(key)}`).join()}}`;
  };
  await table('objects', 'jsonb', 500, () => object(2));
  for (const key of ['', 'a', 'b', 'bb', 'é', 'ccc', 'zzzz']) {
    const sets = ['true', 'false'].map((creates) => `jsonb_set(a, '{a,"${key}"}', '[1.0, {"x": null}]', ${creates})`);
    await agree(`select a - '${key}', a - '{b,"${key}"}'::text[], a #- '{a,a,"${key}"}', ${sets.join()},
      a || '{"${key}": 1.50, "ba": "é"}', jsonb_strip_nulls(a) from objects order by id`);
    const fromColumn = sets.map((call) => call.replace(`'[1.0, {"x": null}]'`, "b -> 'b'"));
    await agree(`select a || b, ${fromColumn.join()}
      from (select id, a, lag(a) over (order by id) as b from objects) pairs order by id`);
  }
});

test('a kernel serves values that repeat in a stored column, and rows that a filter has thinned', SLOW, async () => {
  await agree(`create table repeats as select i as id, 'o''neil é' || i % 3000 as name,
    ('{"k": "' || repeat('x', i % 20) || '", "n": null}')::json as doc,
    case when i % 7 > 0 then set_masklen('10.200.0.0'::inet + i * 37, i % 33) when i % 2 = 0 then '2001:db8::1/9' end as ip
    from generate_series(1, 130000) i`);
  await agree('checkpoint');
  await agree("select md5(string_agg(initcap(name), '' order by id)) from repeats where id % 5 > 0");
  await agree('select e.key, e.value, count(*) from repeats, json_each_text(doc) e group by 1, 2 order by 1, 2');
  await agree('select network(ip), set_masklen(host(ip)::inet, 20) from repeats where id % 50 = 0 order by ip, id');
});

test('parts of a padded text, and capitals at every length', SLOW, async () => {
  const random = seeded();
  await table('chars', 'char(14)', 400, () => random.some(14, () => random.pick([...'aB  7-', 'é'])).join(''));
  const parts = [0, 1, 3, 9, 20].map((n) => `left(a, ${n}), substr(a, ${n}, 2), substring(a from 2 for ${n})`);
  await agree(`select ${parts.join()}, left(a, -2), initcap(a), initcap(a) = initcap(upper(a)) from chars order by id`);
  await agree('select initcap(a), count(*) from chars group by 1 order by min(id)');
});

test('jsonb containment, existence and paths', SLOW, async () => {
  const random = seeded();
  await table('documents', 'jsonb', 600, () => document(random, 3));
  await agree("select a, a ? 'a', a ?| '{b,x}', a ?& '{a,b}' from documents order by id");
  await agree(
    "select jsonb_pretty(a), a > '1.5', a <= '\"a\"', a < '[1]', a >= '{\"a\": -2}' from documents order by a, id",
  );
  await agree(`select a from unnest('{-10,-1.55,-1.5,-1,0.0,0.05,1,10,9.99}'::jsonb[] || array(
    select to_jsonb('a' || chr(n) || s) from generate_series(1, 35) n, unnest('{"",b}'::text[]) s) || '"a"'::jsonb) a order by a`);
  await agree(`
    select a, b, a @> b, a <@ b, a @> jsonb_build_object('a', a->'a'), jsonb_build_array(b, a) @> a, a <@ '{"a": [1, 5, "x"], "b": 1.500}', a || b, case when jsonb_typeof(a) in ('object', 'array') then array[a - 'a', a - '{x,b}'::text[], jsonb_set(a, '{0}', b)] end
    from (select id, a, lag(a) over (order by id) as b from documents) pairs order by id`);
  for (let round = 0; round < 10; round++) {
    const tests = Array.from({ length: 8 }, () => `a @> ${quoted(document(random, 1 + random.below(2)))}`);
    await agree(`select a, ${tests.join()} from documents order by id`);
  }
  const paths =
    '$.a;$.a.b;$.a[*];strict $.a.b;$.a ? (@ > 1);$.a[*] ? (@.b == "x");$.a.b == 1.5;$.a > $.b;$."0";$.a.**;$.a.a == $.a.b';
  const tests = [
    '$ ? (@.a >= 5 || @.b == "x");$.a ? (@.b < 1.5 && @.a != true);$.a ? (@ == 5);$.ba ? ($.a == 1);strict $.b ? (@ != "a")',
    '$.a <= 1.49999999999999999999;$.a == 0 || $.b.a > -2;$.a != "1.5" && $.b == 123456789012345678901234;$.a == true',
    '$.a ? (@ starts with "a");$.b starts with "";$.a starts with "1."',
  ];
  for (const path of [paths, ...tests].join(';').split(';').map(quoted)) {
    const calls = ['query_first', 'query_array', 'exists'].map((name) => `jsonb_path_${name}(a, ${path}, '{}', true)`);
    const rows = `array(select jsonb_path_query(a, ${path}, '{}', true))`;
    await agree(`select a, a @? ${path}, a @@ ${path}, ${calls.join()}, ${rows} from documents order by id`);
  }
  for (const variables of ['{"v": 1.5}', '{"v": "x"}', '{"v": [5]}', '{"v": null}', '{}'])
    await agree(
      `select jsonb_path_exists(a, '$.a ? (@ == $v)', '${variables}'), jsonb_path_match(a, '$.b >= $v', '${variables}')
      from documents order by id`,
      variables === '{}',
    );
  await agree(
    "select jsonb_path_query_first(a, 'strict $.a.b') from documents where a ? 'a' and a -> 'a' = '{}'",
    true,
  );
});

test('to_char of numbers', SLOW, async () => {
  const random = seeded();
  const digits = (most: number) => random.some(most, () => random.pick([...'00124599'])).join('');
  await table(
    'numbers',
    'numeric',
    400,
    () => `${random.pick(['', '-'])}${digits(7)}${random.pick(['', `.${digits(5)}`])}`,
  );
  const templates =
    '999 FM999,999.00 FM999,990.099 9,999,999.99 0000 FM0000.9 FM9999.99 $999G999D00% 990.0 9909 0,000 999. x99FMy';
  const signed =
    'L9G999D99 FM000,000 9999.99PR FM9999.9PR S9999.9 FM999990.09S 9999MI FMMI999.00 SG0999 PL999 .99 FM.999 B9990.0 9.9,9 "1"9"é"9';
  for (const template of `${templates} ${signed}`.split(' ')) {
    const calls = ['numeric', 'float8', 'numeric(14,4)', 'int4'].map((type) => `to_char(a::${type}, '${template}')`);
    await agree(
      `select a, ${calls.join()}, to_char(a::float8 / 1e4, '${template}'), to_char(a * 1e9, '9999999999${template}')
      from numbers order by id`,
      true,
    );
    await agree(`select a, ${calls.join()} from numbers order by id`);
  }
});

test.each([
  ['YYYY-MM-DD', '2024-02-29|2024-2-3|2023-02-29|2024-00-10|0999-01-01|2024-13-01'],
  ['YYYYMMDD', '20240229|2024131|20240230'],
  ['DD Mon YYYY', '03 feb 2024|3 MAY 2020|03 xyz 2020'],
  ['MM/DD/YYYY HH24:MI:SS', '03/10/2024 02:30:00|11/3/2024 01:30:59|01/01/2024 24:00:00'],
  ['YYYY-MM', '2024-07'],
])('to_date and to_timestamp by %s', SLOW, async (template, texts) => {
  await agree("set time zone 'America/New_York'");
  for (const text of texts.split('|')) {
    await agree(
      `select to_date(a, '${template}'), to_timestamp(a, '${template}') from (values ('${text}'), (null)) v(a)`,
      true,
    );
  }
});

test('strings and LIKE', SLOW, async () => {
  const random = seeded();
  const textOf = (pieces: string[]) => random.some(6, () => random.pick(pieces)).join('');
  await table('texts', 'text', 500, () =>
    textOf(['a', 'ab', 'CD', ' ', ' ', '1', "'", 'é', '😀', '_', '%', '\\', '\n']),
  );
  await agree(`
    select a, initcap(a), format('%s%%: %s %s', a, id > 3, id::numeric(6,1)), quote_literal(a), quote_nullable(a),
      overlay(a placing 'é_' from id % 4 + 1), overlay(a placing a from 2 for id % 3), to_hex(id - 400)
    from texts order by id`);
  const patterns = Array.from({ length: 30 }, () =>
    quoted(textOf(['%', '%', '%', '_', '_', 'a', 'c', 'É', '\\%', '\\_', '\\\\'])),
  );
  await agree(
    `select a, ${patterns.map((pattern) => `a like ${pattern}, a not ilike ${pattern}`).join()} from texts order by id`,
  );
  await agree(`select a, p, a like p, a ilike p from texts, unnest(array[${patterns.join()}]) p order by id, p`);
});

test('regular expressions, in the engine and in JavaScript', SLOW, async () => {
  const random = seeded();
  const textOf = (pieces: string[]) => random.some(6, () => random.pick(pieces)).join('');
  await table('subjects', 'text', 150, () => textOf(['a', 'ab', 'B', ' ', '1', '23', 'é', '😀', '\n']));
  const atoms = [
    'a',
    'b?',
    '[0-9]+',
    '(a|1)',
    '(\\w+)',
    '\\s*',
    '.',
    '^',
    '$',
    '\\m',
    '(?=b)',
    'é',
    '.*?',
    '(b)*',
    '(\\d+?)',
    '( |$)',
    '(ab)?',
    '(B.*)?',
    '(\\w*?)',
  ];
  await agree(
    "select a, a ~ 'é^', a ~ '$a', a ~ 'a$b', a ~ '^^a', a ~ 'a(?:^){1}', a ~ '^.$' from subjects order by id",
  );
  for (let round = 0; round < 60; round++) {
    const pattern = quoted(random.some(3, () => random.pick(atoms)).join(''));
    // A pattern that varies is never lowered.
    const calls = [pattern, `${pattern} || left(a, 0)`].flatMap((p) => [
      `a ~ (${p}), regexp_count(a, ${p}, 1, 'i'), regexp_substr(a, ${p}, 1, 1, 'i'), regexp_replace(a, ${p}, '<\\&>', 'g')`,
      `regexp_instr(a, ${p}), regexp_substr(a, ${p}, 1, 2), regexp_substr(a, ${p}, 1, 1, '', 1), regexp_replace(a, ${p}, '', 1, 0)`,
      ...['', 'g'].map((flags) => `array(select regexp_matches(a, ${p}, '${flags}')::text)`),
    ]);
    await agree(`select a, ${calls.join()} from subjects order by id`);
  }
});

test('trimming and numbers read by a template', SLOW, async () => {
  const random = seeded();
  await table('padded', 'text', 300, () =>
    random.some(6, () => random.pick([' ', ' ', 'a', '\u00a0', '\u2003', '\t'])).join(''),
  );
  await agree(`
    select a, trim(a), ltrim(a), rtrim(a, ' '), length(c), c::text, c < 'a '
    from (select id, a, a::char(8) as c from padded offset 0) s order by id`);
  await table('written', 'text', 400, () => {
    const whole = random.pick(['0', '7', '-12', '007', '1,234', '12,34', '999', '-0', '4321']);
    return whole + random.pick(['', '', '.5', '.50', '.', '.125']);
  });
  const templates = ['9999', '999,999.99', '9,999.9', 'FM99999D999', '0000.00'];
  await agree(
    `select a, ${templates.map((template) => `to_number(a, '${template}')`).join()} from written where a !~ ',' order by id`,
  );
  await agree("select a, to_number(a, '999,999.99'), to_number(a, '9999999') from written order by id");
});

test('intervals, periods and timestamps made of parts', SLOW, async () => {
  const random = seeded();
  const part = (most: number) => random.pick([0, 1, random.below(most), -random.below(most)]);
  await table(
    'spans',
    'interval',
    500,
    () => `${random.chance(0.1) ? 5 : 0} mons ${part(400)} days ${part(200_000)}.${random.below(1000)} secs`,
  );
  const factors = ['0.5', '3', '-7', '1e-4', '(id + 1) / 7.0', '0.9999999999999'].map(
    (factor) => `(${factor})::float8`,
  );
  await agree(`
    select a, ${factors.map((factor) => `a * ${factor}, a / ${factor}`).join()}, justify_hours(a), justify_interval(a),
      to_char(a, 'DD "d" HH24:MI:SS'), to_char(a, 'FMHH24%FMMI')
    from spans order by id`);
  await agree(`
    select (t, a) overlaps (t + id % 3 * interval '1 day', t + nullif(id % 5, 4) * interval '1 day'),
      (t, t) overlaps (t, a), (t::time, a) overlaps (time '03:00', time '12:00'),
      make_timestamp(1999 + id, id % 12 + 1, id % 28 + 1, id % 24, id % 61 % 60, id % 61 * 0.99999 + 0.0000005),
      make_time(id % 24, id % 60, id % 60 + 0.9999996), "timestamp"(t::date, t::time)
    from spans, (values (timestamp '2024-02-28 10:00')) v(t) order by id`);
});

test('addresses', SLOW, async () => {
  const random = seeded();
  const octet = () => random.pick([0, 1, 10, 15, 16, 100, 128, 255]);
  await table('addresses', 'inet', 500, () =>
    random.chance(0.1)
      ? random.pick(['::1', '::ffff:10.0.0.1', '10::/16', '10::/32'])
      : `10.${octet()}.${octet()}.${octet()}${random.pick(['', '', '', '/8', '/24', '/32'])}`,
  );
  const networks = [
    '10.0.0.0/8',
    '10.0.0.0/12',
    '10.1.0.9/20',
    '10.10.10.0/25',
    '0.0.0.0/0',
    '8.0.0.0/6',
    '10.0.0.1',
    '10::/16',
  ];
  const tests = networks.map(
    (network) =>
      `a << '${network}', a <<= '${network}', inet '${network}' >> a, a = '${network}', a && '${network}', a < '${network}'`,
  );
  await agree(
    `select a, host(a), a::text, family(a), masklen(a), a = a::cidr, ${tests.join()} from addresses order by id`,
  );
  await agree("select a, a - '10.0.0.9' from addresses where family(a) = 4 order by a, id");
  await agree('select a, host(a::cidr) from addresses order by a, id');
  await agree('select count(distinct a), count(distinct a::cidr) from addresses');
  await agree('select count(*) from addresses where a in (select a::cidr from addresses)');
});

test('angles, divisors, percentiles and searches of arrays', SLOW, async () => {
  const random = seeded();
  await table('angles', 'int4', 400, () => String(random.below(800) - 400));
  await agree(`
    select a, sind(a / 2.5), cosd(a / 2.5), sind(a / 30 * 30), cosd(a / 30 * 30), gcd(a, id), lcm(a, id), width_bucket(a, '{-100,0,0,7}'::int[]),
      width_bucket(a * 0.1, '{-1.5,2}'::numeric[]), array_positions(l, a % 3), array_replace(l, nullif(a % 3, 1), 9),
      string_to_array(a::text, '1', '')
    from angles, lateral (select array[id % 3, null, a % 3, 0] as l) s order by id`);
  await agree(`
    select id % 3, percentile_disc('{0.9,0,0.25}'::float8[]) within group (order by a),
      percentile_cont('{0.5,0.25,1}'::float8[]) within group (order by a) filter (where id % 3 > 0)
    from angles group by 1 order by 1`);
  const fromTop = [0, 0.1, 0.25, 0.5, 0.9, 1].map(
    (fraction) => `percentile_disc(${fraction}) within group (order by a desc)`,
  );
  await agree(
    `select id % 40, id < 130, ${fromTop.join()}, percentile_cont(0.25) within group (order by a desc) from angles group by 1, 2 order by 1, 2`,
  );
});

test('text search and trigrams', SLOW, async () => {
  const random = seeded();
  const words =
    "fox Foxes the fox, e-mail a1 B2 1e5 007 -3 3.14 ./x ~y .. a/b x@y.org http://a.io/p?q o'neil &amp; é Ünï 12ab <b> jump".split(
      ' ',
    );
  await table('prose', 'text', 600, () =>
    random.some(9, () => random.pick(words) + random.pick([' ', ' ', ' ', '  ', '\n', '', '. '])).join(''),
  );
  await agree("insert into prose values (1000, repeat('fox jump ', 400)), (1001, 'the')");
  await agree('create extension pg_trgm');
  await agree(`select to_tsvector('english', a), to_tsvector('simple', a), similarity(a, 'Fox b2-jump'), similarity(a, reverse(a))
    from prose order by id`);
  await agree(`create table vectors as select id, case id % 9 when 0 then strip(v) when 1 then v || $$'fox''s den':2 'a fox':3$$
    else setweight(v, 'B') || v end as v from (select id, to_tsvector('english', a) as v from prose) s`);
  const queries = ['fox', 'fox & jump', 'fox <-> jump | a1', 'f:* & 3.14', 'fox:B & !b2', '!fox'];
  const ranks = queries.map(
    (query) => `ts_rank(v, '${query}'), ts_rank_cd(v, '${query}', 0), ts_rank(v, '${query}', 2),
      ts_rank('{0.5,-1,0,1}', v, '${query}', 41), ts_rank_cd('{0.1,0.3,0.6,1}', v, '${query}', 21)`,
  );
  await agree(`select v, ${ranks.join()} from vectors order by id`);
  await agree(`select setweight(v, 'a'), setweight(v, 'D'), strip(v), length(v), v || lag(v) over (order by id),
    $$'fox':16000 'fox''':2C 'x\\\\y'$$ || v from vectors where id < 1000 order by id`);
  await agree(`select v || v, v || $$'fox':16383$$ from vectors order by id`);
});
