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
create table lists as select n, array[sender, receiver, copied] as ids, array['p' || sender, 'twin']::varchar[] as names from letters
    union all values (7, null::int[], null::varchar[]), (8, '{}', '{}')
> SELECT 8
select n, name from lists join people on id = any (ids)
> n:int4 | name:text
> 1 | p1
> 1 | p22
> 1 | p3
> 1 | twin2
> 2 | p22
> 2 | twin2
> 3 | p4
> 4 | p1
> 4 | p5
> 6 | p3
select n, name from people, lists where id::int8 = any (ids) and name = any (names)
> n:int4 | name:text
> 1 | p1
> 4 | p5
select n, name from lists left join people on id = any (ids) and name <> 'p1'
> n:int4 | name:text
> 1 | p22
> 1 | p3
> 1 | twin2
> 2 | p22
> 2 | twin2
> 3 | p4
> 4 | p5
> 5 | NULL
> 6 | p3
> 7 | NULL
> 8 | NULL
select n, name from lists left join people on id + 1 = any (ids[2:])
> n:int4 | name:text
> 1 | p1
> 1 | p22
> 1 | twin2
> 2 | p1
> 3 | p3
> 4 | NULL
> 5 | NULL
> 6 | p22
> 6 | twin2
> 7 | NULL
> 8 | NULL
select n, name from people left join lists on id = any (ids)
> n:int4 | name:text
> 1 | p1
> 1 | p22
> 1 | p3
> 1 | twin2
> 2 | p22
> 2 | twin2
> 3 | p4
> 4 | p1
> 4 | p5
> 6 | p3
> NULL | nobody
select l.n, p.name, e.n from lists l left join (people p join letters e on e.sender = p.id) on p.id = any (l.ids)
> n:int4 | name:text | n:int4
> 1 | p1 | 1
> 1 | p22 | 2
> 1 | twin2 | 2
> 2 | p22 | 2
> 2 | twin2 | 2
> 3 | NULL | NULL
> 4 | p1 | 1
> 4 | p5 | 4
> 5 | NULL | NULL
> 6 | NULL | NULL
> 7 | NULL | NULL
> 8 | NULL | NULL
select n, name from lists right join people on id = any (ids) where n is null or n = any (ids)
> n:int4 | name:text
> 1 | p1
> 1 | p22
> 1 | p3
> 1 | twin2
> 2 | p22
> 2 | twin2
> NULL | nobody
select n, (select string_agg(name, ',' order by name) from people where id = any (ids)), exists (select from people where name = any (names)) from lists
> n:int4 | string_agg:text | exists:bool
> 1 | p1,p22,p3,twin2 | t
> 2 | p22,twin2 | f
> 3 | p4 | f
> 4 | p1,p5 | t
> 5 | NULL | f
> 6 | p3 | f
> 7 | NULL | f
> 8 | NULL | f
select name, array(select n from lists where id = any (ids) order by 1) from people order by name
> name:text | array:_int4
> nobody | {}
> p1 | {1,4}
> p22 | {1,2}
> p3 | {1,6}
> p4 | {3}
> p5 | {4}
> twin2 | {1,2}
select n, p.* from lists, lateral (select name from people where id = any (ids) order by name desc limit 1) p
> n:int4 | name:text
> 1 | twin2
> 2 | twin2
> 3 | p4
> 4 | p5
> 6 | p3
select n, (select count(*) from letters e left join people on id = any (ids) and id = e.sender) from lists
> n:int4 | count:int8
> 1 | 7
> 2 | 7
> 3 | 6
> 4 | 6
> 5 | 6
> 6 | 6
> 7 | 6
> 8 | 6
select n, name from lists join people on id <> all (ids) and not id = any (ids)
> n:int4 | name:text
> 1 | p4
> 1 | p5
> 2 | p1
> 2 | p3
> 2 | p4
> 2 | p5
> 6 | p1
> 6 | p22
> 6 | p4
> 6 | p5
> 6 | twin2
> 8 | nobody
> 8 | p1
> 8 | p22
> 8 | p3
> 8 | p4
> 8 | p5
> 8 | twin2
delete from people using lists where n = 1 and id = any (ids) returning name
> name:text
> p1
> p22
> p3
> twin2
> DELETE 4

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
