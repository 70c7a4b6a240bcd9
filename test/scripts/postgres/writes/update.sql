create table t (id int primary key, a int default 5, b text, total int generated always as (a + id) stored, xs int[], doc jsonb)
> CREATE
create table s (id int, label text)
> CREATE
insert into t (id, a, b, xs, doc) values (1, 1, 'p', '{1,2,3}', '{"k": 1}'), (2, 2, 'q', null, null), (3, null, 'r', '{}', '{}')
> INSERT 3
insert into s values (1, 'one'), (1, 'one'), (2, 'two')
> INSERT 3

-- UPDATE
update t set a = id * 10, id = id + 100 where id = 1 returning *
> id:int4 | a:int4 | b:text | total:int4 | xs:_int4 | doc:jsonb
> 101 | 10 | p | 111 | {1,2,3} | {"k": 1}
> UPDATE 1
update t set id = 1, a = default where id = 101 returning id, a, total
> id:int4 | a:int4 | total:int4
> 1 | 5 | 6
> UPDATE 1
update t set (a, b) = (7, default) where id = 2 returning a, b
> a:int4 | b:text
> 7 | NULL
> UPDATE 1
update t set (a, b) = (select id, label from s where s.id = t.id + 1) where id <> 2 returning id, a, b
> id:int4 | a:int4 | b:text
> 1 | 2 | two
> 3 | NULL | NULL
> UPDATE 2
update t set (a, b) = (select id, label from s)
> ERROR 21000
update t set (a, b) = (1, 2, 3)
> ERROR 42601
update t set a = 1, a = 2
> ERROR 42601
update t set total = 1
> ERROR 428C9
update t set total = default where id = 1 returning total
> total:int4
> 3
> UPDATE 1
update t set nope = 1
> ERROR 42703
update t set a = max(a)
> ERROR 42803
update t set a = 'x'::text
> ERROR 42804
update t set b = 12 where id = 3 returning b
> b:text
> 12
> UPDATE 1
update t x set b = label from s where s.id = x.id returning x.id, b, s.label
> id:int4 | b:text | label:text
> 1 | one | one
> 2 | two | two
> UPDATE 2
update t set b = 'z' from t
> ERROR 42712
update t set a = (select max(a) from t) + 1 returning a, (select max(a) from t)
> a:int4 | max:int4
> 8 | 7
> 8 | 7
> 8 | 7
> UPDATE 3
update t set xs[2] = 9, xs[4] = 4 where id = 1 returning xs
> xs:_int4
> {1,9,3,4}
> UPDATE 1
update t set xs[1] = 1 where id > 1 returning xs
> xs:_int4
> {1}
> {1}
> UPDATE 2
update t set xs[1:2] = '{7,8}' where id = 1 returning xs
> xs:_int4
> {7,8,3,4}
> UPDATE 1
update t set doc['k'] = '2', doc['m']['n'] = '"x"' returning doc, doc['m']['n']
> doc:jsonb | doc:jsonb
> {"k": 2, "m": {"n": "x"}} | "\"x\""
> {"k": 2, "m": {"n": "x"}} | "\"x\""
> {"k": 2, "m": {"n": "x"}} | "\"x\""
> UPDATE 3
update t set a = 0 where false returning *
> id:int4 | a:int4 | b:text | total:int4 | xs:_int4 | doc:jsonb
> UPDATE 0
update t set id = 2 where id = 1
> ERROR 23505

-- through views
create view big as select id as key, b, a + 1 as more from t where id > 1
> CREATE
update big set b = 'seen' returning *
> key:int4 | b:text | more:int4
> 2 | seen | 9
> 3 | seen | 9
> UPDATE 2
update big set more = 1
> ERROR 0A000
insert into big (key, b) values (4, 'new') returning *
> key:int4 | b:text | more:int4
> 4 | new | 6
> INSERT 1
delete from big where key in (1, 4) returning key
> key:int4
> 4
> DELETE 1
create view summed as select sum(a) from t
> CREATE
delete from summed
> ERROR 55000
select id, b from t
> id:int4 | b:text
> 1 | one
> 2 | seen
> 3 | seen

-- DELETE
delete from t using s where s.id = t.id and label = 'one' returning t.id, label
> id:int4 | label:text
> 1 | one
> DELETE 1
delete from t where id = 2 returning t, total
> t:user | total:int4
> (2,8,seen,10,{1},"{""k"": 2, ""m"": {""n"": ""x""}}") | 10
> DELETE 1
delete from t returning count(*)
> ERROR 42803
delete from t
> DELETE 1
