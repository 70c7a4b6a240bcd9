-- A margin of exactly ten cents, in a table large enough for precision statistics.
create table sale as select (2 * (i / 100.0 + 0.10))::numeric(10,2) as total, 2 as qty, (i / 100.0)::numeric(10,2) as cost from generate_series(1, 10000) i
> SELECT 10000
select count(*) from sale where total / qty - cost >= 0.10
> count:int8
> 10000
select count(distinct total / qty - cost), sum(trunc(total / qty - cost, 2)), sum(total / qty), max(cost / total) from sale
> count:int8 | sum:numeric | sum:numeric | max:numeric
> 1 | 1000.00 | 501050.00000000000000000000 | 0.49950049950049950050
create table loose as select total::numeric, qty, cost::numeric from sale
> SELECT 10000
select count(*) from loose where total / qty - cost < 0.10
> count:int8
> 0

-- A zero divisor fails wherever the quotient is used, and only where it is reached.
select sum(total / (qty - 2)) from sale
> ERROR 22012
select count(*) from sale where total / (qty - 2) > 1
> ERROR 22012
select max(round(total / (qty - 2), 2)) from sale
> ERROR 22012
select sum(case when qty <> 2 then total / (qty - 2) else 0.0 end), sum(total / (qty - 2)) filter (where qty <> 2), sum(coalesce(cost / 3, total / (qty - 2))) from sale
> sum:numeric | sum:numeric | sum:numeric
> 0.0 | NULL | 166683.33333333333333330000

-- Boundaries.
select round(max(x) - avg(x), 2) from (values (8.00::numeric(10,2)), (8.01::numeric(10,2))) v(x)
> round:numeric
> 0.01
select avg(b), avg(b)::bigint, variance(b) from (values (1234567890123456789), (1234567890123456791)) v(b)
> avg:numeric | avg:int8 | variance:numeric
> 1234567890123456790 | 1234567890123456790 | 2.0000000000000000
select round(x / 1, 2) from (values (98765432109876.54::numeric(18,2)), (0::numeric(18,2))) v(x)
> round:numeric
> 0.00
> 98765432109876.54
select floor(extract(epoch from t) / 86400) from (values (timestamp '2024-01-01 23:59:59.999999'), ('2024-01-02')) v(t)
> floor:numeric
> 19723
> 19724

-- Past 38 digits, and not finite.
select sum(x), sum(x * x), max(x + x) from (values (99999999999999999999999999999999999999::numeric(38,0)), (99999999999999999999999999999999999998)) v(x)
> sum:numeric | sum:numeric | max:numeric
> 199999999999999999999999999999999999997 | 19999999999999999999999999999999999999400000000000000000000000000000000000005 | 199999999999999999999999999999999999998
select sum(x), avg(x), stddev(x), count(*) filter (where x / 3 > 1) from (values (1.5), ('Infinity'::numeric)) v(x)
> sum:numeric | avg:numeric | stddev:numeric | count:int8
> Infinity | Infinity | NaN | 1
select sum(x), avg(x), round(max(x) / 2, 1) from (values (1.5), ('NaN'::numeric), (1e-70)) v(x)
> sum:numeric | avg:numeric | round:numeric
> NaN | NaN | NaN

-- DISTINCT in each grouping set, and a volatile operand that is drawn once.
select g, sum(distinct x / 3), var_pop(distinct x), array_agg(distinct x / 2) from (values (1, 2.0), (1, -2.0), (2, 2.0), (2, 2.0)) v(g, x) group by rollup (g)
> g:int4 | sum:numeric | var_pop:numeric | array_agg:_numeric
> 1 | 0.00000000000000000000 | 4.0000000000000000 | {-1.00000000000000000000,1.00000000000000000000}
> 2 | 0.66666666666666666667 | 0 | {1.00000000000000000000}
> NULL | 0.00000000000000000000 | 4.0000000000000000 | {-1.00000000000000000000,1.00000000000000000000}
create sequence drawn
> CREATE
select sum(nextval('drawn') / 3.0) from generate_series(1, 1)
> sum:numeric
> 0.33333333333333333333
select round(nextval('drawn') / 3.0, 1) from generate_series(1, 1)
> round:numeric
> 0.7
select nextval('drawn')
> nextval:int8
> 3

-- Equality of char(n), whose constants are padded to match.
select c = 'é', c = 'é      ', c <> 'é', c in ('much too long', 'ab'), c = d from (values ('é'::char(3), 'é'::char(5)), ('ab', 'a')) v(c, d)
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> f | f | t | t | f
> t | t | f | f | t
