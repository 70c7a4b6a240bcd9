create table t (k int primary key, u text unique, n int not null default 0)
> CREATE
insert into t values (1, 'a', 1)
> INSERT 1

-- DO NOTHING
insert into t values (1, 'z', 9) on conflict do nothing
> INSERT 0
insert into t values (2, 'a', 9) on conflict (k) do nothing
> ERROR 23505
insert into t values (2, 'b', 1), (2, 'c', 2), (3, 'c', 3), (4, 'b', 4), (4, 'd', 5), (5, null, 6), (6, null, 7) on conflict do nothing returning *
> k:int4 | u:text | n:int4
> 2 | b | 1
> 3 | c | 3
> 4 | d | 5
> 5 | NULL | 6
> 6 | NULL | 7
> INSERT 5
insert into t values (7, 'a', 1), (7, 'g', 2) on conflict do nothing returning *
> k:int4 | u:text | n:int4
> 7 | g | 2
> INSERT 1
insert into t values (1, 'a', 1) on conflict on constraint t_u_key do nothing
> INSERT 0
insert into t values (1, 'a', 1) on conflict on constraint nope do nothing
> ERROR 42704
insert into t values (1, 'a', 1) on conflict (n) do nothing
> ERROR 42P10
insert into t values (1, 'a', 1) on conflict (nope) do nothing
> ERROR 42703

-- DO UPDATE
insert into t values (1, 'a', 1) on conflict do update set n = 1
> ERROR 42601
insert into t as x values (9, 'i', 1), (1, 'y', 10), (8, 'h', 1) on conflict (k) do update set n = x.n + excluded.n returning k, u, n, 'in order by position' as rows
> k:int4 | u:text | n:int4 | rows:text
> 9 | i | 1 | in order by position
> 1 | a | 11 | in order by position
> 8 | h | 1 | in order by position
> INSERT 3
insert into t values (1, 'y', 0), (2, 'x', 100) on conflict (k) do update set (u, n) = (excluded.u, excluded.n) where excluded.n > t.n returning *
> k:int4 | u:text | n:int4
> 2 | x | 100
> INSERT 1
insert into t values (1, 'y', 0) on conflict (k) do update set n = n + 1
> ERROR 42702
insert into t values (1, 'p', 1), (1, 'q', 2) on conflict (k) do update set n = 0
> ERROR 21000
insert into t values (20, 'p', 1), (20, 'q', 2) on conflict (k) do update set n = 0
> ERROR 21000
insert into t values (1, 'p', 1), (1, 'q', 2) on conflict (k) do update set n = 0 where false
> INSERT 0
insert into t values (1, 'y', 0) on conflict (k) do update set u = 'c'
> ERROR 23505
insert into t values (1, 'y', 0) on conflict (k) do update set n = null
> ERROR 23502
insert into t values (1, 'y', 0) on conflict (k) do update set n = 0 returning excluded.n
> ERROR 42P01
insert into t values ($1, $2, $3) on conflict (k) do update set n = $3 + 1 returning * -- [1, "w", 41]
> k:int4 | u:text | n:int4
> 1 | a | 42
> INSERT 1
select * from t
> k:int4 | u:text | n:int4
> 1 | a | 42
> 2 | x | 100
> 3 | c | 3
> 4 | d | 5
> 5 | NULL | 6
> 6 | NULL | 7
> 7 | g | 2
> 8 | h | 1
> 9 | i | 1

-- expression and partial indexes
create table mail (address text, live bool, hits int default 1)
> CREATE
create unique index on mail (lower(address)) where live
> CREATE
insert into mail values ('A', true), ('a', false)
> INSERT 2
insert into mail values ('a', true) on conflict (lower(address)) do nothing
> ERROR 42P10
insert into mail values ('a', true), ('a', false) on conflict (lower(address)) where live do update set hits = mail.hits + 1 returning *
> address:text | live:bool | hits:int4
> A | t | 2
> a | f | 1
> INSERT 2

-- MERGE
create table stock (item text primary key, amount int check (amount >= 0))
> CREATE
insert into stock values ('nail', 5), ('screw', 1), ('bolt', 2)
> INSERT 3
merge into stock s using (values ('nail', 2), ('screw', -1), ('nut', 3), ('pin', -1)) d(item, change) on s.item = d.item
  when matched and amount + change = 0 then delete
  when matched then update set amount = amount + change
  when not matched and change < 0 then do nothing
  when not matched then insert values (d.item, change)
> MERGE 3
select * from stock
> item:text | amount:int4
> bolt | 2
> nail | 7
> nut | 3
merge into stock s using (values ('nail'), ('nail')) d(item) on s.item = d.item when matched then delete
> ERROR 21000
merge into stock s using (values ('a'), ('a')) d(item) on s.item = d.item when not matched then insert (item) values (item)
> ERROR 23505
merge into stock s using (values ('nail')) d(item) on s.item = d.item when matched then update set amount = -1
> ERROR 23514
merge into stock s using (values ('a')) d(item) on s.item = d.item when not matched then insert values (s.item, 1)
> ERROR 42P01
merge into stock s using stock d on true when matched then delete when matched then do nothing
> ERROR 42601
select * from stock
> item:text | amount:int4
> bolt | 2
> nail | 7
> nut | 3
