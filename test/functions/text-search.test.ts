// Text search over random documents and queries, beside Postgres. FUNCTIONS_SEED tries others.
import { test } from 'vitest';
import { Random } from '../support/random/random.js';
import { bothServers, quoted } from './both-servers.js';

const { agree, table } = bothServers();
const seeded = () => new Random(Number(process.env.FUNCTIONS_SEED ?? 1));
const SLOW = { timeout: 120_000 };
const joined = (random: Random, most: number, pieces: string) =>
  random.some(most, () => random.pick(pieces.split('¦'))).join('');

test('the parser finds the same tokens', SLOW, async () => {
  const random = seeded();
  const pieces = `a¦ab¦com¦e¦é¦雷¦\u0301¦1¦23¦.¦.¦..¦-¦-¦_¦@¦/¦:¦ ¦ ¦\n¦+¦~¦&¦;¦<¦>¦#¦?¦'¦http://¦www.foo.org¦<a b="c">¦</b>¦&amp;¦<!-- c -->¦<script>¦</script>`;
  await table('texts', 'text', 2000, () => joined(random, 9, pieces));
  await agree(
    "select a, (select string_agg(tokid || '=' || token, '|') from ts_parse('default', a)) from texts order by id",
  );
  await agree("select * from ts_token_type('default')");
});

/** No word comes twice: Postgres's rank then depends on how its sort happens to break a tie. */
function query(random: Random) {
  const unused = ['cat', 'rats', 'fat', 'the', 'a', 'running', 'dog', 'mat', 'well-known'];
  const part = (depth: number): string => {
    if (depth === 0 || random.chance(0.25)) {
      return unused.splice(random.below(unused.length), 1)[0] + random.pick(['', '', '', '', ':*', ':A', ':BD']);
    }
    if (random.chance(0.25)) return random.pick([`!`, '']) + `(${part(depth - 1)})`;
    return `${part(depth - 1)} ${random.pick(['&', '&', '|', '|', '<->', '<2>', '<0>'])} ${part(depth - 1)}`;
  };
  return part(3);
}

test('documents match, rank and are highlighted alike', SLOW, async () => {
  const random = seeded();
  const words = 'cat ¦cats, ¦rat ¦fat ¦the ¦a ¦running ¦dog, ¦on ¦mat ¦well-known ¦42 ¦<i> ¦foo.com/x ¦elephant ';
  await table('documents', 'text', 400, () => joined(random, random.pick([12, 12, 90]), words));
  await table('queries', 'text', 400, () => query(random));
  await agree(`
    create table pairs as
    select id, d.a, q.a as written, to_tsquery('english', q.a) as q,
      case when id % 9 = 0 then strip(to_tsvector(d.a))
        else setweight(to_tsvector('english', d.a), 'A', '{cat,dog}') || setweight(to_tsvector('simple', left(d.a, 9)), 'B') end as v
    from documents d join queries q using (id)`);
  for (const columns of [
    'v, q, v @@ q, written::tsquery, querytree(q), numnode(q), plainto_tsquery(a), phraseto_tsquery(a)',
    "v @@ 'cat & !rat', v @@ 'ca:* | dog', v @@ 'fat <-> !cat', v @@ 'cat:A', a @@ 'fat cats'",
    "ts_rank(v, q), ts_rank(v, q, id % 64), ts_rank_cd(v, q), ts_rank_cd('{0.3,0.2,-1,0.9}', v, q, id % 64)",
    "ts_headline(a, q), ts_headline('english', a, q, 'MinWords=3, MaxWords=7')",
    `ts_headline(a, q, 'MaxFragments=2,MinWords=2,MaxWords=5'), ts_headline(a, q, 'HighlightAll=true, StartSel="[ "')`,
    "q && 'x', !!q, q <-> q, q @> 'cat', ts_filter(v, '{a,d}'), ts_delete(v, 'cat'), tsvectorsend(v), tsquerysend(written::tsquery)",
  ]) {
    await agree(`select id, ${columns} from pairs order by id`);
  }
  await agree('select v from pairs order by v, id');
  await agree('select written::tsquery from pairs order by 1, id');
  await agree('select count(distinct v), count(distinct written::tsquery) from pairs');
});

test('any text is a web search', SLOW, async () => {
  const random = seeded();
  await table('searches', 'text', 1000, () =>
    joined(random, 8, `cat¦the¦rat¦or¦OR¦ ¦ ¦ ¦ ¦-¦"¦"¦(¦)¦&¦!¦:¦*¦'¦\\¦<->¦,¦_`),
  );
  await agree("select a, websearch_to_tsquery('english', a) from searches order by id");
});

test('literals are read or refused alike', SLOW, async () => {
  const random = seeded();
  for (let round = 0; round < 150; round++) {
    await agree(`select ${quoted(joined(random, 6, "a¦b¦ ¦:¦:1¦1¦,¦A¦d¦*¦'¦\\¦0¦20000"))}::tsvector`, true);
    await agree(`select ${quoted(joined(random, 6, "a¦b¦ ¦:¦&¦|¦!¦(¦)¦<->¦<2>¦<¦A¦*¦'¦\\"))}::tsquery`, true);
  }
});

test('JSON documents, and the rest', SLOW, async () => {
  await agree(`select to_tsvector('{"a": "fat cats the", "b": ["the", "rat", 1]}'::json)`);
  await agree(`select jsonb_to_tsvector('english', '{"a": "fat cats", "bb": [true, "rat", 1.5]}', '["all"]')`);
  await agree("select * from unnest('a:1A,2 b'::tsvector)");
  await agree(
    "select to_tsvector('simple', repeat('a ', 300)), array_to_tsvector('{b,a,b}'), ts_lexize('english_stem', 'Skies')",
  );
  await agree(
    "select length(to_tsvector('simple', string_agg(md5(i::text), ' '))) from generate_series(1, 40000) i",
    true,
  );
  await agree("set default_text_search_config = 'simple'");
  await agree("select to_tsvector('The cats'), get_current_ts_config()");
});
