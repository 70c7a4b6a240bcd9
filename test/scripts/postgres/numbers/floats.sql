create table f (id int, r float4, d float8)
> CREATE
insert into f values (1, 1.5, 1.5), (2, -2.5, -2.5), (3, 0, 0), (4, 'NaN', 'NaN'), (5, 'Infinity', 'Infinity'), (6, '-Infinity', '-Infinity'), (7, 0.1, 0.1), (8, null, null)
> INSERT 8

select r + r, r * d, d - 1, d / 4, -d, abs(r), r = d, r < d from f order by id
> ?column?:float4 | ?column?:float8 | ?column?:float8 | ?column?:float8 | ?column?:float8 | abs:float4 | ?column?:bool | ?column?:bool
> 3 | 2.25 | 0.5 | 0.375 | -1.5 | 1.5 | t | f
> -5 | 6.25 | -3.5 | -0.625 | 2.5 | 2.5 | t | f
> 0 | 0 | -1 | 0 | -0 | 0 | t | f
> NaN | NaN | NaN | NaN | NaN | NaN | t | f
> Infinity | Infinity | Infinity | Infinity | -Infinity | Infinity | t | f
> -Infinity | Infinity | -Infinity | -Infinity | Infinity | Infinity | t | f
> 0.2 | 0.010000000149011612 | -0.9 | 0.025 | -0.1 | 0.1 | f | f
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select d * d + d * 2 - d / 3 + d * d * d * d + d * 5 from f order by id
> ?column?:float8
> 17.3125
> 28.645833333333336
> 0
> NaN
> NaN
> NaN
> 0.6767666666666667
> NULL
select round(d), floor(d), ceil(d), trunc(d), sign(d) from f order by id
> round:float8 | floor:float8 | ceil:float8 | trunc:float8 | sign:float8
> 2 | 1 | 2 | 1 | 1
> -2 | -3 | -2 | -2 | -1
> 0 | 0 | 0 | 0 | 0
> NaN | NaN | NaN | NaN | 0
> Infinity | Infinity | Infinity | Infinity | 1
> -Infinity | -Infinity | -Infinity | -Infinity | -1
> 0 | 0 | 1 | 0 | 1
> NULL | NULL | NULL | NULL | NULL
select d from f order by d desc nulls last
> d:float8
> NaN
> Infinity
> 1.5
> 0.1
> 0
> -2.5
> -Infinity
> NULL
select 1 / d from f
> ERROR 22012
select d / 0 from f where id in (4, 8) order by id
> ?column?:float8
> NaN
> NULL
select d * 1e308 * 10 from f where id = 1
> ERROR 22003
select (d * 1e308 * 10 - 1) * d from f where id = 1
> ERROR 22003
select r * 3e38::float4 from f where id = 1
> ERROR 22003
select 1e-300::float8 * 1e-300::float8
> ERROR 22003

-- Casts.
select d::int, r::int2, d::numeric, r::numeric, d::numeric(5,1), d::float4 from f where id in (1, 2, 3, 7) order by id
> d:int4 | r:int2 | d:numeric | r:numeric | d:numeric | d:float4
> 2 | 2 | 1.5 | 1.5 | 1.5 | 1.5
> -2 | -2 | -2.5 | -2.5 | -2.5 | -2.5
> 0 | 0 | 0 | 0 | 0.0 | 0
> 0 | 0 | 0.1 | 0.1 | 0.1 | 0.1
select d::numeric, d::text, r::text, d::text::float8 from f order by id
> d:numeric | d:text | r:text | d:float8
> 1.5 | 1.5 | 1.5 | 1.5
> -2.5 | -2.5 | -2.5 | -2.5
> 0 | 0 | 0 | 0
> NaN | NaN | NaN | NaN
> Infinity | Infinity | Infinity | Infinity
> -Infinity | -Infinity | -Infinity | -Infinity
> 0.1 | 0.1 | 0.1 | 0.1
> NULL | NULL | NULL | NULL
select d::int from f
> ERROR 22003
select (d * 1e30)::int8 from f where id = 1
> ERROR 22003
select (d * 1e300)::float4 from f where id = 1
> ERROR 22003
select (d + 0.505)::numeric(5,2), (d * 1e20)::numeric, (d / 1e9)::numeric::text from f where id = 1
> numeric:numeric | numeric:numeric | text:text
> 2.01 | 150000000000000000000 | 0.0000000015

-- Functions.
select sqrt(abs(d)), cbrt(d * 18), exp(d), power(d, 2), d ^ 0, atan(d), tanh(d), degrees(d), radians(d) from f order by id
> sqrt:float8 | cbrt:float8 | exp:float8 | power:float8 | ?column?:float8 | atan:float8 | tanh:float8 | degrees:float8 | radians:float8
> 1.224744871391589 | 3.0000000000000004 | 4.4816890703380645 | 2.25 | 1 | 0.982793723247329 | 0.9051482536448664 | 85.94366926962348 | 0.026179938779914945
> 1.5811388300841898 | -3.5568933044900626 | 0.0820849986238988 | 6.25 | 1 | -1.1902899496825317 | -0.9866142981514303 | -143.2394487827058 | -0.04363323129985824
> 0 | 0 | 1 | 0 | 1 | 0 | 0 | 0 | 0
> NaN | NaN | NaN | NaN | 1 | NaN | NaN | NaN | NaN
> Infinity | Infinity | Infinity | Infinity | 1 | 1.5707963267948966 | 1 | Infinity | Infinity
> Infinity | -Infinity | 0 | Infinity | 1 | -1.5707963267948966 | -1 | -Infinity | -Infinity
> 0.31622776601683794 | 1.21644039911468 | 1.1051709180756477 | 0.010000000000000002 | 1 | 0.09966865249116204 | 0.09966799462495582 | 5.729577951308232 | 0.0017453292519943296
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select ln(d), log(d), sin(d), cos(d), tan(d), cot(d), atan2(d, 2) from f where id in (1, 4, 7) order by id
> ln:float8 | log:float8 | sin:float8 | cos:float8 | tan:float8 | cot:float8 | atan2:float8
> 0.4054651081081644 | 0.17609125905568124 | 0.9974949866040544 | 0.0707372016677029 | 14.101419947171719 | 0.07091484430265245 | 0.6435011087932844
> NaN | NaN | NaN | NaN | NaN | NaN | NaN
> -2.3025850929940455 | -1 | 0.09983341664682815 | 0.9950041652780258 | 0.10033467208545055 | 9.966644423259238 | 0.049958395721942765
select sqrt(d) from f
> ERROR 2201F
select ln(d) from f where id = 3
> ERROR 2201E
select asin(d) from f where id = 1
> ERROR 22003
select power(d, 0.5) from f where id = 2
> ERROR 2201F
select power(d, -1) from f where id = 3
> ERROR 2201F
select exp(d * 1000) from f where id = 1
> ERROR 22003
select a, sind(a), cosd(a), tand(a), cotd(a) from generate_series(-90, 360, 90) a
> a:int4 | sind:float8 | cosd:float8 | tand:float8 | cotd:float8
> -90 | -1 | 0 | -Infinity | 0
> 0 | 0 | 1 | 0 | Infinity
> 180 | 0 | -1 | 0 | -Infinity
> 270 | -1 | 0 | -Infinity | 0
> 360 | 0 | 1 | 0 | Infinity
> 90 | 1 | 0 | Infinity | 0
select sind(30), cosd(60), tand(45), asind(0.5), acosd(-0.5), atand(1), atan2d(-1, 0), pi()
> sind:float8 | cosd:float8 | tand:float8 | asind:float8 | acosd:float8 | atand:float8 | atan2d:float8 | pi:float8
> 0.5 | 0.5 | 1 | 30 | 120 | 45 | -90 | 3.141592653589793
select width_bucket(d, 0, 2, 4), width_bucket(d, 2, -3, 5) from f where id <> 4 order by id
> width_bucket:int4 | width_bucket:int4
> 4 | 1
> 0 | 5
> 1 | 3
> 5 | 0
> 0 | 6
> 1 | 2
> NULL | NULL
select width_bucket(d, 0, 2, 4) from f where id = 4
> ERROR 2201G
select random() between 0 and 1, count(distinct random()) from f
> ?column?:bool | count:int8
> t | 8
