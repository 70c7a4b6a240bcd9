// Like fast-paths.test.ts, for the kernels of JSON paths, money, time zones and words, and for wide decimals.
import { test } from 'vitest';
import { Random } from '../support/random/random.js';
import { bothServers, quoted } from './both-servers.js';

const { agree, table } = bothServers();
const seeded = () => new Random(Number(process.env.FUNCTIONS_SEED ?? 1));
const SLOW = { timeout: 120_000 };

const digits = (random: Random, count: number, alphabet = '0123456789') =>
  Array.from({ length: count }, () => random.pick([...alphabet])).join('');

test('JSON paths', SLOW, async () => {
  const random = seeded();
  const scalars = String.raw`0 1 1.0 -2.50 3 12345678901234567890 0.1000000000000000001 null true false "" "a" "ab" "a\"b" "é" "1"`;
  const scalar = () => random.pick(scalars.split(' '));
  const key = () => random.pick(['"a"', '"a"', '"b"', '"0"', String.raw`"q\"\n"`]);
  const value = (depth: number): string => {
    if (depth === 0 || random.chance(0.2)) return random.chance(0.1) ? random.pick(['[]', '{}']) : scalar();
    if (random.chance(0.5)) return `[${random.some(3, () => value(depth - 1)).join()}]`;
    return `{${random.some(3, () => `${key()}: ${value(depth - 1)}`).join()}}`;
  };
  await table('documents', 'jsonb', 400, () => value(3));
  await agree(`insert into documents values (1000, jsonb_build_object('a', array[1, 3], 'b', repeat('x', 2000)))`);

  const steps = (most: number, depth: number) =>
    random.chance(0.2) ? '' : random.some(most, () => step(depth)).join('');
  const step = (depth: number): string => {
    if (depth > 0 && random.chance(0.3)) return ` ? (${predicate('@', depth - 1)})`;
    if (random.chance(0.4)) return `.${key()}`;
    return random.pick([
      '[*]',
      '[*]',
      '.*',
      '[0]',
      '[1]',
      '[last]',
      '[1 to last]',
      '[0 to 1]',
      '[last to 0]',
      '.size()',
    ]);
  };
  const predicate = (origin: string, depth: number): string => {
    const operand = origin + steps(2, depth);
    const inner = () => predicate(origin, depth - 1);
    if (depth > 0 && random.chance(0.4))
      return random.pick([
        `!(${inner()})`,
        `(${inner()}) is unknown`,
        `(${inner()} && ${inner()})`,
        `(${inner()} || ${inner()})`,
      ]);
    if (random.chance(0.2)) return random.pick([`exists(${operand})`, `${operand} starts with "a"`]);
    return `${operand} ${random.pick(['==', '!=', '<', '<=', '>', '>='])} ${scalar()}`;
  };
  for (let round = 0; round < 150; round++) {
    const [path, condition] = [`$${steps(3, 2)}`, predicate('$', 1)].map(quoted);
    await agree(`select a @? ${path}, jsonb_path_query_first(a, ${path}), jsonb_path_query_array(a, ${path}),
      a @@ ${condition}, jsonb_path_match(a, ${condition}) from documents order by id`);
    await agree(
      `select id, item from documents, jsonb_path_query(a, ${path}) with ordinality found(item, n) order by id, n`,
    );
  }
  await agree(`select jsonb_path_exists(a, '$.*[*] ? (@ > $least)', '{"least": 1}') from documents order by id`);
  await agree(`select jsonb_path_exists(a, '$[*] ? (@ > $missing)', '{}') from documents order by id`, true);
  await agree(String.raw`select a->'a', a->'0', a->E'q"\n', a->'a'->'b', a->(array['a', 'b'])[id % 3],
    a->>(array['a', E'q"\n'])[id % 3] from documents order by id`);
  await agree(`select a->0, a->>1, a->-1, a #> '{0,a}', a #>> '{a,1}', a #> '{0,0,0}', a->'a'->>'a', jsonb_extract_path(a, 'b', '0')
    from documents where jsonb_typeof(a) in ('array', 'object') order by id`);
  await agree(`select a->0, a #> '{0}', (a::text::json)->'a' from documents order by id`);
  await agree(String.raw`select d->'z', d->>'a', d::json->'z' from generate_series(40, 60) n, unnest(array['', '\', '"', '\"']) ending,
    jsonb_build_object('a', repeat('x', n) || ending || repeat('y', n % 2), 'z', n) d order by n, ending`);
});

test('decimals of over 18 digits', SLOW, async () => {
  const random = seeded();
  for (const [precision, scale] of [
    [38, 18],
    [38, 2],
    [38, 38],
    [19, 4],
    [30, 10],
  ]) {
    const name = `wide_${precision}_${scale}`;
    await table(name, `numeric(${precision},${scale})`, 500, () => {
      const alphabet = random.pick(['0123456789', '9', '09', '05', '49']);
      const whole = random.chance(0.7) ? Math.min(random.below(14), precision - scale) : precision - scale;
      const decimals = random.chance(0.5) ? scale : Math.min(random.below(4), scale);
      return `${random.pick(['', '-'])}0${digits(random, whole, alphabet)}.${digits(random, decimals, alphabet)}`;
    });
    await agree(`select a::text, a::float8, a::float4, round(a), round(a, 1), round(a, 3), trunc(a), trunc(a, 1), floor(a), ceil(a),
      round(a / 7, 2), a * 3 > a + 1.5, to_char(a, '999999999990.99') from ${name} order by id`);
    await agree(`select a::int8, a::numeric(20,1) from ${name} where abs(a) < 1e18 order by id`);
    await agree(`select round(sum(b), 1), floor(sum(b) * 3), sum(b)::text, sum(b)::float8 from (select id, a::numeric(22,4) as b
      from ${name} where abs(a) < 1e17) s group by id % 100 order by id % 100`);
    await agree(`select sum(a::int4) from ${name}`, true);
    await agree(`select id % 50, sum(a * a), sum(a * id), avg(a), stddev(a), var_pop(a), sum(distinct a), sum(a / 3)
      from ${name} group by 1 order by 1`);
    await agree(`select (select round(a, 1) + round(b.a * 2, 1) from ${name} b where b.id = 3),
      stddev(a) over (partition by id % 3) from ${name} order by id`);
  }
  await agree(`select (extract(epoch from at) * 1000)::int8, floor(extract(epoch from at) * 1000),
    sum(extract(epoch from timestamp '2030-01-01' - at) / 86400) over (order by at)
    from generate_series(timestamp '1969-12-30', '2024-01-01', '100 days 0.00025 s') at order by at`);
});

test('logarithms and exponentials of a column', SLOW, async () => {
  const random = seeded();
  const edges =
    '1 0.9 1.1 1.01 0.999 1.0000001 2.718 2.7182818 1.105 1.1052 0.9048 22026.46 22026.47 0.3679 2.302585092994045684';
  await table('positives', 'numeric', 3000, () => {
    if (random.chance(0.05)) return random.pick(edges.split(' '));
    const whole = random.pick(['0', '1', '0', digits(random, 1 + random.below(9))]);
    return `${whole}.${random.pick(['', '0', '9', '000'])}${digits(random, random.below(12))}1`;
  });
  await agree('select ln(a), ln(a::numeric(16,6) + 0.000001), ln(a / 3) from positives order by id');
  await agree('select exp(a), exp(-a), exp(a::numeric(8,3) / 7), exp(a - a) from positives where a < 95 order by id');
  await agree('select sum(ln(a)), exp(sum(ln(1 + a / 1e12))) from positives');
  await agree('select ln(a - 1) from positives', true);
  await agree(`select ln(x), exp(x) from unnest('{NaN, Infinity, 2, 150}'::numeric[]) x`);
});

test('money', SLOW, async () => {
  const random = seeded();
  await table(
    'amounts',
    'money',
    500,
    () => `${random.pick(['', '-'])}${digits(random, 1 + random.below(11))}.${digits(random, 2)}`,
  );
  await agree(`select a::text, a + a, a - '0.01'::money, '5'::money - a, a * 3, id * a, a * 0.5::float8, a * 1.19::float4, a / 7,
    a / -2.0::float8, a / (id + 1)::int8, id::money, (a::numeric(16,2) * 1.005)::money, (id / 8.0)::money from amounts order by id`);
  await agree(`insert into amounts values (1000, '92233720368547758.07'), (1001, '-45035996273704.97')`);
  await agree(`select a / 3, a - '1'::money from amounts order by id`);
  await agree('select a / (id - 5) from amounts', true);
});

test('zones from a column, and periods of years', SLOW, async () => {
  const zones = `(array['Asia/Tokyo', 'europe/paris', 'America/St_Johns', 'UTC', 'PST', '+03', null])[n % 7 + 1]`;
  await agree(`create table moments as select n, ${zones} as zone, timestamp '2023-03-11' + n * interval '119 minutes 0.7 s' as near,
    timestamp '0001-01-01' + (n - 5) * interval '1201 days 7 hours' as far from generate_series(0, 3100) n`);
  await agree(`insert into moments values (-1, 'UTC', 'infinity', '-infinity'), (-2, 'Europe/Paris', '2023-03-26 02:30', null),
    (-3, 'Europe/Paris', '2023-10-29 02:30', '1969-12-31 23:59:59.5'), (-4, 'no such zone', null, 'infinity')`);
  for (const zone of ['UTC', 'America/New_York']) {
    await agree(`set time zone '${zone}'`);
    await agree(`select near at time zone zone, far at time zone zone, near::timestamptz at time zone zone,
      date_trunc('decade', far), date_trunc('century', far::timestamptz), date_trunc('millennium', far) from moments order by n`);
    await agree(`select date_trunc('day', near::timestamptz, zone), date_trunc('week', far::timestamptz, zone),
      date_trunc('hour', near::timestamptz, zone) from moments order by n`);
    await agree(`select make_timestamptz(2023, n % 12 + 1, n % 28 + 1, n % 24, 30, 1.5),
      make_timestamptz(n + 1, 3, 26, n % 24, 0, 0, 'Europe/Paris') from moments where n >= 0 order by n`);
  }
  await agree(`select far::date = 'infinity', far::date in ('-infinity', '0001-01-01'), far::date <> '300000-01-01',
    case far::date when 'infinity' then 1 end, far::date is not distinct from '-infinity', nullif(far::date, 'infinity'),
    far::date = any ('{infinity}'), far::date <@ '[2000-01-01,infinity]'::daterange from moments order by n`);
  await agree(`select n from moments where far::date = 'infinity' or near::date in ('infinity')`);
  await agree(`select near at time zone (zone || 'x') from moments`, true);
  await agree('select make_timestamptz(2023, n, 1, 0, 0, 0) from moments', true);
});

test('percentiles of intervals of every form', SLOW, async () => {
  await agree(`create table spans as select n, case n % 4 when 0 then (n - 500) * interval '17 minutes 1 s'
    when 1 then timestamp '2020-01-01' + (n - 500) * interval '17 minutes 1 s' - '2020-01-01'
    when 2 then case when n % 10 > 6 then make_interval(0, n % 3, 0, -n % 7, 0, n, 0.5) end end as a from generate_series(1, 1000) n`);
  const percentiles = [0, 0.37, 0.5, 1]
    .map((fraction) => `percentile_cont(${fraction}) within group (order by a)`)
    .join();
  await agree(`select n % 20, ${percentiles}, percentile_cont(0.5) within group (order by a) filter (where n > 600)
    from spans group by 1 order by 1`);
  await agree(`select ${percentiles} from spans where n % 4 < 2`);
  await agree(`select ${percentiles} from spans where n < 0`);
});

test('short texts: words, trigrams, names and hashes', SLOW, async () => {
  const random = seeded();
  const words = String.raw`fox Foxes the fox, select user _a a1 a12345678 a123456789 12 007 1a B2 "q" it's a\b x@y.org é jumping`;
  await table('phrases', 'text', 800, () =>
    random.some(5, () => random.pick(['', ...words.split(' ')])).join(random.pick([' ', ''])),
  );
  await agree('create extension pg_trgm');
  await agree('set pg_trgm.similarity_threshold = 0.25');
  await agree(`select to_tsvector('english', a), to_tsvector('simple', a), quote_ident(a), hashtext(a), similarity(a, 'fox a1'),
    similarity('é fox', a), similarity(a, lag(a) over (order by id)), a % 'Foxes', 'user' <-> a from phrases order by id`);
  await agree(`select convert_from(convert_to(a, 'UTF8'), 'UTF8') from phrases order by id`);
  for (const ending of ['00', 'ff', 'c3', 'eda080', 'f4908080', 'c080'])
    await agree(`select convert_from(convert_to(a, 'UTF8') || decode('${ending}', 'hex'), 'UTF8') from phrases`, true);
  await agree(`select set_masklen(a, n)::cidr::inet from unnest('{10.1.2.3, ::1:2}'::inet[]) a, generate_series(30, 32) n
    union all select a::inet from unnest('{::1/128, 1::/32}'::cidr[]) a order by 1`);
});

test('stored ranges', SLOW, async () => {
  const days = ['0044-03-15 BC', '2024-01-01', '2024-01-02', '2024-01-03', '9999-12-31', '10000-01-01'];
  const moments = [
    '-infinity',
    ...days.toSpliced(2, 0, '2024-01-01 00:00:00.000001', '2024-01-01 00:00:00.5'),
    'infinity',
  ];
  const kinds = [
    ['int4range', 'int4', ['-2147483648', '-1', '0', '1', '2147483646']],
    ['int8range', 'int8', ['-9223372036854775808', '-1', '0', '10', '9223372036854775806']],
    ['daterange', 'date', ['-infinity', ...days, 'infinity']],
    ['tsrange', 'timestamp', moments],
    ['tstzrange', 'timestamptz', moments],
  ] as const;
  await agree(`set time zone 'UTC'`);
  for (const [kind, element, values] of kinds) {
    await agree(
      `create table points_${kind} as select * from unnest('{${values.join()},null}'::${element}[]) with ordinality p(v, n)`,
    );
    await agree(`create table ${kind}s as select row_number() over (order by a.n, b.n, flags) as id, ${kind}(a.v, b.v, flags) as r
      from points_${kind} a, points_${kind} b, unnest(array['[)', '[]', '(]', '()']) flags where (a.v <= b.v) is not false
      union all select 0, null`);
    await agree(`select lower(r), upper(r), isempty(r), lower_inf(r), upper_inf(r), r @> v, r @> '${values[2]}'::${element},
      r && '[${values[2]},${values[3]})', row(r, n)::text from ${kind}s, points_${kind} order by id, n`);
    await agree(
      `select a.r && b.r, a.r @> b.r, a.r <@ b.r from ${kind}s a, ${kind}s b where b.id % 5 = 0 order by a.id, b.id`,
    );
    await agree(`select r, rank() over (order by r) from ${kind}s order by r desc, id`);
    await agree(`select id, n from ${kind}s join points_${kind} on v <@ r order by id, n`);
    await agree(`create table usual_${kind} as select * from ${kind}s where r::text !~ 'BC|inf|10000'`);
    await agree(`select a.r * b.r from usual_${kind} a, usual_${kind} b order by a.id, b.id`);
    await agree(`select r * '[${values[2]},)' from ${kind}s order by id`);
  }
});

test('capitals in other alphabets, and percentiles of decimals', SLOW, async () => {
  const random = seeded();
  await table('names', 'text', 600, () => random.some(8, () => random.pick([...'aZ1 -éÉßÿµİıſǅΣςЖж×٣א€'])).join(''));
  await agree('select initcap(a) from names order by id');
  await agree(`select percentile_disc(array[0, 0.3, 1]) within group (order by (id / 700.0)::numeric(5,3)),
    percentile_disc(array[0.5]) within group (order by id / 7.0) from names`);
});

test('sums of products and quotients of numbers that were texts', SLOW, async () => {
  const random = seeded();
  await table('texts', 'text', 2000, () => {
    if (random.chance(0.002)) return random.pick(['NaN', 'Infinity', '1e70', '1e-70']);
    const sizes = random.chance(0.8) ? [4, 4] : [12, 9];
    return `${random.pick(['', '', '-'])}${digits(random, 1 + random.below(sizes[0]))}.${digits(random, random.below(sizes[1]))}`;
  });
  await agree(`select id % 200, sum(x * y), avg(x / nullif(y, 0)), sum(x * id), stddev(x), sum(coalesce(x, 1) * y - x / 3),
    sum(sqrt(abs(x) * 2)), sum(distinct x * y), sum(power(x, 2)), sum(x * y) filter (where id > 900)
    from (select id, a::numeric as x, lag(a) over (order by id)::numeric as y from texts) s group by 1 order by 1`);
  await agree('select sum(a::numeric * a::numeric) over (order by id rows 2 preceding) from texts order by id');
  await agree(`select sum(1 / (a::numeric - a::numeric)) from texts`, true);
});

test('to_char of floats near the end of their digits', SLOW, async () => {
  const random = seeded();
  await table('floats', 'float8', 600, () =>
    random.chance(0.1)
      ? random.pick(['9999.6', '9999999999999.6', '-0.001', 'NaN', '-Infinity'])
      : `${random.pick(['', '-'])}${digits(random, 1 + random.below(7), '0959')}.${digits(random, 4)}`,
  );
  const templates = ['9999999999999990.99', 'FM9,999,990.0', '999990', '0.99999'];
  await agree(`select ${templates.map((template) => `to_char(a, '${template}'), to_char(a::float4, '${template}')`).join()}
    from floats order by id`);
});

test('arrays in the order of their items, and objects of groups', SLOW, async () => {
  const random = seeded();
  const item = () => random.pick(['a', 'B', 'é', '10', '9', '-1.50', 'null']);
  await table('lists', 'text[]', 300, () => `{${random.some(5, item).join()}}`);
  await agree(`select array(select distinct x from unnest(a) x order by 1), array(select unnest(a) order by 1 desc),
    array(select x from unnest(a) x order by x nulls first), array(select x from unnest(a) x order by 1 limit 2),
    array(select x::numeric / 3 from unnest(a) x where x ~ '[0-9]' order by 1), array(select x collate "C" from unnest(a) x order by 1),
    array(select distinct on (x) x from unnest(a) x order by x), array(select unnest(a) union select 'b' order by 1),
    array(select -id from lists where id < 4 order by 1) from lists order by id`);
  await agree(`select bool_and(given = array(select x from unnest(given) x order by x + 0))
    from (select array(select random() from generate_series(1, 20 + id) order by 1) as given from lists) s`);
  await agree(`select id % 50, jsonb_object_agg(a[1], a order by id), jsonb_object_agg(id, 1e20::float8 / (id + 1)),
    jsonb_object_agg(md5(a[1])::uuid, id / 8.0 order by id) from lists where a[1] is not null group by 1 order by 1`);
  await agree('select jsonb_object_agg(a[1], id) from lists', true);
  await agree('select jsonb_object_agg(a[1], id) from lists where id < 0');
});
