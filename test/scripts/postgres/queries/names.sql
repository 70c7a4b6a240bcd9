create table teams (id int primary key, name varchar(20) not null, city text, tags text[], meta json)
> CREATE
create table players (id int primary key, team int references teams, name text, score numeric(6,2), born date)
> CREATE
insert into teams values (1, 'Owls', 'Oslo', '{north,old}', '{"a":1}'), (2, 'Foxes', 'Oslo', '{}', null), (3, 'Bears', null, null, '[]')
> INSERT 3
insert into players values (1, 1, 'Ann', 10.5, '1990-01-02'), (2, 1, 'Bo', null, '1985-06-07'), (3, 2, 'Cy', 7, null), (4, null, 'Di', 7, '2001-02-03')
> INSERT 4

-- columns and tables
select nothing from teams
> ERROR 42703
select teams.nothing from teams
> ERROR 42703
select nobody.id from teams
> ERROR 42P01
select teams.id from teams t
> ERROR 42P01
select id from teams, players
> ERROR 42702
select public.teams.name from teams where id = 1
> name:varchar
> Owls
select public.t.name from teams t
> ERROR 42P01
select other.public.teams.name from teams
> ERROR 0A000
select * from teams, teams
> ERROR 42712
select * from missing
> ERROR 42P01
select * from nowhere.teams
> ERROR 42P01
select * from teams t(a, b, c, d, e, f)
> ERROR 42P10
select a, b, city from teams t(a, b) where a = 1
> a:int4 | b:varchar | city:text
> 1 | Owls | Oslo
select *
> ERROR 42601
select from teams
> SELECT 3
select t from teams t where id = 3
> t:user
> (3,Bears,,,[])
select (t).name, (t.*).city from teams t where id = 1
> name:varchar | city:text
> Owls | Oslo
select (t).* from (select 1 as a, 'x' as b) t
> a:int4 | b:text
> 1 | x
select (row(1, 2)).f2, (row(1, 2)).*
> f2:int4 | f1:int4 | f2:int4
> 2 | 1 | 2
select (name).x from teams
> ERROR 42809
select t.id, p, p is null from teams t left join players p on p.team = t.id and p.id = 3
> id:int4 | p:user | ?column?:bool
> 1 | NULL | t
> 2 | (3,2,Cy,7.00,) | f
> 3 | NULL | t
select tableoid::regclass from teams where id = 1
> tableoid:regclass
> teams

-- default column names
select 1 + 1, 'a'::text, 1::int::text, id::text, (id), +id, case when true then 1 end, case when true then 1 else id end from teams where id = 1
> ?column?:int4 | text:text | text:text | id:text | id:int4 | ?column?:int4 | case:int4 | id:int4
> 2 | a | 1 | 1 | 1 | 1 | 1 | 1
select array[1], row(1), coalesce(1), greatest(1), nullif(1, 2), (select name), (select 1)::text, array(select 1), tags[1] from teams where id = 1
> array:_int4 | row:record | coalesce:int4 | greatest:int4 | nullif:int4 | name:varchar | ?column?:text | array:_int4 | tags:text
> {1} | (1) | 1 | 1 | 1 | Owls | 1 | {1} | north
select cast(1 as bigint), 1::double precision, date '2020-01-01', interval '1 day', true, trim(' a'), 'a' collate "C", current_user = user
> int8:int8 | float8:float8 | date:date | interval:interval | ?column?:bool | btrim:text | ?column?:text | ?column?:bool
> 1 | 1 | 2020-01-01 | 1 day | t | a | a | t
select current_date is null, current_catalog, current_schema, current_role, extract(day from date '2020-01-02'), position('a' in 'ba')
> ?column?:bool | current_catalog:name | current_schema:name | current_role:name | extract:numeric | position:int4
> f | scratch | public | postgres | 2 | 2

-- joins
select * from (select id, name from teams) a join (select id, score from players) b using (id)
> id:int4 | name:varchar | score:numeric
> 1 | Owls | 10.50
> 2 | Foxes | NULL
> 3 | Bears | 7.00
select * from (select id, name from teams) a natural right join (select id::bigint, score from players) b
> id:int8 | name:varchar | score:numeric
> 1 | Owls | 10.50
> 2 | Foxes | NULL
> 3 | Bears | 7.00
> 4 | NULL | 7.00
select id, a.id, b.id from (values (1), (2)) a(id) full join (values (2.5), (2)) b(id) using (id)
> id:numeric | id:int4 | id:numeric
> 1 | 1 | NULL
> 2 | 2 | 2
> 2.5 | NULL | 2.5
select j.id from teams join players using (id) as j
> id:int4
> 1
> 2
> 3
select j.* from (teams join players using (id, name)) j
> id:int4 | name:varchar | city:text | tags:_text | meta:json | team:int4 | score:numeric | born:date
select teams.id from (teams join players using (id)) j
> ERROR 42P01
select * from teams join players using (city)
> ERROR 42703
select * from teams join players using (id, id)
> ERROR 42701
select * from teams a, players b join teams c on a.id = c.id
> ERROR 42P01
select * from teams join players on 1
> ERROR 42804
select t.id, x from teams t, (select t.id as x) s
> ERROR 42P01
select t.id, x from teams t, lateral (select t.id * 2 as x) s
> id:int4 | x:int4
> 1 | 2
> 2 | 4
> 3 | 6
select t.id from teams t right join lateral (select t.id) s on true
> ERROR 42P10
select t.id, p.name from teams t left join lateral (select name from players where team = t.id order by id desc limit 1) p on true
> id:int4 | name:text
> 1 | Bo
> 2 | Cy
> 3 | NULL
select id, count(*) from teams full join players using (id) group by id
> id:int4 | count:int8
> 1 | 1
> 2 | 1
> 3 | 1
> 4 | 1

-- functions in FROM
select * from generate_series(1, 2)
> generate_series:int4
> 1
> 2
select g, g.g from generate_series(1, 2) g
> g:int4 | g:int4
> 1 | 1
> 2 | 2
select * from generate_series(5, 6) with ordinality g(v)
> v:int4 | ordinality:int8
> 5 | 1
> 6 | 2
select * from unnest(array[1, 2], array['a']) with ordinality
> unnest:int4 | unnest:text | ordinality:int8
> 1 | a | 1
> 2 | NULL | 2
select * from rows from (generate_series(1, 2), unnest(array['a', 'b', 'c'])) r(n, s)
> n:int4 | s:text
> 1 | a
> 2 | b
> NULL | c
select * from lower('A'), coalesce(null, 2) c
> lower:text | c:int4
> a | 2
select * from json_each_text('{"a": 1}') e
> key:text | value:text
> a | 1
select * from json_array_elements_text('[1]') e
> value:text
> 1
select * from json_to_record('{"a": 1, "b": "x"}') r(a int, b text)
> a:int4 | b:text
> 1 | x
select * from json_to_record('{"a": 1}')
> ERROR 42601
select * from lower('A') l(a text)
> ERROR 42601
select * from unnest(array[row(1, 'a'::text)]) u(a int, b text)
> a:int4 | b:text
> 1 | a
select * from generate_series(1, generate_series(1, 2))
> ERROR 0A000
select * from count(1)
> ERROR 42803

-- WITH
with teams as (select 9 as id) select id, (select count(*) from public.teams) from teams
> id:int4 | count:int8
> 9 | 3
with a as (select 1 x), b(y) as (select x + 1 from a) select * from a, b
> x:int4 | y:int4
> 1 | 2
with a as (select * from b), b as (select 1) select * from a
> ERROR 42P01
with recursive a as (select * from b), b as (select 1 x) select * from a
> x:int4
> 1
with a as (select 1), a as (select 2) select 1
> ERROR 42712
with a(x, y) as (select 1) select 1
> ERROR 42P10
with recursive n(i) as (values (1) union all select i + 1 from n where i < 4) select sum(i) from n
> sum:int8
> 10
with recursive n(i) as (select 1 union select 1 from n) select * from n
> i:int4
> 1
with recursive n(s) as (select 'a' union all select s || 'b' from n where length(s) < 3) select * from n
> s:text
> a
> ab
> abb
with recursive n(i) as (select 1 union all select i + 0.5 from n where i < 4) select * from n
> ERROR 42804
with recursive n(i) as (select i from n union all select 1) select * from n
> ERROR 42P19
with recursive n(i) as (select 1 intersect select i from n) select * from n
> ERROR 42P19
with recursive n(i) as (select 1 union all select a.i from n a, n b) select * from n
> ERROR 42P19
with recursive n(i) as (select 1 union all select (select i from n)) select * from n
> ERROR 42P19
with recursive n(i) as (select 1 union all select max(i) from n) select * from n
> ERROR 42P19
with recursive n(i) as (select 1 union all select i from teams left join n on false) select * from n
> ERROR 42P19
with r as (select random() v) select count(distinct v) from (select v from r union all select v from r) s
> count:int8
> 1
select * from (with d as (delete from players returning id) select * from d) s
> ERROR 0A000
