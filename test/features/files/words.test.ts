import { expect, test } from 'vitest';
import { esql } from '../../../src/engine/engine-sql.js';
import { BOOTSTRAP_ROLE } from '../../../src/didgets/records.js';
import { FileStore } from '../../../src/didgets/file-store/file-store.js';
import { indexTable } from '../../../src/didgets/file-store/words/word-index.js';
import { WordSplitter } from '../../../src/didgets/file-store/words/word-splitter.js';
import { T } from '../../../src/types/builtin-types.js';
import { Random } from '../../support/random/random.js';
import { useStore } from './store-session.js';

const { sql, one, fails, add, session, gateway } = useStore();
const found = (index: string, words: string, mode = 'all') =>
  sql(
    `SELECT name || '@' || position FROM didgets.search($1, $2, $3) JOIN didgets.files USING (id) ORDER BY name, position`,
    index,
    words,
    mode,
  );

test('every occurrence, for all words, any word, a phrase or a prefix', async () => {
  await add('/a.txt', 'Two words, then two\nWORDS more.');
  await add('/b.txt', 'words come two by two');
  await add('/c.txt', 'one wordy line');
  await add('/d.bin', Buffer.from('\0two words'));
  await sql(`CALL didgets.create_index('notes', 'SELECT id FROM didgets.files')`);
  expect(await found('notes', 'two words')).toEqual([
    'a.txt@1',
    'a.txt@5',
    'a.txt@17',
    'a.txt@21',
    'b.txt@1',
    'b.txt@12',
    'b.txt@19',
  ]);
  expect(await found('notes', 'two words', 'phrase')).toEqual(['a.txt@1', 'a.txt@17']);
  expect(await found('notes', 'two by two', 'phrase')).toEqual(['b.txt@12']);
  expect(await found('notes', 'word li', 'prefix')).toEqual(['c.txt@5', 'c.txt@11']);
  expect(await found('notes', 'more line', 'any')).toEqual(['a.txt@27', 'c.txt@11']);
  expect([await found('notes', 'more line'), await found('notes', ` '%_ `)]).toEqual([[], []]);
  expect(await sql(`SELECT word, word_number FROM didgets.search('notes', 'Then TWO', 'phrase')`)).toEqual([
    'then two | 3',
  ]);
  expect(await one(`SELECT operation, rows FROM didgets.markers WHERE name = 'notes'`)).toBe('index | 14');
});

test('case, accents, scripts and encodings', async () => {
  await add('/u.txt', '😀 Straße ΟΔΟΣ cafe\u0301 İzmir ﬁn 東京都に住む Привет हिन्दी');
  await add('/v.txt', Buffer.from('\ufeffwide café', 'utf16le'));
  await add('/w.txt', Buffer.from('old café', 'latin1'));
  const places = { STRASSE: 3, οδοσ: 10, izmir: 21, fin: 27, 京都: 31, пРИВЕТ: 37, हिन्दी: 44 };
  for (const refreshed of [false, true]) {
    if (refreshed) await sql(`CALL didgets.refresh_index('notes')`);
    for (const [word, position] of Object.entries(places))
      expect(await found('notes', word)).toEqual([`u.txt@${position}`]);
    expect(await found('notes', 'CAFÉ')).toEqual(['u.txt@15', 'v.txt@6', 'w.txt@5']);
    expect([await found('notes', 'cafe'), await found('notes', '都京')]).toEqual([[], []]);
  }
});

test('a text gives the same words however it is cut', () => {
  const random = new Random(3);
  const parts = ['word', ' ', 'é', 'e\u0301', '😀', '𐐀', '東', '-', '42', 'x'.repeat(150), '\n'];
  for (let round = 0; round < 200; round++) {
    const characters = [...random.some(30, () => random.pick(parts)).join('')];
    const split = (size: number) => {
      const words: unknown[] = [];
      const splitter = new WordSplitter((...word) => words.push(word));
      for (let at = 0; at < characters.length; at += size)
        splitter.add(characters.slice(at, at + size).join(''), false);
      splitter.add('', true);
      return words;
    };
    expect(split(1 + random.below(7))).toEqual(split(Infinity));
  }
});

test('a file larger than one piece is read across the cuts', async () => {
  const filler = `${'é'.repeat(150)} `.repeat(30_000);
  const upload = await one('SELECT didgets.begin_upload()');
  await sql('SELECT didgets.append_upload($1, $2)', upload, Buffer.from(`${filler}needle`));
  const id = await one(`SELECT didgets.finish_upload($1, '/big.log')`, upload);
  expect(await found('notes', 'needle')).toEqual([`big.log@${filler.length + 1}`]);
  expect(await one(`SELECT count(*) FROM didgets.search('notes', repeat('É', 150))`)).toBe('30000');
  await sql('SELECT didgets.remove_file($1)', id);
});

test('an index over files follows them, and what its query chooses', async () => {
  await sql(`CREATE TABLE chosen (id int8); CALL didgets.create_index('some', 'SELECT id FROM chosen')`);
  await sql('INSERT INTO chosen VALUES ($1)', await add('/follow.txt', 'early bird'));
  expect(await found('some', 'bird')).toEqual(['follow.txt@7']);
  await sql('CALL didgets.refresh_index(); ALTER TABLE chosen RENAME TO picked');
  await add('/follow.txt', 'bird flown');
  expect([await found('some', 'bird'), await found('some', 'early')]).toEqual([['follow.txt@1'], []]);
  await sql('DELETE FROM picked');
  expect(await found('some', 'bird')).toEqual([]);
  expect(await fails('DROP TABLE picked')).toBe('2BP01');
  await sql('DROP TABLE picked CASCADE');
  expect(await sql('SELECT name FROM didgets.indexes')).toEqual(['notes']);
});

test('a running server stores the words of new files by itself', async () => {
  await add('/late.txt', 'zebra');
  const client = gateway().pod.connect('test');
  const stored = async () => {
    const transaction = client.begin();
    await transaction.beginStatement(new AbortController().signal);
    const postings = indexTable(transaction.catalog, transaction.catalog.all('words')[0], 'postings');
    const sql = esql`SELECT position FROM ${new FileStore(transaction, BOOTSTRAP_ROLE).rows(postings)} WHERE word = 'zebra'`;
    return transaction.rows(sql, [T.int8]).finally(() => transaction.rollback());
  };
  await expect.poll(stored, { timeout: 60_000, interval: 200 }).toEqual([[1n]]);
  await client.close();
  expect(await found('notes', 'zebra')).toEqual(['late.txt@1']);
});

test('an index over a column agrees with the column after any change', async () => {
  const random = new Random(5);
  const other = await session();
  const body = () => `'${random.some(4, () => random.pick(['ant', 'Bee', 'cat'])).join(' ')}'`;
  await sql(`CREATE TABLE posts (id serial PRIMARY KEY, body text, n int); INSERT INTO posts (body) VALUES ('bee ant'), (NULL);
    CALL didgets.create_index('posts', 'posts', 'body')`);
  const changes = [
    () => `INSERT INTO posts (body) VALUES (${body()}), (${body()})`,
    () => `INSERT INTO posts (body) SELECT ${body()} FROM generate_series(1, 1200)`,
    () => `UPDATE posts SET body = ${body()} WHERE id % 3 = ${random.below(3)}`,
    () => `UPDATE posts SET n = 1, id = -id WHERE id % 2 = 0`,
    () => `DELETE FROM posts WHERE id % 4 = ${random.below(4)}`,
    () => 'TRUNCATE posts',
    () => `ALTER TABLE posts ALTER body TYPE varchar USING 'cat ' || body`,
    () => `SAVEPOINT s; UPDATE posts SET body = 'bee'; ROLLBACK TO s`,
  ];
  const agree = async (ask: typeof sql) =>
    expect(await ask(`SELECT id, position FROM didgets.search('posts', 'bee') ORDER BY 1, 2`)).toEqual(
      await ask(
        `SELECT id, n * 4 - 3 FROM (SELECT id, body FROM posts) p, unnest(string_to_array(lower(body), ' ')) WITH ORDINALITY w(w, n) WHERE w = 'bee' ORDER BY 1, 2`,
      ),
    );
  for (let round = 0; round < 16; round++) {
    await sql(`BEGIN; ${random.pick(changes)()}; ${changes[round % changes.length]()}`);
    await agree(sql);
    await sql(random.chance(0.2) ? 'ROLLBACK' : 'COMMIT');
    await agree(other.sql);
  }
});

test('a 3D column, a key of text, and an index made between changes', async () => {
  await sql(
    `CREATE TABLE films (code text PRIMARY KEY, genres text[]); INSERT INTO films VALUES ('x1', '{Drama,Film noir}')`,
  );
  await sql(`BEGIN; UPDATE films SET genres = '{}'; CALL didgets.create_index('genres', 'films', 'genres');
    UPDATE films SET genres = '{Drama,Film noir}'; COMMIT`);
  expect(await sql(`SELECT id, key, position FROM didgets.search('genres', 'noir')`)).toEqual(['NULL | x1 | 12']);
  await sql(
    `ALTER TABLE films DROP genres; ALTER TABLE posts ALTER body TYPE int USING 1; CALL didgets.drop_index('notes')`,
  );
  expect(await sql('SELECT name FROM didgets.indexes')).toEqual([]);
});

test('bad input is refused', async () => {
  await sql(
    `CALL didgets.create_index('i', 'SELECT id FROM didgets.files WHERE false'); CREATE TABLE keyless (t text)`,
  );
  const refusals = {
    [`CALL didgets.create_index('i', 'SELECT 1')`]: '42710',
    [`CALL didgets.create_index('j', 'SELECT name FROM didgets.files')`]: '42804',
    [`CALL didgets.create_index('j', 'SELECT 1; SELECT 2')`]: '42601',
    [`CALL didgets.create_index('j', 'DELETE FROM posts')`]: '0A000',
    [`CALL didgets.create_index('j', 'SELECT didgets.begin_upload()')`]: '42P17',
    [`CALL didgets.create_index('j', 'posts', 'n')`]: '42804',
    [`CALL didgets.create_index('j', 'posts', 'none')`]: '42703',
    [`CALL didgets.create_index('j', 'keyless', 't')`]: '55000',
    [`SELECT didgets.search('i', 'a')`]: '0A000',
    [`SELECT * FROM didgets.search('none', 'a')`]: '42704',
    [`SELECT * FROM didgets.search('i', 'a', 'fuzzy')`]: '22023',
    [`SELECT * FROM didgets.search('i', repeat('a ', 100))`]: '54000',
  };
  for (const [text, code] of Object.entries(refusals)) expect([text, await fails(text)]).toEqual([text, code]);
});
