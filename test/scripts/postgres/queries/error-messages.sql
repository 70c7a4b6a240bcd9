-- The errors that people meet most, with their text and position. [messages]
CREATE TYPE mood AS ENUM ('sad', 'glad')
> CREATE
CREATE TABLE owners (id int PRIMARY KEY, name varchar(5) NOT NULL, email text UNIQUE, age int CHECK (age >= 0))
> CREATE
CREATE TABLE pets (id int PRIMARY KEY, owner int REFERENCES owners, name text, born date, price numeric(4,2), mood mood)
> CREATE
INSERT INTO owners VALUES (1, 'Ann', 'ann@example.com', 0), (2, 'Bo', NULL, 40)
> INSERT 2
INSERT INTO pets VALUES (1, 1, 'Rex', '2020-01-01', 9.5, 'glad')
> INSERT 1

-- syntax
SELEC 1
> ERROR 42601
> syntax error at or near "SELEC"
> at character 1
SELECT id, FROM owners
> ERROR 42601
> syntax error at or near "FROM"
> at character 12
SELECT * FROM owners WHERE
> ERROR 42601
> syntax error at end of input
> at character 27
SELECT (1 + 2
> ERROR 42601
> syntax error at end of input
> at character 14
SELECT 'open
> ERROR 42601
> unterminated quoted string at or near "'open"
> at character 8
SELECT "" FROM owners
> ERROR 42601
> zero-length delimited identifier at or near """"
> at character 8
SELECT '李雷😀' FROM FROM owners
> ERROR 42601
> syntax error at or near "FROM"
> at character 19
SELECT 1; SELECT 2 2
> ERROR 42601
> syntax error at or near "2"
> at character 20
SELECT * FROM (SELECT 1)
> ERROR 42601
> subquery in FROM must have an alias
> at character 15
INSERT INTO owners (id, name) VALUES (3)
> ERROR 42601
> INSERT has more target columns than expressions
> at character 25
SELECT (SELECT id, name FROM owners)
> ERROR 42601
> subquery must return only one column
> at character 8
VALUES (1, 2), (3)
> ERROR 42601
> VALUES lists must all be the same length
> at character 17

-- unknown names
SELECT * FROM nothing
> ERROR 42P01
> relation "nothing" does not exist
> at character 15
SELECT * FROM public.nothing
> ERROR 42P01
> relation "public.nothing" does not exist
> at character 15
SELECT * FROM nowhere.owners
> ERROR 42P01
> relation "nowhere.owners" does not exist
> at character 15
SELECT * FROM "Owners"
> ERROR 42P01
> relation "Owners" does not exist
> at character 15
INSERT INTO nothing VALUES (1)
> ERROR 42P01
> relation "nothing" does not exist
> at character 13
UPDATE nothing SET a = 1
> ERROR 42P01
> relation "nothing" does not exist
> at character 8
DELETE FROM nothing
> ERROR 42P01
> relation "nothing" does not exist
> at character 13
DROP TABLE nothing
> ERROR 42P01
> table "nothing" does not exist
> no position
ALTER TABLE nothing ADD a int
> ERROR 42P01
> relation "nothing" does not exist
> no position
CREATE TABLE nowhere.t (a int)
> ERROR 3F000
> schema "nowhere" does not exist
> at character 14
SELECT nmae FROM owners
> ERROR 42703
> column "nmae" does not exist
> at character 8
SELECT '李雷😀', nmae FROM owners
> ERROR 42703
> column "nmae" does not exist
> at character 15
SELECT 1; SELECT nmae FROM owners
> ERROR 42703
> column "nmae" does not exist
> at character 18
SELECT id
  FROM owners
  WHERE name = "Ann"
> ERROR 42703
> column "Ann" does not exist
> at character 40
SELECT o.nmae FROM owners o
> ERROR 42703
> column o.nmae does not exist
> at character 8
SELECT p.name FROM owners
> ERROR 42P01
> missing FROM-clause entry for table "p"
> at character 8
SELECT owners.name FROM owners o
> ERROR 42P01
> invalid reference to FROM-clause entry for table "owners"
> at character 8
SELECT id AS n FROM owners WHERE n = 1
> ERROR 42703
> column "n" does not exist
> at character 34
SELECT id FROM owners ORDER BY 2
> ERROR 42P10
> ORDER BY position 2 is not in select list
> at character 32
SELECT * FROM owners JOIN pets USING (age)
> ERROR 42703
> column "age" specified in USING clause does not exist in right table
> no position
INSERT INTO owners (id, nmae) VALUES (3, 'Cy')
> ERROR 42703
> column "nmae" of relation "owners" does not exist
> at character 25
UPDATE owners SET nmae = 'Cy'
> ERROR 42703
> column "nmae" of relation "owners" does not exist
> at character 19
ALTER TABLE owners DROP nmae
> ERROR 42703
> column "nmae" of relation "owners" does not exist
> no position
SELECT nothing(1, 'a')
> ERROR 42883
> function nothing(integer, unknown) does not exist
> at character 8
SELECT lower(id) FROM owners
> ERROR 42883
> function lower(integer) does not exist
> at character 8
SELECT sum(name) FROM pets
> ERROR 42883
> function sum(text) does not exist
> at character 8
SELECT round(1.5::float8, 1)
> ERROR 42883
> function round(double precision, integer) does not exist
> at character 8
SELECT 1::nothing
> ERROR 42704
> type "nothing" does not exist
> at character 11
SELECT CAST(1 AS datetime)
> ERROR 42704
> type "datetime" does not exist
> at character 18
CREATE TABLE t (a nothing)
> ERROR 42704
> type "nothing" does not exist
> at character 19
SHOW nothing
> ERROR 42704
> unrecognized configuration parameter "nothing"
> no position

-- ambiguous and repeated names
SELECT id FROM owners, pets
> ERROR 42702
> column reference "id" is ambiguous
> at character 8
SELECT 1 FROM owners JOIN pets ON id = owner
> ERROR 42702
> column reference "id" is ambiguous
> at character 35
SELECT o.name, p.name FROM owners o, pets p ORDER BY name
> ERROR 42702
> ORDER BY "name" is ambiguous
> at character 54
SELECT 1 FROM owners, owners
> ERROR 42712
> table name "owners" specified more than once
> no position
SELECT '1' + '2'
> ERROR 42725
> operator is not unique: unknown + unknown
> at character 12
SELECT date_trunc('day', '2024-01-01')
> ERROR 42725
> function date_trunc(unknown, unknown) is not unique
> at character 8
CREATE TABLE owners (a int)
> ERROR 42P07
> relation "owners" already exists
> no position
CREATE TABLE t (a int, a text)
> ERROR 42701
> column "a" specified more than once
> no position
ALTER TABLE owners ADD name text
> ERROR 42701
> column "name" of relation "owners" already exists
> no position
INSERT INTO owners (id, id) VALUES (3, 3)
> ERROR 42701
> column "id" specified more than once
> at character 25

-- grouping
SELECT name, count(*) FROM owners
> ERROR 42803
> column "owners.name" must appear in the GROUP BY clause or be used in an aggregate function
> at character 8
SELECT o.name, count(*) FROM owners o GROUP BY age
> ERROR 42803
> column "o.name" must appear in the GROUP BY clause or be used in an aggregate function
> at character 8
SELECT age FROM owners GROUP BY age HAVING name = 'Ann'
> ERROR 42803
> column "owners.name" must appear in the GROUP BY clause or be used in an aggregate function
> at character 44
SELECT age FROM owners GROUP BY age ORDER BY name
> ERROR 42803
> column "owners.name" must appear in the GROUP BY clause or be used in an aggregate function
> at character 46
SELECT id FROM owners WHERE count(*) > 1
> ERROR 42803
> aggregate functions are not allowed in WHERE
> at character 29
SELECT count(*) FROM owners GROUP BY 1
> ERROR 42803
> aggregate functions are not allowed in GROUP BY
> at character 8
SELECT max(count(*)) FROM owners
> ERROR 42803
> aggregate function calls cannot be nested
> at character 12
SELECT id FROM owners WHERE row_number() OVER () = 1
> ERROR 42P20
> window functions are not allowed in WHERE
> at character 29
SELECT row_number() FROM owners
> ERROR 42809
> window function row_number requires an OVER clause
> at character 8
SELECT DISTINCT name FROM owners ORDER BY age
> ERROR 42P10
> for SELECT DISTINCT, ORDER BY expressions must appear in select list
> at character 43
SELECT DISTINCT ON (name) name FROM owners ORDER BY age
> ERROR 42P10
> SELECT DISTINCT ON expressions must match initial ORDER BY expressions
> at character 21
SELECT (SELECT id FROM owners)
> ERROR 21000
> more than one row returned by a subquery used as an expression
> no position

-- types that do not match
SELECT * FROM pets WHERE name = 1
> ERROR 42883
> operator does not exist: text = integer
> at character 31
SELECT * FROM pets WHERE id LIKE '1%'
> ERROR 42883
> operator does not exist: integer ~~ unknown
> at character 29
SELECT * FROM pets WHERE id
> ERROR 42804
> argument of WHERE must be type boolean, not type integer
> at character 26
SELECT * FROM pets WHERE id = 1 AND name
> ERROR 42804
> argument of AND must be type boolean, not type text
> at character 37
SELECT * FROM pets WHERE id IN (SELECT name FROM pets)
> ERROR 42883
> operator does not exist: integer = text
> at character 29
SELECT id FROM pets UNION SELECT name FROM pets
> ERROR 42804
> UNION types integer and text cannot be matched
> at character 34
SELECT CASE WHEN id = 1 THEN id ELSE name END FROM pets
> ERROR 42804
> CASE types text and integer cannot be matched
> at character 30
SELECT coalesce(id, name) FROM pets
> ERROR 42804
> COALESCE types integer and text cannot be matched
> at character 21
SELECT born::int FROM pets
> ERROR 42846
> cannot cast type date to integer
> at character 12
INSERT INTO pets (id, born) VALUES (2, 20200101)
> ERROR 42804
> column "born" is of type date but expression is of type integer
> at character 40
UPDATE pets SET owner = name
> ERROR 42804
> column "owner" is of type integer but expression is of type text
> at character 25
ALTER TABLE pets ALTER name TYPE int
> ERROR 42804
> column "name" cannot be cast automatically to type integer
> no position

-- bad input text
SELECT 'abc'::int
> ERROR 22P02
> invalid input syntax for type integer: "abc"
> at character 8
SELECT '99999999999'::int
> ERROR 22003
> value "99999999999" is out of range for type integer
> at character 8
SELECT '1,5'::numeric
> ERROR 22P02
> invalid input syntax for type numeric: "1,5"
> at character 8
SELECT 'x'::float8
> ERROR 22P02
> invalid input syntax for type double precision: "x"
> at character 8
SELECT 'maybe'::boolean
> ERROR 22P02
> invalid input syntax for type boolean: "maybe"
> at character 8
SELECT 'soon'::date
> ERROR 22007
> invalid input syntax for type date: "soon"
> at character 8
SELECT '2023-02-30'::date
> ERROR 22008
> date/time field value out of range: "2023-02-30"
> at character 8
SELECT 'soon'::timestamptz
> ERROR 22007
> invalid input syntax for type timestamp with time zone: "soon"
> at character 8
SELECT 'long'::interval
> ERROR 22007
> invalid input syntax for type interval: "long"
> at character 8
SELECT '123'::uuid
> ERROR 22P02
> invalid input syntax for type uuid: "123"
> at character 8
SELECT '{a:1}'::jsonb
> ERROR 22P02
> invalid input syntax for type json
> at character 8
SELECT '1,2'::int[]
> ERROR 22P02
> malformed array literal: "1,2"
> at character 8
SELECT * FROM pets WHERE id = ''
> ERROR 22P02
> invalid input syntax for type integer: ""
> at character 31
SELECT * FROM pets WHERE mood = 'cross'
> ERROR 22P02
> invalid input value for enum mood: "cross"
> at character 33
INSERT INTO pets (id, born) VALUES (2, 'soon')
> ERROR 22007
> invalid input syntax for type date: "soon"
> at character 40
SELECT name::int FROM pets
> ERROR 22P02
> invalid input syntax for type integer: "Rex"
> no position
SELECT name::numeric FROM pets
> ERROR 22P02
> invalid input syntax for type numeric: "Rex"
> no position
SELECT name::date FROM pets
> ERROR 22007
> invalid input syntax for type date: "Rex"
> no position
SELECT * FROM pets WHERE id = $1 -- ["abc"]
> ERROR 22P02
> invalid input syntax for type integer: "abc"
> no position

-- constraints
INSERT INTO owners VALUES (1, 'Cy')
> ERROR 23505
> duplicate key value violates unique constraint "owners_pkey"
> no position
INSERT INTO owners VALUES (3, 'Cy', 'ann@example.com')
> ERROR 23505
> duplicate key value violates unique constraint "owners_email_key"
> no position
INSERT INTO owners (id) VALUES (3)
> ERROR 23502
> null value in column "name" of relation "owners" violates not-null constraint
> no position
UPDATE owners SET name = NULL
> ERROR 23502
> null value in column "name" of relation "owners" violates not-null constraint
> no position
UPDATE owners SET age = -1
> ERROR 23514
> new row for relation "owners" violates check constraint "owners_age_check"
> no position
INSERT INTO pets (id, owner) VALUES (2, 9)
> ERROR 23503
> insert or update on table "pets" violates foreign key constraint "pets_owner_fkey"
> no position
DELETE FROM owners
> ERROR 23503
> update or delete on table "owners" violates foreign key constraint "pets_owner_fkey" on table "pets"
> no position
INSERT INTO owners VALUES (3, 'Maximilian')
> ERROR 22001
> value too long for type character varying(5)
> no position
UPDATE pets SET price = price * 100
> ERROR 22003
> numeric field overflow
> no position
INSERT INTO owners VALUES (3, 'Cy') ON CONFLICT (name) DO NOTHING
> ERROR 42P10
> there is no unique or exclusion constraint matching the ON CONFLICT specification
> no position
ALTER TABLE owners ALTER email SET NOT NULL
> ERROR 23502
> column "email" of relation "owners" contains null values
> no position
ALTER TABLE owners ADD CHECK (age > 18)
> ERROR 23514
> check constraint "owners_age_check1" of relation "owners" is violated by some row
> no position
DROP TABLE owners
> ERROR 2BP01
> cannot drop table owners because other objects depend on it
> no position
TRUNCATE owners
> ERROR 0A000
> cannot truncate a table referenced in a foreign key constraint
> no position

-- arithmetic
SELECT 1 / 0
> ERROR 22012
> division by zero
> no position
SELECT id / age FROM owners
> ERROR 22012
> division by zero
> no position
SELECT id % age FROM owners
> ERROR 22012
> division by zero
> no position
SELECT price / 0 FROM pets
> ERROR 22012
> division by zero
> no position
SELECT id::float8 / age FROM owners
> ERROR 22012
> division by zero
> no position
SELECT age + 2147483647 FROM owners
> ERROR 22003
> integer out of range
> no position

-- transactions
BEGIN READ ONLY
> BEGIN
DELETE FROM pets
> ERROR 25006
> cannot execute DELETE in a read-only transaction
> no position
SELECT 1
> ERROR 25P02
> current transaction is aborted, commands ignored until end of transaction block
> no position
ROLLBACK
> ROLLBACK

-- permission
CREATE ROLE message_reader
> CREATE
GRANT SELECT (id) ON pets TO message_reader
> GRANT
SET ROLE message_reader
> SET
SELECT * FROM owners
> ERROR 42501
> permission denied for table owners
> no position
SELECT name FROM pets
> ERROR 42501
> permission denied for table pets
> no position
INSERT INTO pets (id) VALUES (2)
> ERROR 42501
> permission denied for table pets
> no position
DROP TABLE pets
> ERROR 42501
> must be owner of table pets
> no position
CREATE TABLE mine (a int)
> ERROR 42501
> permission denied for schema public
> at character 14
CREATE ROLE another
> ERROR 42501
> permission denied to create role
> no position
RESET ROLE
> RESET
DROP OWNED BY message_reader
> DROP
DROP ROLE message_reader
> DROP
SET ROLE message_reader
> ERROR 22023
> role "message_reader" does not exist
> no position

-- lists of different lengths
INSERT INTO pets (id) VALUES (2, 3)
> ERROR 42601
> INSERT has more expressions than target columns
> at character 34
SELECT 1 UNION SELECT 2, 3
> ERROR 42601
> each UNION query must have the same number of columns
> at character 23
