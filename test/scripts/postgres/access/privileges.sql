CREATE ROLE p_owner
> CREATE
CREATE ROLE p_reader
> CREATE
CREATE ROLE p_other
> CREATE
CREATE SCHEMA shop AUTHORIZATION p_owner
> CREATE
SET ROLE p_owner
> SET
CREATE TABLE shop.orders (id serial, total int, card text)
> CREATE
INSERT INTO shop.orders (total, card) VALUES (5, 'secret')
> INSERT 1
CREATE VIEW shop.totals AS SELECT total FROM shop.orders
> CREATE

-- a stranger can do nothing
SET ROLE p_reader
> SET
SELECT * FROM shop.orders
> ERROR 42501
CREATE TABLE mine (a int)
> ERROR 42501
CREATE SCHEMA mine
> ERROR 42501
CREATE DATABASE mine
> ERROR 42501
CREATE ROLE mine
> ERROR 42501
DROP SCHEMA shop
> ERROR 42501
CREATE TEMP TABLE mine (a int)
> CREATE
DROP TABLE mine
> DROP
SET ROLE p_owner
> SET
GRANT USAGE ON SCHEMA shop TO p_reader, p_other
> GRANT
SET ROLE p_reader
> SET
SELECT * FROM shop.orders
> ERROR 42501
SELECT nextval('shop.orders_id_seq')
> ERROR 42501
TRUNCATE shop.orders
> ERROR 42501
DROP TABLE shop.orders
> ERROR 42501
ALTER TABLE shop.orders ADD a int
> ERROR 42501
ALTER TABLE shop.orders RENAME TO mine
> ERROR 42501
ALTER TABLE shop.orders OWNER TO p_reader
> ERROR 42501
CREATE INDEX ON shop.orders (id)
> ERROR 42501
COMMENT ON TABLE shop.orders IS 'mine'
> ERROR 42501
GRANT SELECT ON shop.orders TO p_reader
> ERROR 42501
CREATE TEMP TABLE copied (LIKE shop.orders)
> ERROR 42501
CREATE TEMP TABLE copied AS SELECT * FROM shop.orders
> ERROR 42501
CREATE OR REPLACE VIEW shop.totals AS SELECT 1 AS total
> ERROR 42501

-- a view reads as its owner, and one's own view gets round nothing
SET ROLE p_owner
> SET
GRANT SELECT ON shop.totals TO p_reader
> GRANT
SET ROLE p_reader
> SET
SELECT * FROM shop.totals
> total:int4
> 5
CREATE TEMP VIEW peek AS SELECT * FROM shop.orders
> CREATE
SELECT * FROM peek
> ERROR 42501
DROP VIEW peek
> DROP

-- columns
SET ROLE p_owner
> SET
GRANT SELECT (id, total), UPDATE (total) ON shop.orders TO p_reader
> GRANT
GRANT DELETE (id) ON shop.orders TO p_reader
> ERROR 0LP01
GRANT SELECT (nothing) ON shop.orders TO p_reader
> ERROR 42703
SELECT attname, attacl FROM pg_attribute WHERE attrelid = 'shop.orders'::regclass AND attnum > 0 ORDER BY attnum
> attname:name | attacl:_aclitem
> id | {p_reader=r/p_owner}
> total | {p_reader=rw/p_owner}
> card | NULL
SET ROLE p_reader
> SET
SELECT id, total FROM shop.orders
> id:int4 | total:int4
> 1 | 5
SELECT id FROM shop.orders WHERE card LIKE 's%'
> ERROR 42501
SELECT o FROM shop.orders o
> ERROR 42501
UPDATE shop.orders SET total = total + 1
> UPDATE 1
UPDATE shop.orders SET total = 1 RETURNING card
> ERROR 42501
SET ROLE p_owner
> SET
REVOKE ALL ON shop.orders FROM p_reader
> REVOKE
SET ROLE p_reader
> SET
SELECT id FROM shop.orders
> ERROR 42501

-- grant options
SET ROLE p_owner
> SET
GRANT SELECT ON shop.orders TO p_reader WITH GRANT OPTION
> GRANT
GRANT INSERT ON shop.orders TO p_reader
> GRANT
GRANT SELECT ON shop.orders TO PUBLIC WITH GRANT OPTION
> ERROR 0LP01
GRANT USAGE ON shop.orders TO p_reader
> ERROR 0LP01
GRANT SELECT ON shop.orders TO nobody
> ERROR 42704
SET ROLE p_reader
> SET
GRANT SELECT, INSERT ON shop.orders TO p_other
> GRANT
SELECT relacl FROM pg_class WHERE oid = 'shop.orders'::regclass
> relacl:_aclitem
> {p_owner=arwdDxt/p_owner,p_reader=ar*/p_owner,p_other=r/p_reader}
SET ROLE p_owner
> SET
REVOKE GRANT OPTION FOR SELECT ON shop.orders FROM p_reader
> ERROR 2BP01
REVOKE GRANT OPTION FOR SELECT ON shop.orders FROM p_reader CASCADE
> REVOKE
SELECT relacl FROM pg_class WHERE oid = 'shop.orders'::regclass
> relacl:_aclitem
> {p_owner=arwdDxt/p_owner,p_reader=ar/p_owner}

-- whole schemas and defaults
GRANT SELECT ON ALL TABLES IN SCHEMA shop TO p_other
> GRANT
GRANT USAGE ON ALL SEQUENCES IN SCHEMA shop TO p_other
> GRANT
ALTER DEFAULT PRIVILEGES FOR ROLE p_owner IN SCHEMA shop GRANT SELECT ON TABLES TO p_reader
> ALTER
ALTER DEFAULT PRIVILEGES FOR ROLE p_owner GRANT USAGE ON SEQUENCES TO PUBLIC
> ALTER
SELECT defaclobjtype, defaclacl FROM pg_default_acl ORDER BY 1
> defaclobjtype:char | defaclacl:_aclitem
> S | {=U/p_owner,p_owner=rwU/p_owner}
> r | {p_reader=r/p_owner}
SET ROLE p_owner
> SET
CREATE TABLE shop.later (id serial)
> CREATE
RESET ROLE
> RESET
SELECT relname, relacl FROM pg_class WHERE relnamespace = 'shop'::regnamespace ORDER BY 1
> relname:name | relacl:_aclitem
> later | {p_owner=arwdDxt/p_owner,p_reader=r/p_owner}
> later_id_seq | {=U/p_owner,p_owner=rwU/p_owner}
> orders | {p_owner=arwdDxt/p_owner,p_reader=ar/p_owner,p_other=r/p_owner}
> orders_id_seq | {p_owner=rwU/p_owner,p_other=U/p_owner}
> totals | {p_owner=arwdDxt/p_owner,p_reader=r/p_owner,p_other=r/p_owner}
ALTER DEFAULT PRIVILEGES FOR ROLE p_owner REVOKE USAGE ON SEQUENCES FROM PUBLIC
> ALTER
SELECT count(*) FROM pg_default_acl
> count:int8
> 1

-- a read-only login in two statements
CREATE ROLE p_dashboard LOGIN PASSWORD 'secret'
> CREATE
GRANT pg_read_all_data TO p_dashboard
> GRANT
SET ROLE p_dashboard
> SET
SELECT total FROM shop.orders
> total:int4
> 6
DELETE FROM shop.orders
> ERROR 42501
CREATE TABLE public.mine (a int)
> ERROR 42501
RESET ROLE
> RESET
GRANT pg_write_all_data TO p_dashboard
> GRANT
SET ROLE p_dashboard
> SET
UPDATE shop.orders SET total = 9
> UPDATE 1
TRUNCATE shop.orders
> ERROR 42501
RESET ROLE
> RESET
DROP ROLE p_dashboard
> DROP

-- owners
ALTER TABLE shop.later OWNER TO p_other
> ALTER
ALTER SEQUENCE shop.later_id_seq OWNER TO p_reader
> ERROR 0A000
SELECT relname, relowner::regrole, relacl FROM pg_class WHERE relname LIKE 'later%' ORDER BY 1
> relname:name | relowner:regrole | relacl:_aclitem
> later | p_other | {p_other=arwdDxt/p_other,p_reader=r/p_other}
> later_id_seq | p_other | {=U/p_other,p_other=rwU/p_other}
DROP ROLE p_reader
> ERROR 2BP01
DROP OWNED BY p_reader
> DROP
DROP ROLE p_reader
> DROP
REASSIGN OWNED BY p_owner TO p_other
> REASSIGN
SELECT nspowner::regrole, nspacl FROM pg_namespace WHERE nspname = 'shop'
> nspowner:regrole | nspacl:_aclitem
> p_other | {p_other=UC/p_other}
DROP OWNED BY p_owner, p_other
> DROP
SELECT to_regnamespace('shop')
> to_regnamespace:regnamespace
> NULL
DROP ROLE p_owner, p_other
> DROP
