-- Series whose length is not known, or is large, are worked out from their positions.
create table r (id int, a int, b int, c int)
> CREATE
insert into r values (1, 1, 3, 1), (2, 3, 1, 1), (3, 3, 1, -2), (4, 2, 2, 5), (5, null, 2, 1), (6, 1, null, 1), (7, 1, 2, null), (8, 2147483640, 2147483647, 4), (9, 2, 1, 3), (10, -2147483648, 2147483647, 2147483647)
> INSERT 10
select id, generate_series(a, b, c) from r order by 1, 2
> id:int4 | generate_series:int4
> 1 | 1
> 1 | 2
> 1 | 3
> 3 | 1
> 3 | 3
> 4 | 2
> 8 | 2147483640
> 8 | 2147483644
> 10 | -2147483648
> 10 | -1
> 10 | 2147483646
select id, i, o from r left join lateral generate_series(a, b, c) with ordinality g(i, o) on true order by id, o
> id:int4 | i:int4 | o:int8
> 1 | 1 | 1
> 1 | 2 | 2
> 1 | 3 | 3
> 2 | NULL | NULL
> 3 | 3 | 1
> 3 | 1 | 2
> 4 | 2 | 1
> 5 | NULL | NULL
> 6 | NULL | NULL
> 7 | NULL | NULL
> 8 | 2147483640 | 1
> 8 | 2147483644 | 2
> 9 | NULL | NULL
> 10 | -2147483648 | 1
> 10 | -1 | 2
> 10 | 2147483646 | 3
select id, generate_series(a, b), generate_series(1, 2), unnest(array['x']) from r where id < 8 order by 1, 3, 2
> id:int4 | generate_series:int4 | generate_series:int4 | unnest:text
> 1 | 1 | 1 | x
> 1 | 2 | 2 | NULL
> 1 | 3 | NULL | NULL
> 2 | NULL | 1 | x
> 2 | NULL | 2 | NULL
> 3 | NULL | 1 | x
> 3 | NULL | 2 | NULL
> 4 | 2 | 1 | x
> 4 | NULL | 2 | NULL
> 5 | NULL | 1 | x
> 5 | NULL | 2 | NULL
> 6 | NULL | 1 | x
> 6 | NULL | 2 | NULL
> 7 | 1 | 1 | x
> 7 | 2 | 2 | NULL
select id, x.* from r, rows from (generate_series(a, b, c), unnest(array[id, id]), abs(-id)) with ordinality x(p, q, s, o) where id < 6 order by id, o
> id:int4 | p:int4 | q:int4 | s:int4 | o:int8
> 1 | 1 | 1 | 1 | 1
> 1 | 2 | 1 | NULL | 2
> 1 | 3 | NULL | NULL | 3
> 2 | NULL | 2 | 2 | 1
> 2 | NULL | 2 | NULL | 2
> 3 | 3 | 3 | 3 | 1
> 3 | 1 | 3 | NULL | 2
> 4 | 2 | 4 | 4 | 1
> 4 | NULL | 4 | NULL | 2
> 5 | NULL | 5 | 5 | 1
> 5 | NULL | 5 | NULL | 2
select id, (select sum(i) from generate_series(a, b, c) i), (select i from generate_series(a, b, c) i limit 1), array(select generate_series(a, b, c)) from r order by id
> id:int4 | sum:int8 | i:int4 | array:_int4
> 1 | 6 | 1 | {1,2,3}
> 2 | NULL | NULL | {}
> 3 | 4 | 3 | {3,1}
> 4 | 2 | 2 | {2}
> 5 | NULL | NULL | {}
> 6 | NULL | NULL | {}
> 7 | NULL | NULL | {}
> 8 | 4294967284 | 2147483640 | {2147483640,2147483644}
> 9 | NULL | NULL | {}
> 10 | -3 | -2147483648 | {-2147483648,-1,2147483646}
select generate_series(a, b, 0) from r
> ERROR 22023
select count(*), sum(i), min(i), max(i) from r, generate_series(a, b * 1024 + id) i where id < 5
> count:int8 | sum:int8 | min:int4 | max:int4
> 7173 | 7884301 | 1 | 3073
select generate_series(a * 9000000000000000000, 9000000000000000000, c * 9000000000000000000) from (values (-1, 1)) v(a, c)
> generate_series:int8
> -9000000000000000000
> 0
> 9000000000000000000
select generate_series(generate_series(1, b), b) from r where id = 1
> generate_series:int4
> 1
> 2
> 2
> 3
> 3
> 3
select id, generate_series(a + 0.5, b + 1, c * 0.75) from r where id < 8 order by 1, 2
> id:int4 | generate_series:numeric
> 1 | 1.5
> 1 | 2.25
> 1 | 3.00
> 1 | 3.75
> 3 | 2.00
> 3 | 3.5
> 4 | 2.5
select generate_series(1, 2.00, 0.50), generate_series(1.0, 0.5, 1)
> generate_series:numeric | generate_series:numeric
> 1 | NULL
> 1.50 | NULL
> 2.00 | NULL
select generate_series(1, 'infinity'::numeric)
> ERROR 22023
select id, generate_series('2024-02-28'::timestamp + a * interval '1 day', '2024-02-28'::timestamp + b * interval '1 day', '1 day 2 hours') from r where id < 8 order by 1, 2
> id:int4 | generate_series:timestamp
> 1 | 2024-02-29 00:00:00
> 1 | 2024-03-01 02:00:00
> 4 | 2024-03-01 00:00:00
> 7 | 2024-02-29 00:00:00
select generate_series('2024-03-01'::timestamptz, '2024-02-28', '-1 day'), generate_series('2024-01-31'::timestamp, '2024-04-30', '1 month')
> generate_series:timestamptz | generate_series:timestamp
> 2024-02-28 00:00:00+00 | 2024-03-29 00:00:00
> 2024-02-29 00:00:00+00 | 2024-02-29 00:00:00
> 2024-03-01 00:00:00+00 | 2024-01-31 00:00:00
> NULL | 2024-04-29 00:00:00
select generate_series('2024-03-01'::timestamp, '-infinity', '1 day')
> generate_series:timestamp

-- Concatenations are checked for size, and still evaluate each part once.
create sequence drawn
> CREATE
create table w (s text, j jsonb, l text[])
> CREATE
insert into w values (repeat('ab', 40000), '{"a": "x"}', '{a,NULL}'), (null, null, null), ('', '{}', '{}')
> INSERT 3
select length(s || nextval('drawn') || s), length(concat(s, (select s), j ->> 'a')), cardinality(l || l || s) from w order by s
> length:int4 | length:int4 | cardinality:int4
> 1 | 0 | 1
> 160001 | 160001 | 5
> NULL | 0 | 1
select length(replace(replace(replace(s, 'a', 'aa'), 'b', 'bbb'), 'ab', s::char(3))), length(repeat(s, nextval('drawn')::int % 1 + 2)), length(concat_ws(s, 1, 2, 3)) from w order by s
> length:int4 | length:int4 | length:int4
> 0 | 0 | 3
> 240000 | 160000 | 160003
> NULL | NULL | NULL
select (select length(o.s || w.s) from w where s <> ''), (select cardinality(o.l || w.l) from w where s <> '') from w o order by s
> length:int4 | cardinality:int4
> 80000 | 2
> 160000 | 4
> NULL | 2
select length(string_agg(s, '') || max(s)), length(array_to_string(array_agg(s), '--')) from w
> length:int4 | length:int4
> 160000 | 80002
select nextval('drawn')
> nextval:int8
> 7

-- LIKE with several wildcards.
select t, t like '%a%b_c%', t like 'a%\%%.%_', t not ilike '%A%_%É', t like p from (values ('xab😀cx', '%a%b_c%'), (E'a%\n.z', 'a%\%%.%_'), ('abé', '%a%_%é'), ('abc', '%a%b_c%'), (null, '%a%b%c')) v(t, p)
> t:text | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> "a%\n.z" | f | t | t | t
> NULL | NULL | NULL | NULL | NULL
> abc | f | f | t | f
> abé | f | f | f | t
> xab😀cx | t | f | t | t
