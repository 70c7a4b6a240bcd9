-- A join on one of several keys gives each pair of rows once.
create table people as select id, 'p' || id as name from generate_series(1, 5) id union all select 2, 'twin' union all select null, 'nobody'
> SELECT 7
create table letters as select * from (values (1, 1, 2, 3), (2, 2, 2, 2), (3, null, 4, 4), (4, 5, null, 1), (5, null, null, null),
    (6, 9, 3, 9)) v(n, sender, receiver, copied)
> SELECT 6
select n, name from letters join people on id = sender or receiver = id
> n:int4 | name:text
> 1 | p1
> 1 | p2
> 1 | twin
> 2 | p2
> 2 | twin
> 3 | p4
> 4 | p5
> 6 | p3
select n, name from people, letters where (id = sender or id = receiver or copied = id) and n <> 1
> n:int4 | name:text
> 2 | p2
> 2 | twin
> 3 | p4
> 4 | p1
> 4 | p5
> 6 | p3
select n, a.name, b.name from people a join letters on a.id = sender or a.id = receiver left join people b on b.id = copied
> n:int4 | name:text | name:text
> 1 | p1 | p3
> 1 | p2 | p3
> 1 | twin | p3
> 2 | p2 | p2
> 2 | p2 | twin
> 2 | twin | p2
> 2 | twin | twin
> 3 | p4 | p4
> 4 | p5 | p1
> 6 | p3 | NULL
select n, name from letters left join people on id = sender or id = receiver
> n:int4 | name:text
> 1 | p1
> 1 | p2
> 1 | twin
> 2 | p2
> 2 | twin
> 3 | p4
> 4 | p5
> 5 | NULL
> 6 | p3
select n, name from people left join letters on n < 3 where id = sender or id = receiver
> n:int4 | name:text
> 1 | p1
> 1 | p2
> 1 | twin
> 2 | p2
> 2 | twin
select name, (select count(*) from letters where sender = id or receiver = id) from people
> name:text | count:int8
> nobody | 0
> p1 | 1
> p2 | 2
> p3 | 1
> p4 | 1
> p5 | 1
> twin | 2
select name from people where not exists (select from letters where n > 2 and (sender = id or receiver = id))
> name:text
> nobody
> p1
> p2
> twin
select a.n, b.n from letters a join letters b on a.sender = b.receiver or a.receiver = b.receiver
> n:int4 | n:int4
> 1 | 1
> 1 | 2
> 2 | 1
> 2 | 2
> 3 | 3
> 6 | 6
select n from letters where sender = receiver or sender = copied
> n:int4
> 2
> 6
update people set name = name || n from letters where n = 2 and (id = sender or id = receiver) returning name
> name:text
> p22
> twin2
> UPDATE 2

-- A row's NOT IN is unknown only where a NULL could hide a match.
select n, (sender, receiver) not in (select 1, 2 union all select null, 4), (sender, receiver) in (select 2, 2),
    (sender, receiver) < all (select 5, null::int), (sender, receiver) not in (select 1, 1 where false) from letters
> n:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> 1 | f | f | t | t
> 2 | t | t | t | t
> 3 | NULL | f | NULL | t
> 4 | NULL | f | NULL | t
> 5 | NULL | NULL | NULL | t
> 6 | t | f | f | t
select n from letters l where (sender, copied) not in (select receiver, copied from letters where n < l.n)
> n:int4
> 1
> 2
> 3
> 4
