create table t (id serial primary key, name varchar(3) default 'x', n numeric, twice int generated always as (id * 2) stored, tags text[])
> CREATE
create table ids (id int generated always as identity, v text)
> CREATE

-- values, defaults and casts
insert into t default values returning *
> id:int4 | name:varchar | n:numeric | twice:int4 | tags:_text
> 1 | x | NULL | 2 | NULL
> INSERT 1
insert into t (name, n) values ('a', 1.50), (default, 2), (null, '3') returning id, name, n, twice, t.id + 1 as next
> id:int4 | name:varchar | n:numeric | twice:int4 | next:int4
> 2 | a | 1.50 | 4 | 3
> 3 | x | 2 | 6 | 4
> 4 | NULL | 3 | 8 | 5
> INSERT 3
insert into t values (10, 5) returning name
> name:varchar
> 5
> INSERT 1
insert into t (name) values ('long')
> ERROR 22001
insert into t (name) values ('ab    ') returning name
> name:varchar
> "ab "
> INSERT 1
insert into t (n) values (true)
> ERROR 42804
insert into t (n) values ('x')
> ERROR 22P02
insert into t (n) values ('1'::text)
> ERROR 42804
insert into t (nope) values (1)
> ERROR 42703
insert into t (n, n) values (1, 2)
> ERROR 42701
insert into t (n) values (1, 2)
> ERROR 42601
insert into t (n, name) values (1)
> ERROR 42601
insert into t (n) values (1), (1, 2)
> ERROR 42601
insert into t (twice) values (1)
> ERROR 428C9
insert into t (id, twice) values (11, default) returning twice
> twice:int4
> 22
> INSERT 1
insert into t (id, tags[1], tags[2]) values (12, 'a', 'b') returning tags
> tags:_text
> {a,b}
> INSERT 1
insert into t (id) values (id)
> ERROR 42703
insert into t (id) values (count(*))
> ERROR 42803
insert into t (id) values (generate_series(20, 22)) returning id, (select count(*) from t)
> id:int4 | count:int8
> 20 | 8
> 21 | 8
> 22 | 8
> INSERT 3
insert into t as x (id, n) select 30 + i, '4.25' from generate_series(1, 2) i order by i desc returning x.id, n
> id:int4 | n:numeric
> 32 | 4.25
> 31 | 4.25
> INSERT 2
insert into t (id) select 1 where false
> INSERT 0
insert into t (id, n) values (40, 1 / 8.0), (41, 12345678901234567890.123456789) returning n = 0.125, n > 1e19
> ?column?:bool | ?column?:bool
> f | t
> t | f
> INSERT 2

-- identity
insert into ids (v) values ('a'), ('b') returning *
> id:int4 | v:text
> 1 | a
> 2 | b
> INSERT 2
insert into ids values (7, 'c')
> ERROR 428C9
insert into ids overriding system value values (7, 'c') returning *
> id:int4 | v:text
> 7 | c
> INSERT 1
insert into ids overriding user value values (9, 'd') returning *
> id:int4 | v:text
> 3 | d
> INSERT 1
insert into ids values (default, 'e'), (default, 'f') returning *
> id:int4 | v:text
> 4 | e
> 5 | f
> INSERT 2
update ids set id = 1
> ERROR 428C9
update ids set id = default where v = 'a' returning *
> id:int4 | v:text
> 6 | a
> UPDATE 1

-- WITH queries that write
create table log (id int)
> CREATE
with gone as (delete from ids where id > 5 returning id), kept as (insert into log select id from gone returning id) select count(*), (select count(*) from log) from kept
> count:int8 | count:int8
> 2 | 0
with quiet as (insert into log values (0)) select count(*) from log
> count:int8
> 2
with quiet as (insert into log values (0)) select * from quiet
> ERROR 0A000
with recursive n(i) as (select 100 union all select i + 1 from n where i < 102) insert into log select * from n returning *
> id:int4
> 100
> 101
> 102
> INSERT 3
with r as (select random() v), a as (select v from r) insert into log select count(distinct v) from (table r union all table a) s returning *
> id:int4
> 1
> INSERT 1
with u as (update log set id = -id where id > 100 returning id) insert into log select id from u
> INSERT 2
select * from log
> id:int4
> -101
> -101
> -102
> -102
> 0
> 1
> 100
> 6
> 7

-- Numbers are drawn in the order of the rows, however many there are.
create table numbered (id serial, v int)
> CREATE
insert into numbered (v) select x from generate_series(1, 260000) x order by x desc
> INSERT 260000
insert into numbered (v) select v - 260000 from numbered
> INSERT 260000
select count(*) from numbered where id + v <> 260001
> count:int8
> 0

-- Each element of an array of a domain is checked.
create domain grade as numeric(3,1) not null check (value between 1 and 6)
> CREATE
create table marks (all_grades grade[] default '{1}')
> CREATE
insert into marks values ('{1.25,6}'), (array[2, 3]), (null), (default) returning all_grades::text
> all_grades:text
> NULL
> {1.0}
> {1.3,6.0}
> {2.0,3.0}
> INSERT 4
insert into marks values ('{1,7}')
> ERROR 23514
insert into marks values ($1) -- ["{1,NULL}"]
> ERROR 23502
update marks set all_grades = all_grades || 5::grade returning all_grades::text
> all_grades:text
> {1.0,5.0}
> {1.3,6.0,5.0}
> {2.0,3.0,5.0}
> {5.0}
> UPDATE 4
select (array[n]::int[])::grade[] is null from generate_series(6, 7) n
> ERROR 23514
select 'a'::unknown
> unknown:text
> a

-- Calls on one sequence take turns within each row.
create table invoices (id serial, code text default 'INV-' || currval('invoices_id_seq'), v int)
> CREATE
insert into invoices (v) select generate_series(1, 3) returning *
> id:int4 | code:text | v:int4
> 1 | INV-1 | 1
> 2 | INV-2 | 2
> 3 | INV-3 | 3
> INSERT 3
insert into invoices (v) values (4), (5) returning *
> id:int4 | code:text | v:int4
> 4 | INV-4 | 4
> 5 | INV-5 | 5
> INSERT 2
select nextval('invoices_id_seq'), lastval() * 10, nextval('invoices_id_seq') from generate_series(1, 2)
> nextval:int8 | ?column?:int8 | nextval:int8
> 6 | 60 | 7
> 8 | 80 | 9
