-- Many whole-number keys in no order are checked by a bitmap.
create table shuffled (a int8 unique, b int2, c int4, unique (b, c))
> CREATE
insert into shuffled select i * 7919 % 110017 - 50000, i % 7 - 3, nullif(i / 7, 5) from generate_series(1::int8, 110000) i
> INSERT 110000
insert into shuffled select 60016 + i * 7919 % 110017, null, i from generate_series(0::int8, 110000) i
> ERROR 23505
insert into shuffled select 70000 + i * 7919 % 110017, i % 7 + 3, i / 7 from generate_series(1::int8, 110000) i
> ERROR 23505
insert into shuffled select 70000 + i * 7919 % 110017, i % 7 + 4, i / 7 from generate_series(1::int8, 110000) i
> INSERT 110000
select count(*), count(distinct a), count(c) from shuffled
> count:int8 | count:int8 | count:int8
> 220000 | 220000 | 219993
create unique index on shuffled (c, a)
> CREATE
create unique index on shuffled (c)
> ERROR 23505
insert into shuffled values (9223372036854775807, 0, -2147483648), (-9223372036854775808, 0, 2147483647)
> INSERT 2
create unique index on shuffled (a, b)
> CREATE
create table nothing (a int, b int)
> CREATE
insert into nothing values (1, null), (1, null)
> INSERT 2
alter table nothing add unique (a, b)
> ALTER
alter table nothing add unique (a, b), add unique (a)
> ERROR 23505
