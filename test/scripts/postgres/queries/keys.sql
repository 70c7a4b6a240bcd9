create type mood as enum ('sad', 'ok', 'happy')
> CREATE
create table k (id int, c bpchar, m mood, n numeric, i interval, j jsonb, a inet, z timetz, ms mood[], ns numeric[])
> CREATE
insert into k values (1, 'a', 'happy', 10, '1 month -1 day', '{"a": 1.0}', '10.0.0.2', '12:00+01', '{happy}', '{1.0,2}'), (2, 'a  ', 'sad', 10.00, '29 days', '{"a": 1}', '9.255.0.0/16', '11:00+00', '{sad,happy}', '{1,2.0}'), (3, E'a\t', 'ok', -9.5, '700 hours', '[1, 2]', '::1', '10:00-05', '{sad,null}', '{10}'), (4, 'B', null, 'NaN', '-1 year', '"text"', '10.0.0.0/8', '23:00+14', '{}', '{9,null}'), (5, null, 'sad', -10, null, '-20', null, null, null, null), (6, '', 'ok', 0.05, '0', 'null', '10.0.0.10', '00:00+00', '{sad}', '{}')
> INSERT 6

-- Order.
select array_agg(id order by c, id), array_agg(id order by m desc, id), array_agg(id order by n, id), array_agg(id order by i, id), array_agg(id order by j, id) from k
> array_agg:_int4 | array_agg:_int4 | array_agg:_int4 | array_agg:_int4 | array_agg:_int4
> {6,4,1,2,3,5} | {4,1,3,6,2,5} | {5,3,6,1,2,4} | {4,6,1,2,3,5} | {6,4,5,3,1,2}
select array_agg(id order by a), array_agg(id order by z), array_agg(id order by ms), array_agg(id order by ms desc), array_agg(id order by ns, id), array_agg(id order by (m, n)) from k
> array_agg:_int4 | array_agg:_int4 | array_agg:_int4 | array_agg:_int4 | array_agg:_int4 | array_agg:_int4
> {2,4,1,6,3,5} | {6,4,1,2,3,5} | {4,6,2,3,1,5} | {5,1,3,2,6,4} | {6,1,2,4,3,5} | {5,2,3,6,1,4}
select n from (values ('-Infinity'::numeric), (-100), (-1.55), (-1.5), (-1), (-0.01), (0), (0.5), (2), (10), ('Infinity'), ('NaN')) v(n) order by n desc
> n:numeric
> NaN
> Infinity
> 10
> 2
> 0.5
> 0
> -0.01
> -1
> -1.5
> -1.55
> -100
> -Infinity
select j from (values ('[]'::jsonb), ('null'), ('"b"'), ('"ab"'), ('-1.5'), ('2'), ('10'), ('true'), ('[3]'), ('[1, 2]'), ('{"b": 1}'), ('{"a": 1, "b": 1}'), ('{"a": 2}')) v(j) order by j
> j:jsonb
> []
> null
> "\"ab\""
> "\"b\""
> -1.5
> 2
> 10
> true
> [3]
> [1, 2]
> {"a": 2}
> {"b": 1}
> {"a": 1, "b": 1}

-- Equality.
select count(distinct c), count(distinct n), count(distinct i), count(distinct j), count(distinct z), count(distinct ns), count(distinct (n, i)) from k
> count:int8 | count:int8 | count:int8 | count:int8 | count:int8 | count:int8 | count:int8
> 4 | 5 | 4 | 5 | 5 | 4 | 5
select count(*) from (select distinct c, n, i, j, ns from k) d
> count:int8
> 5
select x.id, y.id from k x join k y on x.c = y.c and x.n = y.n and x.i = y.i and x.j = y.j and x.ns = y.ns where x.id < y.id
> id:int4 | id:int4
> 1 | 2
select count(*) over (partition by n), m > 'sad', greatest(m, 'ok'), i is distinct from '696 hours', nullif(n, 10), c in ('a', 'B'), n = any (ns), m < all (ms) from k order by id
> count:int8 | ?column?:bool | greatest:user | ?column?:bool | nullif:numeric | ?column?:bool | ?column?:bool | ?column?:bool
> 2 | t | happy | f | NULL | t | f | f
> 2 | f | ok | f | NULL | t | f | f
> 1 | t | ok | t | -9.5 | f | f | f
> 1 | NULL | ok | t | NaN | t | NULL | t
> 1 | f | ok | t | -10 | NULL | NULL | NULL
> 1 | t | ok | t | 0.05 | f | f | f
select distinct on (n) id from k order by n, id desc
> id:int4
> 5
> 3
> 6
> 2
> 4

-- Set operations.
select count(*) from (select n from k union select 10.0) u
> count:int8
> 5
select round(n) from (select n from k intersect all (select 10.0 union all select 10 union all select 10)) u
> round:numeric
> 10
> 10
select round(n, 2) from (select n from k except all select 10.0) u order by 1
> round:numeric
> -10.00
> -9.50
> 0.05
> 10.00
> NaN
select i from k except select '29 days' order by 1
> i:interval
> -1 years
> 00:00:00
> 700:00:00
> NULL
select id from k where n in (select 10.0) order by id
> id:int4
> 1
> 2
select id from k where m > all (select m from k where id in (2, 3))
> id:int4
> 1
