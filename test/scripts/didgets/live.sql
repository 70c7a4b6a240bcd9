-- keyed values have types and defaults
select didgets.define_value('size', 'numeric(4,1)', 2), didgets.set_value('name', 'Rex'), didgets.set_value('days', array[date '2024-01-02'])
select name, value, type, default_value from didgets.values order by 1
select didgets.set_value('size', 'large')
select didgets.set_value('size', 1000)
select didgets.set_value('size', 7.5), didgets.set_value('name', 5)
select didgets.get_value(name), type from didgets.values where name <> 'days' order by name
begin
select didgets.delete_value('size') a, didgets.delete_value('name') b, didgets.delete_value('none') c
select didgets.get_value('size') a, didgets.get_value('name') b
rollback
select didgets.define_value('size', 'integer')
select didgets.define_value('x', 'nothing')
select didgets.set_value('', 1)
select didgets.drop_value('size'), didgets.get_value('size')

-- a value is its owner's unless it is shared
create role live_guest
select didgets.define_value('motto', 'text', 'hi', shared => true)
set role live_guest
select name, value from didgets.values
select didgets.get_value('name')
select didgets.set_value('motto', 'no')
select didgets.set_value('mine', 1)

-- a trigger sees the net change of a transaction, once, and its writes fire nothing
create table t (id int primary key, n int, note text)
create table log (what text)
call didgets.create_trigger('a', $$insert into log select format('-%s +%s', (select count(*) from didgets.old_rows()), (select sum(n) from didgets.new_rows()))$$)
call didgets.create_trigger('b', $$insert into log values ('log changed')$$)
begin
insert into t values (1, 1)
call didgets.bind_trigger('a', 't')
call didgets.bind_trigger('b', 'log')
commit
begin
insert into t select i, 1 from generate_series(2, 2001) i
update t set n = 2 where id <= 2
savepoint s
truncate t
rollback to s
commit
update t set n = n
table log
select * from didgets.trigger_bindings order by 1

-- events and a column choose when it fires
call didgets.unbind_trigger('b')
call didgets.bind_trigger('a', 't', '{update,delete}', 'note')
truncate log
insert into t values (0, 1, 'a')
update t set n = 5 where id = 0
update t set note = 'b' where id = 0
table log

-- its error fails the commit
call didgets.create_trigger('c', 'select 1 / n from didgets.new_rows()')
call didgets.bind_trigger('c', 't')
update t set n = 0 where id = 0
select n from t where id = 0
select * from didgets.new_rows()
call didgets.bind_trigger('c', 't', '{truncate}')
call didgets.bind_trigger('none', 't')

-- columns may change before rows, but not after
begin
alter table t add more int default 1
update t set n = 3 where id = 0
commit
begin
update t set n = 4 where id = 0
alter table t drop more
commit

-- it runs as its owner, whoever writes
grant update, select on t to live_guest
set role live_guest
update t set note = 'c' where id = 0
reset role
select count(*) from log

-- incremental views follow one another, new columns and a refresh
create table s (g text, n int)
create materialized view sums with (incremental = true) as select g, sum(n) from s group by g
create materialized view top with (incremental = true) as select max(sum) from sums
create materialized view plain as select count(*) from s
insert into s values ('a', 1), ('b', 2), ('a', 3)
begin
insert into s values ('b', 5)
refresh materialized view sums
alter table s add note text default 'x'
insert into s values ('b', 1)
commit
select * from sums, top, plain order by 1
drop materialized view top
refresh materialized view sums with no data
delete from s where n = 5
refresh materialized view sums
insert into s values ('b', 1)
alter materialized view plain set (incremental = true)
select * from sums, plain order by 1

-- a view is as a refresh by its last writer would leave it
create table e (at timestamptz)
create materialized view days with (incremental = true) as select at::date, count(*) from e group by 1
insert into e values ('2024-01-01 20:00Z')
set timezone = 'Asia/Tokyo'
delete from e
table days

-- its error fails the commit, so making one needs TRIGGER
create materialized view inverse with (incremental = true) as select sum(6 / n) from s
insert into s values ('c', 0)
insert into s values ('c', 6)
table inverse
grant select on s to live_guest
grant create on schema public to live_guest
set role live_guest
create materialized view mine with (incremental = true) as select count(*) from s
reset role
drop owned by live_guest
drop role live_guest
