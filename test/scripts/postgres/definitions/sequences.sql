CREATE SEQUENCE up
> CREATE
CREATE SEQUENCE down AS smallint INCREMENT -2
> CREATE
CREATE SEQUENCE round MINVALUE 1 MAXVALUE 2 CYCLE CACHE 1
> CREATE
CREATE SEQUENCE IF NOT EXISTS up
> CREATE
SELECT nextval('up'), nextval('down'), nextval('round') FROM generate_series(1, 3)
> nextval:int8 | nextval:int8 | nextval:int8
> 1 | -1 | 1
> 2 | -3 | 2
> 3 | -5 | 1
ALTER SEQUENCE down AS int
> ALTER
ALTER SEQUENCE up INCREMENT 10 MAXVALUE 20
> ALTER
SELECT sequencename, data_type, start_value, min_value, max_value, increment_by, cycle FROM pg_sequences ORDER BY 1
> sequencename:name | data_type:regtype | start_value:int8 | min_value:int8 | max_value:int8 | increment_by:int8 | cycle:bool
> down | integer | -1 | -2147483648 | -1 | -2 | f
> round | bigint | 1 | 1 | 2 | 1 | t
> up | bigint | 1 | 1 | 20 | 10 | f
SELECT nextval('up')
> nextval:int8
> 13
SELECT nextval('up')
> ERROR 2200H
ALTER SEQUENCE up MAXVALUE 5
> ERROR 22023
ALTER SEQUENCE up RESTART 30
> ERROR 22023
ALTER SEQUENCE up START 7 RESTART NO MAXVALUE
> ALTER
SELECT last_value, is_called FROM up
> last_value:int8 | is_called:bool
> 7 | f

-- a new start moves nothing, and a restart is undone with its transaction
CREATE SEQUENCE still
> CREATE
ALTER SEQUENCE still START 50
> ALTER
SELECT nextval('still')
> nextval:int8
> 1
BEGIN
> BEGIN
ALTER SEQUENCE still RESTART
> ALTER
SELECT nextval('still')
> nextval:int8
> 50
ROLLBACK
> ROLLBACK
SELECT nextval('still')
> nextval:int8
> 2

-- ownership
CREATE TABLE t (id int)
> CREATE
ALTER SEQUENCE up OWNED BY t.id
> ALTER
ALTER SEQUENCE down OWNED BY t.id
> ALTER
ALTER SEQUENCE down OWNED BY NONE
> ALTER
ALTER SEQUENCE down OWNED BY t.nothing
> ERROR 42703
DROP TABLE t
> DROP
SELECT to_regclass('up'), to_regclass('down')
> to_regclass:regclass | to_regclass:regclass
> NULL | down

-- refusals
CREATE SEQUENCE s INCREMENT 0
> ERROR 22023
CREATE SEQUENCE s AS text
> ERROR 22023
CREATE SEQUENCE s AS smallint MAXVALUE 40000
> ERROR 22023
CREATE SEQUENCE s MINVALUE 5 MAXVALUE 5
> ERROR 22023
CREATE SEQUENCE s START 0
> ERROR 22023
CREATE SEQUENCE s CACHE 0
> ERROR 22023
CREATE SEQUENCE s START 1 START 2
> ERROR 42601
CREATE SEQUENCE s START 99999999999999999999
> ERROR 22003
ALTER SEQUENCE s RESTART
> ERROR 42P01

-- lastval follows its sequence
SELECT nextval('still'), setval('still', 99)
> nextval:int8 | setval:int8
> 3 | 99
SELECT lastval()
> lastval:int8
> 99
DROP SEQUENCE still
> DROP
SELECT lastval()
> ERROR 55000

create sequence drawn_once
> CREATE
select nullif(nextval('drawn_once')::text, '/*foreign*/'), nullif(nextval('drawn_once')::text, 'lambda pod.main.t1') is null from generate_series(1, 1)
> nullif:text | ?column?:bool
> 1 | f
select nullif(nextval('drawn_once')::text, '/*foreign*/') from generate_series(1, 3)
> nullif:text
> 3
> 4
> 5
