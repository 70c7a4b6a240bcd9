-- on expressions
CREATE TABLE words (id int, plain text, english text COLLATE "en-US-x-icu", swedish varchar(10) COLLATE "sv-x-icu", padded char(6) COLLATE "und-x-icu")
> CREATE
INSERT INTO words SELECT n, w, w, w, w FROM unnest('{Zebra,apple,Apple,äpfel,"a b",ab,NULL,"",_x,10,9}'::text[]) WITH ORDINALITY u (w, n)
> INSERT 11
SELECT plain FROM words ORDER BY plain
> plain:text
> ""
> 10
> 9
> Apple
> Zebra
> _x
> a b
> ab
> apple
> äpfel
> NULL
SELECT plain FROM words ORDER BY plain COLLATE "en-x-icu"
> plain:text
> ""
> _x
> 10
> 9
> a b
> ab
> äpfel
> apple
> Apple
> Zebra
> NULL
SELECT plain, count(*) FROM words GROUP BY plain ORDER BY plain COLLATE "de-x-icu" DESC LIMIT 4
> plain:text | count:int8
> NULL | 1
> Zebra | 1
> Apple | 1
> apple | 1
SELECT plain < 'b' COLLATE "en-x-icu", greatest(plain, 'b' COLLATE "en-x-icu") FROM words GROUP BY plain ORDER BY plain
> ?column?:bool | greatest:text
> t | b
> t | b
> t | b
> t | b
> f | Zebra
> t | b
> t | b
> t | b
> t | b
> t | b
> NULL | b
SELECT 'a' < 'B', 'a' < 'B' COLLATE "en-x-icu", lower('A') < upper('b') COLLATE "en-x-icu", least('B' COLLATE "en-x-icu", 'a')
> ?column?:bool | ?column?:bool | ?column?:bool | least:text
> f | t | t | a
SELECT 'a' COLLATE "C" < 'b' COLLATE "en-x-icu"
> ERROR 42P21
SELECT 1 COLLATE "C"
> ERROR 42804
SELECT 'a' COLLATE "nowhere"
> ERROR 42704
SELECT upper('iß' COLLATE "tr-x-icu"), lower('ΑΣ' COLLATE "el-x-icu"), upper('éa' COLLATE "C"), upper(english) FROM words WHERE id = 4
> upper:text | lower:text | upper:text | upper:text
> İSS | ας | éA | ÄPFEL

-- on columns, and through what is made of them
SELECT * FROM words ORDER BY english
> id:int4 | plain:text | english:text | swedish:varchar | padded:bpchar
> 8 | "" | "" | "" | "      "
> 9 | _x | _x | _x | "_x    "
> 10 | 10 | 10 | 10 | "10    "
> 11 | 9 | 9 | 9 | "9     "
> 5 | a b | a b | a b | "a b   "
> 6 | ab | ab | ab | "ab    "
> 4 | äpfel | äpfel | äpfel | "äpfel "
> 2 | apple | apple | apple | "apple "
> 3 | Apple | Apple | Apple | "Apple "
> 1 | Zebra | Zebra | Zebra | "Zebra "
> 7 | NULL | NULL | NULL | NULL
SELECT swedish FROM words ORDER BY 1
> swedish:varchar
> ""
> _x
> 10
> 9
> a b
> ab
> apple
> Apple
> Zebra
> äpfel
> NULL
SELECT id FROM words ORDER BY padded DESC NULLS LAST
> id:int4
> 1
> 3
> 2
> 4
> 6
> 5
> 11
> 10
> 9
> 8
> 7
SELECT english FROM words ORDER BY english COLLATE "C"
> english:text
> ""
> 10
> 9
> Apple
> Zebra
> _x
> a b
> ab
> apple
> äpfel
> NULL
SELECT id FROM words ORDER BY coalesce(english || plain, 'm'), id
> id:int4
> 8
> 9
> 10
> 11
> 5
> 6
> 4
> 2
> 3
> 7
> 1
SELECT id FROM words ORDER BY CASE WHEN id > 1 THEN plain ELSE swedish::text END, id
> id:int4
> 8
> 9
> 10
> 11
> 5
> 6
> 2
> 3
> 1
> 4
> 7
SELECT min(english), max(swedish), string_agg(plain, '|' ORDER BY english), array_agg(DISTINCT english), percentile_disc(0.8) WITHIN GROUP (ORDER BY english) FROM words
> min:text | max:text | string_agg:text | array_agg:_text | percentile_disc:text
> "" | äpfel | "|_x|10|9|a b|ab|äpfel|apple|Apple|Zebra" | {"",_x,10,9,"a b",ab,äpfel,apple,Apple,Zebra,NULL} | apple
SELECT id, rank() OVER (ORDER BY english), english BETWEEN 'a' AND 'b', plain > english, (english, id) < ('b', 1), 'b' > ANY (ARRAY[english]), plain < ALL (SELECT english FROM words WHERE id = 2) FROM words ORDER BY id
> id:int4 | rank:int8 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> 1 | 10 | f | f | f | f | f
> 2 | 8 | t | f | t | t | f
> 3 | 9 | t | f | t | t | f
> 4 | 7 | t | f | t | t | t
> 5 | 5 | t | f | t | t | t
> 6 | 6 | t | f | t | t | t
> 7 | 11 | NULL | NULL | NULL | NULL | NULL
> 8 | 1 | f | f | t | t | t
> 9 | 2 | f | f | t | t | t
> 10 | 3 | f | f | t | t | t
> 11 | 4 | f | f | t | t | t
SELECT w FROM (SELECT plain COLLATE "en-x-icu" AS w FROM words) s ORDER BY w
> w:text
> ""
> _x
> 10
> 9
> a b
> ab
> äpfel
> apple
> Apple
> Zebra
> NULL
SELECT plain FROM words WHERE id < 3 UNION SELECT english FROM words WHERE id IN (3, 4) ORDER BY 1
> plain:text
> äpfel
> apple
> Apple
> Zebra
SELECT * FROM (VALUES ('B'), ('a' COLLATE "en-x-icu")) v ORDER BY 1
> column1:text
> a
> B
SELECT u FROM words, unnest(ARRAY[english]) u ORDER BY u
> u:text
> ""
> _x
> 10
> 9
> a b
> ab
> äpfel
> apple
> Apple
> Zebra
> NULL
WITH w AS MATERIALIZED (SELECT english FROM words) SELECT * FROM w ORDER BY 1
> english:text
> ""
> _x
> 10
> 9
> a b
> ab
> äpfel
> apple
> Apple
> Zebra
> NULL
SELECT english < swedish FROM words
> ERROR 42P22
SELECT english || swedish FROM words WHERE id = 1
> ?column?:text
> ZebraZebra
SELECT pg_collation_for(english), pg_collation_for(plain), pg_collation_for(swedish || 'x') FROM words WHERE id = 1
> pg_collation_for:text | pg_collation_for:text | pg_collation_for:text
> "\"en-US-x-icu\"" | "\"default\"" | "\"sv-x-icu\""
CREATE VIEW sorted AS SELECT plain COLLATE "en-x-icu" AS w, english, 'a' COLLATE "C" AS c FROM words
> CREATE
SELECT pg_get_viewdef('sorted'), pg_get_viewdef('sorted', true)
> pg_get_viewdef:text | pg_get_viewdef:text
> " SELECT (words.plain COLLATE \"en-x-icu\") AS w,\n    words.english,\n    ('a'::text COLLATE \"C\") AS c\n   FROM words;" | " SELECT words.plain COLLATE \"en-x-icu\" AS w,\n    words.english,\n    'a'::text COLLATE \"C\" AS c\n   FROM words;"
CREATE TABLE copied AS SELECT * FROM sorted
> SELECT 11
SELECT w FROM copied ORDER BY w
> w:text
> ""
> _x
> 10
> 9
> a b
> ab
> äpfel
> apple
> Apple
> Zebra
> NULL
CREATE DOMAIN title AS text COLLATE "en-x-icu"
> CREATE
SELECT plain::title FROM words ORDER BY 1
> plain:text
> ""
> _x
> 10
> 9
> a b
> ab
> äpfel
> apple
> Apple
> Zebra
> NULL
ALTER TABLE words ALTER plain TYPE text COLLATE "sv-x-icu", ALTER english TYPE text
> ERROR 0A000
SELECT max(plain), max(english) FROM words
> max:text | max:text
> äpfel | Zebra
SELECT table_name, column_name, collation_name FROM information_schema.columns WHERE table_schema = 'public' ORDER BY 1, ordinal_position
> table_name:name | column_name:name | collation_name:name
> copied | w | en-x-icu
> copied | english | en-US-x-icu
> copied | c | C
> sorted | w | en-x-icu
> sorted | english | en-US-x-icu
> sorted | c | C
> words | id | NULL
> words | plain | NULL
> words | english | en-US-x-icu
> words | swedish | sv-x-icu
> words | padded | und-x-icu

-- CREATE COLLATION
CREATE COLLATION natural_order (provider = icu, locale = 'en@colNumeric=yes')
> CREATE
CREATE COLLATION blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false)
> CREATE
CREATE COLLATION bytes FROM "C"
> CREATE
CREATE COLLATION bytes (locale = 'C')
> ERROR 42710
CREATE COLLATION IF NOT EXISTS bytes FROM "C"
> CREATE
CREATE COLLATION wrong (provider = icu)
> ERROR 42P17
CREATE COLLATION wrong (provider = other, locale = 'C')
> ERROR 42P17
CREATE COLLATION wrong (locale = 'C', deterministic = false)
> ERROR 0A000
SELECT w FROM unnest('{a10,a9,A9}'::text[]) w ORDER BY w COLLATE natural_order
> w:text
> a9
> A9
> a10
SELECT collname, collprovider, collisdeterministic, collcollate, colliculocale FROM pg_collation WHERE collnamespace = 'public'::regnamespace ORDER BY 1
> collname:name | collprovider:char | collisdeterministic:bool | collcollate:text | colliculocale:text
> blind | i | f | NULL | und-u-ks-level2
> bytes | c | t | C | NULL
> natural_order | i | t | NULL | en@colNumeric=yes
CREATE TABLE members (email text COLLATE blind PRIMARY KEY, nick text)
> CREATE
CREATE TABLE posts (author text REFERENCES members)
> CREATE
INSERT INTO members VALUES ('Ann@x', 'A'), ('ánn@x', 'a')
> INSERT 2
INSERT INTO members VALUES ('ANN@X', 'b')
> ERROR 23505
INSERT INTO members VALUES ('ANN@X', 'b') ON CONFLICT (email) DO UPDATE SET nick = 'again'
> INSERT 1
INSERT INTO posts VALUES ('ann@x')
> INSERT 1
SELECT email, nick FROM members JOIN posts ON email = author WHERE email IN ('ANN@x', 'b') AND email = ANY ('{ann@X}')
> email:text | nick:text
> Ann@x | again
SELECT count(DISTINCT nick COLLATE blind), 'a' = 'A' COLLATE blind, 'a' = 'á' COLLATE blind FROM (VALUES ('a'), ('A')) v (nick)
> count:int8 | ?column?:bool | ?column?:bool
> 1 | t | f
SELECT * FROM members WHERE email LIKE 'a%'
> ERROR 0A000
CREATE UNIQUE INDEX members_nick ON members (nick COLLATE blind DESC)
> CREATE
INSERT INTO members VALUES ('c', 'AGAIN')
> ERROR 23505
CREATE INDEX members_bytes ON members (email COLLATE "C", lower(nick) COLLATE natural_order, (nick COLLATE bytes))
> CREATE
SELECT indexdef FROM pg_indexes WHERE tablename = 'members' ORDER BY 1
> indexdef:text
> CREATE INDEX members_bytes ON public.members USING btree (email COLLATE "C", lower(nick) COLLATE natural_order, nick COLLATE bytes)
> CREATE UNIQUE INDEX members_nick ON public.members USING btree (nick COLLATE blind DESC)
> CREATE UNIQUE INDEX members_pkey ON public.members USING btree (email)
CREATE VIEW ranked AS SELECT nick FROM members ORDER BY nick COLLATE natural_order
> CREATE
ALTER COLLATION natural_order RENAME TO numbered
> ALTER
COMMENT ON COLLATION numbered IS 'by number'
> COMMENT
SELECT pg_get_viewdef('ranked'), obj_description('numbered'::regcollation, 'pg_collation')
> pg_get_viewdef:text | obj_description:text
> " SELECT members.nick\n   FROM members\n  ORDER BY (members.nick COLLATE numbered);" | by number
DROP COLLATION numbered
> ERROR 2BP01
DROP COLLATION blind
> ERROR 2BP01
DROP COLLATION numbered, blind CASCADE
> DROP
SELECT * FROM members ORDER BY 1
> nick:text
> a
> again
DROP COLLATION IF EXISTS blind
> DROP
