CREATE TYPE mood AS ENUM ('low', 'high')
> CREATE
CREATE TYPE address AS (street text, number numeric(4,1), mood mood)
> CREATE
CREATE TYPE person AS (name varchar(5), homes address[])
> CREATE
CREATE TYPE nothing AS ()
> CREATE
CREATE TYPE address AS (a int)
> ERROR 42710
CREATE TYPE twice AS (a int, a int)
> ERROR 42701
CREATE TYPE loose AS (a record)
> ERROR 42P16
CREATE TABLE address (a int)
> ERROR 42P07
CREATE TABLE people (id int, home address, who person)
> CREATE
INSERT INTO people VALUES (1, ROW('High St', 1.25, 'high'), ROW('Ann', ARRAY['("a,b",2,low)'::address, NULL])), (2, '(,,)', NULL), (3, NULL, '(Bob,{})')
> INSERT 3
INSERT INTO people (who) VALUES (ROW('Too long', NULL))
> ERROR 22001
INSERT INTO people (home) VALUES ('(a,1)')
> ERROR 22P02
INSERT INTO people (id, home.street) VALUES (4, 'Low Rd')
> INSERT 1
UPDATE people SET home.number = 7 WHERE id = 3
> UPDATE 1
SELECT *, (home).street, (who).homes[1].number, home IS NULL, to_json(who) FROM people ORDER BY home, id
> id:int4 | home:user | who:user | street:text | number:numeric | ?column?:bool | to_json:json
> 1 | ("High St",1.3,high) | (Ann,"{""(\\""a,b\\"",2.0,low)"",NULL}") | High St | 2.0 | f | {"name":"Ann","homes":[{"street":"a,b","number":2.0,"mood":"low"},null]}
> 4 | ("Low Rd",,) | NULL | Low Rd | NULL | f | NULL
> 3 | (,7.0,) | (Bob,{}) | NULL | NULL | f | {"name":"Bob","homes":[]}
> 2 | (,,) | NULL | NULL | NULL | t | NULL
SELECT (home).* FROM people WHERE home = ROW('High St', 1.3, 'high')::address
> street:text | number:numeric | mood:user
> High St | 1.3 | high
SELECT * FROM json_populate_record(NULL::address, '{"street": "x", "number": 3}')
> street:text | number:numeric | mood:user
> x | 3.0 | NULL
CREATE VIEW streets AS SELECT (home).street FROM people
> CREATE

-- the catalog
SELECT typtype, typcategory, relkind, relnatts, reltype = t.oid FROM pg_type t JOIN pg_class c ON c.oid = typrelid WHERE typname = 'address'
> typtype:char | typcategory:char | relkind:char | relnatts:int2 | ?column?:bool
> c | C | c | 3 | t
COMMENT ON COLUMN address.street IS 'where'
> COMMENT
SELECT attname, format_type(atttypid, atttypmod), col_description(attrelid, attnum) FROM pg_attribute WHERE attrelid = 'address'::regclass ORDER BY attnum
> attname:name | format_type:text | col_description:text
> street | text | where
> number | numeric(4,1) | NULL
> mood | mood | NULL
SELECT udt_name, attribute_name, data_type, numeric_precision FROM information_schema.attributes ORDER BY 1, ordinal_position
> udt_name:name | attribute_name:name | data_type:varchar | numeric_precision:int4
> address | street | text | NULL
> address | number | numeric | 4
> address | mood | USER-DEFINED | NULL
> person | name | character varying | NULL
> person | homes | ARRAY | NULL
SELECT * FROM address
> ERROR 42809

-- changes reach the stored values
ALTER TYPE address ADD ATTRIBUTE floor int, DROP ATTRIBUTE number
> ALTER
ALTER TYPE address RENAME ATTRIBUTE street TO road
> ALTER
SELECT *, (home).floor FROM people ORDER BY id
> id:int4 | home:user | who:user | floor:int4
> 1 | ("High St",high,) | (Ann,"{""(\\""a,b\\"",low,)"",NULL}") | NULL
> 2 | (,,) | NULL | NULL
> 3 | (,,) | (Bob,{}) | NULL
> 4 | ("Low Rd",,) | NULL | NULL
SELECT pg_get_viewdef('streets')
> pg_get_viewdef:text
> " SELECT (people.home).road AS street\n   FROM people;"
ALTER TYPE address DROP ATTRIBUTE road
> ERROR 2BP01
ALTER TYPE address DROP ATTRIBUTE gone
> ERROR 42703
ALTER TYPE address ADD ATTRIBUTE floor int
> ERROR 42701
ALTER TYPE address ADD ATTRIBUTE owner person
> ERROR 42P16
ALTER TYPE address ALTER ATTRIBUTE floor TYPE text
> ERROR 0A000
ALTER TYPE nothing ADD ATTRIBUTE a int
> ALTER
ALTER TYPE nothing ALTER ATTRIBUTE a TYPE date
> ALTER
ALTER TYPE nothing RENAME TO something
> ALTER
SELECT '(2020-01-02)'::something
> something:user
> (2020-01-02)
DROP TYPE mood
> ERROR 2BP01
DROP TYPE mood CASCADE
> DROP
SELECT * FROM people ORDER BY id
> id:int4 | home:user | who:user
> 1 | ("High St",) | (Ann,"{""(\\""a,b\\"",)"",NULL}")
> 2 | (,) | NULL
> 3 | (,) | (Bob,{})
> 4 | ("Low Rd",) | NULL
DROP TYPE address
> ERROR 2BP01
DROP TYPE address CASCADE
> DROP
SELECT * FROM people ORDER BY id
> id:int4 | who:user
> 1 | (Ann)
> 2 | NULL
> 3 | (Bob)
> 4 | NULL
