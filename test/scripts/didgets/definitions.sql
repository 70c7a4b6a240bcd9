-- a column becomes 3D in place
CREATE TABLE friends (id int PRIMARY KEY, phone text DEFAULT 'none' CHECK (phone <> ''), age smallint)
> CREATE
INSERT INTO friends VALUES (1, '801-555-0100', 30), (2, NULL, NULL)
> INSERT 2
ALTER TABLE friends ALTER phone TYPE text[], ALTER age TYPE int[]
> ALTER
INSERT INTO friends (id) VALUES (3)
> INSERT 1
UPDATE friends SET phone = phone || '385-555-0101'::text WHERE id = 1
> UPDATE 1
SELECT * FROM friends ORDER BY id
> id:int4 | phone:_text | age:_int4
> 1 | {801-555-0100,385-555-0101} | {30}
> 2 | NULL | NULL
> 3 | {none} | NULL
SELECT id FROM friends WHERE phone LIKE '385%'
> id:int4
> 1
INSERT INTO friends VALUES (4, '{1,""}')
> ERROR 23514
ALTER TABLE friends ALTER id TYPE int[]
> ERROR 42P16

-- a saved definition outlives its table
CREATE TYPE kind AS ENUM ('cat', 'dog')
> CREATE
CREATE TABLE pets (id serial PRIMARY KEY, kind kind NOT NULL DEFAULT 'cat', age int CHECK (age >= 0))
> CREATE
CALL didgets.save_definition('pet', 'pets')
> CALL
CALL didgets.save_definition('pet', 'friends')
> ERROR 42710
CALL didgets.save_definition('other', 'nowhere')
> ERROR 42P01
DROP TABLE pets
> DROP
ALTER TYPE kind RENAME TO species
> ALTER
SELECT schema, name, columns, types FROM didgets.definitions
> schema:text | name:text | columns:_text | types:_text
> public | pet | {id,kind,age} | {integer,public.species,integer}
CREATE TABLE strays (LIKE pet INCLUDING ALL, street text)
> CREATE
INSERT INTO strays (age) VALUES (3) RETURNING *
> id:int4 | kind:user | age:int4 | street:text
> 1 | cat | 3 | NULL
> INSERT 1
INSERT INTO strays (id) VALUES (1)
> ERROR 23505
INSERT INTO strays (age) VALUES (-1)
> ERROR 23514
DROP TABLE strays
> DROP
DROP TYPE species
> ERROR 2BP01
CALL didgets.save_definition('pet', 'friends', replace => true)
> CALL
DROP TYPE species
> DROP
CALL didgets.drop_definition('pet')
> CALL
CALL didgets.drop_definition('pet')
> ERROR 42704

-- what a pod cannot hold is refused by name
CREATE TABLE parts (a int) INHERITS (friends)
> ERROR 0A000
CREATE TABLE heirs () INHERITS (friends)
> ERROR 0A000
CREATE RULE quiet AS ON DELETE TO friends DO INSTEAD NOTHING
> ERROR 0A000
CREATE TEMP SEQUENCE brief
> CREATE
CREATE TABLE lasting (id int DEFAULT nextval('brief'))
> ERROR 0A000
