CREATE TABLE item (id int PRIMARY KEY, name text, price numeric(8,2), kind text)
> CREATE
INSERT INTO item VALUES (1, 'pen', 1.50, 'a'), (2, 'ink', 12.00, 'a'), (3, 'pad', NULL, 'b'), (4, 'nib', 0, 'b')
> INSERT 4

-- scalar functions, overloads, defaults and named arguments
CREATE FUNCTION twice(x int) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT x * 2'
> CREATE
CREATE FUNCTION twice(x text) RETURNS text LANGUAGE sql IMMUTABLE AS 'SELECT $1 || $1'
> CREATE
SELECT twice(id), twice(name) FROM item ORDER BY 1
> twice:int4 | twice:text
> 2 | penpen
> 4 | inkink
> 6 | padpad
> 8 | nibnib
CREATE FUNCTION twice(y int) RETURNS int LANGUAGE sql AS 'SELECT 1'
> ERROR 42723
CREATE OR REPLACE FUNCTION twice(x int) RETURNS text LANGUAGE sql AS 'SELECT ''a'''
> ERROR 42P13
CREATE OR REPLACE FUNCTION twice(y int) RETURNS int LANGUAGE sql AS 'SELECT 1'
> ERROR 42P13
CREATE FUNCTION gross(net numeric, rate numeric DEFAULT 0.2, fee numeric DEFAULT 0) RETURNS numeric LANGUAGE sql STRICT AS 'SELECT net * (1 + rate) + fee'
> CREATE
SELECT gross(10), gross(10, 0.1), gross(10, fee => 1), gross(fee => 2, net => 1), gross(NULL)
> gross:numeric | gross:numeric | gross:numeric | gross:numeric | gross:numeric
> 12.0 | 11.0 | 13.0 | 3.2 | NULL
SELECT gross()
> ERROR 42883
SELECT id, gross(price) FROM item ORDER BY id
> id:int4 | gross:numeric
> 1 | 1.800
> 2 | 14.400
> 3 | NULL
> 4 | 0.000
CREATE FUNCTION or_zero(x int) RETURNS int LANGUAGE sql STRICT AS 'SELECT coalesce(x, 0)'
> CREATE
SELECT or_zero(NULL), or_zero(nullif(id, 2)) FROM item ORDER BY id
> or_zero:int4 | or_zero:int4
> NULL | 1
> NULL | NULL
> NULL | 3
> NULL | 4
CREATE FUNCTION total(VARIADIC xs int[]) RETURNS bigint LANGUAGE sql AS 'SELECT sum(x) FROM unnest(xs) x'
> CREATE
SELECT total(1, 2, 3), total(VARIADIC ARRAY[4, 5]), total(id, 1) FROM item ORDER BY 3
> total:int8 | total:int8 | total:int8
> 6 | 9 | 2
> 6 | 9 | 3
> 6 | 9 | 4
> 6 | 9 | 5
CREATE FUNCTION first_of(anyarray) RETURNS anyelement LANGUAGE sql AS 'SELECT $1[1]'
> CREATE
SELECT first_of(ARRAY[1, 2]), first_of(ARRAY['a'::text])
> first_of:int4 | first_of:text
> 1 | a

-- bodies are checked
CREATE FUNCTION bad() RETURNS int LANGUAGE sql AS 'SELECT nothing FROM item'
> ERROR 42703
CREATE FUNCTION bad() RETURNS int LANGUAGE sql AS 'SELECT ''a''::text'
> ERROR 42P13
CREATE FUNCTION bad() RETURNS int LANGUAGE sql AS 'SELEC 1'
> ERROR 42601
CREATE FUNCTION bad() RETURNS int LANGUAGE klingon AS 'x'
> ERROR 42704
SET check_function_bodies = off
> SET
CREATE FUNCTION later() RETURNS int LANGUAGE sql AS 'SELECT n FROM not_yet'
> CREATE
SELECT later()
> ERROR 42P01
CREATE TABLE not_yet AS SELECT 7 AS n
> SELECT 1
SELECT later()
> later:int4
> 7

-- functions that read tables
CREATE FUNCTION price_of(k int) RETURNS numeric LANGUAGE sql STABLE AS 'SELECT price FROM item WHERE id = k'
> CREATE
SELECT n, price_of(n) FROM generate_series(0, 3) n ORDER BY n
> n:int4 | price_of:numeric
> 0 | NULL
> 1 | 1.50
> 2 | 12.00
> 3 | NULL
CREATE FUNCTION cheapest(kind text) RETURNS text LANGUAGE sql AS 'SELECT name FROM item WHERE item.kind = cheapest.kind ORDER BY price'
> CREATE
SELECT DISTINCT kind, cheapest(kind) FROM item ORDER BY 1
> kind:text | cheapest:text
> a | pen
> b | nib
CREATE FUNCTION of_kind(k text) RETURNS SETOF item LANGUAGE sql STABLE AS 'SELECT * FROM item WHERE kind = k ORDER BY id'
> CREATE
SELECT * FROM of_kind('a')
> id:int4 | name:text | price:numeric | kind:text
> 1 | pen | 1.50 | a
> 2 | ink | 12.00 | a
SELECT k, i.name FROM (VALUES ('a'), ('b'), ('c')) v (k) LEFT JOIN LATERAL of_kind(k) i ON true ORDER BY 1, 2
> k:text | name:text
> a | ink
> a | pen
> b | nib
> b | pad
> c | NULL
SELECT of_kind('b')
> of_kind:user
> (3,pad,,b)
> (4,nib,0.00,b)
SELECT (of_kind('b')).name
> name:text
> nib
> pad
CREATE FUNCTION summary(OUT n bigint, OUT dearest numeric) LANGUAGE sql AS 'SELECT count(*), max(price) FROM item'
> CREATE
SELECT * FROM summary()
> n:int8 | dearest:numeric
> 4 | 12.00
SELECT summary(), (summary()).n
> summary:record | n:int8
> (4,12.00) | 4
CREATE FUNCTION named(p text) RETURNS TABLE (id int, label text) LANGUAGE sql AS $$ SELECT id, upper(name) FROM item WHERE name LIKE p ORDER BY 1 $$
> CREATE
SELECT * FROM named('p%') WITH ORDINALITY
> id:int4 | label:text | ordinality:int8
> 1 | PEN | 1
> 3 | PAD | 2
CREATE FUNCTION label(item) RETURNS text LANGUAGE sql STABLE AS $$ SELECT $1.name || '/' || $1.kind $$
> CREATE
SELECT label(i), i.label FROM item i ORDER BY id
> label:text | label:text
> pen/a | pen/a
> ink/a | ink/a
> pad/b | pad/b
> nib/b | nib/b
CREATE FUNCTION anything() RETURNS SETOF record LANGUAGE sql AS 'SELECT id, name FROM item ORDER BY id LIMIT 2'
> CREATE
SELECT * FROM anything() AS t (a int, b text)
> a:int4 | b:text
> 1 | pen
> 2 | ink
SELECT * FROM anything()
> ERROR 42601

-- a function never fails on a row that the query has ruled out
CREATE FUNCTION per(p numeric) RETURNS numeric LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN RETURN round(12 / p); END $$
> CREATE
SELECT id, per(price) FROM item WHERE price > 0 ORDER BY id
> id:int4 | per:numeric
> 1 | 8
> 2 | 1
SELECT id, CASE WHEN price > 0 THEN per(price) END FROM item ORDER BY id
> id:int4 | case:numeric
> 1 | 8
> 2 | 1
> 3 | NULL
> 4 | NULL
SELECT per(price) FROM item
> ERROR 22012

-- functions that write
CREATE TABLE log (n int)
> CREATE
CREATE FUNCTION note(n int) RETURNS int LANGUAGE sql AS 'INSERT INTO log VALUES (n); SELECT count(*)::int FROM log'
> CREATE
SELECT note(id) FROM item ORDER BY 1
> note:int4
> 1
> 2
> 3
> 4
SELECT note(9) WHERE false
> note:int4
SELECT count(*) FROM log
> count:int8
> 4
CREATE FUNCTION sneaky() RETURNS int LANGUAGE sql STABLE AS 'INSERT INTO log VALUES (1) RETURNING n'
> CREATE
SELECT sneaky()
> ERROR 0A000
CREATE PROCEDURE wipe(above int) LANGUAGE sql AS 'DELETE FROM log WHERE n > above'
> CREATE
CALL wipe(2)
> CALL
SELECT n FROM log ORDER BY n
> n:int4
> 1
> 2
SELECT wipe(1)
> ERROR 42809
CALL note(1)
> ERROR 42809

-- standard bodies, and what depends on a function
CREATE FUNCTION plus(a int, b int) RETURNS int IMMUTABLE RETURN a + b
> CREATE
CREATE FUNCTION items() RETURNS bigint BEGIN ATOMIC SELECT count(*) FROM log; END
> CREATE
SELECT plus(1, 2), items()
> plus:int4 | items:int8
> 3 | 2
DROP TABLE log
> ERROR 2BP01
CREATE FUNCTION tidy(text) RETURNS boolean LANGUAGE sql IMMUTABLE AS 'SELECT $1 = btrim($1)'
> CREATE
CREATE TABLE tag (name text CHECK (tidy(name)), n int DEFAULT plus(1, 1), m int GENERATED ALWAYS AS (twice(n)) STORED)
> CREATE
CREATE UNIQUE INDEX ON tag (twice(name))
> CREATE
INSERT INTO tag VALUES (' a')
> ERROR 23514
INSERT INTO tag VALUES ('a') RETURNING *
> name:text | n:int4 | m:int4
> a | 2 | 4
> INSERT 1
INSERT INTO tag VALUES ('a')
> ERROR 23505
CREATE VIEW doubled AS SELECT twice(id) FROM item
> CREATE
DROP FUNCTION twice
> ERROR 42725
DROP FUNCTION twice(int)
> ERROR 2BP01
ALTER FUNCTION twice(int) RENAME TO double_it
> ALTER
SELECT pg_get_viewdef('doubled')
> pg_get_viewdef:text
> " SELECT double_it(item.id) AS twice\n   FROM item;"
SELECT * FROM doubled ORDER BY 1
> twice:int4
> 2
> 4
> 6
> 8
DROP FUNCTION double_it(int) CASCADE
> DROP
SELECT * FROM tag
> name:text | n:int4
> a | 2
DROP FUNCTION IF EXISTS nowhere(int)
> DROP
DROP FUNCTION nowhere(int)
> ERROR 42883

-- the catalog
COMMENT ON FUNCTION gross IS 'with tax'
> COMMENT
SELECT pg_get_functiondef('gross'::regproc), obj_description('gross'::regproc, 'pg_proc')
> pg_get_functiondef:text | obj_description:text
> "CREATE OR REPLACE FUNCTION public.gross(net numeric, rate numeric DEFAULT 0.2, fee numeric DEFAULT 0)\n RETURNS numeric\n LANGUAGE sql\n STRICT\nAS $function$SELECT net * (1 + rate) + fee$function$\n" | with tax
SELECT proname, prokind, provolatile, proisstrict, proretset, pronargs, pronargdefaults, proargnames, proargmodes, prorettype::regtype,
  pg_get_function_arguments(oid), pg_get_function_identity_arguments(oid), pg_get_function_result(oid)
  FROM pg_proc WHERE proname IN ('gross', 'named', 'summary', 'total', 'wipe') AND pronamespace = 'public'::regnamespace ORDER BY 1
> proname:name | prokind:char | provolatile:char | proisstrict:bool | proretset:bool | pronargs:int2 | pronargdefaults:int2 | proargnames:_text | proargmodes:_char | prorettype:regtype | pg_get_function_arguments:text | pg_get_function_identity_arguments:text | pg_get_function_result:text
> gross | f | v | t | f | 3 | 2 | {net,rate,fee} | NULL | numeric | net numeric, rate numeric DEFAULT 0.2, fee numeric DEFAULT 0 | net numeric, rate numeric, fee numeric | numeric
> named | f | v | f | t | 1 | 0 | {p,id,label} | {i,t,t} | record | p text | p text | TABLE(id integer, label text)
> summary | f | v | f | f | 0 | 0 | {n,dearest} | {o,o} | record | OUT n bigint, OUT dearest numeric | OUT n bigint, OUT dearest numeric | record
> total | f | v | f | f | 1 | 0 | {xs} | {v} | bigint | VARIADIC xs integer[] | VARIADIC xs integer[] | bigint
> wipe | p | v | f | f | 1 | 0 | {above} | NULL | void | IN above integer | IN above integer | NULL
SELECT 'gross(numeric,numeric,numeric)'::regprocedure
> regprocedure:regprocedure
> gross(numeric,numeric,numeric)
SELECT routine_name, routine_type, data_type FROM information_schema.routines WHERE routine_schema = 'public' AND routine_name < 'h' ORDER BY 1
> routine_name:name | routine_type:varchar | data_type:varchar
> anything | FUNCTION | record
> cheapest | FUNCTION | text
> first_of | FUNCTION | anyelement
> gross | FUNCTION | numeric

-- recursion ends in an error
CREATE FUNCTION fact(n int) RETURNS numeric LANGUAGE sql AS 'SELECT CASE WHEN n <= 1 THEN 1 ELSE n * fact(n - 1) END'
> CREATE
SELECT fact(20)
> fact:numeric
> 2432902008176640000
CREATE FUNCTION forever(n int) RETURNS int LANGUAGE sql AS 'SELECT forever(n + 1)'
> CREATE
SELECT forever(1)
> ERROR 54001

-- temporary functions
CREATE FUNCTION pg_temp.one() RETURNS int LANGUAGE plpgsql AS $$ BEGIN RETURN 1; END $$
> CREATE
SELECT pg_temp.one()
> one:int4
> 1
SELECT one()
> ERROR 42883

-- aggregates
CREATE FUNCTION joined(text, text) RETURNS text LANGUAGE sql IMMUTABLE AS $$ SELECT CASE WHEN $2 IS NULL THEN $1 WHEN $1 IS NULL THEN $2 ELSE $1 || ', ' || $2 END $$
> CREATE
CREATE AGGREGATE group_concat(text) (SFUNC = joined, STYPE = text)
> CREATE
SELECT kind, group_concat(name ORDER BY name) FROM item GROUP BY kind ORDER BY 1
> kind:text | group_concat:text
> a | ink, pen
> b | nib, pad
SELECT group_concat(name) FROM item WHERE false
> group_concat:text
> NULL
SELECT id, group_concat(name) OVER (ORDER BY id) FROM item ORDER BY id
> id:int4 | group_concat:text
> 1 | pen
> 2 | pen, ink
> 3 | pen, ink, pad
> 4 | pen, ink, pad, nib
SELECT group_concat(DISTINCT kind), group_concat(name ORDER BY id) FILTER (WHERE id > 2) FROM item
> group_concat:text | group_concat:text
> a, b | pad, nib
CREATE FUNCTION middle(numeric[]) RETURNS numeric LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN RETURN $1[(cardinality($1) + 1) / 2]; END $$
> CREATE
CREATE FUNCTION pushed(numeric[], numeric) RETURNS numeric[] LANGUAGE sql IMMUTABLE STRICT AS 'SELECT $1 || $2'
> CREATE
CREATE AGGREGATE median(numeric) (SFUNC = pushed, STYPE = numeric[], FINALFUNC = middle, INITCOND = '{}')
> CREATE
SELECT median(price ORDER BY price) FROM item
> median:numeric
> 1.50
CREATE AGGREGATE product(int) (SFUNC = plus, STYPE = int)
> CREATE
SELECT product(id) FROM item
> product:int4
> NULL
DROP FUNCTION joined
> ERROR 2BP01
DROP AGGREGATE group_concat(text)
> DROP

-- a check may call a function that runs statements of its own
CREATE FUNCTION known(k text) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN RETURN EXISTS (SELECT FROM item WHERE kind = k); END $$
> CREATE
CREATE FUNCTION short(k text) RETURNS boolean LANGUAGE sql IMMUTABLE SET search_path = public AS 'SELECT length($1) < 3'
> CREATE
CREATE TABLE shelf (kind text CHECK (known(kind)), code text)
> CREATE
INSERT INTO shelf VALUES ('a', 'one'), ('b', NULL)
> INSERT 2
INSERT INTO shelf VALUES ('a', 'x'), ('z', 'y')
> ERROR 23514
ALTER TABLE shelf ADD CHECK (short(code))
> ERROR 23514
UPDATE shelf SET code = 'x' WHERE code = 'one'
> UPDATE 1
ALTER TABLE shelf ADD CHECK (short(code))
> ALTER
UPDATE shelf SET code = 'long'
> ERROR 23514

-- a window may read the columns of an enclosing query
SELECT id, (SELECT max(r) FROM (SELECT rank() OVER (ORDER BY abs(o.id - item.id)) r FROM item o) x) FROM item ORDER BY id
> id:int4 | max:int8
> 1 | 4
> 2 | 4
> 3 | 4
> 4 | 4
