-- keyed values have types and defaults
select didgets.define_value('size', 'numeric(4,1)', 2), didgets.set_value('name', 'Rex'), didgets.set_value('days', array[date '2024-01-02'])
> define_value:void | set_value:void | set_value:void
> "" | "" | ""
select name, value, type, default_value from didgets.values order by 1
> name:text | value:text | type:text | default_value:text
> days | {2024-01-02} | date[] | NULL
> name | Rex | text | NULL
> size | 2.0 | numeric(4,1) | 2.0
select didgets.set_value('size', 'large')
> ERROR 22P02
select didgets.set_value('size', 1000)
> ERROR 22003
select didgets.set_value('size', 7.5), didgets.set_value('name', 5)
> set_value:void | set_value:void
> "" | ""
select didgets.get_value(name), type from didgets.values where name <> 'days' order by name
> get_value:text | type:text
> 5 | integer
> 7.5 | numeric(4,1)
begin
> BEGIN
select didgets.delete_value('size') a, didgets.delete_value('name') b, didgets.delete_value('none') c
> a:bool | b:bool | c:bool
> t | t | f
select didgets.get_value('size') a, didgets.get_value('name') b
> a:text | b:text
> 2.0 | NULL
rollback
> ROLLBACK
select didgets.define_value('size', 'integer')
> ERROR 22P02
select didgets.define_value('x', 'nothing')
> ERROR 42704
select didgets.set_value('', 1)
> ERROR 22023
select didgets.drop_value('size'), didgets.get_value('size')
> drop_value:bool | get_value:text
> t | NULL

-- a value is its owner's unless it is shared
create role live_guest
> CREATE
select didgets.define_value('motto', 'text', 'hi', shared => true)
> define_value:void
> ""
set role live_guest
> SET
select name, value from didgets.values
> name:text | value:text
> motto | hi
select didgets.get_value('name')
> ERROR 42501
select didgets.set_value('motto', 'no')
> ERROR 42501
select didgets.set_value('mine', 1)
> ERROR 42501

-- a trigger sees the net change of a transaction, once, and its writes fire nothing
create table t (id int primary key, n int, note text)
> CREATE
create table log (what text)
> CREATE
call didgets.create_trigger('a', $$insert into log select format('-%s +%s', (select count(*) from didgets.old_rows()), (select sum(n) from didgets.new_rows()))$$)
> CALL
call didgets.create_trigger('b', $$insert into log values ('log changed')$$)
> CALL
begin
> BEGIN
insert into t values (1, 1)
> INSERT 1
call didgets.bind_trigger('a', 't')
> CALL
call didgets.bind_trigger('b', 'log')
> CALL
commit
> COMMIT
begin
> BEGIN
insert into t select i, 1 from generate_series(2, 2001) i
> INSERT 2000
update t set n = 2 where id <= 2
> UPDATE 2
savepoint s
> SAVEPOINT
truncate t
> TRUNCATE
rollback to s
> ROLLBACK
commit
> COMMIT
update t set n = n
> UPDATE 2001
table log
> what:text
> -1 +2003
select * from didgets.trigger_bindings order by 1
> name:text | table_name:text | events:_text | column_name:text | owner:text
> a | t | {insert,update,delete} | NULL | postgres
> b | log | {insert,update,delete} | NULL | postgres

-- events and a column choose when it fires
call didgets.unbind_trigger('b')
> CALL
call didgets.bind_trigger('a', 't', '{update,delete}', 'note')
> CALL
truncate log
> TRUNCATE
insert into t values (0, 1, 'a')
> INSERT 1
update t set n = 5 where id = 0
> UPDATE 1
update t set note = 'b' where id = 0
> UPDATE 1
table log
> what:text
> -1 +5

-- its error fails the commit
call didgets.create_trigger('c', 'select 1 / n from didgets.new_rows()')
> CALL
call didgets.bind_trigger('c', 't')
> CALL
update t set n = 0 where id = 0
> ERROR 22012
select n from t where id = 0
> n:int4
> 5
select * from didgets.new_rows()
> ERROR 55000
call didgets.bind_trigger('c', 't', '{truncate}')
> ERROR 22023
call didgets.bind_trigger('none', 't')
> ERROR 42704

-- columns may change before rows, but not after
begin
> BEGIN
alter table t add more int default 1
> ALTER
update t set n = 3 where id = 0
> UPDATE 1
commit
> COMMIT
begin
> BEGIN
update t set n = 4 where id = 0
> UPDATE 1
alter table t drop more
> ALTER
commit
> ERROR 55006

-- it runs as its owner, whoever writes
grant update, select on t to live_guest
> GRANT
set role live_guest
> SET
update t set note = 'c' where id = 0
> UPDATE 1
reset role
> RESET
select count(*) from log
> count:int8
> 2

-- incremental views follow one another, new columns and a refresh
create table s (g text, n int)
> CREATE
create materialized view sums with (incremental = true) as select g, sum(n) from s group by g
> SELECT 0
create materialized view top with (incremental = true) as select max(sum) from sums
> SELECT 1
create materialized view plain as select count(*) from s
> SELECT 1
insert into s values ('a', 1), ('b', 2), ('a', 3)
> INSERT 3
begin
> BEGIN
insert into s values ('b', 5)
> INSERT 1
refresh materialized view sums
> REFRESH
alter table s add note text default 'x'
> ALTER
insert into s values ('b', 1)
> INSERT 1
commit
> COMMIT
select * from sums, top, plain order by 1
> g:text | sum:int8 | max:int8 | count:int8
> a | 4 | 8 | 0
> b | 8 | 8 | 0
drop materialized view top
> DROP
refresh materialized view sums with no data
> REFRESH
delete from s where n = 5
> DELETE 1
refresh materialized view sums
> REFRESH
insert into s values ('b', 1)
> INSERT 1
alter materialized view plain set (incremental = true)
> ALTER
select * from sums, plain order by 1
> g:text | sum:int8 | count:int8
> a | 4 | 5
> b | 4 | 5

-- a view is as a refresh by its last writer would leave it
create table e (at timestamptz)
> CREATE
create materialized view days with (incremental = true) as select at::date, count(*) from e group by 1
> SELECT 0
insert into e values ('2024-01-01 20:00Z')
> INSERT 1
set timezone = 'Asia/Tokyo'
> SET
delete from e
> DELETE 1
table days
> at:date | count:int8

-- its error fails the commit, so making one needs TRIGGER
create materialized view inverse with (incremental = true) as select sum(6 / n) from s
> SELECT 1
insert into s values ('c', 0)
> ERROR 22012
insert into s values ('c', 6)
> INSERT 1
table inverse
> sum:int8
> 24
grant select on s to live_guest
> GRANT
grant create on schema public to live_guest
> GRANT
set role live_guest
> SET
create materialized view mine with (incremental = true) as select count(*) from s
> ERROR 42501
reset role
> RESET
drop owned by live_guest
> DROP
drop role live_guest
> DROP

-- a trigger's rows stay as they were while it changes the table
create table bulk (n int)
> CREATE
call didgets.create_trigger('d', 'delete from bulk where n > 1; insert into bulk select count(*) from didgets.new_rows()')
> CALL
call didgets.bind_trigger('d', 'bulk')
> CALL
insert into bulk select generate_series(1, 3000)
> INSERT 3000
table bulk
> n:int4
> 1
> 3000

-- a group that loses its extreme is found again by keys of any type
create type size as enum ('s', 'm')
> CREATE
create table k (id int primary key, doc json, s size, c char(2), v varchar(3), i interval, j jsonb, f float8, n int)
> CREATE
insert into k values (1, '{}', 'm', 'a', 'b', '1 day', '[1.0]', 0, 1), (2, '{}', 'm', 'a ', 'b', '24 hours', '[1]', '-0', 2)
> INSERT 2
create materialized view by_all with (incremental = true) as select s, c, v, i, j, f, min(n), count(*) from k group by 1, 2, 3, 4, 5, 6
> SELECT 1
create materialized view by_key with (incremental = true) as select id, doc, min(n) from k group by id
> SELECT 2
create materialized view by_ratio with (incremental = true) as select sign(id)::int / 3.0 as third, min(n) from k group by 1
> SELECT 1
update k set n = 5 where id = 1
> UPDATE 1
select min, count, (select sum(min) from by_key), (select min from by_ratio) as ratio from by_all
> min:int4 | count:int8 | sum:int8 | ratio:int4
> 2 | 2 | 7 | 2
