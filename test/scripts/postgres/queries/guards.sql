create table g (id int, n int, t text, j jsonb)
> CREATE
insert into g values (1, 0, 'x', '{"a": 1}'), (2, 2, '12', '{"a": [1, 2]}'), (3, 5, '7', '{"a": [3]}'), (4, null, null, null)
> INSERT 4
create table many as select i, i % 3 as n, case when i % 5 = 0 then 'x' else i::text end t from generate_series(1, 200000) i
> SELECT 200000

-- What a test turns away is not evaluated.
select id, n <> 0 and 10 / n > 2, n = 0 or 10 / n > 2, not (t ~ '^\d+$' and t::int > 8), coalesce(id, 1 / (n - n)) from g order by id
> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool | coalesce:int4
> 1 | f | t | t | 1
> 2 | t | t | f | 2
> 3 | f | f | t | 3
> 4 | NULL | NULL | NULL | 4
select id, case when n <> 0 then (select sum(x.id) / g.n from g x) end, case n when 0 then 0 else (select 10 / g.n) end from g order by id
> id:int4 | case:int8 | ?column?:int4
> 1 | NULL | 0
> 2 | 5 | 5
> 3 | 2 | 2
> 4 | NULL | NULL
select id, case when jsonb_typeof(j -> 'a') = 'array' then (select count(*) from jsonb_array_elements(j -> 'a')) end from g order by id
> id:int4 | case:int8
> 1 | NULL
> 2 | 2
> 3 | 1
> 4 | NULL
select id, case when id > 2 then (select x.id from g x where x.id > g.id) end, coalesce(nullif(id, 3), (select x.id from g x where x.id > g.id)) from g order by id
> id:int4 | case:int4 | coalesce:int4
> 1 | NULL | 1
> 2 | NULL | 2
> 3 | 4 | 4
> 4 | NULL | 4
select n, case when min(n) > 0 then (select 10 / n) end from g group by n order by 1
> n:int4 | case:int4
> 0 | NULL
> 2 | 5
> 5 | 2
> NULL | NULL
select id from g where jsonb_typeof(j -> 'a') = 'array' and exists (select 1 from jsonb_array_elements(j -> 'a') e where e = '3')
> id:int4
> 3
select id from g where n = 0 or exists (select 1 where 10 / n = 2) order by id
> id:int4
> 1
> 3
select id from g where n <> 0 and (select 10 / n) = 2
> id:int4
> 3
select id, e from g, jsonb_array_elements(j -> 'a') e where jsonb_typeof(j -> 'a') = 'array'
> id:int4 | e:jsonb
> 2 | 1
> 2 | 2
> 3 | 3
select id, s.* from g, lateral (select sum(e::int) from jsonb_array_elements(j -> 'a') e) s where jsonb_typeof(j -> 'a') = 'array'
> id:int4 | sum:int8
> 2 | 3
> 3 | 3
select count(*) from many where n <> 0 and 10 / n > 6
> count:int8
> 66667
select count(*) from many where n = 0 or 10 / n > 6
> count:int8
> 133333
select count(*) from many where t ~ '^\d+$' and t::int = 7
> count:int8
> 1
select count(*) from (select t::int v from many where t <> 'x') s where v = 7
> count:int8
> 1
with clean as (select t::int v from many where t ~ '^\d+$') select count(*) from clean join g on v = id
> count:int8
> 4

-- SEARCH and CYCLE.
with recursive r(id) as (select 1 union all select g.id from g join r on g.id in (r.id + 1, r.id + 2)) search depth first by id set o select * from r order by o
> id:int4 | o:_record
> 1 | {(1)}
> 2 | {(1),(2)}
> 3 | {(1),(2),(3)}
> 4 | {(1),(2),(3),(4)}
> 4 | {(1),(2),(4)}
> 3 | {(1),(3)}
> 4 | {(1),(3),(4)}
with recursive r as (select id, t from g where id = 1 union all select g.id, g.t from g, r p where g.id - p.id in (1, 2)) search breadth first by id set o select * from r order by o
> id:int4 | t:text | o:record
> 1 | x | (0,1)
> 2 | 12 | (1,2)
> 3 | 7 | (1,3)
> 3 | 7 | (2,3)
> 4 | NULL | (2,4)
> 4 | NULL | (2,4)
> 4 | NULL | (3,4)
with recursive r(n) as (select 1 union all select n % 3 + 1 from r) cycle n set seen using path select * from r
> n:int4 | seen:bool | path:_record
> 1 | f | {(1)}
> 1 | t | {(1),(2),(3),(1)}
> 2 | f | {(1),(2)}
> 3 | f | {(1),(2),(3)}
with recursive r(n) as (select 1 union select n % 2 + 1 from r where seen = 'N') search depth first by n set o cycle n set seen to 'Y' default 'N' using path select * from r
> n:int4 | o:_record | seen:text | path:_record
> 1 | {(1),(2),(1)} | Y | {(1),(2),(1)}
> 1 | {(1)} | N | {(1)}
> 2 | {(1),(2)} | N | {(1),(2)}
with recursive r(n) as (select 1 union all select n from r) cycle m set seen using path select * from r
> ERROR 42601
