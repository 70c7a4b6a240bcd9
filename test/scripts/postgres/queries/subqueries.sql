create table a (id int, v int, xs int[])
> CREATE
create table b (id int, a int, w int)
> CREATE
insert into a values (1, 10, '{3,1}'), (2, null, '{}'), (3, 30, null)
> INSERT 3
insert into b values (1, 1, 10), (2, 1, 20), (3, 3, null), (4, 9, 30)
> INSERT 4

select (select max(w) from b where b.a = a.id), exists (select from b where w = v), array(select w from b where b.a = a.id order by w desc), 100 / (select count(*) from b) from a order by id
> max:int4 | exists:bool | array:_int4 | ?column?:int8
> 20 | t | {20,10} | 25
> NULL | f | {} | 25
> NULL | t | {NULL} | 25
select (select w from b where b.a = a.id) from a
> ERROR 21000
select v in (select w from b), v not in (select w from b where w > 10), v > all (select w from b where b.a = a.id), v <= any (select w from b) from a order by id
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | t | f | t
> NULL | NULL | t | NULL
> t | f | NULL | t
select (id, v) in (select a, w from b), (id, v) not in (select a, w from b), (id, v) < any (select a, w from b), (id, v) <> all (select 1, 10) from a order by id
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | f | t | f
> f | t | t | t
> NULL | NULL | t | t
select id from a where (id, v) in (select a, w from b)
> id:int4
> 1
select (select count(*) from b where b.id < any (xs)), (select v > any (xs)), (select xs::text[]), (select count(*) from unnest(xs)) from a order by id
> count:int8 | ?column?:bool | xs:_text | count:int8
> 2 | t | {3,1} | 2
> 0 | f | {} | 0
> 0 | NULL | NULL | 0
select array(select w from b order by id desc limit 2), (select w from b order by w nulls first limit 1)
> array:_int4 | w:int4
> {30,NULL} | NULL

-- Joins.
select a.id, b.id from a left join b on b.a = a.id and w in (select v from a x where x.id = a.id) order by 1, 2
> id:int4 | id:int4
> 1 | 1
> 2 | NULL
> 3 | NULL
select a.id, b.id from b right join a on exists (select where b.a = a.id) order by 1, 2
> id:int4 | id:int4
> 1 | 1
> 1 | 2
> 2 | NULL
> 3 | 3
select a.id, b.id from a full join b on b.a = a.id and w > 10 order by 1, 2
> id:int4 | id:int4
> 1 | 2
> 2 | NULL
> 3 | NULL
> NULL | 1
> NULL | 3
> NULL | 4
select a.id, l.w from a left join lateral (select w from b where b.a = a.id order by w desc limit 1) l on l.w + a.id > 5 order by 1
> id:int4 | w:int4
> 1 | 20
> 2 | NULL
> 3 | NULL
select a.id, x, n from a left join unnest(xs) with ordinality u(x, n) on true order by 1, 3
> id:int4 | x:int4 | n:int8
> 1 | 3 | 1
> 1 | 1 | 2
> 2 | NULL | NULL
> 3 | NULL | NULL
select a.id, x from a left join unnest(xs) x on x > 2 order by 1
> id:int4 | x:int4
> 1 | 3
> 2 | NULL
> 3 | NULL
select a.id, l.id from a, lateral (select id from b order by id limit a.id offset a.id - 1) l order by 1, 2
> id:int4 | id:int4
> 1 | 1
> 2 | 2
> 2 | 3
> 3 | 3
> 3 | 4
select a.id, (select count(*) from b left join b c on c.id = b.id + a.id where c.id is null) from a order by 1
> id:int4 | count:int8
> 1 | 1
> 2 | 2
> 3 | 3
select * from a join (b join b c using (id)) on b.a = a.id order by 1, 4
> id:int4 | v:int4 | xs:_int4 | id:int4 | a:int4 | w:int4 | a:int4 | w:int4
> 1 | 10 | {3,1} | 1 | 1 | 10 | 1 | 10
> 1 | 10 | {3,1} | 2 | 1 | 20 | 1 | 20
> 3 | 30 | NULL | 3 | 3 | NULL | 3 | NULL
select id, (select sum(x) from (values (id), (v)) t(x)) from a order by id
> id:int4 | sum:int8
> 1 | 11
> 2 | 2
> 3 | 33

-- Paging.
select a from b order by a fetch first 1 row with ties
> a:int4
> 1
> 1
select id from b order by id limit (select count(*) from a) offset null
> id:int4
> 1
> 2
> 3
select id from b limit -1
> ERROR 2201W
select id from b offset (select -1)
> ERROR 2201X
select distinct on (a) a, w from b order by a, w desc
> a:int4 | w:int4
> 1 | 20
> 3 | NULL
> 9 | 30

-- Sets in the select list.
select generate_series(1, 2), generate_series(1, 3), generate_series(1, generate_series(1, 2))
> generate_series:int4 | generate_series:int4 | generate_series:int4
> 1 | 1 | 1
> 2 | 2 | 1
> 2 | 2 | 2
select id, unnest(xs) + 1 from a order by id desc
> id:int4 | ?column?:int4
> 1 | 4
> 1 | 2
select unnest(xs) x from a order by x limit 1
> x:int4
> 1
select count(*), generate_series(1, count(*)) from a
> count:int8 | generate_series:int8
> 3 | 1
> 3 | 2
> 3 | 3
select * from rows from (generate_series(1, 2), unnest(array['a', 'b', 'c'])) with ordinality
> generate_series:int4 | unnest:text | ordinality:int8
> 1 | a | 1
> 2 | b | 2
> NULL | c | 3
select * from abs(-3), coalesce(null, 'x')
> abs:int4 | coalesce:text
> 3 | x

-- Common table expressions.
with recursive r(n, x) as (select 1, 1.0 union all select n + 1, x * 1.5 from r where n < 4) select * from r
> n:int4 | x:numeric
> 1 | 1.0
> 2 | 1.50
> 3 | 2.250
> 4 | 3.3750
with recursive r(n) as (select 1 union select n % 3 + 1 from r) select n from r order by n
> n:int4
> 1
> 2
> 3
with recursive r(n) as (select 1 union all select n + 1 from r) select n from r limit 3
> n:int4
> 1
> 2
> 3
with x as (select id from a), y as (select id + 1 as id from x) select * from x intersect select * from y order by 1
> id:int4
> 2
> 3
select (with c as (select a.id * 2 as d) select d from c) from a order by id
> d:int4
> 2
> 4
> 6
select count(*) from (select from a union select from b) u
> count:int8
> 1

-- Shapes that the engine has no plan for.
select a.id, b.id from a full join b on b.a = a.id and w in (select v from a) order by 1, 2
> id:int4 | id:int4
> 1 | 1
> 2 | NULL
> 3 | NULL
> NULL | 2
> NULL | 3
> NULL | 4
select id, (select count(*) from b full join b c on c.id = b.id + a.id) from a order by id
> id:int4 | count:int8
> 1 | 5
> 2 | 6
> 3 | 7

-- An aggregate sees a sorted subquery in its order.
select array_agg(n) = array(select generate_series(300000 - k, 1, -2)) from (select n, n % 2 as k from generate_series(1, 300000) n order by n desc) s group by k
> ?column?:bool
> t
> t

-- An aggregate over only outer columns belongs to the outer query.
select (select max(a.v)), (select count(*) from b where b.w < max(a.v)) from a
> max:int4 | count:int8
> 30 | 2
select id, (select sum(b.w + min(a.v)) from b) from a group by id order by id
> id:int4 | sum:int8
> 1 | 90
> 2 | NULL
> 3 | 150
select a, (select grouping(a)) from b group by rollup (a) order by 1
> a:int4 | grouping:int4
> 1 | 0
> 3 | 0
> 9 | 0
> NULL | 1
select id, (select max(a.v)) from a
> ERROR 42803
select 1 from a where (select max(a.v)) > 0
> ERROR 42803
select a from b group by a having exists (select 1 from a x where x.v = min(b.w))
> a:int4
> 1
> 9

-- Sets as group keys, and ranges of arrays.
select unnest(xs) x, count(*) from a group by 1
> x:int4 | count:int8
> 1 | 1
> 3 | 1
select id from a where xs > '{1}' and xs <= '{4}'
> id:int4
> 1
select id, trunc(v::numeric(3,1), -3) from a
> id:int4 | trunc:numeric
> 1 | 0
> 2 | NULL
> 3 | 0
select 1_000
> ERROR 42601
select 1 /* 2x /* 3y */ 4z */, '5a', "6b", $$7c$$, e'\'8d', 1e1 -- 9e
  from (select 1 as "6b") s
> ?column?:int4 | ?column?:text | 6b:int4 | ?column?:text | ?column?:text | ?column?:numeric
> 1 | 5a | 1 | 7c | '8d | 10

-- Subqueries in FILTER, and beside lambdas.
select max(v + 1) filter (where exists (select 1 from b where b.a = a.id)) from a
> max:int4
> 31
select (select case to_jsonb(a.xs) ->> 0 when b.w::text then 1 when to_json(array[b.id])::text then 2 else b.id end from b order by id limit 1) from a order by id
> id:int4
> 1
> 1
> 1
select text(a) from a
> ERROR 42883
