CREATE EXTENSION IF NOT EXISTS plpgsql
> CREATE
CREATE EXTENSION plpgsql
> ERROR 42710
SELECT uuid_generate_v4()
> ERROR 42883
CREATE EXTENSION "uuid-ossp"
> CREATE
CREATE EXTENSION IF NOT EXISTS "uuid-ossp"
> CREATE
CREATE TABLE keyed (id uuid DEFAULT uuid_generate_v4())
> CREATE
INSERT INTO keyed DEFAULT VALUES RETURNING length(id::text)
> length:int4
> 36
> INSERT 1
DROP EXTENSION "uuid-ossp"
> ERROR 2BP01
DROP EXTENSION "uuid-ossp" CASCADE
> DROP
INSERT INTO keyed DEFAULT VALUES RETURNING id
> id:uuid
> NULL
> INSERT 1

-- an extension's functions lie in its schema
CREATE SCHEMA tools
> CREATE
CREATE EXTENSION pgcrypto SCHEMA tools
> CREATE
SELECT digest('a', 'md5')
> ERROR 42883
SELECT tools.digest('a', 'md5')
> digest:bytea
> \x0cc175b9c0f1b6a831c399e269772661
CREATE VIEW hashed AS SELECT tools.digest('a', 'md5')
> CREATE
ALTER EXTENSION pgcrypto SET SCHEMA public
> ALTER
SELECT pg_get_viewdef('hashed'), * FROM hashed
> pg_get_viewdef:text | digest:bytea
> " SELECT digest('a'::text, 'md5'::text) AS digest;" | \x0cc175b9c0f1b6a831c399e269772661
SELECT extname, extversion, extnamespace::regnamespace FROM pg_extension WHERE extname LIKE 'p%' ORDER BY 1
> extname:name | extversion:text | extnamespace:regnamespace
> pgcrypto | 1.3 | public
> plpgsql | 1.0 | pg_catalog

-- crosstab
CREATE EXTENSION tablefunc
> CREATE
CREATE TABLE score (who text, team text, game text, points int)
> CREATE
INSERT INTO score VALUES ('a', 'x', 'one', 1), ('a', 'x', 'two', 2), ('a', 'x', 'zero', 0), ('b', 'y', 'two', 4), (NULL, 'z', 'one', NULL)
> INSERT 5
SELECT * FROM crosstab('SELECT who, game, points FROM score ORDER BY 1, 2') AS t (who text, p int, q int)
> who:text | p:int4 | q:int4
> a | 1 | 2
> b | 4 | NULL
> NULL | NULL | NULL
SELECT * FROM crosstab('SELECT who, team, game, points FROM score ORDER BY 1', $$ VALUES ('one'), ('two') $$) AS t (who text, team text, one numeric(3,1), two text)
> who:text | team:text | one:numeric | two:text
> a | x | 1.0 | 2
> b | y | NULL | 4
> NULL | z | NULL | NULL
SELECT * FROM crosstab('SELECT who, game FROM score') AS t (who text, p int)
> ERROR 22023
SELECT * FROM crosstab('SELECT who, game, points FROM score') AS t (who text, p text)
> ERROR 42601
SELECT * FROM crosstab('SELECT who, game, points FROM score', $$ VALUES ('one'), ('one') $$) AS t (who text, p int, q int)
> ERROR 42710
SELECT * FROM crosstab('SELECT who, game, points FROM score', $$ VALUES ('one') $$) AS t (who text, p int, q int)
> ERROR 42601

-- the trigger that keeps a text search column
CREATE TABLE page (title text, body varchar(40), words tsvector)
> CREATE
CREATE TRIGGER words BEFORE INSERT OR UPDATE ON page FOR EACH ROW EXECUTE FUNCTION tsvector_update_trigger(words, 'pg_catalog.english', title, body)
> CREATE
INSERT INTO page VALUES ('The Cats', 'are running'), (NULL, 'alone') RETURNING words
> words:tsvector
> 'alon':1
> 'cat':2 'run':4
> INSERT 2
