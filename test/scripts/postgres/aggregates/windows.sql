create table w (id int, g text, v int, p numeric(6,2), f numeric, day date, at time, span interval)
> CREATE
insert into w values (1, 'a', 10, 1.50, 1, '2024-01-01', '00:30', '1 day'), (2, 'a', 10, 2, 1.0, '2024-01-02', '01:00', '24 hours'), (3, 'a', 30, null, 2.5, '2024-01-05', '23:45', '2 days'), (4, 'b', null, 4.25, -3, null, null, null), (5, 'b', 2147483647, 5, 10, '2024-02-01', '12:00', '1 month')
> INSERT 5

select row_number() over w, rank() over w, dense_rank() over w, percent_rank() over w, cume_dist() over w from w window w as (order by f) order by f, 1
> row_number:int8 | rank:int8 | dense_rank:int8 | percent_rank:float8 | cume_dist:float8
> 1 | 1 | 1 | 0 | 0.2
> 2 | 2 | 2 | 0.25 | 0.6
> 3 | 2 | 2 | 0.25 | 0.6
> 4 | 4 | 3 | 0.75 | 0.8
> 5 | 5 | 4 | 1 | 1
select ntile(2) over w, lag(v) over w, lead(p, 2) over w, lag(p, 1, 0) over w, lag(v, id - 2) over w, lag(v, null) over w, nth_value(g, 4) over w, first_value(f) over w, last_value(v) over w from w window w as (order by id) order by id
> ntile:int4 | lag:int4 | lead:numeric | lag:numeric | lag:int4 | lag:int4 | nth_value:text | first_value:numeric | last_value:int4
> 1 | NULL | NULL | 0 | 10 | NULL | NULL | 1 | 10
> 1 | 10 | 4.25 | 1.50 | 10 | NULL | NULL | 1 | 10
> 1 | 10 | 5.00 | 2.00 | 10 | NULL | NULL | 1 | 30
> 2 | 30 | NULL | NULL | 10 | NULL | b | 1 | NULL
> 2 | NULL | NULL | 4.25 | 10 | NULL | b | 1 | 2147483647
select sum(v) over (partition by g order by v), count(*) over (), sum(f) over (order by id), round(min(f) over (partition by g), 1), round(avg(p) over (order by id rows 1 preceding), 2) from w order by id
> sum:int8 | count:int8 | sum:numeric | round:numeric | round:numeric
> 20 | 5 | 1 | 1.0 | 1.50
> 20 | 5 | 2.0 | 1.0 | 1.75
> 50 | 5 | 4.5 | 1.0 | 2.00
> 2147483647 | 5 | 1.5 | -3.0 | 4.25
> 2147483647 | 5 | 11.5 | -3.0 | 4.63
select sum(id) filter (where v > 10) over (order by id), array_agg(id) over (order by id rows between 1 following and unbounded following), var_pop(f) over (order by id) from w order by id
> sum:int8 | array_agg:_int4 | var_pop:numeric
> NULL | {2,3,4,5} | 0
> NULL | {3,4,5} | 0
> 3 | {4,5} | 0.50000000000000000000
> 3 | {5} | 4.1718750000000000
> 8 | NULL | 18.1600000000000000
select g, sum(sum(id)) over (order by g), rank() over (order by count(*)) from w group by g order by g
> g:text | sum:numeric | rank:int8
> a | 6 | 2
> b | 15 | 1
select ntile(0) over () from w
> ERROR 22014
select nth_value(v, 0) over () from w
> ERROR 22016

-- Frames.
select sum(id) over (order by v range between 20 preceding and 5 following), sum(id) over (order by v desc range 20 preceding), sum(id) over (order by v groups between 1 preceding and current row exclude ties) from w order by id
> sum:int8 | sum:int8 | sum:int8
> 3 | 6 | 1
> 3 | 6 | 2
> 6 | 3 | 6
> 4 | 4 | 9
> 5 | 5 | 8
select sum(id) over (order by p range between 0.5 preceding and 0.75 following), sum(id) over (order by f range 1.5 preceding), sum(id) over (order by day range '3 days' preceding) from w order by id
> sum:int8 | sum:int8 | sum:int8
> 3 | 3 | 1
> 3 | 3 | 3
> 3 | 6 | 5
> 9 | 4 | 4
> 5 | 5 | 5
select sum(id) over (order by at range between '1 hour' preceding and '1 hour' following), sum(id) over (order by span range '1 day' preceding) from w order by id
> sum:int8 | sum:int8
> 3 | 3
> 3 | 3
> 3 | 6
> 4 | 4
> 5 | 5
select sum(id) over (order by id rows between unbounded preceding and unbounded following exclude current row), sum(id) over (order by v range current row exclude group) from w order by id
> sum:int8 | sum:int8
> 14 | NULL
> 13 | NULL
> 12 | NULL
> 11 | NULL
> 10 | NULL
select sum(id) over (order by id rows -1 preceding) from w
> ERROR 22013
select sum(id) over (order by id range -1 preceding) from w
> ERROR 22013
select sum(id) over (order by id rows null preceding) from w
> ERROR 22004

-- Outer columns in a window's keys and arguments.
select c, r from generate_series(1, 3) c, lateral (select rank() over (order by abs(i - c)) r from generate_series(1, 3) i) x
> c:int4 | r:int8
> 1 | 1
> 1 | 2
> 1 | 3
> 2 | 1
> 2 | 2
> 2 | 2
> 3 | 1
> 3 | 2
> 3 | 3
select c, s from generate_series(1, 2) c, lateral (select sum(c + i) filter (where i >= c) over (partition by c) s from generate_series(1, 3) i) x
> c:int4 | s:int8
> 1 | 9
> 1 | 9
> 1 | 9
> 2 | 9
> 2 | 9
> 2 | 9
select c, (select max(s) from (select sum(c / 3.0) over (order by i * c) s from generate_series(1, 3) i) x) from generate_series(1, 2) c
> c:int4 | max:numeric
> 1 | 0.99999999999999999999
> 2 | 2.00000000000000000001
