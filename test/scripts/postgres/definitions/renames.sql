CREATE SCHEMA shop
> CREATE
CREATE TYPE shop.state AS ENUM ('new', 'paid')
> CREATE
CREATE TABLE shop.orders (id serial PRIMARY KEY, total int CHECK (total > 0), state shop.state DEFAULT 'new', past shop.state[], twice int GENERATED ALWAYS AS (total * 2) STORED)
> CREATE
CREATE UNIQUE INDEX by_total ON shop.orders ((total + 1)) WHERE state = 'new'
> CREATE
CREATE VIEW fresh AS SELECT id, total FROM shop.orders WHERE state = 'new'
> CREATE
CREATE VIEW summed AS SELECT sum(total) FROM fresh
> CREATE
CREATE MATERIALIZED VIEW kept AS SELECT total FROM shop.orders
> SELECT 0
INSERT INTO shop.orders (total, past) VALUES (5, '{new,NULL,paid}')
> INSERT 1

-- views, checks, defaults and indexes follow
ALTER TABLE shop.orders RENAME total TO "Amount"
> ALTER
ALTER TABLE shop.orders RENAME TO sales
> ALTER
ALTER SEQUENCE shop.orders_id_seq RENAME TO numbers
> ALTER
ALTER TYPE shop.state RENAME VALUE 'new' TO 'it''s open'
> ALTER
ALTER TYPE shop.state RENAME TO status
> ALTER
ALTER SCHEMA shop RENAME TO store
> ALTER
ALTER VIEW fresh RENAME total TO worth
> ALTER
ALTER VIEW fresh RENAME TO unpaid
> ALTER
INSERT INTO store.sales ("Amount") VALUES (6)
> INSERT 1
INSERT INTO store.sales ("Amount") VALUES (6)
> ERROR 23505
INSERT INTO store.sales ("Amount") VALUES (0)
> ERROR 23514
SELECT * FROM store.sales ORDER BY 1
> id:int4 | Amount:int4 | state:user | past:user | twice:int4
> 1 | 5 | it's open | {"it's open",NULL,paid} | 10
> 2 | 6 | it's open | NULL | 12
SELECT * FROM summed
> sum:int8
> 11
REFRESH MATERIALIZED VIEW kept
> REFRESH
SELECT * FROM kept ORDER BY 1
> total:int4
> 5
> 6
SELECT pg_get_viewdef('unpaid'), pg_get_viewdef('summed'), pg_get_indexdef('store.by_total'::regclass)
> pg_get_viewdef:text | pg_get_viewdef:text | pg_get_indexdef:text
> " SELECT sales.id,\n    sales.\"Amount\" AS worth\n   FROM store.sales\n  WHERE (sales.state = 'it''s open'::store.status);" | " SELECT sum(unpaid.worth) AS sum\n   FROM unpaid;" | CREATE UNIQUE INDEX by_total ON store.sales USING btree ((("Amount" + 1))) WHERE (state = 'it''s open'::store.status)

-- moving
ALTER TABLE store.sales SET SCHEMA public
> ALTER
ALTER TYPE store.status SET SCHEMA public
> ALTER
DROP SCHEMA store
> DROP
INSERT INTO sales ("Amount") VALUES (7) RETURNING id, state
> id:int4 | state:user
> 5 | it's open
> INSERT 1
SELECT * FROM summed
> sum:int8
> 18
CREATE SCHEMA other
> CREATE
ALTER SEQUENCE numbers SET SCHEMA other
> ERROR 0A000
ALTER TABLE by_total SET SCHEMA other
> ERROR 42809
CREATE TABLE other.sales ()
> CREATE
ALTER TABLE sales SET SCHEMA other
> ERROR 42P07

-- a key and its index share a name
ALTER INDEX orders_pkey RENAME TO first
> ALTER
SELECT conname FROM pg_constraint WHERE contype = 'p' AND conrelid = 'sales'::regclass
> conname:name
> first
ALTER TABLE sales RENAME CONSTRAINT first TO second
> ALTER
ALTER TABLE sales RENAME CONSTRAINT orders_total_check TO positive
> ALTER
SELECT indexname FROM pg_indexes WHERE tablename = 'sales' ORDER BY 1
> indexname:name
> by_total
> second

-- refusals
ALTER TABLE sales RENAME TO unpaid
> ERROR 42P07
ALTER TABLE sales RENAME TO status
> ERROR 42710
ALTER TABLE sales RENAME id TO state
> ERROR 42701
ALTER TABLE sales RENAME nothing TO other
> ERROR 42703
ALTER TABLE sales RENAME CONSTRAINT nothing TO other
> ERROR 42704
ALTER TABLE sales RENAME CONSTRAINT positive TO second
> ERROR 42710
ALTER SCHEMA other RENAME TO public
> ERROR 42P06
ALTER SCHEMA other RENAME TO pg_other
> ERROR 42939
ALTER SCHEMA nowhere RENAME TO somewhere
> ERROR 3F000

-- a rename is undone with its transaction
BEGIN
> BEGIN
ALTER TABLE sales RENAME TO gone
> ALTER
ROLLBACK
> ROLLBACK
SELECT * FROM summed
> sum:int8
> 18

-- comments
COMMENT ON TABLE sales IS 'what was sold'
> COMMENT
COMMENT ON COLUMN public.sales.id IS 'its number'
> COMMENT
COMMENT ON CONSTRAINT positive ON sales IS 'no refunds'
> COMMENT
COMMENT ON INDEX by_total IS 'an index'
> COMMENT
COMMENT ON VIEW unpaid IS 'a view'
> COMMENT
COMMENT ON TYPE status IS 'a type'
> COMMENT
COMMENT ON SCHEMA other IS 'a schema'
> COMMENT
COMMENT ON MATERIALIZED VIEW kept IS 'gone soon'
> COMMENT
COMMENT ON MATERIALIZED VIEW kept IS NULL
> COMMENT
SELECT classoid::regclass::text, objsubid, description FROM pg_description WHERE objoid >= 16384 AND description <> 'standard public schema' ORDER BY 3
> classoid:text | objsubid:int4 | description:text
> pg_namespace | 0 | a schema
> pg_type | 0 | a type
> pg_class | 0 | a view
> pg_class | 0 | an index
> pg_class | 1 | its number
> pg_constraint | 0 | no refunds
> pg_class | 0 | what was sold
COMMENT ON TABLE unpaid IS 'no'
> ERROR 42809
COMMENT ON COLUMN sales.nothing IS 'no'
> ERROR 42703
COMMENT ON TABLE nowhere IS 'no'
> ERROR 42P01
