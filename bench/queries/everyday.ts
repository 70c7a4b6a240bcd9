import { draw } from './same-text.js';

/** Expressions that dashboards and analysts put on every row. */

const pick = (salt: number, words: string) =>
  `(array['${words.replaceAll('|', "','")}'])[1 + ${draw(salt, words.split('|').length)}]`;
const MOMENT = `timestamp '2022-01-01' + ${draw(1, 9_000_000)} * interval '10 seconds'`;

export const visitsTable = (rows: number) => [
  `create table visits (id int, at timestamptz, day text, stay interval, name text, url text, amount numeric(10,2),
     address inet, labels text[], doc jsonb)`,
  `insert into visits select i, ${MOMENT}, to_char(${MOMENT}, 'DD/MM/YYYY'), ${draw(2, 200_000)} * interval '1 second',
     ${pick(3, 'ana|BEN|chloe|dev|eli|fay')} || ' ' || ${pick(4, 'lee|NOVAK|ortiz|park|quinn')} || ${draw(5, 5000)},
     'https://shop' || ${draw(6, 40)} || '.example/item/' || ${draw(7, 90_000)} || '?from=' || ${pick(8, 'mail|ad|search')},
     ${draw(9, 9_000_000)} * 0.01, ('10.' || ${draw(10, 8)} || '.' || ${draw(11, 256)} || '.' || ${draw(12, 256)})::inet,
     array['t' || ${draw(13, 7)}, 'x' || ${draw(14, 11)}],
     jsonb_build_object('visitor', 'v' || i, 'status', ${pick(15, 'new|paid|gone')}, 'price', ${draw(16, 50_000)} * 0.01,
       'geo', jsonb_build_object('city', 'City ' || ${draw(17, 500)}), 'items', jsonb_build_array(${draw(18, 9)}, ${draw(19, 30)}))
   from generate_series(1, ${rows}) i`,
  'vacuum analyze visits',
];

const groups = (key: string, from = '') =>
  `select ${key}, count(*) from visits ${from} group by 1 order by 2 desc, 1 limit 20`;
const greatest = (value: string) => `select max(${value}) from visits`;
const where = (test: string) => `select count(*) from visits where ${test}`;

export const EVERYDAY_QUERIES = Object.entries({
  'date_trunc in a zone': groups("date_trunc('week', at at time zone 'America/Denver')"),
  extract: groups('extract(isodow from at) * 100 + extract(hour from at)'),
  'to_char of a timestamp': groups("to_char(at, 'YYYY-MM')"),
  to_date: greatest("to_date(day, 'DD/MM/YYYY')"),
  age: groups("extract(year from age(timestamptz '2026-01-01', at))"),
  'a part of an interval': greatest('extract(epoch from stay / 3)'),
  'to_char of a number': greatest("to_char(amount, 'FM999,990.00')"),
  format: greatest("format('%s (%s)', name, id)"),
  initcap: greatest('initcap(name)'),
  'trim and lower': groups('lower(trim(left(name, 4)))'),
  split_part: groups("split_part(url, '/', 3)"),
  regexp_replace: greatest("regexp_replace(url, '[?].*', '')"),
  'substring by a pattern': groups("substring(url from 'from=([a-z]+)')"),
  ilike: where("name ilike '%novak1%'"),
  width_bucket: groups('width_bucket(amount, 0, 90000, 30)'),
  'a rounded share': greatest('round(100 * amount / nullif(id % 50, 0), 1)'),
  quartiles: 'select percentile_disc(array[0.25, 0.5, 0.75]) within group (order by id % 977) from visits',
  'a subnet': where("address << '10.2.16.0/20'"),
  array_to_string: groups("array_to_string(labels, '/')"),
  'jsonb ->>': groups("doc->>'status'"),
  'jsonb number': "select sum((doc->>'price')::numeric) from visits",
  'jsonb nested': groups("doc->'geo'->>'city'"),
  'jsonb @>': where(`doc @> '{"status": "paid"}'`),
  jsonpath: where("doc @? '$.price ? (@ > 250)'"),
  jsonb_array_elements: groups('item', ", jsonb_array_elements_text(doc->'items') item"),
}).map(([name, sql]) => ({ name: `everyday: ${name}`, sql }));
