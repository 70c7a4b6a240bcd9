CREATE TABLE account (id int PRIMARY KEY, owner text NOT NULL, balance numeric(10,2) CHECK (balance >= 0))
> CREATE
INSERT INTO account VALUES (1, 'north', 100), (2, 'south', 5), (3, 'east', 0)
> INSERT 3

-- control flow
CREATE FUNCTION fib(n int) RETURNS bigint LANGUAGE plpgsql IMMUTABLE AS $$
  DECLARE a bigint := 0; b bigint := 1; t bigint;
  BEGIN FOR i IN 1..n LOOP t := a + b; a := b; b := t; END LOOP; RETURN a; END $$
> CREATE
SELECT n, fib(n) FROM generate_series(0, 90, 30) n
> n:int4 | fib:int8
> 0 | 0
> 30 | 832040
> 60 | 1548008755920
> 90 | 2880067194370816120
SELECT fib(100)
> ERROR 22003
SELECT fib(NULL)
> ERROR 22004
CREATE FUNCTION walk(xs int[]) RETURNS text LANGUAGE plpgsql AS $$
  <<top>> DECLARE x int; seen text := ''; n int DEFAULT 0;
  BEGIN
    FOREACH x IN ARRAY xs LOOP
      CONTINUE WHEN x IS NULL;
      CASE x WHEN 1, 2 THEN seen := seen || 'low '; WHEN 3 THEN seen := seen || 'three '; ELSE EXIT; END CASE;
    END LOOP;
    FOR i IN REVERSE 6..1 BY 2 LOOP seen := seen || i; END LOOP;
    <<spin>> WHILE true LOOP LOOP n := n + 1; EXIT spin WHEN n > 2; END LOOP; END LOOP;
    DECLARE n int := 50; BEGIN seen := seen || ' ' || n || ' ' || top.n; END;
    IF n = 1 THEN RETURN 'one'; ELSIF n = 3 THEN RETURN seen; ELSE RETURN NULL; END IF;
  END $$
> CREATE
SELECT walk(ARRAY[1, NULL, 3, 9, 2])
> walk:text
> low three 642 50 3
DO $$ BEGIN CASE 1 WHEN 2 THEN NULL; END CASE; END $$
> ERROR 20000
CREATE FUNCTION silent() RETURNS int LANGUAGE plpgsql AS $$ BEGIN END $$
> CREATE
SELECT silent()
> ERROR 2F005
CREATE FUNCTION broken() RETURNS int LANGUAGE plpgsql AS $$ BEGIN RETURN 1 END $$
> ERROR 42601
CREATE FUNCTION broken() RETURNS int LANGUAGE plpgsql AS $$ BEGIN nobody := 1; END $$
> ERROR 42601
DO $$ DECLARE c CONSTANT int := 1; BEGIN c := 2; END $$
> ERROR 22005
DO $$ DECLARE c int NOT NULL := 1; BEGIN c := NULL; END $$
> ERROR 22004
DO $$ DECLARE v varchar(2); BEGIN v := 'abc'; END $$
> ERROR 22001

-- variables, rows and records
CREATE FUNCTION describe(k account.id%TYPE) RETURNS text LANGUAGE plpgsql STABLE AS $$
  DECLARE a account%ROWTYPE; r record; n int; xs text[] := '{}';
  BEGIN
    SELECT * INTO a FROM account WHERE id = k;
    IF NOT FOUND THEN RETURN 'none'; END IF;
    a.balance := a.balance / 3;
    SELECT count(*) AS n, max(owner) AS last INTO r FROM account;
    xs[1] := a.owner; xs[2] := r.last;
    RETURN format('%s %s %s %s', a, r.n, xs, to_json(r));
  END $$
> CREATE
SELECT n, describe(n) FROM generate_series(1, 4) n
> n:int4 | describe:text
> 1 | (1,north,33.33) 3 {north,south} {"n":3,"last":"south"}
> 2 | (2,south,1.67) 3 {south,south} {"n":3,"last":"south"}
> 3 | (3,east,0.00) 3 {east,south} {"n":3,"last":"south"}
> 4 | none
DO $$ DECLARE a account; BEGIN SELECT * INTO STRICT a FROM account; END $$
> ERROR P0003
DO $$ DECLARE a account; BEGIN SELECT * INTO STRICT a FROM account WHERE false; END $$
> ERROR P0002
DO $$ DECLARE id int := 1; BEGIN PERFORM id FROM account; END $$
> ERROR 42702
DO $$ BEGIN SELECT 1; END $$
> ERROR 42601
DO $$ DECLARE r record; BEGIN r.a := 1; END $$
> ERROR 55000
CREATE FUNCTION by_variable(id int) RETURNS bigint LANGUAGE plpgsql AS $$ #variable_conflict use_variable
  BEGIN RETURN (SELECT count(*) FROM account a WHERE a.id > id); END $$
> CREATE
SELECT by_variable(1)
> by_variable:int8
> 2

-- sets and OUT parameters
CREATE FUNCTION running() RETURNS TABLE (who text, so_far numeric) LANGUAGE plpgsql AS $$
  DECLARE r record;
  BEGIN
    so_far := 0;
    FOR r IN SELECT * FROM account ORDER BY id LOOP who := r.owner; so_far := so_far + r.balance; RETURN NEXT; END LOOP;
    RETURN QUERY SELECT 'all'::text, sum(balance) FROM account;
    RETURN QUERY EXECUTE 'SELECT $1, 0::numeric' USING 'end'::text;
  END $$
> CREATE
SELECT * FROM running()
> who:text | so_far:numeric
> all | 105.00
> east | 105.00
> end | 0
> north | 100.00
> south | 105.00
CREATE FUNCTION halves(n int, OUT low int, OUT high int) LANGUAGE plpgsql AS $$ BEGIN low := n / 2; high := n - low; END $$
> CREATE
SELECT id, h.* FROM account, halves(id) h ORDER BY id
> id:int4 | low:int4 | high:int4
> 1 | 0 | 1
> 2 | 1 | 1
> 3 | 1 | 2
SELECT halves(5)
> halves:record
> (2,3)
CREATE FUNCTION upto(n int) RETURNS SETOF int LANGUAGE plpgsql AS $$ BEGIN FOR i IN 1..n LOOP RETURN NEXT i; END LOOP; END $$
> CREATE
SELECT id, upto(id) FROM account ORDER BY 1, 2
> id:int4 | upto:int4
> 1 | 1
> 2 | 1
> 2 | 2
> 3 | 1
> 3 | 2
> 3 | 3
CREATE FUNCTION wrong_shape() RETURNS SETOF account LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY SELECT 1; END $$
> CREATE
SELECT * FROM wrong_shape()
> ERROR 42804
CREATE FUNCTION rich() RETURNS SETOF account LANGUAGE plpgsql AS $$
  DECLARE c CURSOR (least_balance numeric) FOR SELECT * FROM account WHERE balance >= least_balance ORDER BY id; a account; d refcursor;
  BEGIN
    OPEN c(5); LOOP FETCH c INTO a; EXIT WHEN NOT FOUND; RETURN NEXT a; END LOOP; CLOSE c;
    FOR r IN c(50) LOOP RETURN NEXT r; END LOOP;
    OPEN d FOR SELECT * FROM account WHERE id = 3; FETCH d INTO a; RETURN NEXT a; CLOSE d;
  END $$
> CREATE
SELECT * FROM rich()
> id:int4 | owner:text | balance:numeric
> 1 | north | 100.00
> 1 | north | 100.00
> 2 | south | 5.00
> 3 | east | 0.00

-- exceptions undo their block
CREATE FUNCTION pay(source int, target int, amount numeric) RETURNS text LANGUAGE plpgsql AS $$
  DECLARE n int; rule text;
  BEGIN
    UPDATE account SET balance = balance + amount WHERE id = target;
    GET DIAGNOSTICS n = ROW_COUNT;
    IF n = 0 THEN RAISE EXCEPTION 'no account %', target USING ERRCODE = 'no_data_found', HINT = 'Look again.'; END IF;
    UPDATE account SET balance = balance - amount WHERE id = source;
    RETURN 'paid';
  EXCEPTION
    WHEN check_violation THEN GET STACKED DIAGNOSTICS rule = CONSTRAINT_NAME; RETURN SQLSTATE || ' ' || rule;
    WHEN division_by_zero OR SQLSTATE 'P0002' THEN RETURN SQLERRM;
  END $$
> CREATE
SELECT pay(1, 2, 10), pay(3, 1, 1), pay(1, 9, 1)
> pay:text | pay:text | pay:text
> paid | 23514 account_balance_check | no account 9
SELECT * FROM account ORDER BY id
> id:int4 | owner:text | balance:numeric
> 1 | north | 90.00
> 2 | south | 15.00
> 3 | east | 0.00
DO $$ BEGIN INSERT INTO account VALUES (7, 'west', 1); RAISE 'stop'; END $$
> ERROR P0001
DO $$ BEGIN PERFORM 1 / 0; EXCEPTION WHEN data_exception THEN RAISE; END $$
> ERROR 22012
DO $$ BEGIN RAISE SQLSTATE 'AB123'; END $$
> ERROR AB123
DO $$ BEGIN RAISE unique_violation USING MESSAGE = 'mine'; END $$
> ERROR 23505
DO $$ BEGIN ASSERT 1 > 2, 'no'; EXCEPTION WHEN OTHERS THEN NULL; END $$
> ERROR P0004
DO $$ BEGIN RAISE NOTICE '% %', 1; END $$
> ERROR 42601
DO $$ BEGIN CREATE TYPE colour AS ENUM ('red'); EXCEPTION WHEN duplicate_object THEN NULL; END $$
> DO
DO $$ BEGIN CREATE TYPE colour AS ENUM ('red'); EXCEPTION WHEN duplicate_object THEN NULL; END $$
> DO
DO $$ BEGIN FOR i IN 2..5 LOOP BEGIN INSERT INTO account VALUES (i, 'new', i); EXCEPTION WHEN unique_violation THEN NULL; END; END LOOP; END $$
> DO
SELECT id, owner FROM account ORDER BY id
> id:int4 | owner:text
> 1 | north
> 2 | south
> 3 | east
> 4 | new
> 5 | new

-- dynamic SQL and procedures
DO $$ DECLARE n bigint; t text; BEGIN
    FOREACH t IN ARRAY ARRAY['one', 'Two words'] LOOP
      EXECUTE format('CREATE TABLE %I (n bigint); INSERT INTO %1$I VALUES (0)', t);
      EXECUTE 'SELECT count(*) FROM account WHERE id > $1' INTO n USING length(t);
      EXECUTE format('INSERT INTO %I VALUES ($1)', t) USING n;
    END LOOP;
  END $$
> DO
SELECT * FROM one UNION ALL SELECT * FROM "Two words" ORDER BY 1
> n:int8
> 0
> 0
> 0
> 2
DO $$ BEGIN EXECUTE NULL; END $$
> ERROR 22004
CREATE PROCEDURE bump(k int, INOUT result numeric DEFAULT NULL) LANGUAGE plpgsql AS $$
  BEGIN UPDATE account SET balance = balance + 1 WHERE id = k RETURNING balance INTO result; END $$
> CREATE
CALL bump(3)
> result:numeric
> 1.00
> CALL
DO $$ DECLARE b numeric; BEGIN CALL bump(3, b); INSERT INTO one VALUES (b * 100); END $$
> DO
SELECT max(n) FROM one
> max:int8
> 200
CREATE FUNCTION depth(n int) RETURNS int LANGUAGE plpgsql AS $$ BEGIN IF n = 0 THEN RETURN 0; END IF; RETURN depth(n - 1) + 1; END $$
> CREATE
SELECT depth(100)
> depth:int4
> 100
SELECT depth(-1)
> ERROR 54001
SET statement_timeout = 200
> SET
DO $$ BEGIN LOOP BEGIN NULL; EXCEPTION WHEN OTHERS THEN NULL; END; END LOOP; END $$
> ERROR 57014
CREATE FUNCTION spin(n int) RETURNS int LANGUAGE plpgsql IMMUTABLE AS $$ BEGIN LOOP n := -n; END LOOP; END $$
> CREATE
SELECT spin(id) FROM account
> ERROR 57014

-- a function runs with its caller's rights unless it says otherwise
CREATE ROLE plpgsql_clerk
> CREATE
CREATE FUNCTION peek() RETURNS bigint LANGUAGE plpgsql AS $$ BEGIN RETURN (SELECT count(*) FROM account); END $$
> CREATE
CREATE FUNCTION trusted() RETURNS text LANGUAGE sql SECURITY DEFINER SET search_path = public SET work_mem = '7MB' AS
  $$ SELECT (current_user <> 'plpgsql_clerk') || ' ' || count(*) || ' ' || current_setting('work_mem') FROM account $$
> CREATE
CREATE FUNCTION private() RETURNS int LANGUAGE sql AS 'SELECT 1'
> CREATE
REVOKE EXECUTE ON FUNCTION private FROM PUBLIC
> REVOKE
SET ROLE plpgsql_clerk
> SET
SELECT peek()
> ERROR 42501
SELECT trusted(), current_user, current_setting('work_mem')
> trusted:text | current_user:name | current_setting:text
> true 5 7MB | plpgsql_clerk | 4MB
SELECT private()
> ERROR 42501
SELECT has_function_privilege('private()', 'EXECUTE'), has_function_privilege('peek()', 'EXECUTE')
> has_function_privilege:bool | has_function_privilege:bool
> f | t
DROP FUNCTION peek
> ERROR 42501
RESET ROLE
> RESET
DROP ROLE plpgsql_clerk
> DROP
