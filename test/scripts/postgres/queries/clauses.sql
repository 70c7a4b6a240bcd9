create table teams (id int primary key, name varchar(20) not null, city text, tags text[], meta json)
> CREATE
create table players (id int primary key, team int references teams, name text, score numeric(6,2), born date)
> CREATE
insert into teams values (1, 'Owls', 'Oslo', '{north,old}', '{"a":1}'), (2, 'Foxes', 'Oslo', '{}', null), (3, 'Bears', null, null, '[]')
> INSERT 3
insert into players values (1, 1, 'Ann', 10.5, '1990-01-02'), (2, 1, 'Bo', null, '1985-06-07'), (3, 2, 'Cy', 7, null), (4, null, 'Di', 7, '2001-02-03')
> INSERT 4

-- GROUP BY
select city, count(*) from teams group by 1
> city:text | count:int8
> NULL | 1
> Oslo | 2
select upper(city) c, count(*) from teams group by c
> c:text | count:int8
> NULL | 1
> OSLO | 2
select upper(city) || '!', count(*) from teams group by upper(city) having upper(city) is not null
> ?column?:text | count:int8
> OSLO! | 2
select id % 2 as id, count(*) from players group by id
> id:int4 | count:int8
> 0 | 1
> 0 | 1
> 1 | 1
> 1 | 1
select name from teams group by city
> ERROR 42803
select name from teams group by id
> name:varchar
> Bears
> Foxes
> Owls
select t.* from teams t join players p on p.team = t.id group by p.id
> ERROR 42803
select city from teams group by 2
> ERROR 42P10
select city from teams group by 'x'
> ERROR 42601
select count(*) from teams group by 1
> ERROR 42803
select count(*) from teams group by meta
> ERROR 42883
select 1 from teams having true
> ?column?:int4
> 1
select id from teams having true
> ERROR 42803
select city, (select count(*) from teams o where o.city = t.city) from teams t group by city
> city:text | count:int8
> NULL | 0
> Oslo | 2
select city, (select t.name) from teams t group by city
> ERROR 42803
select (select max(id) from players p where p.team = t.id) m, count(*) from teams t group by (select max(id) from players p where p.team = t.id)
> m:int4 | count:int8
> 2 | 1
> 3 | 1
> NULL | 1
select 'x' as k, count(*) from teams group by k
> k:text | count:int8
> x | 3
select city, count(*) from teams group by (city), () order by count(*), max(id)
> city:text | count:int8
> NULL | 1
> Oslo | 2
select team, score, grouping(team, score), count(*) from players group by cube (team, score)
> team:int4 | score:numeric | grouping:int4 | count:int8
> 1 | 10.50 | 0 | 1
> 1 | NULL | 0 | 1
> 1 | NULL | 1 | 2
> 2 | 7.00 | 0 | 1
> 2 | NULL | 1 | 1
> NULL | 10.50 | 2 | 1
> NULL | 7.00 | 0 | 1
> NULL | 7.00 | 2 | 2
> NULL | NULL | 1 | 1
> NULL | NULL | 2 | 1
> NULL | NULL | 3 | 4
select team, score, count(*) from players group by team, grouping sets ((score), ())
> team:int4 | score:numeric | count:int8
> 1 | 10.50 | 1
> 1 | NULL | 1
> 1 | NULL | 2
> 2 | 7.00 | 1
> 2 | NULL | 1
> NULL | 7.00 | 1
> NULL | NULL | 1
select team, count(*) from players group by distinct rollup (team), rollup (team)
> team:int4 | count:int8
> 1 | 2
> 2 | 1
> NULL | 1
> NULL | 4
select grouping(id) from players group by team
> ERROR 42803

-- where aggregates, windows and sets may stand
select 1 from teams where count(*) > 0
> ERROR 42803
select max(count(*)) from teams
> ERROR 42803
select max(rank() over ()) from teams
> ERROR 42803
select 1 from teams where rank() over () > 0
> ERROR 42P20
select 1 from teams group by rank() over ()
> ERROR 42P20
select 1 from teams where generate_series(1, 2) = 1
> ERROR 0A000
select case when true then generate_series(1, 2) end
> ERROR 0A000
select count() from teams
> ERROR 42809
select lower(distinct name) from teams
> ERROR 42809
select lower(name) over () from teams
> ERROR 42809
select rank() from teams
> ERROR 42809
select count(distinct id) over () from teams
> ERROR 0A000
select array_agg(distinct city order by id) from teams
> ERROR 42P10
select percentile_disc(0.5) from players
> ERROR 42883
select sum(id) within group (order by id) from players
> ERROR 42883
select rank(7) within group (order by score), percentile_disc(0.5) within group (order by score) from players
> rank:int8 | percentile_disc:numeric
> 1 | 7.00
select team, sum(count(*)) over (order by team), count(*) filter (where score > 7) from players group by team
> team:int4 | sum:numeric | count:int8
> 1 | 2 | 1
> 2 | 3 | 0
> NULL | 4 | 0

-- named windows
select id, sum(id) over w, sum(id) over (w rows 1 preceding) from players window w as (order by id)
> id:int4 | sum:int8 | sum:int8
> 1 | 1 | 1
> 2 | 3 | 3
> 3 | 6 | 5
> 4 | 10 | 7
select id, rank() over o from players window p as (partition by team), o as (p order by id desc)
> id:int4 | rank:int8
> 2 | 1
> 1 | 2
> 3 | 1
> 4 | 1
select rank() over w from players
> ERROR 42704
select rank() over (w order by id) from players window w as (order by team)
> ERROR 42P20
select 1 from players window w as (), w as ()
> ERROR 42P20
select sum(id) over (order by id, team range 1 preceding) from players
> ERROR 42P20
select sum(id) over (order by name range 1 preceding) from players
> ERROR 0A000
select sum(id) over (rows id preceding) from players
> ERROR 42P10
select sum(id) over (groups 1 preceding) from players
> ERROR 42P20

-- ORDER BY, DISTINCT and paging
select name n from players order by n desc
> n:text
> Di
> Cy
> Bo
> Ann
select name from players order by score nulls first, -id
> name:text
> Bo
> Di
> Cy
> Ann
select id as x, name as x from players order by x
> ERROR 42702
select id, id from players order by id using >
> id:int4 | id:int4
> 4 | 4
> 3 | 3
> 2 | 2
> 1 | 1
select name n from players order by n || 'x'
> ERROR 42703
select id from players order by 0
> ERROR 42P10
select id from teams order by meta
> ERROR 42883
select distinct team from players order by id
> ERROR 42P10
select distinct team + 1 from players order by team + 1
> ?column?:int4
> 2
> 3
> NULL
select distinct meta from teams
> ERROR 42883
select distinct on (team) name from players order by team, id desc
> name:text
> Bo
> Cy
> Di
select distinct on (team) name from players order by id
> ERROR 42P10
select id from players order by id limit all offset 3
> id:int4
> 4
select id from players order by id limit 1.5 offset null
> id:int4
> 1
> 2
select id from players limit -1
> ERROR 2201W
select id from players limit id
> ERROR 42P10
select id from players limit 'a'::text
> ERROR 42804
select score from players order by score fetch first 1 row with ties
> score:numeric
> 7.00
> 7.00
select id from players order by id limit (select count(*) from teams)
> id:int4
> 1
> 2
> 3
select id from players where id = 1 for update
> id:int4
> 1
select count(*) from players for update
> ERROR 0A000
select id from players p for update of players
> ERROR 42P01
