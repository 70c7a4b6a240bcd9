-- Publications, their catalogs, and the rule of replica identity. [messages]
CREATE TABLE items (id int PRIMARY KEY, name text, price numeric(8,2), twice int GENERATED ALWAYS AS (id * 2) STORED)
> CREATE
CREATE TABLE notes (body text)
> CREATE
CREATE UNLOGGED TABLE scratch (a int)
> CREATE
CREATE VIEW names AS SELECT name FROM items
> CREATE
CREATE SCHEMA sales
> CREATE
CREATE TABLE sales.orders (id int, day date, PRIMARY KEY (id, day)) PARTITION BY RANGE (day)
> CREATE
CREATE TABLE sales.early PARTITION OF sales.orders FOR VALUES FROM (MINVALUE) TO ('2020-01-01')
> CREATE
CREATE TABLE late PARTITION OF sales.orders DEFAULT
> CREATE
CREATE PUBLICATION some_items FOR TABLE items (id, name) WHERE (id > 10 AND id % 2 = 0), notes WITH (publish = 'insert, delete')
> CREATE
CREATE PUBLICATION everything FOR ALL TABLES WITH (publish = 'insert')
> CREATE
CREATE PUBLICATION by_root FOR TABLE sales.orders WITH (publish_via_partition_root)
> CREATE
CREATE PUBLICATION of_sales FOR TABLES IN SCHEMA sales
> CREATE
CREATE PUBLICATION empty
> CREATE
SELECT pubname, puballtables, pubinsert, pubupdate, pubdelete, pubtruncate, pubviaroot FROM pg_publication
> pubname:name | puballtables:bool | pubinsert:bool | pubupdate:bool | pubdelete:bool | pubtruncate:bool | pubviaroot:bool
> by_root | f | t | t | t | t | t
> empty | f | t | t | t | t | f
> everything | t | t | f | f | f | f
> of_sales | f | t | t | t | t | f
> some_items | f | t | f | t | f | f
SELECT * FROM pg_publication_tables
> pubname:name | schemaname:name | tablename:name | attnames:_name | rowfilter:text
> by_root | sales | orders | {id,day} | NULL
> everything | public | items | {id,name,price,twice} | NULL
> everything | public | late | {id,day} | NULL
> everything | public | notes | {body} | NULL
> everything | sales | early | {id,day} | NULL
> of_sales | public | late | {id,day} | NULL
> of_sales | sales | early | {id,day} | NULL
> some_items | public | items | {id,name} | ((id > 10) AND ((id % 2) = 0))
> some_items | public | notes | {body} | NULL
SELECT prrelid::regclass, pg_get_expr(prqual, prrelid), prattrs FROM pg_publication_rel
> prrelid:regclass | pg_get_expr:text | prattrs:int2vector
> items | ((id > 10) AND ((id % 2) = 0)) | 1 2
> notes | NULL | NULL
> sales.orders | NULL | NULL
SELECT pnnspid::regnamespace FROM pg_publication_namespace
> pnnspid:regnamespace
> sales
SELECT pubname, relid::regclass, attrs, pg_get_expr(qual, relid) FROM pg_publication p, LATERAL pg_get_publication_tables(p.pubname)
> pubname:name | relid:regclass | attrs:int2vector | pg_get_expr:text
> by_root | sales.orders | NULL | NULL
> everything | items | NULL | NULL
> everything | late | NULL | NULL
> everything | notes | NULL | NULL
> everything | sales.early | NULL | NULL
> of_sales | late | NULL | NULL
> of_sales | sales.early | NULL | NULL
> some_items | items | 1 2 | ((id > 10) AND ((id % 2) = 0))
> some_items | notes | NULL | NULL
SELECT pg_get_replica_identity_index('items'), pg_get_replica_identity_index('notes')
> pg_get_replica_identity_index:regclass | pg_get_replica_identity_index:regclass
> items_pkey | NULL
CREATE PUBLICATION empty
> ERROR 42710
> publication "empty" already exists
> no position
CREATE PUBLICATION bad FOR TABLE names
> ERROR 22023
> cannot add relation "names" to publication
> no position
CREATE PUBLICATION bad FOR TABLE scratch
> ERROR 22023
> cannot add relation "scratch" to publication
> no position
CREATE PUBLICATION bad FOR TABLE absent
> ERROR 42P01
> relation "absent" does not exist
> no position
CREATE PUBLICATION bad FOR TABLES IN SCHEMA absent
> ERROR 3F000
> schema "absent" does not exist
> no position
CREATE PUBLICATION bad FOR TABLE items (absent)
> ERROR 42703
> column "absent" of relation "items" does not exist
> no position
CREATE PUBLICATION bad FOR TABLE items (id, id)
> ERROR 42710
> duplicate column "id" in publication column list
> no position
CREATE PUBLICATION bad FOR TABLE items (twice)
> ERROR 42P10
> cannot use generated column "twice" in publication column list
> no position
CREATE PUBLICATION bad FOR TABLE items, items WHERE (id > 1)
> ERROR 42710
> conflicting or redundant WHERE clauses for table "items"
> no position
CREATE PUBLICATION bad FOR TABLE items (id), TABLES IN SCHEMA sales
> ERROR 22023
> cannot use column list for relation "public.items" in publication "bad"
> no position
CREATE PUBLICATION bad FOR TABLE sales.orders WHERE (id > 1)
> ERROR 22023
> cannot use publication WHERE clause for relation "orders"
> no position
CREATE PUBLICATION bad FOR TABLE items WHERE (random() > 0.5)
> ERROR 0A000
> invalid publication WHERE expression
> at character 47
CREATE PUBLICATION bad WITH (publish = 'upsert')
> ERROR 42601
> unrecognized value for publication option "publish": "upsert"
> no position
CREATE PUBLICATION bad WITH (colour = 'red')
> ERROR 42601
> unrecognized publication parameter: "colour"
> no position
ALTER PUBLICATION absent ADD TABLE items
> ERROR 42704
> publication "absent" does not exist
> no position
ALTER PUBLICATION everything ADD TABLE items
> ERROR 55000
> publication "everything" is defined as FOR ALL TABLES
> no position
ALTER PUBLICATION some_items ADD TABLE notes
> ERROR 42710
> relation "notes" is already member of publication "some_items"
> no position
ALTER PUBLICATION empty DROP TABLE notes
> ERROR 42704
> relation "notes" is not part of the publication
> no position
ALTER PUBLICATION empty DROP TABLES IN SCHEMA sales
> ERROR 42704
> tables from schema "sales" are not part of the publication
> no position
ALTER TABLE notes SET UNLOGGED
> ERROR 55000
> cannot change table "notes" to unlogged because it is part of a publication
> no position
ALTER TABLE items ALTER name TYPE varchar(9)
> ERROR 0A000
> cannot alter type of a column used by a view or rule
> no position
INSERT INTO notes VALUES ('a')
> INSERT 1
UPDATE notes SET body = 'b'
> UPDATE 1
DELETE FROM notes
> ERROR 55000
> cannot delete from table "notes" because it does not have a replica identity and publishes deletes
> no position
ALTER TABLE notes REPLICA IDENTITY FULL
> ALTER
DELETE FROM notes
> DELETE 1
INSERT INTO items VALUES (1, 'pen', 2)
> INSERT 1
ALTER PUBLICATION empty ADD TABLE items WHERE (price > 1)
> ALTER
UPDATE items SET price = 3
> ERROR 42P10
> cannot update table "items"
> no position
ALTER PUBLICATION empty SET TABLE items (name)
> ALTER
DELETE FROM items
> ERROR 42P10
> cannot delete from table "items"
> no position
ALTER PUBLICATION empty SET (publish = '')
> ALTER
UPDATE items SET price = 3
> UPDATE 1
ALTER TABLE items RENAME id TO number
> ALTER
ALTER PUBLICATION empty RENAME TO everything
> ERROR 42710
> publication "everything" already exists
> no position
ALTER PUBLICATION empty RENAME TO other
> ALTER
COMMENT ON PUBLICATION other IS 'for the shop'
> COMMENT
SELECT obj_description(oid, 'pg_publication') FROM pg_publication WHERE pubname = 'other'
> obj_description:text
> for the shop
SELECT * FROM pg_publication_tables WHERE tablename = 'items'
> pubname:name | schemaname:name | tablename:name | attnames:_name | rowfilter:text
> everything | public | items | {number,name,price,twice} | NULL
> other | public | items | {name} | NULL
> some_items | public | items | {number,name} | ((number > 10) AND ((number % 2) = 0))
DROP VIEW names
> DROP
ALTER TABLE items DROP name
> ERROR 2BP01
> cannot drop column name of table items because other objects depend on it
> no position
ALTER TABLE items DROP name CASCADE
> ALTER
DROP TABLE notes
> DROP
DROP SCHEMA sales CASCADE
> DROP
SELECT (SELECT count(*) FROM pg_publication_rel), (SELECT count(*) FROM pg_publication_namespace)
> count:int8 | count:int8
> 0 | 0
DROP PUBLICATION some_items, everything
> DROP
DROP PUBLICATION everything
> ERROR 42704
> publication "everything" does not exist
> no position
DROP PUBLICATION IF EXISTS everything, other
> DROP
SELECT pubname FROM pg_publication
> pubname:name
> by_root
> of_sales
SELECT '1/10'::pg_lsn - '0/FFFFFFFF', pg_wal_lsn_diff('0/1', '0/A'), '0/A0'::pg_lsn > '0/B'
> ?column?:numeric | pg_wal_lsn_diff:numeric | ?column?:bool
> 17 | -9 | t

BEGIN
> BEGIN
SET TRANSACTION SNAPSHOT '00000003-0000001B-1'
> ERROR 0A000
> a snapshot-importing transaction must have isolation level SERIALIZABLE or REPEATABLE READ
> no position
ROLLBACK
> ROLLBACK
BEGIN ISOLATION LEVEL REPEATABLE READ
> BEGIN
SELECT 1
> ?column?:int4
> 1
SET TRANSACTION SNAPSHOT '00000003-0000001B-1'
> ERROR 25001
> SET TRANSACTION SNAPSHOT must be called before any query
> no position
ROLLBACK
> ROLLBACK
