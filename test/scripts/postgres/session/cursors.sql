create table t as select generate_series(1, 5000) as n
> SELECT 5000

declare c cursor for select 1
> ERROR 25P01
begin
> BEGIN
declare c scroll cursor for select n from t order by n
> DECLARE
fetch 2 from c
> n:int4
> 1
> 2
> FETCH 2
fetch prior from c
> n:int4
> 1
> FETCH 1
fetch prior from c
> n:int4
> FETCH 0
fetch 0 from c
> n:int4
> FETCH 0
move 2047 in c
> MOVE 2047
fetch 3 from c
> n:int4
> 2048
> 2049
> 2050
> FETCH 3
fetch backward 4 from c
> n:int4
> 2046
> 2047
> 2048
> 2049
> FETCH 4
fetch relative 0 from c
> n:int4
> 2046
> FETCH 1
fetch absolute -2 from c
> n:int4
> 4999
> FETCH 1
fetch all from c
> n:int4
> 5000
> FETCH 1
fetch next from c
> n:int4
> FETCH 0
fetch prior from c
> n:int4
> 5000
> FETCH 1
move backward all in c
> MOVE 4999
fetch relative 3 from c
> n:int4
> 3
> FETCH 1
fetch first from c
> n:int4
> 1
> FETCH 1
fetch last from c
> n:int4
> 5000
> FETCH 1
fetch absolute 9999 from c
> n:int4
> FETCH 0
fetch backward 1 from c
> n:int4
> 5000
> FETCH 1
move absolute 0 in c
> MOVE 0
move all in c
> MOVE 5000
close c
> CLOSE
fetch c
> ERROR 34000
rollback
> ROLLBACK

begin
> BEGIN
declare a no scroll cursor for select n from t order by n
> DECLARE
declare b cursor with hold for select n from t where n < $1 order by n -- [4]
> DECLARE
delete from t where n < 3
> DELETE 2
fetch 1 from a
> n:int4
> 1
> FETCH 1
savepoint s
> SAVEPOINT
declare a cursor for select 1
> ERROR 42P03
rollback to s
> ROLLBACK
fetch 1 from a
> n:int4
> 2
> FETCH 1
fetch 1 from b
> n:int4
> 1
> FETCH 1
commit
> COMMIT
fetch 1 from b
> n:int4
> 2
> FETCH 1
fetch 1 from a
> ERROR 34000
fetch all from b
> n:int4
> 3
> FETCH 1
close all
> CLOSE
fetch b
> ERROR 34000

begin
> BEGIN
declare a no scroll cursor for select n from t order by n
> DECLARE
fetch 2 from a
> n:int4
> 3
> 4
> FETCH 2
fetch prior from a
> ERROR 55000
rollback
> ROLLBACK

prepare p (int) as select n + $2 as sum from t where n = $1
> PREPARE
execute p (3, 4)
> sum:int4
> 7
execute p ('4', 1.6)
> sum:int4
> 6
execute p (3)
> ERROR 42601
prepare p as select 1
> ERROR 42P05
prepare w as update t set n = -n where n = $1 returning n
> PREPARE
execute w (10)
> n:int4
> -10
> UPDATE 1
deallocate p
> DEALLOCATE
execute p (1, 2)
> ERROR 26000
deallocate all
> DEALLOCATE
execute w (1)
> ERROR 26000

prepare listed (int, text) as select $1, $2
> PREPARE
declare held cursor with hold for select n from t
> DECLARE
select pg_advisory_lock(-2), pg_advisory_lock(-2), pg_advisory_lock_shared(3, 4)
> pg_advisory_lock:void | pg_advisory_lock:void | pg_advisory_lock_shared:void
> "" | "" | ""
select name, statement, parameter_types, from_sql from pg_prepared_statements
> name:text | statement:text | parameter_types:_regtype | from_sql:bool
> listed | prepare listed (int, text) as select $1, $2 | {integer,text} | t
select name, statement, is_holdable, is_binary, is_scrollable from pg_cursors
> name:text | statement:text | is_holdable:bool | is_binary:bool | is_scrollable:bool
> held | declare held cursor with hold for select n from t | t | f | t
select classid, objid, objsubid, mode, granted from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()
> classid:oid | objid:oid | objsubid:int2 | mode:text | granted:bool
> 3 | 4 | 2 | ShareLock | t
> 4294967295 | 4294967294 | 1 | ExclusiveLock | t
