-- text, and canonical forms
SELECT '[1,5]'::int4range, '(1,5)'::int8range, '(1,2)'::int4range, ' EMPTY '::numrange, '[1.50,1.5]'::numrange, '[,]'::int4range, '["1", 3 )'::int4range
> int4range:int4range | int8range:int8range | int4range:int4range | numrange:numrange | numrange:numrange | int4range:int4range | int4range:int4range
> [1,6) | [2,5) | empty | empty | [1.50,1.5] | (,) | [1,3)
SELECT '[2020-01-01,2020-01-31]'::daterange, '(-infinity,infinity]'::daterange, '[2020-01-01,infinity)'::tsrange, '[0044-03-15 BC,0001-01-01)'::daterange
> daterange:daterange | daterange:daterange | tsrange:tsrange | daterange:daterange
> [2020-01-01,2020-02-01) | (-infinity,infinity] | ["2020-01-01 00:00:00",infinity) | ["0044-03-15 BC",0001-01-01)
SELECT '[5,1]'::int4range
> ERROR 22000
SELECT '[1,2'::int4range
> ERROR 22P02
SELECT '[1,2,3)'::int4range
> ERROR 22P02
SELECT '[a,2)'::int4range
> ERROR 22P02
SELECT '[1,2147483647]'::int4range
> ERROR 22003
SELECT int4range(1, 5, '(]'), numrange(NULL, 2.5), daterange('2020-01-01', NULL, '[]'), tstzrange('2020-01-01 12:00+02', '2020-01-02')
> int4range:int4range | numrange:numrange | daterange:daterange | tstzrange:tstzrange
> [2,6) | (,2.5) | [2020-01-01,) | ["2020-01-01 10:00:00+00","2020-01-02 00:00:00+00")
SELECT int4range(1, 2, 'x')
> ERROR 42601
SELECT int4range(1, 2, NULL)
> ERROR 22000

-- each operator on each pair
CREATE TABLE spans (r int4range, n numrange)
> CREATE
INSERT INTO spans VALUES ('empty', 'empty'), ('[1,5)', '[1,5)'), ('[5,8)', '[5.0,8]'), ('(,3)', '(,1]'), ('[4,)', '(5,)'), ('(,)', '[-2.5,-2.25)'), (NULL, NULL)
> INSERT 7
SELECT a.r, b.r, a.r && b.r, a.r @> b.r, a.r <@ b.r, a.r << b.r, a.r >> b.r, a.r &< b.r, a.r &> b.r, a.r -|- b.r, a.r < b.r, a.r * b.r, range_merge(a.r, b.r) FROM spans a, spans b ORDER BY 1, 2
> r:int4range | r:int4range | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:int4range | range_merge:int4range
> empty | empty | f | t | t | f | f | f | f | f | f | empty | empty
> empty | (,3) | f | f | t | f | f | f | f | f | t | empty | (,3)
> empty | (,) | f | f | t | f | f | f | f | f | t | empty | (,)
> empty | [1,5) | f | f | t | f | f | f | f | f | t | empty | [1,5)
> empty | [4,) | f | f | t | f | f | f | f | f | t | empty | [4,)
> empty | [5,8) | f | f | t | f | f | f | f | f | t | empty | [5,8)
> empty | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> (,3) | empty | f | t | f | f | f | f | f | f | f | empty | (,3)
> (,3) | (,3) | t | t | t | f | f | t | t | f | f | (,3) | (,3)
> (,3) | (,) | t | f | t | f | f | t | t | f | t | (,3) | (,)
> (,3) | [1,5) | t | f | f | f | f | t | f | f | t | [1,3) | (,5)
> (,3) | [4,) | f | f | f | t | f | t | f | f | t | empty | (,)
> (,3) | [5,8) | f | f | f | t | f | t | f | f | t | empty | (,8)
> (,3) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> (,) | empty | f | t | f | f | f | f | f | f | f | empty | (,)
> (,) | (,3) | t | t | f | f | f | f | t | f | f | (,3) | (,)
> (,) | (,) | t | t | t | f | f | t | t | f | f | (,) | (,)
> (,) | [1,5) | t | t | f | f | f | f | f | f | t | [1,5) | (,)
> (,) | [4,) | t | t | f | f | f | t | f | f | t | [4,) | (,)
> (,) | [5,8) | t | t | f | f | f | f | f | f | t | [5,8) | (,)
> (,) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> [1,5) | empty | f | t | f | f | f | f | f | f | f | empty | [1,5)
> [1,5) | (,3) | t | f | f | f | f | f | t | f | f | [1,3) | (,5)
> [1,5) | (,) | t | f | t | f | f | t | t | f | f | [1,5) | (,)
> [1,5) | [1,5) | t | t | t | f | f | t | t | f | f | [1,5) | [1,5)
> [1,5) | [4,) | t | f | f | f | f | t | f | f | t | [4,5) | [1,)
> [1,5) | [5,8) | f | f | f | t | f | t | f | t | t | empty | [1,8)
> [1,5) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> [4,) | empty | f | t | f | f | f | f | f | f | f | empty | [4,)
> [4,) | (,3) | f | f | f | f | t | f | t | f | f | empty | (,)
> [4,) | (,) | t | f | t | f | f | t | t | f | f | [4,) | (,)
> [4,) | [1,5) | t | f | f | f | f | f | t | f | f | [4,5) | [1,)
> [4,) | [4,) | t | t | t | f | f | t | t | f | f | [4,) | [4,)
> [4,) | [5,8) | t | t | f | f | f | f | f | f | t | [5,8) | [4,)
> [4,) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> [5,8) | empty | f | t | f | f | f | f | f | f | f | empty | [5,8)
> [5,8) | (,3) | f | f | f | f | t | f | t | f | f | empty | (,8)
> [5,8) | (,) | t | f | t | f | f | t | t | f | f | [5,8) | (,)
> [5,8) | [1,5) | f | f | f | f | t | f | t | t | f | empty | [1,8)
> [5,8) | [4,) | t | f | t | f | f | t | t | f | f | [5,8) | [4,)
> [5,8) | [5,8) | t | t | t | f | f | t | t | f | f | [5,8) | [5,8)
> [5,8) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> NULL | empty | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> NULL | (,3) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> NULL | (,) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> NULL | [1,5) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> NULL | [4,) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> NULL | [5,8) | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
SELECT a.n, b.n, a.n && b.n, a.n @> b.n, a.n << b.n, a.n -|- b.n, a.n * b.n FROM spans a, spans b WHERE a.n <= b.n ORDER BY 1, 2
> n:numrange | n:numrange | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:numrange
> empty | empty | f | t | f | f | empty
> empty | (,1] | f | f | f | f | empty
> empty | [-2.5,-2.25) | f | f | f | f | empty
> empty | [1,5) | f | f | f | f | empty
> empty | [5.0,8] | f | f | f | f | empty
> empty | (5,) | f | f | f | f | empty
> (,1] | (,1] | t | t | f | f | (,1]
> (,1] | [-2.5,-2.25) | t | t | f | f | [-2.5,-2.25)
> (,1] | [1,5) | t | f | f | f | [1,1]
> (,1] | [5.0,8] | f | f | t | f | empty
> (,1] | (5,) | f | f | t | f | empty
> [-2.5,-2.25) | [-2.5,-2.25) | t | t | f | f | [-2.5,-2.25)
> [-2.5,-2.25) | [1,5) | f | f | t | f | empty
> [-2.5,-2.25) | [5.0,8] | f | f | t | f | empty
> [-2.5,-2.25) | (5,) | f | f | t | f | empty
> [1,5) | [1,5) | t | t | f | f | [1,5)
> [1,5) | [5.0,8] | f | f | t | t | empty
> [1,5) | (5,) | f | f | t | f | empty
> [5.0,8] | [5.0,8] | t | t | f | f | [5.0,8]
> [5.0,8] | (5,) | t | f | f | f | (5,8]
> (5,) | (5,) | t | t | f | f | (5,)
SELECT r, lower(r), upper(r), lower_inc(r), upper_inc(r), lower_inf(r), upper_inf(r), isempty(r), r @> 5, 4 <@ r, r @> NULL::int, n @> 5.0, lower(n) + 1 FROM spans ORDER BY r DESC
> r:int4range | lower:int4 | upper:int4 | lower_inc:bool | upper_inc:bool | lower_inf:bool | upper_inf:bool | isempty:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:numeric
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> [5,8) | 5 | 8 | t | f | f | f | f | t | f | NULL | t | 6.0
> [4,) | 4 | NULL | t | f | f | t | f | t | t | NULL | f | 6
> [1,5) | 1 | 5 | t | f | f | f | f | f | t | NULL | f | 2
> (,) | NULL | NULL | f | f | t | t | f | t | t | NULL | f | -1.5
> (,3) | NULL | 3 | f | f | t | f | f | f | f | NULL | f | NULL
> empty | NULL | NULL | f | f | f | f | t | f | f | NULL | f | NULL
SELECT int4range(1, 5) + '[5,9)', int4range(1, 9) - '[5,20)', numrange(1, 5) - 'empty', int4range(1, 3) - '(,)'
> ?column?:int4range | ?column?:int4range | ?column?:numrange | ?column?:int4range
> [1,9) | [1,5) | [1,5) | empty
SELECT int4range(1, 2) + '[5,9)'
> ERROR 22000
SELECT int4range(1, 9) - '[3,4)'
> ERROR 22000
SELECT int4range(1, 9) && int8range(1, 2)
> ERROR 42883
SELECT int8range(1, 9) @> 2
> ERROR 42883
SELECT lower('ABC'), upper(NULL)
> lower:text | upper:text
> abc | NULL
SELECT count(DISTINCT n), bool_and(n = '[1,2)') FROM (VALUES ('[1.0,2)'::numrange), ('[1,2.00)')) v (n)
> count:int8 | bool_and:bool
> 1 | t

-- times follow the session
CREATE TABLE stays (during tstzrange UNIQUE, days daterange, earlier tstzrange[])
> CREATE
INSERT INTO stays VALUES ('[2020-06-01 10:00+02,2020-06-02 00:00:00.5+00]', '[2020-06-01,2020-06-03)', '{"[2020-01-01,)"}'), ('[0100-01-01 BC,infinity)', '[0100-01-01 BC,infinity]', NULL), ('(-infinity,2020-06-01 08:00+00)', '(,2020-06-01)', NULL)
> INSERT 3
INSERT INTO stays VALUES ('[2020-06-01 08:00+00,2020-06-02 00:00:00.5+00]')
> ERROR 23505
SELECT lower(during), upper(during), upper(days), during @> '2020-06-01 08:00+00'::timestamptz, days @> '2020-06-01'::date, during && '[2020-06-01 08:00+00,)' FROM stays ORDER BY during
> lower:timestamptz | upper:timestamptz | upper:date | ?column?:bool | ?column?:bool | ?column?:bool
> -infinity | 2020-06-01 08:00:00+00 | 2020-06-01 | f | f | f
> 0100-01-01 00:00:00+00 BC | infinity | infinity | t | t | t
> 2020-06-01 08:00:00+00 | 2020-06-02 00:00:00.5+00 | 2020-06-03 | t | t | t
SET TimeZone = 'Asia/Kolkata'
> SET
SET DateStyle = 'German'
> SET
SELECT *, during::text, to_json(days) FROM stays WHERE days > '[0001-01-01,)'
> during:tstzrange | days:daterange | earlier:_tstzrange | during:text | to_json:json
> ["01.06.2020 13:30:00 IST","02.06.2020 05:30:00.5 IST"] | [01.06.2020,03.06.2020) | {"[\"01.01.2020 05:30:00 IST\",)"} | ["01.06.2020 13:30:00 IST","02.06.2020 05:30:00.5 IST"] | "\"[01.06.2020,03.06.2020)\""
RESET ALL
> RESET

-- multiranges
SELECT '{[1,3), [2,5], empty, [8,9)}'::int4multirange, '{}'::nummultirange, int4multirange(int4range(5, 6), int4range(1, 2)), int4multirange(), multirange(numrange(1, 2)), int4range(1, 2)::int4multirange
> int4multirange:int4multirange | nummultirange:nummultirange | int4multirange:int4multirange | int4multirange:int4multirange | multirange:nummultirange | int4range:int4multirange
> {[1,6),[8,9)} | {} | {[1,2),[5,6)} | {} | {[1,2)} | {[1,2)}
SELECT '{[1,3)'::int4multirange
> ERROR 22P02
SELECT m + '{[3,4)}', m - '{[2,6)}', m * '{[2,6)}', m @> 4, m @> int4range(1, 2), m && int4range(3, 5), m -|- int4range(9, 10), lower(m), upper(m), range_merge(m) FROM (VALUES ('{[1,3),[5,9)}'::int4multirange), ('{}')) v (m)
> ?column?:int4multirange | ?column?:int4multirange | ?column?:int4multirange | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | lower:int4 | upper:int4 | range_merge:int4range
> {[1,4),[5,9)} | {[1,2),[6,9)} | {[2,3),[5,6)} | f | t | f | t | 1 | 9 | [1,9)
> {[3,4)} | {} | {} | f | f | f | f | NULL | NULL | empty
SELECT unnest('{[1,3),[5,9)}'::int4multirange)
> unnest:int4range
> [1,3)
> [5,9)
SELECT range_agg(n), range_intersect_agg(r) FROM spans WHERE r @> 4
> range_agg:nummultirange | range_intersect_agg:int4range
> {[-2.5,-2.25),[1,5),(5,)} | [4,5)
SELECT rngtypid::regtype, rngsubtype::regtype, rngmultitypid::regtype, typtype, typcategory FROM pg_range JOIN pg_type ON oid = rngtypid ORDER BY 1
> rngtypid:regtype | rngsubtype:regtype | rngmultitypid:regtype | typtype:char | typcategory:char
> int4range | integer | int4multirange | r | R
> numrange | numeric | nummultirange | r | R
> tsrange | timestamp without time zone | tsmultirange | r | R
> tstzrange | timestamp with time zone | tstzmultirange | r | R
> daterange | date | datemultirange | r | R
> int8range | bigint | int8multirange | r | R
