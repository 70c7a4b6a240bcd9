import { afterAll, beforeAll, expect, test } from 'vitest';
import { answerLines, ask } from '../support/answer.js';
import { connect } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { startPostgres } from '../support/postgres.js';

const DOCUMENT = `('{"id": ' || i || ', "geo": {"id": ' || i % 9 || '.50, "city": "City é ' || i % 5 || '"}, "zip": "' || i % 3
  || '", "price": ' || (i % 8 * 2.5)::numeric(4, 2) || ', "tags": ["a, ]", ' || i % 4 || '.10, null], "items": [{"n": ' || i % 3 || '.0, "of": [["]\\"}"]]}, {}], "open": ' || (i % 2 = 0) || case when i % 2 = 0 then ', "note": "a\\n\\"b"' else '' end || '}')::jsonb`;

const counted = (value: string) => `select ${value}, count(*) from t group by 1 order by 1`;
const matching = (part: string) =>
  `select count(*), count(*) filter (where doc @> '${part}'), count(doc @> '${part}') from t where doc @> '${part}' or id < 9`;
const QUERIES = [
  ...["doc->>'zip'", "doc->>'price'", "doc->>'open'", "doc->>'note'", "doc->'geo'->>'id'", "doc #>> '{geo,city}'"].map(
    counted,
  ),
  counted("jsonb_extract_path_text(doc->'geo', 'city')"),
  ...['{"zip": "1"}', '{"zip": 1}', '{"price": 5}', '{"price": 2.500}', '{"open": true, "geo": {"id": 1.5}}'].map(
    matching,
  ),
  ...["doc->'tags'", "doc->>'tags'", "(doc->'price')::text", "jsonb_typeof(doc->'open')", "doc->'tags'->>1"].map(
    counted,
  ),
  "select item, count(*) from t, jsonb_array_elements_text(doc->'tags') item group by 1 order by 1",
  "select sum((doc->>'price')::numeric), max((doc->'geo'->>'id')::numeric(3,0)), avg((doc->>'id')::numeric) from t",
  "select sum((doc->'price')::numeric) from t",
  "select item->>'n', item->'of', count(*) from t, jsonb_path_query(doc, '$.items[*]') item group by 1, 2 order by 1, 2",
  ...["doc->'items'", "doc @? '$.items[*] ? (@.n > 1)'", "jsonb_path_query_first(doc, '$.items[last]')"].map(counted),
  `with a as (select * from t), b as (select id, doc from a where id > 5), c as (select 1 as one)
    select doc->>'zip', count(*), max(one) from b, c where doc->>'open' = 'true' and id in (select one + 7 from c) group by 1 order by 1`,
  ...['$.price ? (@ > 5)', '$.geo ? (@.id == 1.5 || @.city == "x")', 'strict $ ? (@.zip != "1" && @.open == true)'].map(
    (path) => counted(`doc @? '${path}'`),
  ),
  counted(`doc @@ '$.price >= 7.5 && $.zip == "2"'`),
  counted(`jsonb_path_exists(doc, '$.geo.city ? (@ starts with $start)', '{"start": "City é 1"}')`),
  `select body->>'zip', sum((body->'geo'->>'id')::numeric), count(twin->>'zip') from latest where body @> '{"open": true}' group by 1 order by 1`,
  `select a.id, b.doc->>'price', (select count(*) from latest where body->>'zip' = b.doc->>'zip') from t a
    left join (select * from t order by id desc, doc limit 2) b on b.id = a.id where a.id > 32996 order by 1`,
  "select doc->>'zip', count(*) from (select distinct doc from t where id < 50) s group by 1 order by 1",
  `select count(*) from t where not doc @> '{"note": "x"}'`,
  "select md5(string_agg(doc->>'id', ',' order by id, doc)) from t",
  "select count(b.doc->>'zip'), count(*) from t a left join t b on a.id = b.id + 30000 and a.doc->>'zip' = b.doc->>'zip'",
];

const ODD = [
  '{"zip": 1, "price": "5", "open": "true", "geo": [{"city": "x"}], "id": 12345678901234567890.10}',
  '{"zip": null, "price": 5.000, "geo": {"id": -1.50, "price": 7.0}, "note": {"a": 1.0}}',
  `{"zip": "", "price": 1${'0'.repeat(400)}, "a": "\\"price\\": 3.0", "deep": ${'['.repeat(900)}${']'.repeat(900)}}`,
  '[{"zip": "1", "price": 9}]',
  '{"tags": [[1.0], {"tags": [2]}, "\\n"], "price": [9]}',
  '{"items": [[[[[1]]]]], "tags": {"items": []}}',
  '"zip"',
].map((text) => `'${text}'::jsonb`);

const WRITES = [
  `insert into t select i, ${DOCUMENT} from generate_series(1, 33000) i`,
  `insert into t values (0, null), (1, '{}'); update t set doc = doc || '{"zip": "7", "price": 0.10}' where id = 7`,
  `insert into t values (1, '{"zip": "1"}'), (1, '{"tags": []}');`.repeat(3),
  `begin; update t set doc = '{"zip": "9"}'; rollback; update t set doc = doc - 'open' where id % 100 = 3`,
  `insert into t select 2, unnest(array[${ODD.join()}]); ${ODD.map((doc) => `insert into t values (3, ${doc})`).join(';')}`,
  'alter table t add other jsonb; alter table t alter id type int8',
  'alter table t drop other; reindex table t',
];

let servers: { url: string; stop: () => Promise<void> }[];
let gateway: Awaited<ReturnType<typeof startGateway>>;
beforeAll(async () => void (servers = [await startPostgres(), (gateway = await startGateway())]));
afterAll(() => Promise.all(servers.map((server) => server.stop())));

test('members read from their columns equal those of the documents', { timeout: 240_000 }, async () => {
  const [postgres, ours] = await Promise.all(servers.map(({ url }) => connect(url)));
  const both = (sql: string) =>
    Promise.all([postgres, ours].map(async (client) => answerLines(await ask(client, sql))));
  const members = () => gateway.pod.catalog.all('tag').flatMap((tag) => tag.members ?? []);
  await both('create table t (id int, doc jsonb)');
  await both('create view latest as select doc as body, doc as twin from (select doc from t) s');
  for (const write of WRITES) {
    await Promise.all([postgres.query(write), ours.query(write)]);
    expect(
      members()
        .map(({ path }) => path.join('.'))
        .sort(),
    ).toEqual('geo.city geo.id id items note open price tags zip'.split(' '));
    for (const sql of QUERIES) {
      const [wanted, given] = await both(sql);
      expect(given, `${write.slice(0, 60)}: ${sql}`).toEqual(wanted);
    }
    expect((await ours.query('select * from didgets.check_pod()')).rows).toEqual([]);
  }
  await ours.query('alter table t drop doc cascade');
  expect((await ours.query('select * from didgets.check_pod()')).rows).toEqual([]);
  await Promise.all([postgres.end(), ours.end()]);
});
