-- a function is looked up by its argument types
SELECT count(*) FROM pg_proc WHERE proname = 'upper' AND proargtypes = ARRAY['text'::regtype]::oidvector
> count:int8
> 1
SELECT ARRAY[1, 2]::int2vector
> array:int2vector
> 1 2

-- each system relation has a row type
SELECT relname, typtype, typrelid = c.oid, format_type(reltype, NULL) FROM pg_class c JOIN pg_type t ON t.oid = reltype WHERE relname IN ('pg_class', 'pg_index', 'tables') ORDER BY 1
> relname:name | typtype:char | ?column?:bool | format_type:text
> pg_class | c | t | pg_class
> pg_index | c | t | pg_index
> tables | c | t | information_schema.tables
SELECT reltype FROM pg_class WHERE relname = 'pg_proc'
> reltype:oid
> 81

-- settings that only dumps see
CREATE TABLE kept (a int NOT NULL UNIQUE, b int)
> CREATE
ALTER TABLE kept SET UNLOGGED, REPLICA IDENTITY FULL
> ALTER
SELECT relname, relpersistence, relreplident FROM pg_class WHERE relname LIKE 'kept%' ORDER BY 1
> relname:name | relpersistence:char | relreplident:char
> kept | u | f
> kept_a_key | u | n
ALTER TABLE kept SET LOGGED, REPLICA IDENTITY USING INDEX kept_a_key
> ALTER
SELECT relpersistence, relreplident, indisreplident FROM pg_class c JOIN pg_index ON indrelid = c.oid WHERE relname = 'kept'
> relpersistence:char | relreplident:char | indisreplident:bool
> p | i | t
ALTER TABLE kept REPLICA IDENTITY USING INDEX missing
> ERROR 42704
CREATE INDEX kept_sum ON kept ((a + b))
> CREATE
ALTER INDEX kept_sum ALTER COLUMN 1 SET STATISTICS 3000
> ALTER
