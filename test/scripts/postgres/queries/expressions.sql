create table e (id int, v int, s text, xs int[], stamp timestamp)
> CREATE
insert into e values (1, 1, '12', '{1,2,3}', '2024-01-01 10:00:00.555'), (2, 5, ' 7 ', '{4,null}', '1999-12-31 23:59:59.5'), (3, null, null, '{}', 'infinity'), (4, 2, 'héllo  ', null, null)
> INSERT 4

-- Three-valued logic over arrays and records.
select v = any (xs), v <> all (xs), v > any (xs), v >= all (xs), v <> any (xs), v in (1, null), v not in (1, 2), v in (id, id + 3) from e order by id
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | f | f | f | t | t | f | t
> NULL | NULL | t | NULL | t | NULL | t | t
> f | t | f | t | f | NULL | NULL | NULL
> NULL | NULL | NULL | NULL | NULL | NULL | f | f
select row(v, s) is null, row(v, s) is not null, e is null, row(v, id) = row(1, 1), row(v, id) < row(2, 9), xs = '{4,null}', (v > 1) is not true from e order by id
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> f | t | f | t | t | f | t
> f | t | f | f | f | t | f
> t | f | f | f | NULL | f | t
> f | t | f | f | t | NULL | f
select xs[v], xs[-1], xs[2:], xs[:v], xs[0:2], xs[3:1], xs[-2:-1], array[v, id] from e order by id
> xs:int4 | xs:int4 | xs:_int4 | xs:_int4 | xs:_int4 | xs:_int4 | xs:_int4 | array:_int4
> 1 | NULL | {2,3} | {1} | {1,2} | {} | {} | {1,1}
> NULL | NULL | {NULL} | {4,NULL} | {4,NULL} | {} | {} | {5,2}
> NULL | NULL | {} | NULL | {} | {} | {} | {NULL,3}
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | {2,4}
select s like any (array['1%', 'h%']), s = any ('{}'), 1 = any (null::int[]) from e order by id
> ?column?:bool | ?column?:bool | ?column?:bool
> t | f | NULL
> f | f | NULL
> NULL | f | NULL
> t | f | NULL
select u is null, u from e left join (select 1 as one) u on id = 1 order by id
> ?column?:bool | u:record
> f | (1)
> t | NULL
> t | NULL
> t | NULL

-- A volatile value is drawn once.
create sequence counter
> CREATE
select case nextval('counter') when 0 then 'a' when 1 then 'b' else 'c' end, nullif(nextval('counter'), 0), 12 / nextval('counter'), nextval('counter') in (0, 4), nextval('counter')::int
> case:text | nullif:int8 | ?column?:int8 | ?column?:bool | nextval:int4
> b | 2 | 4 | t | 5
select nextval('counter'), id from e order by id desc limit 2
> nextval:int8 | id:int4
> 6 | 4
> 7 | 3
with drawn as (select random() as r) select a.r = b.r from drawn a, drawn b
> ?column?:bool
> t

-- Casts and modifiers.
select s::int, s::numeric, s::float8 from e where id < 4 order by id
> s:int4 | s:numeric | s:float8
> 12 | 12 | 12
> 7 | 7 | 7
> NULL | NULL | NULL
select s::int from e
> ERROR 22P02
select s::varchar(2), s::char(4), s::char(4)::text || '|', stamp::timestamp(0), stamp::timestamp(2), stamp::text, stamp::date::text, xs::text[], xs::text, xs::numeric(3,1)[] from e order by id
> s:varchar | s:bpchar | ?column?:text | stamp:timestamp | stamp:timestamp | stamp:text | stamp:text | xs:_text | xs:text | xs:_numeric
> 12 | "12  " | "12|" | 2024-01-01 10:00:01 | 2024-01-01 10:00:00.56 | 2024-01-01 10:00:00.555 | 2024-01-01 | {1,2,3} | {1,2,3} | {1.0,2.0,3.0}
> " 7" | " 7  " | " 7|" | 1999-12-31 23:59:59 | 1999-12-31 23:59:59.5 | 1999-12-31 23:59:59.5 | 1999-12-31 | {4,NULL} | {4,NULL} | {4.0,NULL}
> NULL | NULL | NULL | infinity | infinity | infinity | infinity | {} | {} | {}
> hé | héll | "héll|" | NULL | NULL | NULL | NULL | NULL | NULL | NULL
create table short (v varchar(5), c char(6))
> CREATE
insert into short select s, s from e returning *
> v:varchar | c:bpchar
> " 7 " | " 7    "
> 12 | "12    "
> NULL | NULL
> héllo | "héllo "
> INSERT 4
insert into short (v) select s || '!' from e
> ERROR 22001

-- Domains.
create domain positive as int not null check (value > 0)
> CREATE
select v::positive from e where v > 0 order by id
> v:int4
> 1
> 5
> 2
select v::positive from e
> ERROR 23502
select (-v)::positive from e where id = 1
> ERROR 23514
