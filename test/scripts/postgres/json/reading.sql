create table d (id int, j json, b jsonb)
> CREATE
insert into d select id, t::json, t::jsonb from (values (1, '{"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null}'), (2, '[0, {"a": 1e2}, "a", [ ]]'), (3, ' "a" '), (4, '{"a": 1, "a": 2.5, "0": "zero", "s": "\u00e9"}'), (5, null), (6, '-7.25')) v(id, t)
> INSERT 6

-- Fields, elements and paths.
select id, j -> 'a', b -> 'a', j ->> 'a', b ->> 'a', j ->> 'n', b ->> 'n', b ->> 's', j -> 's', b ->> 't', b ->> 'z', b -> 'z' from d order by id
> id:int4 | ?column?:json | ?column?:jsonb | ?column?:text | ?column?:text | ?column?:text | ?column?:text | ?column?:text | ?column?:json | ?column?:text | ?column?:text | ?column?:jsonb
> 1 | {"b": [1, 2.50, "x"]} | {"b": [1, 2.50, "x"]} | {"b": [1, 2.50, "x"]} | {"b": [1, 2.50, "x"]} | 19.90 | 19.90 | "é\"\n" | "\"é\\\"\\n\"" | true | NULL | null
> 2 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 3 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 4 | 2.5 | 2.5 | 2.5 | 2.5 | NULL | NULL | é | "\"\\u00e9\"" | NULL | NULL | NULL
> 5 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 6 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select id, j -> 0, b -> 0, b ->> -2, j -> -1, b -> 9, b ->> '0', b -> id from d order by id
> id:int4 | ?column?:json | ?column?:jsonb | ?column?:text | ?column?:json | ?column?:jsonb | ?column?:text | ?column?:jsonb
> 1 | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 2 | 0 | 0 | a | [ ] | NULL | NULL | "\"a\""
> 3 | NULL | "\"a\"" | NULL | NULL | NULL | NULL | NULL
> 4 | NULL | NULL | NULL | NULL | NULL | zero | NULL
> 5 | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 6 | NULL | -7.25 | NULL | NULL | NULL | NULL | NULL
select id, j #> '{a,b}', b #> '{a,b,1}', b #>> '{a,b,-1}', j #>> '{1,a}', b #>> '{1,a}', b #> '{}', j #>> '{}', b #> '{a,NULL}' from d order by id
> id:int4 | ?column?:json | ?column?:jsonb | ?column?:text | ?column?:text | ?column?:text | ?column?:jsonb | ?column?:text | ?column?:jsonb
> 1 | [1, 2.50, "x"] | 2.50 | x | NULL | NULL | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | NULL
> 2 | NULL | NULL | NULL | 1e2 | 100 | [0, {"a": 100}, "a", []] | [0, {"a": 1e2}, "a", [ ]] | NULL
> 3 | NULL | NULL | NULL | NULL | NULL | "\"a\"" | a | NULL
> 4 | NULL | NULL | NULL | NULL | NULL | {"0": "zero", "a": 2.5, "s": "é"} | {"a": 1, "a": 2.5, "0": "zero", "s": "\u00e9"} | NULL
> 5 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 6 | NULL | NULL | NULL | NULL | NULL | -7.25 | -7.25 | NULL
select id, b -> 'a' -> 'b' ->> 1, j -> 'a' ->> 'b', b -> 'a' ->> 'b', jsonb_extract_path_text(b, 'a', 'b', '2'), json_extract_path(j, variadic '{a,b}') from d order by id
> id:int4 | ?column?:text | ?column?:text | ?column?:text | jsonb_extract_path_text:text | json_extract_path:json
> 1 | 2.50 | [1, 2.50, "x"] | [1, 2.50, "x"] | x | [1, 2.50, "x"]
> 2 | NULL | NULL | NULL | NULL | NULL
> 3 | NULL | NULL | NULL | NULL | NULL
> 4 | NULL | NULL | NULL | NULL | NULL
> 5 | NULL | NULL | NULL | NULL | NULL
> 6 | NULL | NULL | NULL | NULL | NULL
select id, b['a']['b'][0], b[1]['a'], b['0'], b[0], b[null] from d order by id
> id:int4 | b:jsonb | b:jsonb | b:jsonb | b:jsonb | b:jsonb
> 1 | 1 | NULL | NULL | NULL | NULL
> 2 | NULL | 100 | 0 | 0 | NULL
> 3 | NULL | NULL | NULL | NULL | NULL
> 4 | NULL | NULL | "\"zero\"" | "\"zero\"" | NULL
> 5 | NULL | NULL | NULL | NULL | NULL
> 6 | NULL | NULL | NULL | NULL | NULL
select b[1:2] from d
> ERROR 42804
select id, json_typeof(j), jsonb_typeof(b), jsonb_typeof(b -> 'z') from d order by id
> id:int4 | json_typeof:text | jsonb_typeof:text | jsonb_typeof:text
> 1 | object | object | null
> 2 | array | array | NULL
> 3 | string | string | NULL
> 4 | object | object | NULL
> 5 | NULL | NULL | NULL
> 6 | number | number | NULL
select jsonb_array_length(b), json_array_length(j) from d where id = 2
> jsonb_array_length:int4 | json_array_length:int4
> 4 | 4
select jsonb_array_length(b) from d
> ERROR 22023
select '{"a": 1}' -> 'a'
> ERROR 42725

-- Containment and keys.
select id, b @> '{"t": true}', b @> '{"a": {"b": [2.5]}}', b @> '"a"', b @> '[{"a": 100}]', '{"s": "é"}' <@ b, b @> '{}', b @> '{"b": "x"}' from d order by id
> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> 1 | t | t | f | f | f | t | f
> 2 | f | f | t | t | f | f | f
> 3 | f | f | t | f | f | f | f
> 4 | f | f | f | f | t | t | f
> 5 | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 6 | f | f | f | f | f | f | f
select id, b ? 'a', b ? 'z', b ? 'b', b ?| '{x,s}', b ?& '{a,s}', b ?& '{}', b ?| array[null, 'a'] from d order by id
> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> 1 | t | t | f | t | t | t | t
> 2 | t | f | f | f | f | t | t
> 3 | t | f | f | f | f | t | t
> 4 | t | f | f | t | t | t | t
> 5 | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 6 | f | f | f | f | f | t | f

-- Casts.
select (b -> 'n')::numeric, (b -> 'n')::int, (b -> 'n')::float8, (b -> 't')::bool, j::jsonb, b::json, b::text from d where id = 1
> numeric:numeric | int4:int4 | float8:float8 | bool:bool | j:jsonb | b:json | b:text
> 19.90 | 20 | 19.9 | t | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null}
select (b -> 's')::int from d where id = 1
> ERROR 22023
select '1e10'::jsonb::int
> ERROR 22003
select '"\u0000"'::jsonb
> ERROR 22P05
select j from d order by j
> ERROR 42883
select j = j from d
> ERROR 42883

-- Sets.
select * from d, jsonb_each(b) where id = 1
> id:int4 | j:json | b:jsonb | key:text | value:jsonb
> 1 | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | a | {"b": [1, 2.50, "x"]}
> 1 | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | n | 19.90
> 1 | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | s | "\"é\\\"\\n\""
> 1 | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | t | true
> 1 | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | {"a": {"b": [1, 2.50, "x"]}, "n": 19.90, "s": "é\"\n", "t": true, "z": null} | z | null
select key, value from d, json_each_text(j) where id = 4
> key:text | value:text
> 0 | zero
> a | 1
> a | 2.5
> s | é
select id, jsonb_object_keys(b) from d where jsonb_typeof(b) = 'object'
> id:int4 | jsonb_object_keys:text
> 1 | a
> 1 | n
> 1 | s
> 1 | t
> 1 | z
> 4 | 0
> 4 | a
> 4 | s
select e, n from d, json_array_elements(j) with ordinality a(e, n) where id = 2
> e:json | n:int8
> "\"a\"" | 3
> 0 | 1
> [ ] | 4
> {"a": 1e2} | 2
select value from jsonb_array_elements_text('[1.0, "a", null, {"b": 1}]')
> value:text
> 1.0
> NULL
> a
> {"b": 1}
select (jsonb_each('{"a": 1}')).*, json_each('{"b": [ 2 ]}')
> key:text | value:jsonb | json_each:record
> a | 1 | (b,"[ 2 ]")
select jsonb_array_elements('{}')
> ERROR 22023
select json_each('[]')
> ERROR 22023

-- Records.
select * from json_to_record('{"a": 1, "b": [1, 2], "c": "2024-02-29", "e": {"x": 1}, "f": 1.005}') r(a int, b int[], c date, d text, e jsonb, f numeric(4,2))
> a:int4 | b:_int4 | c:date | d:text | e:jsonb | f:numeric
> 1 | {1,2} | 2024-02-29 | NULL | {"x": 1} | 1.01
select * from jsonb_to_recordset('[{"a": 1, "b": "x"}, {"a": "2", "c": 3}]') r(a int, b varchar(3))
> a:int4 | b:varchar
> 1 | x
> 2 | NULL
select * from jsonb_to_recordset('[{"a": "x"}]') r(a int)
> ERROR 22P02
select * from jsonb_to_recordset('[1]') r(a int)
> ERROR 22023
select * from json_populate_record(null::d, '{"id": 7, "b": {"k":1}}')
> id:int4 | j:json | b:jsonb
> 7 | NULL | {"k": 1}
select * from jsonb_populate_recordset(null::d, '[{"id": 1}, {"j": "s"}]')
> id:int4 | j:json | b:jsonb
> 1 | NULL | NULL
> NULL | "\"s\"" | NULL
select jsonb_populate_record(d, '{"id": 9}') from d where id = 6
> jsonb_populate_record:user
> (9,-7.25,-7.25)
select * from json_to_record('{"a": 1}')
> ERROR 42601
