create table a (id int, n int[], t text[], d numeric(4,1)[])
> CREATE
insert into a values (1, '{3,1,2,3}', '{a,"b c","",NULL,"NULL","x\"y"}', '{1.25,2}'), (2, '{}', '{}', '{}'), (3, null, null, null), (4, '{NULL,5}', '{é}', '{NULL}')
> INSERT 4

-- Reading.
select * from a order by id
> id:int4 | n:_int4 | t:_text | d:_numeric
> 1 | {3,1,2,3} | {a,"b c","",NULL,"NULL","x\"y"} | {1.3,2.0}
> 2 | {} | {} | {}
> 3 | NULL | NULL | NULL
> 4 | {NULL,5} | {é} | {NULL}
select id, n[1], n[0], n[id], n[2:3], n[:2], n[3:], n[5:1], n[null:2], d[1] + 1 from a order by id
> id:int4 | n:int4 | n:int4 | n:int4 | n:_int4 | n:_int4 | n:_int4 | n:_int4 | n:_int4 | ?column?:numeric
> 1 | 3 | NULL | 3 | {1,2} | {3,1} | {2,3} | {} | NULL | 2.3
> 2 | NULL | NULL | NULL | {} | {} | {} | {} | NULL | NULL
> 3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 4 | NULL | NULL | NULL | {5} | {NULL,5} | {} | {} | NULL | NULL
select id, cardinality(n), array_length(n, 1), array_length(n, 2), array_lower(n, 1), array_upper(n, 1), array_ndims(n), array_dims(n) from a order by id
> id:int4 | cardinality:int4 | array_length:int4 | array_length:int4 | array_lower:int4 | array_upper:int4 | array_ndims:int4 | array_dims:text
> 1 | 4 | 4 | NULL | 1 | 4 | 1 | [1:4]
> 2 | 0 | NULL | NULL | NULL | NULL | NULL | NULL
> 3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 4 | 2 | 2 | NULL | 1 | 2 | 1 | [1:2]
select '{1,2'::int[]
> ERROR 22P02
select '{1,a}'::int[]
> ERROR 22P02
select array[]
> ERROR 42P18
select array[1, 2.5], array['a', null], array[]::date[], array[1, null]::text[], '{ 1 , 2 }'::int[], array[true], array[interval '1 day'], array['\x01'::bytea]
> array:_numeric | array:_text | array:_date | array:_text | int4:_int4 | array:_bool | array:_interval | array:_bytea
> {1,2.5} | {a,NULL} | {} | {1,NULL} | {1,2} | {t} | {"1 day"} | {"\\x01"}

-- Searching.
select id, 3 = any (n), 5 <> all (n), 1 < all (n), null::int = any (n), id = any (n), 'a' = any (t), 2 = any (d) from a order by id
> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> 1 | t | t | f | NULL | t | t | t
> 2 | f | t | t | f | f | f | f
> 3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 4 | NULL | f | NULL | NULL | NULL | f | NULL
select id, n @> '{3,3}', n @> '{}', n @> '{NULL}', n <@ '{1,2,3,5}', n && '{5,NULL}', d @> '{2.00}', n = '{NULL,5}', n < '{3,2}', n > '{NULL}' from a order by id
> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> 1 | t | t | f | t | f | t | f | t | f
> 2 | f | t | f | t | f | f | f | t | f
> 3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 4 | f | t | f | f | t | f | t | f | t
select id, array_position(n, 3), array_position(n, null), array_position(n, 3, 2), array_positions(n, 3), array_remove(n, 3), array_remove(n, null), array_replace(n, null, 0) from a order by id
> id:int4 | array_position:int4 | array_position:int4 | array_position:int4 | array_positions:_int4 | array_remove:_int4 | array_remove:_int4 | array_replace:_int4
> 1 | 1 | NULL | 4 | {1,4} | {1,2} | {3,1,2,3} | {3,1,2,3}
> 2 | NULL | NULL | NULL | {} | {} | {} | {}
> 3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 4 | NULL | 1 | NULL | {} | {NULL,5} | {5} | {0,5}

-- Building.
select id, n || 9, 9 || n, n || n, n || null, n || '{7}', array_append(n, null), array_cat(n, null), n || 1.5, t || 'z'::text from a order by id
> id:int4 | ?column?:_int4 | ?column?:_int4 | ?column?:_int4 | ?column?:_int4 | ?column?:_int4 | array_append:_int4 | array_cat:_int4 | ?column?:_numeric | ?column?:_text
> 1 | {3,1,2,3,9} | {9,3,1,2,3} | {3,1,2,3,3,1,2,3} | {3,1,2,3} | {3,1,2,3,7} | {3,1,2,3,NULL} | {3,1,2,3} | {3,1,2,3,1.5} | {a,"b c","",NULL,"NULL","x\"y",z}
> 2 | {9} | {9} | {} | {} | {7} | {NULL} | {} | {1.5} | {z}
> 3 | {9} | {9} | NULL | NULL | {7} | {NULL} | NULL | {1.5} | {z}
> 4 | {NULL,5,9} | {9,NULL,5} | {NULL,5,NULL,5} | {NULL,5} | {NULL,5,7} | {NULL,5,NULL} | {NULL,5} | {NULL,5,1.5} | {é,z}
select id, array_to_string(t, ',', '?'), array_to_string(d, ' '), n::text, n::float8[], t::varchar(1)[] from a order by id
> id:int4 | array_to_string:text | array_to_string:text | n:text | n:_float8 | t:_varchar
> 1 | a,b c,,?,NULL,x"y | 1.3 2.0 | {3,1,2,3} | {3,1,2,3} | {a,b,"",NULL,N,x}
> 2 | "" | "" | {} | {} | {}
> 3 | NULL | NULL | NULL | NULL | NULL
> 4 | é | "" | {NULL,5} | {NULL,5} | {é}
select array_fill(7, array[3]), trim_array(array[1, 2, 3], 1), array(select id from a order by id desc), array(select 1 where false)
> array_fill:_int4 | trim_array:_int4 | array:_int4 | array:_int4
> {7,7,7} | {1,2} | {4,3,2,1} | {}
select array_agg(n[1] order by id), array_agg(distinct n[1]), min(n), max(t), count(distinct n) from a
> array_agg:_int4 | array_agg:_int4 | min:_int4 | max:_text | count:int8
> {3,NULL,NULL,NULL} | {3,NULL} | {} | {é} | 3

-- Sets.
select id, unnest(n), unnest(d) from a
> id:int4 | unnest:int4 | unnest:numeric
> 1 | 1 | 2.0
> 1 | 2 | NULL
> 1 | 3 | 1.3
> 1 | 3 | NULL
> 4 | 5 | NULL
> 4 | NULL | NULL
select id, x, y, i from a, unnest(n, d) with ordinality u(x, y, i)
> id:int4 | x:int4 | y:numeric | i:int8
> 1 | 1 | 2.0 | 2
> 1 | 2 | NULL | 3
> 1 | 3 | 1.3 | 1
> 1 | 3 | NULL | 4
> 4 | 5 | NULL | 2
> 4 | NULL | NULL | 1
select id, i, n[i] from a, generate_subscripts(n, 1) i
> id:int4 | i:int4 | n:int4
> 1 | 1 | 3
> 1 | 2 | 1
> 1 | 3 | 2
> 1 | 4 | 3
> 4 | 1 | NULL
> 4 | 2 | 5
select id, (select sum(x) from unnest(n) x), array(select distinct x from unnest(n) x order by 1) from a order by id
> id:int4 | sum:int8 | array:_int4
> 1 | 9 | {1,2,3}
> 2 | NULL | {}
> 3 | NULL | {}
> 4 | 5 | {5,NULL}

-- Assignment.
update a set n[2] = 0, n[6] = 6, t[1:2] = '{p,q}', d = d || 9.99 where id = 1 returning *
> id:int4 | n:_int4 | t:_text | d:_numeric
> 1 | {3,0,2,3,NULL,6} | {p,q,"",NULL,"NULL","x\"y"} | {1.3,2.0,10.0}
> UPDATE 1
update a set n[1] = 1 where id = 3 returning n
> n:_int4
> {1}
> UPDATE 1
update a set d[1] = 1000
> ERROR 22003
