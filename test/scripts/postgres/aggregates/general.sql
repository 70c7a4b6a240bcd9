create type size as enum ('small', 'medium', 'large')
> CREATE
create table t (id int, g text, i int, b int8, p numeric(8,2), f numeric, d float8, c bpchar, e size, span interval, ok bool, tags int[])
> CREATE
insert into t values (1, 'a', 1, 10, 1.50, 1.0, 1, 'x', 'large', '1 month', true, '{1,2}'), (2, 'a', 2, 20, 2.25, 1.000, 2.5, 'x  ', 'small', '30 days', false, '{1}'), (3, 'b', 2, null, null, -20.5, 4, 'w', 'medium', '-1 hour', null, null), (4, 'b', 6, 9223372036854775807, 10, 1e25, 8, null, null, null, true, '{}'), (5, null, null, null, null, null, null, null, null, null, null, null)
> INSERT 5

select count(*), count(i), sum(i), sum(b), sum(p), sum(f), sum(d), sum(span), avg(d), avg(span), round(avg(i), 3), round(avg(p), 3), avg(f) from t
> count:int8 | count:int8 | sum:int8 | sum:numeric | sum:numeric | sum:numeric | sum:float8 | sum:interval | avg:float8 | avg:interval | round:numeric | round:numeric | avg:numeric
> 5 | 4 | 11 | 9223372036854775837 | 13.75 | 9999999999999999999999981.500 | 15.5 | 1 mon 30 days -01:00:00 | 3.875 | 20 days -00:20:00 | 2.750 | 4.583 | 2499999999999999999999995.375
select count(*), sum(i), sum(p), sum(f), avg(f), avg(span), min(e), max(f), bool_and(ok) from t where false
> count:int8 | sum:int8 | sum:numeric | sum:numeric | avg:numeric | avg:interval | min:user | max:numeric | bool_and:bool
> 0 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select g, round(min(f), 1), max(p), min(e), max(e), justify_days(min(span)), min(tags), max(tags), bool_and(ok), bool_or(ok), bit_and(i), bit_or(i), bit_xor(i) from t group by g order by g
> g:text | round:numeric | max:numeric | min:user | max:user | justify_days:interval | min:_int4 | max:_int4 | bool_and:bool | bool_or:bool | bit_and:int4 | bit_or:int4 | bit_xor:int4
> a | 1.0 | 2.25 | small | large | 1 mon | {1} | {1,2} | f | t | 0 | 3 | 3
> b | -20.5 | 10.00 | medium | medium | -01:00:00 | {} | {} | t | t | 2 | 6 | 4
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select count(distinct i), count(distinct f), count(distinct c), count(distinct span), sum(distinct i), count(distinct (g, i)), round(sum(distinct f)), round(avg(distinct i), 2) from t
> count:int8 | count:int8 | count:int8 | count:int8 | sum:int8 | count:int8 | round:numeric | round:numeric
> 3 | 3 | 2 | 2 | 9 | 5 | 9999999999999999999999981 | 3.00
select sum(12 / (i - 2)) filter (where i <> 2), count(*) filter (where ok), max(g) filter (where id > 9) from t
> sum:int8 | count:int8 | max:text
> -9 | 2 | NULL
select array_agg(distinct e), array_agg(distinct i order by i desc), array_agg(id order by e desc nulls last, id), string_agg(distinct g, ',') from t
> array_agg:user | array_agg:_int4 | array_agg:_int4 | string_agg:text
> {small,medium,large,NULL} | {NULL,6,2,1} | {1,3,2,4,5} | a,b
select sum(x) from (values ('NaN'::numeric), (1)) v(x)
> sum:numeric
> NaN
select 1 from t having count(*) > 1
> ?column?:int4
> 1
select 1 from t where false having true
> ?column?:int4
> 1
select g, (select sum(t.i) + count(*) from t u) from t group by g order by g
> g:text | ?column?:int8
> a | 8
> b | 13
> NULL | NULL

-- Statistics.
select round(var_pop(i), 6), round(variance(p), 6), round(stddev(i), 6), stddev_pop(f), var_samp(f), var_pop(d), stddev_samp(d) from t
> round:numeric | round:numeric | round:numeric | stddev_pop:numeric | var_samp:numeric | var_pop:float8 | stddev_samp:float8
> 3.687500 | 22.145833 | 2.217356 | 4330127018922193233818618.524010 | 25000000000000000000000030833333333333333333333445.562500 | 6.796875 | 3.010398644698074
select stddev(d), var_pop(d), corr(d, i), covar_samp(d, i), regr_slope(d, i), regr_r2(d, i), regr_count(d, i) from t where id = 1
> stddev:float8 | var_pop:float8 | corr:float8 | covar_samp:float8 | regr_slope:float8 | regr_r2:float8 | regr_count:int8
> NULL | 0 | NULL | NULL | NULL | NULL | 1
select var_pop(x), stddev(x) from (values (1::float8), ('Infinity')) v(x)
> var_pop:float8 | stddev:float8
> NaN | NaN
select corr(d, i)::numeric(9,6), covar_pop(d, i)::numeric(9,6), regr_slope(d, i)::numeric(9,6), regr_intercept(d, i)::numeric(9,6), regr_r2(d, i)::numeric(9,6), regr_sxx(d, i)::numeric(9,6), regr_avgy(d, i) from t
> corr:numeric | covar_pop:numeric | regr_slope:numeric | regr_intercept:numeric | regr_r2:numeric | regr_sxx:numeric | regr_avgy:float8
> 0.967522 | 4.843750 | 1.313559 | 0.262712 | 0.936100 | 14.750000 | 3.875

-- Ordered sets.
select percentile_cont(0.5) within group (order by d), percentile_cont(0.25) within group (order by d desc), percentile_disc(0.5) within group (order by p), percentile_disc(0.5) within group (order by e) from t
> percentile_cont:float8 | percentile_cont:float8 | percentile_disc:numeric | percentile_disc:user
> 3.25 | 5 | 2.25 | medium
select percentile_cont(array[0, 0.5, null]) within group (order by i), percentile_disc(array[0.25, 1]) within group (order by p), percentile_cont(0.25) within group (order by span) from t
> percentile_cont:_float8 | percentile_disc:_numeric | percentile_cont:interval
> {1,2,NULL} | {1.50,10.00} | 15 days -00:30:00
select mode() within group (order by i), mode() within group (order by g desc), mode() within group (order by g), mode() within group (order by e) from t
> mode:int4 | mode:text | mode:text | mode:user
> 2 | b | a | small
select rank(2) within group (order by i), dense_rank(6) within group (order by i), percent_rank(3) within group (order by i desc), cume_dist('a', 2) within group (order by g, i) from t
> rank:int8 | dense_rank:int8 | percent_rank:float8 | cume_dist:float8
> 2 | 3 | 0.4 | 0.5
select percentile_cont(2) within group (order by d) from t
> ERROR 22003

-- Grouping sets.
select g, e, grouping(g, e), count(*) from t group by rollup (g, e) order by 3, 1, 2
> g:text | e:user | grouping:int4 | count:int8
> a | small | 0 | 1
> a | large | 0 | 1
> b | medium | 0 | 1
> b | NULL | 0 | 1
> NULL | NULL | 0 | 1
> a | NULL | 1 | 2
> b | NULL | 1 | 2
> NULL | NULL | 1 | 1
> NULL | NULL | 3 | 5
select rtrim(c), sum(i) from t group by cube (c) order by 1, 2
> rtrim:text | sum:int8
> w | 2
> x | 3
> NULL | 6
> NULL | 11
select g, count(distinct i), array_agg(distinct i) from t group by grouping sets (g, (), ()) having grouping(g) = 1 or g = 'a' order by 1
> g:text | count:int8 | array_agg:_int4
> a | 2 | {1,2}
> NULL | 3 | {1,2,6,NULL}
> NULL | 3 | {1,2,6,NULL}
select count(*) from t where false group by grouping sets ((), g)
> count:int8
> 0
select i + 1, count(*) from t group by i + 1 order by i + 1
> ?column?:int4 | count:int8
> 2 | 1
> 3 | 2
> 7 | 1
> NULL | 1

-- Keys that can fail or hold a subquery, of types that the engine groups by a derived value.
select 3.0 / id = 1.5, min(i) from (select id, i from t) s group by 3.0 / id order by 3.0 / id
> ?column?:bool | min:int4
> f | NULL
> f | 6
> f | 2
> t | 2
> f | 1
select (select span from t u where u.id = t.id) * 0, count(*) from t group by 1 order by 1
> ?column?:interval | count:int8
> 00:00:00 | 3
> NULL | 2

-- Output columns that are alike are separate keys.
select g, g as again, count(*) from t group by cube (1, 2)
> g:text | again:text | count:int8
> NULL | NULL | 1
> NULL | NULL | 1
> NULL | NULL | 1
> NULL | NULL | 5
> NULL | a | 2
> NULL | b | 2
> a | NULL | 2
> a | a | 2
> b | NULL | 2
> b | b | 2
select i + 1, i + 1, count(*) from t group by 1, 2, i + 1
> ?column?:int4 | ?column?:int4 | count:int8
> 2 | 2 | 1
> 3 | 3 | 2
> 7 | 7 | 1
> NULL | NULL | 1
