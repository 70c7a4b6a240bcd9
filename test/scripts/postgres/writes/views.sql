create table base (id int generated always as identity, n int, note text default 'table')
> CREATE
create view positive as select id, n, note, n * 2 as twice from base where n > 0
> CREATE
create view small as select * from positive where n < 10 with local check option
> CREATE
create view tiny as select * from positive where n < 5 with check option
> CREATE

-- WITH CHECK OPTION.
insert into positive (n) values (-1)
> INSERT 1
insert into small (n) values (-2), (3) returning n, twice
> n:int4 | twice:int4
> -2 | -4
> 3 | 6
> INSERT 2
insert into small (n) values (null)
> ERROR 44000
insert into tiny (n) values (-3)
> ERROR 44000
update small set n = 10
> ERROR 44000
update tiny set n = n + 1 returning n
> n:int4
> 4
> UPDATE 1
update tiny set twice = 1
> ERROR 0A000
delete from tiny returning n
> n:int4
> 4
> DELETE 1
select table_name, check_option, is_updatable from information_schema.views where table_schema = 'public'
> table_name:name | check_option:varchar | is_updatable:varchar
> positive | NONE | YES
> small | LOCAL | YES
> tiny | CASCADED | YES
select column_name, is_updatable from information_schema.columns where table_name = 'tiny'
> column_name:name | is_updatable:varchar
> id | YES
> n | YES
> note | YES
> twice | NO

-- A view's default comes before the table's.
alter view positive alter note set default 'view'
> ALTER
insert into small (n) values (1) returning note
> note:text
> view
> INSERT 1
insert into positive (n, note) values (2, default), (3, 'given') returning note
> note:text
> given
> view
> INSERT 2
insert into base (n) values (4) returning note
> note:text
> table
> INSERT 1

-- An identity column needs no right to its sequence.
create role views_writer
> CREATE
grant insert on base to views_writer
> GRANT
set role views_writer
> SET
insert into base (n) values (5)
> INSERT 1
reset role
> RESET
revoke all on base from views_writer
> REVOKE
drop role views_writer
> DROP

-- A view's stored text means what was written.
create table codes (code char(3))
> CREATE
insert into codes values ('b'), ('a'), ('b')
> INSERT 3
create view joined as select string_agg(distinct code, '/' order by code) from codes
> CREATE
select * from joined
> string_agg:text
> a/b
create view whole as select v::text from codes c, lateral (values (c)) v where c in (values (c))
> CREATE
select * from whole
> v:text
> ("(""a  "")")
> ("(""b  "")")
> ("(""b  "")")
