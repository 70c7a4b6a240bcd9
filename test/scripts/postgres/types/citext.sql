SELECT 'a'::citext
> ERROR 42704
CREATE SCHEMA extras
> CREATE
CREATE EXTENSION citext SCHEMA extras
> CREATE
SELECT 'a'::citext
> ERROR 42704
SET search_path = public, extras
> SET
CREATE TABLE users (email citext PRIMARY KEY, name text, tags citext[])
> CREATE
CREATE TABLE orders (email citext REFERENCES users)
> CREATE
INSERT INTO users VALUES ('Zed@x.org', 'zed@x.org', '{Red}'), ('ann@X.org', 'ann@X.org', '{}'), ('Émile', NULL, NULL)
> INSERT 3
INSERT INTO users VALUES ('ANN@x.org')
> ERROR 23505
INSERT INTO users VALUES ('ANN@x.org') ON CONFLICT DO NOTHING
> INSERT 0
INSERT INTO orders VALUES ('zed@X.ORG'), ('ZED@X.ORG'), ('éMILE')
> INSERT 3
DELETE FROM users WHERE email = 'émile'
> ERROR 23503
SELECT u.email::text, count(o.email), count(DISTINCT o.email) FROM users u LEFT JOIN orders o USING (email) GROUP BY u.email ORDER BY u.email
> email:text | count:int8 | count:int8
> ann@X.org | 0 | 0
> Zed@x.org | 2 | 1
> Émile | 1 | 1
SELECT email = name, email = name::citext, email IN ('ANN@X.ORG', 'b'), email < 'B', email LIKE 'z%', email !~ '^A', tags @> '{RED}', 'red' = ANY (tags), length(email), email || '!' FROM users ORDER BY email
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | length:int4 | ?column?:text
> t | t | t | t | f | f | f | f | 9 | ann@X.org!
> f | t | f | f | t | t | t | t | 9 | Zed@x.org!
> NULL | NULL | f | f | f | t | NULL | NULL | 5 | Émile!
SELECT min(email)::text, max(email)::text, 'a'::citext = 'A', 'a'::citext = 'A'::text, true::citext::text, '12'::citext::int FROM users
> min:text | max:text | ?column?:bool | ?column?:bool | text:text | int4:int4
> ann@X.org | Émile | t | f | true | 12
SELECT strpos(email, 'X'), replace(email, 'X.', '-'), split_part(email, 'x', 1), translate(email, 'za', '12'), regexp_replace(email, 'ORG', '!'), regexp_match(email, 'z(E)'), regexp_split_to_array(email, 'X', 'c') FROM users ORDER BY email
> strpos:int4 | replace:text | split_part:text | translate:text | regexp_replace:text | regexp_match:_text | regexp_split_to_array:_text
> 5 | ann@-org | ann@ | 2nn@X.org | ann@X.! | NULL | {ann@,.org}
> 5 | Zed@-org | Zed@ | 1ed@x.org | Zed@x.! | {e} | {Zed@x.org}
> 0 | Émile | Émile | Émile | Émile | NULL | {Émile}
SELECT regexp_matches(email, '[ZA]', 'g') FROM users ORDER BY email
> regexp_matches:_text
> {a}
> {Z}
SELECT data_type, udt_schema, udt_name FROM information_schema.columns WHERE table_name = 'users' ORDER BY ordinal_position
> data_type:varchar | udt_schema:name | udt_name:name
> USER-DEFINED | extras | citext
> text | pg_catalog | text
> ARRAY | extras | _citext
CREATE INDEX by_pattern ON users (email citext_pattern_ops)
> CREATE
CREATE VIEW ann AS SELECT name FROM users WHERE email = 'ANN@x.org'
> CREATE
RESET search_path
> RESET
SELECT * FROM ann
> name:text
> ann@X.org
SELECT format_type(atttypid, atttypmod), pg_get_indexdef('by_pattern'::regclass), pg_get_viewdef('ann') FROM pg_attribute WHERE attrelid = 'users'::regclass AND attnum > 0 ORDER BY attnum
> format_type:text | pg_get_indexdef:text | pg_get_viewdef:text
> extras.citext | CREATE INDEX by_pattern ON public.users USING btree (email extras.citext_pattern_ops) | " SELECT users.name\n   FROM users\n  WHERE (users.email OPERATOR(extras.=) 'ANN@x.org'::extras.citext);"
> text | CREATE INDEX by_pattern ON public.users USING btree (email extras.citext_pattern_ops) | " SELECT users.name\n   FROM users\n  WHERE (users.email OPERATOR(extras.=) 'ANN@x.org'::extras.citext);"
> extras.citext[] | CREATE INDEX by_pattern ON public.users USING btree (email extras.citext_pattern_ops) | " SELECT users.name\n   FROM users\n  WHERE (users.email OPERATOR(extras.=) 'ANN@x.org'::extras.citext);"
ALTER EXTENSION citext SET SCHEMA public
> ALTER
SELECT * FROM ann
> name:text
> ann@X.org
DROP EXTENSION citext
> ERROR 2BP01
DROP EXTENSION citext CASCADE
> DROP
SELECT * FROM users ORDER BY 1
> name:text
> ann@X.org
> zed@x.org
> NULL
