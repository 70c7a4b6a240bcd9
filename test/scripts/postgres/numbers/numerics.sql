create table m (id int, price numeric(10,2), rate numeric(6,4), wide numeric(38,0), free numeric, qty int)
> CREATE
insert into m values (1, 12.50, 0.0825, 99999999999999999999999999999999999999, 1.50, 4), (2, -0.05, 1, 1, -1.5, 3), (3, 0, 0.5, -5, 0, 0), (4, 99999999.99, 99.9999, 7, 1e30, 2147483647), (5, null, null, null, null, null), (6, 2.5, 0.3333, 10, 1.5, 7)
> INSERT 6

-- Results have Postgres's scale.
select price + rate, price - 1, price * rate, price * qty, price * price * price, -price, abs(price), price % 0.3, sign(price) from m order by id
> ?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:numeric | abs:numeric | ?column?:numeric | sign:numeric
> 12.5825 | 11.50 | 1.031250 | 50.00 | 1953.125000 | -12.50 | 12.50 | 0.20 | 1
> 0.9500 | -1.05 | -0.050000 | -0.15 | -0.000125 | 0.05 | 0.05 | -0.05 | -1
> 0.5000 | -1.00 | 0.000000 | 0.00 | 0.000000 | 0.00 | 0.00 | 0.00 | 0
> 100000099.9899 | 99999998.99 | 9999989999.000001 | 214748364678525163.53 | 999999999700000000029999.999999 | -99999999.99 | 99999999.99 | 0.09 | 1
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 2.8333 | 1.50 | 0.833250 | 17.50 | 15.625000 | -2.50 | 2.50 | 0.10 | 1
select free + price, free * free, free / 7, free % 4, -free, round(free, 1) from m order by id
> ?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:numeric | round:numeric
> 14.00 | 2.2500 | 0.21428571428571428571 | 1.50 | -1.50 | 1.5
> -1.55 | 2.25 | -0.21428571428571428571 | -1.5 | 1.5 | -1.5
> 0.00 | 0 | 0.00000000000000000000 | 0 | 0 | 0.0
> 1000000000000000000000099999999.99 | 1000000000000000000000000000000000000000000000000000000000000 | 142857142857142857142857142857 | 0 | -1000000000000000000000000000000 | 1000000000000000000000000000000.0
> NULL | NULL | NULL | NULL | NULL | NULL
> 4.00 | 2.25 | 0.21428571428571428571 | 1.5 | -1.5 | 1.5
select 1 / 3.0, 10 / 4.0, 1e20 / 3, 0.1 + 0.2, 2 ^ 0.5, div(7.5, 2), 'NaN'::numeric + 1, 'Infinity'::numeric * -1
> ?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:numeric | ?column?:numeric | div:numeric | ?column?:numeric | ?column?:numeric
> 0.33333333333333333333 | 2.5000000000000000 | 33333333333333333333 | 0.3 | 1.4142135623730950 | 3 | NaN | -Infinity
select price / qty from m
> ERROR 22012
select price % 0 from m
> ERROR 22012

-- Rounding.
select round(price), round(price, 1), round(price, 4), round(price, -1), trunc(price, 1), floor(price), ceil(price), round(price, id - 2) from m order by id
> round:numeric | round:numeric | round:numeric | round:numeric | trunc:numeric | floor:numeric | ceil:numeric | round:numeric
> 13 | 12.5 | 12.5000 | 10 | 12.5 | 12 | 13 | 10
> 0 | -0.1 | -0.0500 | 0 | 0.0 | -1 | 0 | 0
> 0 | 0.0 | 0.0000 | 0 | 0.0 | 0 | 0 | 0.0
> 100000000 | 100000000.0 | 99999999.9900 | 100000000 | 99999999.9 | 99999999 | 100000000 | 99999999.99
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 3 | 2.5 | 2.5000 | 0 | 2.5 | 2 | 3 | 2.5000
select round(price / 3, 2), floor(price / 0.05), ceil(price / 2.5), trunc(price / 7, 3), (price / 5)::int, (price / 8)::numeric(12,3), round(price / 7, -2) from m order by id
> round:numeric | floor:numeric | ceil:numeric | trunc:numeric | int4:int4 | numeric:numeric | round:numeric
> 4.17 | 250 | 5 | 1.785 | 3 | 1.563 | 0
> -0.02 | -1 | 0 | -0.007 | 0 | -0.006 | 0
> 0.00 | 0 | 0 | 0.000 | 0 | 0.000 | 0
> 33333333.33 | 1999999999 | 40000000 | 14285714.284 | 20000000 | 12499999.999 | 14285700
> NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 0.83 | 50 | 1 | 0.357 | 1 | 0.313 | 0
select round(1.005 * qty / qty, 2), floor(qty / 3.0 * 3 + 0.0000001), round(price / 3 - price / 3, 12) from m where qty > 0 order by id
> round:numeric | floor:numeric | round:numeric
> 1.01 | 4 | 0.000000000000
> 1.01 | 3 | 0.000000000000
> 1.01 | 2147483647 | 0.000000000000
> 1.01 | 7 | 0.000000000000
select price::int, price::numeric(12,1), rate::numeric(4,1), price::float8, price::text, rate::numeric(4,4)::text from m where id in (1, 3) order by id
> price:int4 | price:numeric | rate:numeric | price:float8 | price:text | rate:text
> 13 | 12.5 | 0.1 | 12.5 | 12.50 | 0.0825
> 0 | 0.0 | 0.5 | 0 | 0.00 | 0.5000
select rate::numeric(4,2) from m
> ERROR 22003
select free::numeric(10,2) from m
> ERROR 22003
select free::int, free::numeric(3,0), free::float8, free::text::numeric from m where id <> 4 order by id
> free:int4 | free:numeric | free:float8 | free:numeric
> 2 | 2 | 1.5 | 1.50
> -2 | -2 | -1.5 | -1.5
> 0 | 0 | 0 | 0
> NULL | NULL | NULL | NULL
> 2 | 2 | 1.5 | 1.5
select wide::int8 from m
> ERROR 22003

-- Comparisons between forms.
select wide > price, wide = 10.0, wide > 0.001, free = 1.5, free < price, price / 5 = 2.5, price / 3 > rate, qty = price from m order by id
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> t | f | t | t | t | t | t | f
> t | f | t | f | t | f | f | f
> f | f | f | f | f | f | f | t
> f | f | t | f | f | f | t | f
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> t | t | t | t | t | f | t | f
select id from m order by free desc, id
> id:int4
> 5
> 4
> 1
> 6
> 3
> 2
select count(*), count(distinct free) from m group by free order by free
> count:int8 | count:int8
> 1 | 1
> 1 | 1
> 2 | 1
> 1 | 1
> 1 | 0
select a.id, b.id from m a join m b on a.free = b.price - 1 order by 1, 2
> id:int4 | id:int4
> 1 | 6
> 6 | 6
select id from m where price in (12.5, 2.500, 7) or free in (0.00, 1e30) order by id
> id:int4
> 1
> 3
> 4
> 6

-- Branches keep their own scales.
select coalesce(price, 0), case when id = 1 then rate when id = 2 then 1 else price end, greatest(price, 1), least(free, price), nullif(price, 2.5) from m order by id
> coalesce:numeric | price:numeric | greatest:numeric | least:numeric | nullif:numeric
> 12.50 | 0.0825 | 12.50 | 1.50 | 12.50
> -0.05 | 1 | 1 | -1.5 | -0.05
> 0.00 | 0.00 | 1 | 0 | 0.00
> 99999999.99 | 99999999.99 | 99999999.99 | 99999999.99 | 99999999.99
> 0 | NULL | 1 | NULL | NULL
> 2.50 | 2.50 | 2.50 | 1.5 | NULL
select coalesce(price, 0) * 2 + 0.1, coalesce(price, 0)::text || '!' from m order by 1
> ?column?:numeric | ?column?:text
> 0.00 | -0.05!
> 0.10 | 0.00!
> 0.1 | 0!
> 5.10 | 2.50!
> 25.10 | 12.50!
> 200000000.08 | 99999999.99!
select sum(case when id < 3 then price else 0 end), sum(case when id > 9 then price else 0 end), max(coalesce(price, 0)) from m
> sum:numeric | sum:numeric | max:numeric
> 12.45 | 0 | 99999999.99
select price from m where id < 3 union all select rate from m where id < 3 union all select 10 order by 1
> price:numeric
> -0.05
> 0.0825
> 1.0000
> 10
> 12.50
select * from (values (1), (1.50), (null), (-2.125)) v order by 1
> column1:numeric
> -2.125
> 1
> 1.50
> NULL
select array[price, rate], row(price, free), array[1.0, 2] = array[1, 2.00] from m order by id
> array:_numeric | row:record | ?column?:bool
> {12.50,0.0825} | (12.50,1.50) | t
> {-0.05,1.0000} | (-0.05,-1.5) | t
> {0.00,0.5000} | (0.00,0) | t
> {99999999.99,99.9999} | (99999999.99,1000000000000000000000000000000) | t
> {NULL,NULL} | (,) | t
> {2.50,0.3333} | (2.50,1.5) | t

-- Exact functions.
select sqrt(2.0), sqrt(1e10), exp(1.0), ln(10.0), ln(1.0001), log(100.0), log(2, 1024.0), power(1.1, 10), power(2.0, -3), 10.0 ^ 2.5
> sqrt:numeric | sqrt:numeric | exp:numeric | ln:numeric | ln:numeric | log:numeric | log:numeric | power:numeric | power:numeric | ?column?:numeric
> 1.414213562373095 | 100000.00000000000 | 2.7182818284590452 | 2.3025850929940457 | 0.00009999500033330834 | 2.0000000000000000 | 10.0000000000000000 | 2.5937424601000000 | 0.1250000000000000 | 316.22776601683793
select scale(free), min_scale(free), trim_scale(price), gcd(price, 0.75), lcm(price, 2), width_bucket(price, 0, 25, 10) from m order by id
> scale:int4 | min_scale:int4 | trim_scale:numeric | gcd:numeric | lcm:numeric | width_bucket:int4
> 2 | 1 | 12.5 | 0.25 | 50.00 | 6
> 1 | 1 | -0.05 | 0.05 | 2.00 | 0
> 0 | 0 | 0 | 0.75 | 0.00 | 1
> 0 | 0 | 99999999.99 | 0.03 | 19999999998.00 | 11
> NULL | NULL | NULL | NULL | NULL | NULL
> 1 | 1 | 2.5 | 0.25 | 10.00 | 2
select factorial(20), factorial(0)
> factorial:numeric | factorial:numeric
> 2432902008176640000 | 1
select ln(0.0)
> ERROR 2201E
select sqrt(price) from m
> ERROR 2201F
select round(sqrt(abs(price)), 6), round(power(rate, 2), 6), round(ln(abs(price) + 1), 6) from m order by id
> round:numeric | round:numeric | round:numeric
> 3.535534 | 0.006806 | 2.602690
> 0.223607 | 1.000000 | 0.048790
> 0.000000 | 0.250000 | 0.000000
> 10000.000000 | 9999.980000 | 18.420681
> NULL | NULL | NULL
> 1.581139 | 0.111089 | 1.252763

-- A quotient just short of a whole number stays short of it.
create table moments (t timestamptz, b int8)
> CREATE
insert into moments values ('2023-12-31 23:59:59.999999+00', 1700000000999999), ('2024-01-01 00:00:00.000001+00', -1700000000000001), ('1901-01-01 00:00+00', 9223372036854775807), (null, null)
> INSERT 4
select floor(extract(epoch from t) / 86400) * 86400, ceil(extract(epoch from t) / 300), trunc(extract(epoch from t) / -60), floor(b / 1000000.0), ceil(b / 1e6), floor(b / 0.5) from moments order by t
> ?column?:numeric | ceil:numeric | trunc:numeric | floor:numeric | ceil:numeric | floor:numeric
> -2177452800 | -7258176 | 36290880 | 9223372036854 | 9223372036855 | 18446744073709551614
> 1703980800 | 5680224 | -28401119 | 1700000000 | 1700000001 | 3400000001999998
> 1704067200 | 5680225 | -28401120 | -1700000001 | -1700000000 | -3400000000000002
> NULL | NULL | NULL | NULL | NULL | NULL
select floor(b / 0.0) from moments
> ERROR 22012

-- Scales survive subqueries.
create table costs (id int, cost numeric(6,2))
> CREATE
insert into costs values (1, 10.50), (2, null), (3, 0)
> INSERT 3
select coalesce((select sum(cost) from costs c where c.id = costs.id), 0), (select coalesce(c.cost, 0) from costs c where c.id = costs.id), case when exists (select where id = 1) then cost else 0 end, to_json(coalesce((select cost), 0)) from costs order by id
> coalesce:numeric | coalesce:numeric | case:numeric | to_json:json
> 10.50 | 10.50 | 10.50 | 10.50
> 0 | 0 | 0 | 0
> 0.00 | 0.00 | 0 | 0.00
