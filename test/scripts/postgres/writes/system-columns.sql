create table d (k int, v text)
> CREATE
insert into d select i % 3, 'v' || i from generate_series(1, 600) i
> INSERT 600

-- Repeated rows are told apart by ctid.
select v from d where k = 1 order by ctid desc limit 2
> v:text
> v598
> v595
create view firsts as select d.v from d where d.ctid in (select min(e.ctid) from d e group by e.k)
> CREATE
select * from firsts
> v:text
> v1
> v2
> v3
delete from d a using d b where a.k = b.k and a.ctid > b.ctid and a.k = 0
> DELETE 199
delete from d where ctid not in (select max(ctid) from d group by k)
> DELETE 398
update d set v = 'one' where ctid = (select ctid from d order by k limit 1)
> UPDATE 1
select * from d
> k:int4 | v:text
> 0 | one
> 1 | v598
> 2 | v599
select k, ctid from d group by k
> ERROR 42803

-- xmax tells an upsert's inserts from its updates.
create table u (id serial, k int primary key, v varchar(2))
> CREATE
insert into u (k) values (1) returning xmax = 0
> ?column?:bool
> t
> INSERT 1
insert into u (k) values (1), (2) on conflict (k) do update set v = 'x' returning k, xmax = 0 as inserted
> k:int4 | inserted:bool
> 1 | f
> 2 | t
> INSERT 2

-- A bad constant fails before a number is drawn.
insert into u (k, v) values (3, 'long')
> ERROR 22001
insert into u (k) values (1 / 0), (4)
> ERROR 22012
insert into u (k) values (5) returning id
> id:int4
> 4
> INSERT 1
select 1 / 0 from u where false
> ERROR 22012
select count(*) from u where $1::int = 0 or k > 10 / $1 -- [0]
> count:int8
> 3
