CREATE TYPE mood AS ENUM ('sad', 'glad')
> CREATE
CREATE SEQUENCE tickets
> CREATE
CREATE TABLE people (id serial PRIMARY KEY, mood mood, ticket int DEFAULT nextval('tickets'), name text)
> CREATE
CREATE TABLE visits (person int REFERENCES people)
> CREATE
CREATE VIEW named AS SELECT id, name FROM people GROUP BY id
> CREATE
CREATE VIEW counted AS SELECT count(*) FROM named
> CREATE

-- RESTRICT
DROP TABLE people
> ERROR 2BP01
DROP TYPE mood
> ERROR 2BP01
DROP SEQUENCE tickets
> ERROR 2BP01
DROP SEQUENCE people_id_seq
> ERROR 2BP01
DROP VIEW named
> ERROR 2BP01
DROP INDEX people_pkey
> ERROR 2BP01
DROP SCHEMA public
> ERROR 2BP01
ALTER TABLE people DROP name
> ERROR 2BP01
ALTER TABLE people DROP CONSTRAINT people_pkey
> ERROR 2BP01
DROP TABLE people, visits
> ERROR 2BP01

-- the wrong kind, or none
DROP VIEW people
> ERROR 42809
DROP TABLE named
> ERROR 42809
DROP TABLE IF EXISTS tickets
> ERROR 42809
DROP DOMAIN mood
> ERROR 42809
DROP TYPE people
> ERROR 2BP01
DROP TABLE nowhere
> ERROR 42P01
DROP TABLE nowhere.nothing
> ERROR 3F000
DROP INDEX nowhere
> ERROR 42704
DROP TYPE nowhere
> ERROR 42704
DROP SCHEMA nowhere
> ERROR 3F000
DROP TABLE pg_class
> ERROR 42501
DROP TABLE IF EXISTS nowhere, nowhere.nothing
> DROP
DROP FUNCTION IF EXISTS nothing(int)
> DROP
DROP TRIGGER IF EXISTS nothing ON people
> DROP

-- CASCADE takes no more than it must
DROP TYPE mood CASCADE
> DROP
DROP SEQUENCE tickets CASCADE
> DROP
INSERT INTO people (name) VALUES ('Ann') RETURNING *
> id:int4 | ticket:int4 | name:text
> 1 | NULL | Ann
> INSERT 1
BEGIN
> BEGIN
DROP VIEW counted, named
> DROP
ROLLBACK
> ROLLBACK
DROP TABLE people CASCADE
> DROP
INSERT INTO visits VALUES (9)
> INSERT 1
SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace
> relname:name
> visits

-- schemas
CREATE SCHEMA filled CREATE VIEW v AS SELECT * FROM t CREATE TABLE t (id serial PRIMARY KEY) CREATE INDEX ON t (id)
> CREATE
CREATE SCHEMA filled
> ERROR 42P06
CREATE SCHEMA IF NOT EXISTS filled
> CREATE
CREATE SCHEMA pg_mine
> ERROR 42939
CREATE VIEW outside AS SELECT * FROM filled.v
> CREATE
SELECT relname FROM pg_class WHERE relnamespace = 'filled'::regnamespace ORDER BY 1
> relname:name
> t
> t_id_idx
> t_id_seq
> t_pkey
> v
DROP SCHEMA filled CASCADE
> DROP
SELECT to_regclass('outside'), to_regnamespace('filled')
> to_regclass:regclass | to_regnamespace:regnamespace
> NULL | NULL

-- databases
CREATE DATABASE dropped_soon ENCODING 'UTF8' TEMPLATE template0
> CREATE
CREATE DATABASE dropped_soon
> ERROR 42P04
ALTER DATABASE dropped_soon RENAME TO dropped_now
> ALTER
BEGIN
> BEGIN
DROP DATABASE dropped_now
> ERROR 25001
ROLLBACK
> ROLLBACK
DROP DATABASE dropped_now WITH (FORCE)
> DROP
DROP DATABASE dropped_now
> ERROR 3D000
DROP DATABASE IF EXISTS dropped_now
> DROP
