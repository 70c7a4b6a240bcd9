create table t (id int primary key, parent int constraint up references t deferrable)
> CREATE

begin
> BEGIN
insert into t values (1)
> INSERT 1
savepoint a
> SAVEPOINT
insert into t values (2)
> INSERT 1
savepoint a
> SAVEPOINT
set timezone = 'Asia/Tokyo'
> SET
insert into t values (1)
> ERROR 23505
select 1
> ERROR 25P02
release a
> ERROR 25P02
rollback to a
> ROLLBACK
show timezone
> TimeZone:text
> UTC
> SHOW
release a
> RELEASE
select count(*) from t
> count:int8
> 2
rollback to a
> ROLLBACK
rollback to missing
> ERROR 3B001
rollback to a
> ROLLBACK
commit
> COMMIT
select * from t
> id:int4 | parent:int4
> 1 | NULL
savepoint outside
> ERROR 25P01

begin isolation level repeatable read, read only
> BEGIN
show transaction_isolation
> transaction_isolation:text
> repeatable read
> SHOW
show transaction_read_only
> transaction_read_only:text
> on
> SHOW
select 1
> ?column?:int4
> 1
commit and chain
> COMMIT
show transaction_isolation
> transaction_isolation:text
> repeatable read
> SHOW
insert into t values (5)
> ERROR 25006
rollback and chain
> ROLLBACK
select 1
> ?column?:int4
> 1
set transaction isolation level serializable
> ERROR 25001
rollback
> ROLLBACK
show transaction_isolation
> transaction_isolation:text
> read committed
> SHOW
commit and chain
> ERROR 25P01

set session characteristics as transaction read only
> SET
create table u ()
> ERROR 25006
select nextval('missing')
> ERROR 42P01
begin read write
> BEGIN
insert into t values (6)
> INSERT 1
commit
> COMMIT
delete from t
> ERROR 25006
reset default_transaction_read_only
> RESET
delete from t where id = 6
> DELETE 1

begin
> BEGIN
set constraints up deferred
> SET
insert into t values (7, 8)
> INSERT 1
set constraints all immediate
> ERROR 23503
rollback
> ROLLBACK
begin
> BEGIN
set constraints all deferred
> SET
insert into t values (7, 8)
> INSERT 1
commit
> ERROR 23503
select * from t
> id:int4 | parent:int4
> 1 | NULL
begin
> BEGIN
set constraints t_pkey deferred
> ERROR 42809
rollback
> ROLLBACK

create temp table kept (a int) on commit delete rows
> CREATE
begin
> BEGIN
create temp table gone on commit drop as select 1 as a
> SELECT 1
insert into kept values (1)
> INSERT 1
select * from kept, gone
> a:int4 | a:int4
> 1 | 1
commit
> COMMIT
select * from kept
> a:int4
select * from gone
> ERROR 42P01
discard temp
> DISCARD
select * from kept
> ERROR 42P01
