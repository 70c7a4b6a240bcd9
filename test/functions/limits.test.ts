// A server with little memory is asked for results that would not fit. It must refuse them, soon, and stay up.
//   LIMITS_LENGTH=100000000   gives every routine arguments of that length; it takes many minutes
//   LIMITS_ONLY=PATTERN       tries only the signatures that match
import { existsSync, readFileSync } from 'node:fs';
import type pg from 'pg';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ask } from '../support/answer.js';
import { serveDidgets } from '../support/cli.js';
import { connect, textRows } from '../support/client.js';
import { registryCalls } from './registry-calls.js';

const { LIMITS_LENGTH = '20000', LIMITS_ONLY = '' } = process.env;
const LENGTH = Number(LIMITS_LENGTH);
const TIMEOUT_MS = 60_000;
const HEAP_MB = 2048;
const ENGINE_MB = 2048;
/** Garbage of earlier statements may still fill the heap, so the two limits add up. */
const MOST_RESIDENT_MB = LENGTH > 1e6 ? 6000 : HEAP_MB + ENGINE_MB;

let server: Awaited<ReturnType<typeof serveDidgets>>;
let client: pg.Client;

beforeAll(async () => {
  const env = { NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}` };
  server = await serveDidgets(['--pod', ':memory:', '--no-browser', '--no-tls', '--memory-limit', `${ENGINE_MB}MB`], {
    env,
  });
  client = await connect(server.url);
  await client.query(`set statement_timeout = ${TIMEOUT_MS}`);
  await client.query(
    "create table one as select repeat('x', 1000000) as s, repeat(',', 20000000) as commas, 1000000000 as n",
  );
}, 120_000);

afterAll(async () => {
  await client.end();
  await server.stop('SIGKILL');
});

/** Only Linux tells it. Elsewhere the cap on the heap is the only one. */
function checkPeakMemory() {
  const status = `/proc/${server.pid}/status`;
  if (!existsSync(status)) return;
  const peak = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))![1]) / 1024;
  expect(peak).toBeLessThan(MOST_RESIDENT_MB);
}

async function outcome(sql: string) {
  // A statement that outlasts its timeout cannot be stopped, and neither can the server.
  const watchdog = setTimeout(() => void server.stop('SIGKILL'), TIMEOUT_MS * 1.5);

  const answer = await ask(client, sql).finally(() => clearTimeout(watchdog));
  return 'error' in answer ? answer.error : answer.rows.map((row) => row.join('|')).join(' ');
}

const long = (unit: string) => `repeat('${unit}', ${Math.ceil(LENGTH / unit.length)})`;
const TEXTS = [long('x'), "'x'", long(',')];
const DOCUMENTS = [`'[' || ${long('1,')} || '1]'`, `repeat('{"x":[', 700) || repeat(']}', 700)`];
const ELEMENTS = Math.min(LENGTH, 2 ** 23);

/** For each type, values that are large or that ask for a large result. Other types take no part. */
const SAMPLES: Record<string, string[] | undefined> = {
  text: TEXTS,
  bpchar: TEXTS.slice(0, 2),
  name: ["'UTF8'"],
  bytea: TEXTS.slice(0, 2),
  bool: ['true'],
  int4: ['2000000000', '1'],
  int8: ['9000000000000000000', '1'],
  numeric: ['1e1000', '1'],
  json: DOCUMENTS,
  jsonb: DOCUMENTS,
  jsonpath: ["'$[*]'", "'strict $.**.**'"],
  timestamp: ["'2000-01-01'", "'200000-01-01'"],
  timestamptz: ["'2000-01-01'", "'200000-01-01'"],
  interval: ["'1 second'"],
  'text[]': [`array_fill('x'::text, array[${ELEMENTS}])`, "'{2000000000}'"],
  regconfig: ["'english'"],
  tsvector: ["to_tsvector('simple', repeat('x y ', 200))"],
  tsquery: ["'x <-> y'", "repeat('x|', 2000) || 'y'"],
  'int4[]': [`'{${ELEMENTS}}'`, "'{2000000000}'"],
};

const PATTERNED = /^(regexp_|substring\(text, text|(not)?like\(text|\w+ !?~~?\*? text)/;
/** An internal error, a timeout, or a lost connection. */
const FAULT = /^(XX...|57...|none)$/;
const VARIABLE = /^(text|bpchar|bytea|jsonb?|numeric|tsvector|tsquery|any.*|_.*|record)$/;

/** The first sample for every argument, then each other sample for one argument at a time. */
function choices(counts: number[]) {
  const firsts = counts.map(() => 0);
  const others = counts.flatMap((count, at) =>
    Array.from({ length: count - 1 }, (_, other) => firsts.with(at, other + 1)),
  );
  return [firsts, ...others.slice(0, 5)];
}

test('every routine gives a result or a clear error for large arguments', { timeout: 7_200_000 }, async () => {
  const columns = new Map<string, string>();
  for (const [type, samples = []] of Object.entries(SAMPLES)) {
    for (const sample of samples) columns.set(`(${sample})::${type}`, `c${columns.size}`);
  }
  for (const [sql, name] of columns) await ask(client, `create table ${name} as select ${sql} as ${name}`);

  const calls = registryCalls('text').filter(
    ({ routine, signature, types }) =>
      (LENGTH > 1e6
        ? types.some((type) => VARIABLE.test(type))
        : routine.returnsSet || VARIABLE.test(routine.returns.name)) &&
      types.every((type) => SAMPLES[type]) &&
      new RegExp(LIMITS_ONLY).test(signature),
  );
  const faults: string[] = [];
  let refused = 0;
  for (const { sql, types, signature } of calls) {
    for (const choice of choices(types.map((type) => SAMPLES[type]!.length))) {
      // A long pattern over a long text takes the product of their lengths. Another test stops one.
      if (PATTERNED.test(signature)) choice[1] = 1;
      const constants = choice.map((sample, at) => `(${SAMPLES[types[at]]![sample]})::${types[at]}`);
      const names = constants.map((constant) => columns.get(constant)!);
      // Constants reach a routine's JavaScript, columns its lowering, and a mixture the lowerings that need constants.
      const forms = [sql(constants), `${sql(names)} from ${[...new Set(names)].join()}`];
      if (names.length > 1) forms.push(`${sql(constants.with(0, names[0]))} from ${names[0]}`);
      for (const form of forms) {
        const statement = `select count(x) from (select ${form} limit 3) s(x)`;
        const result = await outcome(statement);
        if (FAULT.test(result)) faults.push(`${statement}: ${result}`);
        if (/^(5400.|53200)$/.test(result)) refused++;
      }
    }
  }
  expect(faults).toEqual([]);
  expect(refused).toBeGreaterThan(LIMITS_ONLY ? -1 : 20);
  checkPeakMemory();
});

const doubled = (step: string, start: string) =>
  Array.from({ length: 40 }).reduce<string>(
    (inner) => `select ${step} as s from (${inner}) t`,
    `select ${start} as s from one`,
  );

test.each([
  ["select cardinality(string_to_array(repeat(',', 140000000), ','))", '54000'],
  ["select cardinality(string_to_array(commas, ',')) from one", '54000'],
  ["select count(*) from one, string_to_table(commas, ',')", '54000'],
  ["select cardinality(regexp_split_to_array(commas, ',')) from one", '54000'],
  ['select length(repeat(s, 1000)) from one', '54000'],
  ["select length(replace(s, 'x', s)) from one", '54000'],
  ["select length(regexp_replace(s, 'x', repeat('y', 1000), 'g')) from one", '54000'],
  ["select length(array_to_string(string_to_array(s, 'x'), repeat('y', 1000))) from one", '54000'],
  ["select length(format(repeat('%1$s', 1000), s)) from one", '54000'],
  ['select cardinality(array_fill(s, array[1000])) from one', '54000'],
  ["select length(('[' || repeat('1e100000,', 10000) || '1]')::jsonb::text)", '54000'],
  [
    "select length(jsonb_pretty((repeat('[', 1000) || repeat('1,', 100000) || '1' || repeat(']', 1000))::jsonb))",
    '54000',
  ],
  [`select length(s) from (${doubled('s || s', 's')}) t`, '54000'],
  [`select length(s) from (${doubled('concat(substr(s, 1), upper(s))', 's')}) t`, '54000'],
  [`select cardinality(s) from (${doubled('s || s', 'array[s]')}) t`, '54000'],
  ['with recursive t(s) as (select s from one union all select s || s from t) select max(length(s)) from t', '54000'],
  // Each row would fit, but not a chunk of them.
  ['select sum(length(s || i)) from one, generate_series(1, 2048) i', '53200'],
  ["select sum(length(repeat('x', 1000000 + i))) from generate_series(1, 2048) i", '53200'],
  ["select sum(length(lpad('', 1000000 + i))) from generate_series(1, 2048) i", '53200'],
  ["select (repeat('[', 100000) || repeat(']', 100000))::jsonb", '54001'],
  ["select (repeat('{\"a\":', 100000) || '1' || repeat('}', 100000))::json", '54001'],
  ["select 'a' ~ (repeat('(', 10000) || repeat(')', 10000))", '54001'],
  ["select (repeat('(', 100000) || '$' || repeat(')', 100000))::jsonpath", '54001'],
  // Large, but within the limits.
  [
    "select length(s || s), length(replace(s, 'xx', 'yyy')), length(replace(s, '{{body}}', s)) from one",
    '2000000|1500000|1000000',
  ],
  ['select sum(length(left(s, 5) || i)) from one, generate_series(1, 2048) i', '17325'],
  ["select cardinality(string_to_array(commas, 'x')), length(split_part(s, ',', 1)) from one", '1|1000000'],
])('case %#: a result that is too large is refused', { timeout: 120_000 }, async (sql, expected) => {
  expect(await outcome(sql), sql).toBe(expected);
  checkPeakMemory();
});

test.each([
  ['select generate_series(1, 1000000000) limit 2', '1 2'],
  ['select generate_series(1, 9223372036854775807) limit 2', '1 2'],
  ['select generate_series(0.5, 1e30) limit 2', '0.5 1.5'],
  ['select generate_series(n, 1, -1) from one limit 2', '1000000000 999999999'],
  ['select i, o from one, generate_series(5, n) with ordinality g(i, o) limit 2', '5|1 6|2'],

  ["select generate_series(1, 1000000000), unnest('{a}'::text[]) limit 2", '1|a 2|'],
  ["select generate_series('2000-01-01'::timestamp, 'infinity', '1 second') limit 1", '2000-01-01 00:00:00'],
])('%s streams', { timeout: 120_000 }, async (sql, expected) => {
  expect(await outcome(sql)).toBe(expected);
  checkPeakMemory();
});

test('LIKE takes linear time where the engine would backtrack', { timeout: 120_000 }, async () => {
  await client.query(`
    create table foxes as
    select repeat('The quick brown fox jumps over it. ', 3000) as s, '%The%quick%fox%over%order_id%' as p`);
  const tests = [
    "s like '%The%quick%fox%over%order_id%'",
    "s ilike '%the%quick%fox%over%100\\%'",
    's like p',
    's not ilike p',
  ];
  expect(await textRows(client, `select ${tests.join()} from foxes`)).toEqual([['f', 'f', 'f', 't']]);
});

test.each([
  `select repeat('ab ', 3000) ~ '(\\w+) .*(\\w+) .*\\2\\1x\\1' or repeat('ab ', 3000) ~ '^(.*)(.*)(.*)\\3\\2\\1a'`,
  "select s like '%' || repeat('x', 100000) || 'y' from one",
  "select s ~ (repeat('x', 50000) || 'y') from one",
  `select (repeat('[', 900) || repeat(']', 900))::jsonb @? 'strict $.**.**.**.** ? (@ == 1)'`,
  'select jsonb_agg(i) @> jsonb_agg(100001 - i) from generate_series(1, 100000) i',
])('%s can be stopped', { timeout: 120_000 }, async (sql) => {
  await client.query("set statement_timeout = '300ms'");
  const result = await outcome(sql);
  await client.query(`set statement_timeout = ${TIMEOUT_MS}`);
  expect(result).toBe('57014');
});

test('every type reads a long text, or refuses it clearly', { timeout: 7_200_000 }, async () => {
  const types = await textRows(
    client,
    "select oid::regtype from pg_type where typtype in ('b', 'r') and typcategory <> 'A'",
  );
  const faults: string[] = [];
  const cases = [
    ...types.flatMap(([type]) => [long('1'), long('1 '), long('(')].map((text) => `${text}::${type}`)),
    ...['int4[]', 'text[]'].flatMap((type) => [`('{' || ${long('1,')} || '1}')::${type}`, `${long('{')}::${type}`]),
  ];
  for (const cast of cases.filter((text) => new RegExp(LIMITS_ONLY).test(text))) {
    const result = await outcome(`select ${cast} is null`);
    if (FAULT.test(result)) faults.push(`${cast}: ${result}`);
  }
  expect(faults).toEqual([]);
  checkPeakMemory();
});
