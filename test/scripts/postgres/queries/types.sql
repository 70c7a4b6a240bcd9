create table teams (id int primary key, name varchar(20) not null, city text, tags text[], meta json)
> CREATE
create table players (id int primary key, team int references teams, name text, score numeric(6,2), born date)
> CREATE
insert into teams values (1, 'Owls', 'Oslo', '{north,old}', '{"a":1}'), (2, 'Foxes', 'Oslo', '{}', null), (3, 'Bears', null, null, '[]')
> INSERT 3
insert into players values (1, 1, 'Ann', 10.5, '1990-01-02'), (2, 1, 'Bo', null, '1985-06-07'), (3, 2, 'Cy', 7, null), (4, null, 'Di', 7, '2001-02-03')
> INSERT 4

-- overloads and untyped literals
select 1 + '2', '2' + 1.5, 'a' || 1, 'a' || 'b', 1 || 'a', 2 ^ 3, '1' = '1', null = null
> ?column?:int4 | ?column?:numeric | ?column?:text | ?column?:text | ?column?:text | ?column?:float8 | ?column?:bool | ?column?:bool
> 3 | 3.5 | a1 | ab | 1a | 8 | t | NULL
select '1' + '2'
> ERROR 42725
select - '1' is null
> ERROR 42725
select 1 || 2
> ERROR 42883
select 1 = 'x'
> ERROR 22P02
select 1 = 'x'::text
> ERROR 42883
select length(1)
> ERROR 42883
select lower()
> ERROR 42883
select round(4, 1), round('4.5'), substr('1234', '3'), abs('-1')
> round:numeric | round:float8 | substr:text | abs:float8
> 4.0 | 4 | 34 | 1
select substr(1234, 3)
> ERROR 42883
select make_interval(days => 2, hours => 1), make_interval(1, days => 1)
> make_interval:interval | make_interval:interval
> 2 days 01:00:00 | 1 year 1 day
select make_interval(days => 2, 1)
> ERROR 42601
select make_interval(nope => 2)
> ERROR 42883
select concat(variadic array[1, 2]), concat_ws('-', 1, null, 'x')
> concat:text | concat_ws:text
> 12 | 1-x
select int4('12'), text(12), date('2020-01-02'), float8(1), pg_catalog.lower('A'), 1 operator(pg_catalog.+) 2
> int4:int4 | text:text | date:date | float8:float8 | lower:text | ?column?:int4
> 12 | 12 | 2020-01-02 | 1 | a | 3
select nowhere.lower('A')
> ERROR 3F000
select array_append(array[1], 2.5), array[1] || 2, array[1] || '{2}', array_cat(array[1], array[2::bigint])
> array_append:_numeric | ?column?:_int4 | ?column?:_int4 | array_cat:_int8
> {1,2.5} | {1,2} | {1,2} | {1,2}
select array_length('{1}', 1)
> ERROR 42804
select array[1] = array[1::bigint]
> ERROR 42883
select 1::smallint + 1::smallint, 1::smallint + 1, 1 + 1::bigint, 1::real + 1, 1::real + 1::real, 1.0 + 1::real
> ?column?:int2 | ?column?:int4 | ?column?:int8 | ?column?:float8 | ?column?:float4 | ?column?:float8
> 2 | 2 | 2 | 2 | 2 | 2
select -2147483648, 2147483648, -9223372036854775808, 9223372036854775808
> ?column?:int4 | ?column?:int8 | ?column?:int8 | ?column?:numeric
> -2147483648 | 2147483648 | -9223372036854775808 | 9223372036854775808

-- casts
select true::date
> ERROR 42846
select 1::nothing
> ERROR 42704
select 1::int(3)
> ERROR 42601
select 1::text(3)
> ERROR 42601
select 'abc'::varchar(2), 'abc'::char(5) || '|', 'abc'::char, array['abc']::varchar(2)[], '{abc}'::varchar(2)[]
> varchar:varchar | ?column?:text | bpchar:bpchar | array:_varchar | varchar:_varchar
> ab | "abc|" | a | {ab} | {ab}
select array[]::int[], array['1', 2]::int[], array[1.5]::int[], '{1}'::int[]::text[], array[1]::text
> array:_int4 | array:_int4 | array:_int4 | text:_text | array:text
> {} | {1,2} | {2} | {1} | {1}
select array[]
> ERROR 42P18
select array[1, 'a'::text]
> ERROR 42804
select row(1, 'Owls', null, null, null)::teams
> row:user
> (1,Owls,,,)
select row(1)::teams
> ERROR 42846
select interval '1' day, interval '1:30' minute to second, current_timestamp(0) is null
> interval:interval | interval:interval | ?column?:bool
> 1 day | 00:01:30 | f
select 1 collate "C"
> ERROR 42804

-- common types
select case when id = 1 then 1 else 2.5 end, coalesce(null, id, 1::bigint), greatest(id, 1.5, '2') from teams
> case:numeric | coalesce:int8 | greatest:numeric
> 1 | 1 | 2
> 2.5 | 2 | 2
> 2.5 | 3 | 3
select case when true then 1 else 'a'::text end
> ERROR 42804
select case id when 1 then 'one' when '2' then 'two' end from teams
> case:text
> NULL
> one
> two
select case when 1 then 2 end
> ERROR 42804
select coalesce(name, city), coalesce(city, name), coalesce(name, 'x') from teams
> coalesce:varchar | coalesce:text | coalesce:varchar
> Bears | Bears | Bears
> Foxes | Oslo | Foxes
> Owls | Oslo | Owls
select nullif(1, 1.0), nullif(1, 2::bigint), nullif('a', 'b')
> nullif:numeric | nullif:int4 | nullif:text
> NULL | 1 | a
select 1 union select 2.5 union select '3' order by 1
> ?column?:numeric
> 1
> 2.5
> 3
select null union all select 1
> ?column?:int4
> 1
> NULL
select null union select null union select 1
> ERROR 42804
select 'a' union select 1
> ERROR 22P02
select 1 union select 'a'::text
> ERROR 42804
select 1, 2 union select 1
> ERROR 42601
select id from teams union select id from players order by id desc limit 2
> id:int4
> 4
> 3
select id from teams union select id from players order by id + 1
> ERROR 0A000
(select id from teams order by id desc limit 1) union all (select 0.5) order by 1
> id:numeric
> 0.5
> 3
select distinct score from players union all select 1::float8
> score:float8
> 1
> 10.5
> 7
> NULL
select meta from teams union select meta from teams
> ERROR 42883
values (1, 'a'), (2.5, null) order by 1 desc
> column1:numeric | column2:text
> 2.5 | NULL
> 1 | a
values (1), (2) order by -column1 limit 1
> column1:int4
> 2
values (1), (1, 2)
> ERROR 42601
values (1), (true)
> ERROR 42804
table players limit 0
> id:int4 | team:int4 | name:text | score:numeric | born:date

-- IN, ANY, BETWEEN and rows
select 1 in (1, 2.5), 1 in ('1'), 3 in (1, null), 3 not in (1, null), 3 not in (1, 2), id in (id, 9, 10) from teams where id = 1
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | t | NULL | NULL | t | t
select 1 in (1, 'a'::text)
> ERROR 42883
select name from teams where name in ('Owls', 'Bears')
> name:varchar
> Bears
> Owls
select 1 = any('{1,2}'), 1 < all(array[2.5]), 'a' like any(array['b', 'a%']), 1 = any(null::int[]), 1 = all('{}')
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | t | t | NULL | t
select 1 = any(1)
> ERROR 42809
select 1 + any(array[1])
> ERROR 42809
select 2 between 1 and 3, 2 between 3 and 1, 2 between symmetric 3 and 1, 2 not between 1 and null, 5 not between symmetric 3 and 1
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | f | t | NULL | t
select (1, 2) = (1, 2), (1, 2) < (1, 3), (1, null) < (2, 0), (1, null) = (1, 1), (1, 2) <> (1, null), (1, 2) >= (1, '2')
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | t | t | NULL | NULL | t
select (1, 2) = (1, 2, 3)
> ERROR 42601
select (1, 2) in ((1, 2), (3, 4)), (1, null) is distinct from (1, null), (1, null) is null, (null, null) is null, (1, null) is not null
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | f | f | t | f
select id from players where (team, id) in (select id, id from teams)
> id:int4
> 1
select id from players where (team, id) not in (select id, id from teams)
> id:int4
> 2
> 3
> 4
select id from players where (team, id) > all (select id, id from teams where id = 1)
> id:int4
> 2
> 3
select (1, 'Owls') = (select id, name from teams where id = 1), (1, 'x') = (select id, name from teams where false)
> ?column?:bool | ?column?:bool
> t | NULL
select 1 in (select id, name from teams)
> ERROR 42601
select (select id, name from teams)
> ERROR 42601
select 7.0 = any(select score from players), 2.0 in (select id from teams), 'Owls' in (select name from teams)
> ?column?:bool | ?column?:bool | ?column?:bool
> t | t | t
select null is distinct from 1, 1 is not distinct from 1.0, null is not distinct from null, 1 is true
> ERROR 42804

-- parameters
select $1 -- ["a"]
> ?column?:text
> a
select $1 + 1, $2 || 'x', $3::numeric, lower($4) -- [1, "a", "1.50", "B"]
> ?column?:int4 | ?column?:text | numeric:numeric | lower:text
> 2 | ax | 1.50 | b
select $2::int -- [1, 2]
> ERROR 42P18
select id from teams where id = any($1) and name like $2 limit $3 offset $4 -- [[1, 2], "%s", 5, 0]
> id:int4
> 1
> 2
select id from teams where id in ($1, $2) and ($3::text is null or city = $3) -- [1, 3, null]
> id:int4
> 1
> 3
select coalesce($1, 1), case when $2 then $3 else 0.5 end -- [null, true, 2]
> coalesce:int4 | case:numeric
> 1 | 2
select $1 = $2 -- ["a", "a"]
> ?column?:bool
> t
select $1::int -- ["x"]
> ERROR 22P02
select id from players where born between $1 and $2 -- ["1980-01-01", "1989-01-01"]
> id:int4
> 2
