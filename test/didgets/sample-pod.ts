import type pg from 'pg';
import { textRows } from '../support/client.js';

/** A Didget of each type, and values that a careless copy would change. */
export const SAMPLE = `
  CREATE ROLE reader LOGIN PASSWORD 'words';
  CREATE TYPE mood AS ENUM ('low', 'high');
  CREATE DOMAIN positive AS int CHECK (VALUE > 0);
  CREATE TABLE people (id serial PRIMARY KEY, name text UNIQUE, "Name" text, "say ""it""" mood, age positive, phones text[]);
  INSERT INTO people (name, "say ""it""", age, phones)
    SELECT 'p' || i, 'high', 1 + i % 9, ARRAY['+1-801-555-' || i % 700, NULL] FROM generate_series(1, 4200) i;
  DELETE FROM people WHERE id % 1000 = 0;
  UPDATE people SET phones = '{new}', "Name" = E'line\\nbreak é😀' WHERE id = 7;
  CREATE TABLE edges (
    person int REFERENCES people, exact numeric, fixed numeric(38, 2), real float4, double float8, big int8, day date,
    moment timestamptz, clock time, span interval, spans interval[], bytes bytea, doc jsonb, uid uuid, empty int[]);
  INSERT INTO edges VALUES
    (1, '1.500', '-123456789012345678901234567890123456.78', 'NaN', '-0', -9223372036854775808, '4713-01-01 BC', 'infinity',
     '24:00', '-1 year 2 days -00:00:00.000001', '{"1 mon -1 day",NULL}', '\\x00ff', '{"a": [1.0]}',
     'ffffffff-0000-0000-0000-000000000001', '{}'),
    (NULL, 'NaN', NULL, '-Infinity', 5e-324, NULL, 'infinity', '1999-12-31 23:59:59.999999+00', NULL,
     '2000000000 hours', NULL, '', NULL, NULL, NULL);
  CREATE TABLE no_rows (a int CHECK (a > 0)); CREATE TABLE no_columns (); INSERT INTO no_columns DEFAULT VALUES;
  CREATE INDEX ON people (age);
  CREATE VIEW young AS SELECT id, name FROM people WHERE age < 2;
  CREATE MATERIALIZED VIEW ages AS SELECT age, count(*) FROM people GROUP BY 1;
  CREATE SEQUENCE tickets; SELECT setval('tickets', 41);
  GRANT SELECT ON young TO reader; COMMENT ON TABLE people IS 'Who''s who';
  CREATE SERVER shop FOREIGN DATA WRAPPER postgres OPTIONS (host '127.0.0.1', port '1', dbname 'shop');
  SELECT didgets.add_file('/trip/notes.txt', 'Two days in Rome'), didgets.create_set('Rome', 'album');
  SELECT didgets.tag(id, 'person.firstName', 'Bill'), didgets.add_member('Rome', id) FROM didgets.files;
  CALL didgets.create_index('words', 'SELECT id FROM didgets.files');
  CREATE EXTENSION citext;
  CREATE TYPE pair AS (a int, b text);
  CREATE FUNCTION shout() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.word := upper(NEW.word); RETURN NEW; END';
  CREATE TABLE parted (n int PRIMARY KEY, word citext, two pair, span int4range, sorted text COLLATE "en-x-icu") PARTITION BY HASH (n);
  CREATE TABLE parted_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
  CREATE TABLE parted_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
  CREATE TRIGGER shout BEFORE INSERT ON parted FOR EACH ROW EXECUTE FUNCTION shout();
  CREATE POLICY low ON parted USING (n < 3);
  INSERT INTO parted SELECT n, 'w' || n, (n, 'x')::pair, int4range(0, n), 'é' FROM generate_series(1, 5) n`;

const QUERIES = [
  `SELECT count(*), md5(string_agg(people::text, '' ORDER BY id)) FROM people`,
  `SELECT id FROM people WHERE phones IN ('new', '+1-801-555-699') ORDER BY 1`,
  'SELECT * FROM edges ORDER BY 1',
  `SELECT tableoid::regclass, *, word = 'w1' FROM parted ORDER BY n`,
  `SELECT pg_get_triggerdef(oid), (SELECT qual FROM pg_policies) FROM pg_trigger`,
  'SELECT (SELECT count(*) FROM no_rows), (SELECT count(*) FROM no_columns), (SELECT count(*) FROM young)',
  'SELECT * FROM ages ORDER BY 1',
  'SELECT * FROM tickets, people_id_seq',
  `SELECT has_table_privilege('reader', 'young', 'SELECT'), obj_description('people'::regclass), srvname FROM pg_foreign_server`,
  `SELECT path, sha1 FROM didgets.find('person.firstName', 'Bill') JOIN didgets.files USING (id)`,
  `SELECT name FROM didgets.members('Rome')`,
  `SELECT position FROM didgets.search('words', 'rome')`,
  'SELECT * FROM didgets.check_pod()',
];

/** What the sample's pod shows to a client. */
export async function contentsOf(client: pg.Client) {
  const contents: Record<string, unknown> = {};
  for (const sql of QUERIES) contents[sql] = await textRows(client, sql);
  return contents;
}
