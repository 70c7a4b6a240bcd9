-- literals and lengths
SELECT B'0101', X'1F', B'', 'x0a'::varbit, '101'::bit(5), '10111'::bit(2), '10111'::varbit(3), '11'::bit
> ?column?:bit | ?column?:bit | ?column?:bit | varbit:varbit | bit:bit | bit:bit | varbit:varbit | bit:bit
> 0101 | 00011111 | "" | 00001010 | 10100 | 10 | 101 | 1
SELECT B'012'
> ERROR 22P02
SELECT 'xG'::varbit
> ERROR 22P02
SELECT '1'::bit(0)
> ERROR 22023
CREATE TABLE flags (id int, fixed bit(4), free varbit(6), many bit(2)[])
> CREATE
INSERT INTO flags VALUES (1, B'1010', B'1', '{01,10}'), (2, '0011', '', NULL), (3, NULL, '011111', '{}')
> INSERT 3
INSERT INTO flags (fixed) VALUES (B'101')
> ERROR 22026
INSERT INTO flags (free) VALUES (B'1010101')
> ERROR 22001
INSERT INTO flags (fixed) SELECT free FROM flags
> ERROR 22026
SELECT * FROM flags ORDER BY free
> id:int4 | fixed:bit | free:varbit | many:_bit
> 2 | 0011 | "" | NULL
> 3 | NULL | 011111 | {}
> 1 | 1010 | 1 | {01,10}
SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'flags'::regclass AND attnum > 1 ORDER BY attnum
> format_type:text
> bit(4)
> bit varying(6)
> bit(2)[]
SELECT data_type, character_maximum_length FROM information_schema.columns WHERE table_name = 'flags' ORDER BY ordinal_position
> data_type:varchar | character_maximum_length:int4
> integer | NULL
> bit | 4
> bit varying | 6
> ARRAY | NULL
SELECT format_type(1560, -1), format_type(1560, NULL), format_type(1561, -1)
> format_type:text | format_type:text | format_type:text
> "\"bit\"" | bit | "\"bit\"[]"

-- operators, on constants and on columns
SELECT B'1100' & B'1010', B'1100' | B'1010', B'1100' # B'1010', ~B'1100', B'1101' << 2, B'1101' >> 1, B'1101' << -9, B'1' || B'01'
> ?column?:bit | ?column?:bit | ?column?:bit | ?column?:bit | ?column?:bit | ?column?:bit | ?column?:bit | ?column?:varbit
> 1000 | 1110 | 0110 | 0011 | 0100 | 0110 | 0000 | 101
SELECT fixed & B'0110', fixed | B'0110', fixed # B'0110', ~fixed, fixed << 1, fixed || free, free & free, fixed > B'0100' FROM flags ORDER BY id
> ?column?:bit | ?column?:bit | ?column?:bit | ?column?:bit | ?column?:bit | ?column?:varbit | ?column?:bit | ?column?:bool
> 0010 | 1110 | 1100 | 0101 | 0100 | 10101 | 1 | t
> 0010 | 0111 | 0101 | 1100 | 0110 | 0011 | "" | f
> NULL | NULL | NULL | NULL | NULL | NULL | 011111 | NULL
SELECT fixed & free FROM flags
> ERROR 22026
SELECT length(free), octet_length(free), bit_count(free), position(B'11' IN free), substring(free FROM 2 FOR 3), free::bit(3) FROM flags ORDER BY id
> length:int4 | octet_length:int4 | bit_count:int8 | position:int4 | substring:bit | free:bit
> 1 | 1 | 1 | 0 | "" | 100
> 0 | 0 | 0 | 0 | "" | 000
> 6 | 1 | 5 | 2 | 111 | 011
SELECT overlay(B'00000' PLACING B'11' FROM 2), get_bit(B'010', 1), set_bit(B'000', 2, 1), substring(B'1100' FROM 0 FOR 2)
> overlay:bit | get_bit:int4 | set_bit:bit | substring:bit
> 01100 | 1 | 001 | 1
SELECT get_bit(B'010', 3)
> ERROR 2202E
SELECT bit_and(fixed), bit_or(fixed), bit_xor(fixed) FROM flags
> bit_and:bit | bit_or:bit | bit_xor:bit
> 0010 | 1011 | 1001
SELECT (28::bit(8) & B'00000100') = B'00000100', (6::bit(7) & B'0000010')::int
> ?column?:bool | int4:int4
> t | 2

-- integers
SELECT 5::bit, 5::bit(4), (-5)::bit(40), 5::bigint::bit(66), B'1110'::int, X'FFFFFFFF'::int, X'FFFFFFFF'::bigint
> bit:bit | bit:bit | bit:bit | bit:bit | int4:int4 | int4:int4 | int8:int8
> 1 | 0101 | 1111111111111111111111111111111111111011 | 000000000000000000000000000000000000000000000000000000000000000101 | 14 | -1 | 4294967295
SELECT n::bit(4), n::bit(40), n::bigint::bit(64)::bigint, n::bit(32)::int, n::bit(31)::int FROM (VALUES (5), (-5), (NULL)) v (n)
> n:bit | n:bit | n:int8 | n:int4 | n:int4
> 0101 | 0000000000000000000000000000000000000101 | 5 | 5 | 5
> 1011 | 1111111111111111111111111111111111111011 | -5 | -5 | 2147483643
> NULL | NULL | NULL | NULL | NULL
SELECT free::bit(6)::int FROM flags ORDER BY id
> free:int4
> 32
> 0
> 31
SELECT X'1FFFFFFFF'::int
> ERROR 22003

-- the key with which BI tools sum across a join
SELECT ('x' || md5(n::text))::bit(64)::bigint, ('x' || substr(md5(n::text), 17))::bit(32)::int, ('x' || md5(n::text))::bit(28)::int, ('x' || md5(n::text))::bit(32)::bigint FROM generate_series(1, 6) n
> int8:int8 | int4:int4 | int4:int4 | int8:int8
> -1383792015730482434 | 674271193 | 248298631 | 3972778110
> -1956185668341324987 | -680056058 | 239969207 | 3839507327
> -4026655064267673757 | 1862696841 | 209839912 | 3357438605
> -4266524885998034046 | 231493786 | 206349347 | 3301589560
> -6305049951010035939 | -1853774213 | 176684903 | 2826958457
> 1619335558399004591 | 1874191880 | 23564433 | 377030940
SELECT s::bit(64)::bigint, s::bit(8)::int, s::bit(7)::int FROM (VALUES ('xff'), ('XAB'), ('101'), (''), (NULL)) v (s)
> s:int8 | s:int4 | s:int4
> -6124895493223874560 | 171 | 85
> -6917529027641081856 | 160 | 80
> -72057594037927936 | 255 | 127
> 0 | 0 | 0
> NULL | NULL | NULL
SELECT s::bit(8)::int FROM (VALUES ('xff'), ('xffz')) v (s)
> ERROR 22P02
SELECT ('x' || md5('a'))::bit(64)::bigint
> int8:int8
> 919145239626757800
CREATE VIEW masked AS SELECT fixed & B'0110' AS a, id::bit(3) AS b FROM flags
> CREATE
SELECT pg_get_viewdef('masked')
> pg_get_viewdef:text
> " SELECT (flags.fixed & '0110'::\"bit\") AS a,\n    (flags.id)::bit(3) AS b\n   FROM flags;"
