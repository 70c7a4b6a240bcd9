create table t (id int, g text, v int, tags text[])
> CREATE
insert into t values (5, 'b', 10, '{y,x}'), (3, 'a', 40, '{x}'), (9, 'c', 20, '{}'), (1, 'b', 60, '{z,x}'), (7, 'a', 30, null), (2, 'c', 50, '{y}')
> INSERT 6

-- With no ORDER BY of their own, rows come in the order of their window.
select id, rank() over (partition by g order by v desc) from t
> id:int4 | rank:int8
> 3 | 1
> 7 | 2
> 1 | 1
> 5 | 2
> 2 | 1
> 9 | 2
select id, sum(v) over (order by id), count(*) over (order by v), last_value(id) over (partition by g order by id) from t
> id:int4 | sum:int8 | count:int8 | last_value:int4
> 1 | 60 | 6 | 1
> 2 | 110 | 5 | 2
> 3 | 150 | 4 | 3
> 5 | 160 | 1 | 5
> 7 | 190 | 3 | 7
> 9 | 210 | 2 | 9
select id, count(*) over (partition by g), row_number() over (partition by g order by v) from t
> id:int4 | count:int8 | row_number:int8
> 7 | 2 | 1
> 3 | 2 | 2
> 5 | 2 | 1
> 1 | 2 | 2
> 9 | 2 | 1
> 2 | 2 | 2
select * from (select id, g, row_number() over (partition by g order by v desc) n from t) s where n = 1
> id:int4 | g:text | n:int8
> 3 | a | 1
> 1 | b | 1
> 2 | c | 1
with r as (select id, lag(id) over (order by v) from t) select * from r limit 4
> id:int4 | lag:int4
> 5 | NULL
> 9 | 5
> 7 | 9
> 3 | 7
select g, sum(v), rank() over (order by sum(v) desc, g) from t group by g
> g:text | sum:int8 | rank:int8
> a | 70 | 1
> b | 70 | 2
> c | 70 | 3

-- Groups come sorted when an aggregate sorts.
select g, array_agg(id order by id) from t group by g
> g:text | array_agg:_int4
> a | {3,7}
> b | {1,5}
> c | {2,9}
select tag, string_agg(id::text, ',' order by v) from t, unnest(tags) tag group by 1
> tag:text | string_agg:text
> x | 5,3,1
> y | 5,2
> z | 1

-- The outer table keeps its order beside subqueries.
select id, (select u.id from t u where u.g = t.g order by v limit 1), array(select x from unnest(tags) x order by 1) from t
> id:int4 | id:int4 | array:_text
> 5 | 5 | {x,y}
> 3 | 7 | {x}
> 9 | 9 | {}
> 1 | 5 | {x,z}
> 7 | 7 | {}
> 2 | 9 | {y}
select t.id, s.id from t left join lateral (select id from t u where u.v > t.v order by v desc limit 2) s on true
> id:int4 | id:int4
> 5 | 1
> 5 | 2
> 3 | 1
> 3 | 2
> 9 | 1
> 9 | 2
> 1 | NULL
> 7 | 1
> 7 | 2
> 2 | 1
select x, (select id from t where v > x order by v limit 1) from (values (55), (5), (99), (25)) w(x)
> x:int4 | id:int4
> 55 | 1
> 5 | 5
> 99 | NULL
> 25 | 7

-- LIMIT takes the first of a set.
select count(*) from generate_series(1, 40000) i where (select x from unnest(array[i, 1, 2, 3, 4, 5, 6]) x limit 1) <> i
> count:int8
> 0
