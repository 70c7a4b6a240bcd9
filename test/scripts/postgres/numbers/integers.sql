create table n (id int, s int2, i int4, b int8)
> CREATE
insert into n values (1, 7, 7, 7), (2, -7, -7, -7), (3, 0, 0, 0), (4, 32767, 2147483647, 9223372036854775807), (5, -32768, -2147483648, -9223372036854775808), (6, null, null, null)
> INSERT 6

-- Division truncates, and the remainder has the sign of the dividend.
select s / 2::int2, i / 2, b / -2, s % 3::int2, i % -1, b % -3, mod(i, 4) from n order by id
> ?column?:int2 | ?column?:int4 | ?column?:int8 | ?column?:int2 | ?column?:int4 | ?column?:int8 | mod:int4
> 3 | 3 | -3 | 1 | 0 | 1 | 3
> -3 | -3 | 3 | -1 | 0 | -1 | -3
> 0 | 0 | 0 | 0 | 0 | 0 | 0
> 16383 | 1073741823 | -4611686018427387903 | 1 | 0 | 1 | 3
> -16384 | -1073741824 | 4611686018427387904 | -2 | 0 | -2 | 0
> NULL | NULL | NULL | NULL | NULL | NULL | NULL
select i / s, i % s, b / i from n where id <> 3 order by id
> ?column?:int4 | ?column?:int4 | ?column?:int8
> 1 | 0 | 1
> 1 | 0 | 1
> 65538 | 1 | 4294967298
> 65536 | 0 | 4294967296
> NULL | NULL | NULL
select 1 / i from n
> ERROR 22012
select 1 % i from n
> ERROR 22012
select i / 0 from n where id = 6
> ?column?:int4
> NULL
select case when i = 0 then 0 else 14 / i end from n order by id
> case:int4
> 2
> -2
> 0
> 0
> 0
> NULL
select case when id > 0 then 1 / 0 else 1 end from n where id = 1
> ERROR 22012

-- Overflow is judged in the type of the result.
select s + s from n
> ERROR 22003
select i + 1 from n
> ERROR 22003
select b * 2 from n
> ERROR 22003
select -i from n
> ERROR 22003
select abs(s) from n
> ERROR 22003
select i / -1 from n
> ERROR 22003
select s + i::int8, i * 2::int8, s * 2 from n order by id
> ?column?:int8 | ?column?:int8 | ?column?:int4
> 14 | 14 | 14
> -14 | -14 | -14
> 0 | 0 | 0
> 2147516414 | 4294967294 | 65534
> -2147516416 | -4294967296 | -65536
> NULL | NULL | NULL
select i::int2 from n
> ERROR 22003
select b::int4 from n
> ERROR 22003

-- Bits.
select s & 5::int2, i | 8, b # 3, ~i, s << 4, i << 31, b << 62, i << 33, i >> 1, b >> 65, s >> 20 from n order by id
> ?column?:int2 | ?column?:int4 | ?column?:int8 | ?column?:int4 | ?column?:int2 | ?column?:int4 | ?column?:int8 | ?column?:int4 | ?column?:int4 | ?column?:int8 | ?column?:int2
> 5 | 15 | 4 | -8 | 112 | -2147483648 | -4611686018427387904 | 14 | 3 | 3 | 0
> 1 | -7 | -6 | 6 | -112 | -2147483648 | 4611686018427387904 | -14 | -4 | -4 | -1
> 0 | 8 | 3 | -1 | 0 | 0 | 0 | 0 | 0 | 0 | 0
> 5 | 2147483647 | 9223372036854775804 | -2147483648 | -16 | -2147483648 | -4611686018427387904 | -2 | 1073741823 | 4611686018427387903 | 0
> 0 | -2147483640 | -9223372036854775805 | 2147483647 | 0 | 0 | 0 | 0 | -1073741824 | -4611686018427387904 | -1
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select 1 << 31, -1 >> 1, 1::int2 << 15, 1::int8 << 63, 5 # 1
> ?column?:int4 | ?column?:int4 | ?column?:int2 | ?column?:int8 | ?column?:int4
> -2147483648 | -1 | -32768 | -9223372036854775808 | 4
select gcd(i, 21), lcm(i, 3), i::bool, (i > 0)::int from n where id < 4 order by id
> gcd:int4 | lcm:int4 | i:bool | int4:int4
> 7 | 21 | t | 1
> 7 | 21 | t | 0
> 21 | 0 | f | 0
select gcd(-2147483648, 0)
> ERROR 22003

-- Series.
select * from generate_series(10, 1, -4) with ordinality
> generate_series:int4 | ordinality:int8
> 10 | 1
> 2 | 3
> 6 | 2
select generate_series(1, id), id from n where id < 4 order by id
> generate_series:int4 | id:int4
> 1 | 1
> 1 | 2
> 2 | 2
> 1 | 3
> 2 | 3
> 3 | 3
select id, g from n, generate_series(5, id) g order by 1, 2
> id:int4 | g:int4
> 5 | 5
> 6 | 5
> 6 | 6
select * from generate_series(1, 3, 0)
> ERROR 22023
select * from generate_series(0.5, 2, 0.75)
> generate_series:numeric
> 0.5
> 1.25
> 2.00
select * from generate_series(1, null::int)
> generate_series:int4
select count(*), sum(g) from generate_series(1, 100000) g
> count:int8 | sum:int8
> 100000 | 5000050000

-- Object ids.
select i::oid, i::oid::int4, i::oid::int8, i::oid > 7 from n order by id
> i:oid | i:int4 | i:int8 | ?column?:bool
> 7 | 7 | 7 | f
> 4294967289 | -7 | 4294967289 | t
> 0 | 0 | 0 | f
> 2147483647 | 2147483647 | 2147483647 | t
> 2147483648 | -2147483648 | 2147483648 | t
> NULL | NULL | NULL | NULL
select b::oid from n
> ERROR 22003
select num_nulls(i, null, 'a'), num_nonnulls(variadic array[i, s]) from n order by id
> num_nulls:int4 | num_nonnulls:int4
> 1 | 2
> 1 | 2
> 1 | 2
> 1 | 2
> 1 | 2
> 2 | 0
