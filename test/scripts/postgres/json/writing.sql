create table p (id int, name text, born date, seen timestamptz, price numeric(6,2), ratio float8, tags text[], doc jsonb, code char(3))
> CREATE
insert into p values (1, E'A "b"\t\\', '2000-02-29', '2024-07-01 12:00:00.5+00', 10.50, 1e20, '{x,NULL}', '{"k": [1]}', 'a'), (2, '李', '0044-03-15 BC', 'infinity', null, 'NaN', '{}', 'null', null)
> INSERT 2

-- Values as JSON.
set time zone 'Asia/Kolkata'
> SET
select to_json(p), to_jsonb(p), row_to_json(p, true) from p order by id
> to_json:json | to_jsonb:jsonb | row_to_json:json
> {"id":1,"name":"A \"b\"\t\\","born":"2000-02-29","seen":"2024-07-01T17:30:00.5+05:30","price":10.50,"ratio":1e+20,"tags":["x",null],"doc":{"k": [1]},"code":"a  "} | {"id": 1, "doc": {"k": [1]}, "born": "2000-02-29", "code": "a  ", "name": "A \"b\"\t\\", "seen": "2024-07-01T17:30:00.5+05:30", "tags": ["x", null], "price": 10.50, "ratio": 100000000000000000000} | "{\"id\":1,\n \"name\":\"A \\\"b\\\"\\t\\\\\",\n \"born\":\"2000-02-29\",\n \"seen\":\"2024-07-01T17:30:00.5+05:30\",\n \"price\":10.50,\n \"ratio\":1e+20,\n \"tags\":[\"x\",null],\n \"doc\":{\"k\": [1]},\n \"code\":\"a  \"}"
> {"id":2,"name":"李","born":"0044-03-15 BC","seen":"infinity","price":null,"ratio":"NaN","tags":[],"doc":null,"code":null} | {"id": 2, "doc": null, "born": "0044-03-15 BC", "code": null, "name": "李", "seen": "infinity", "tags": [], "price": null, "ratio": "NaN"} | "{\"id\":2,\n \"name\":\"李\",\n \"born\":\"0044-03-15 BC\",\n \"seen\":\"infinity\",\n \"price\":null,\n \"ratio\":\"NaN\",\n \"tags\":[],\n \"doc\":null,\n \"code\":null}"
select to_json(name), to_jsonb(tags), array_to_json(tags, true), to_json(seen::timestamp), to_json(interval '1 day'), to_jsonb(price / 3 > 1) from p order by id
> to_json:json | to_jsonb:jsonb | array_to_json:json | to_json:json | to_json:json | to_jsonb:jsonb
> "\"A \\\"b\\\"\\t\\\\\"" | ["x", null] | "[\"x\",\n null]" | "\"2024-07-01T17:30:00.5\"" | "\"1 day\"" | true
> "\"李\"" | [] | [] | "\"infinity\"" | "\"1 day\"" | NULL
select json_build_object('id', id, 'zz', price, 'a', doc, 'id', code), jsonb_build_object('id', id, 'zz', price, 'a', doc, 'id', code) from p order by id
> json_build_object:json | jsonb_build_object:jsonb
> {"id" : 1, "zz" : 10.50, "a" : {"k": [1]}, "id" : "a  "} | {"a": {"k": [1]}, "id": "a  ", "zz": 10.50}
> {"id" : 2, "zz" : null, "a" : null, "id" : null} | {"a": null, "id": null, "zz": null}
select json_build_object(id, name), jsonb_build_array(id, null, 'a', row(id, born)), json_build_array(), jsonb_build_object(variadic '{a,1}'::text[]) from p order by id
> json_build_object:json | jsonb_build_array:jsonb | json_build_array:json | jsonb_build_object:jsonb
> {"1" : "A \"b\"\t\\"} | [1, null, "a", {"f1": 1, "f2": "2000-02-29"}] | [] | {"a": "1"}
> {"2" : "李"} | [2, null, "a", {"f1": 2, "f2": "0044-03-15 BC"}] | [] | {"a": "1"}
select json_build_object('a')
> ERROR 22023
select jsonb_build_object(null, 1)
> ERROR 22023
select json_build_object(tags, 1) from p
> ERROR 22023
select json_object('{a,1,b,NULL}'), jsonb_object('{b,a}', '{1,2}')
> json_object:json | jsonb_object:jsonb
> {"a" : "1", "b" : null} | {"a": "2", "b": "1"}
select to_json('a')
> ERROR 42804

-- Aggregates.
select json_agg(id order by id desc), jsonb_agg(price order by id), json_agg(tags order by id), jsonb_agg(distinct code), json_agg(id) filter (where false) from p
> json_agg:json | jsonb_agg:jsonb | json_agg:json | jsonb_agg:jsonb | json_agg:json
> [2, 1] | [10.50, null] | "[[\"x\",null], \n []]" | ["a  ", null] | NULL
select json_agg(t order by id), jsonb_agg(t order by id) from (select id, born from p) t
> json_agg:json | jsonb_agg:jsonb
> "[{\"id\":1,\"born\":\"2000-02-29\"}, \n {\"id\":2,\"born\":\"0044-03-15 BC\"}]" | [{"id": 1, "born": "2000-02-29"}, {"id": 2, "born": "0044-03-15 BC"}]
select json_object_agg(id, doc order by id), jsonb_object_agg(name, price) from p
> json_object_agg:json | jsonb_object_agg:jsonb
> { "1" : {"k": [1]}, "2" : null } | {"李": null, "A \"b\"\t\\": 10.50}
select jsonb_object_agg(code, id) from p
> ERROR 22023
select id, jsonb_agg(id) over (order by id) from p order by id
> id:int4 | jsonb_agg:jsonb
> 1 | [1]
> 2 | [1, 2]
select coalesce(json_agg(json_build_object('id', id)), '[]') from p where false
> coalesce:json
> []
select (select json_agg(q.id order by q.id) from p q where q.id >= p.id) from p order by id
> json_agg:json
> [1, 2]
> [2]

-- Edits.
select '{"a": 1}'::jsonb || '{"b": 2, "a": 3}', '[1]'::jsonb || '2', '{}'::jsonb || '[1]', '1'::jsonb || '[[2]]'
> ?column?:jsonb | ?column?:jsonb | ?column?:jsonb | ?column?:jsonb
> {"a": 3, "b": 2} | [1, 2] | [{}, 1] | [1, [2]]
select '{"a": 1, "b": 2}'::jsonb - 'a', '["a", 1, "a"]'::jsonb - 'a', '[1, 2, 3]'::jsonb - -1, '{"a": 1, "b": 2}'::jsonb - '{a,b}'::text[], '{"a": [1, 2]}'::jsonb #- '{a,0}'
> ?column?:jsonb | ?column?:jsonb | ?column?:jsonb | ?column?:jsonb | ?column?:jsonb
> {"b": 2} | [1] | [1, 2] | {} | {"a": [2]}
select '1'::jsonb - 'a'
> ERROR 22023
select jsonb_set('{"a": [1]}', '{a,5}', '2'), jsonb_set('{"a": [1]}', '{a,-5}', '2'), jsonb_set('{}', '{a,b}', '1'), jsonb_set('{}', '{a}', '1', false), jsonb_set('{"a": 1}', '{a}', null)
> jsonb_set:jsonb | jsonb_set:jsonb | jsonb_set:jsonb | jsonb_set:jsonb | jsonb_set:jsonb
> {"a": [1, 2]} | {"a": [2, 1]} | {} | {} | NULL
select jsonb_set('[1]', '{a}', '2')
> ERROR 22P02
select jsonb_set_lax('{"a": 1}', '{a}', null), jsonb_set_lax('{"a": 1}', '{a}', null, null_value_treatment => 'delete_key')
> jsonb_set_lax:jsonb | jsonb_set_lax:jsonb
> {"a": null} | {}
select jsonb_insert('[1, 2]', '{1}', '"x"'), jsonb_insert('[1, 2]', '{-1}', '"x"', true), jsonb_insert('{}', '{a}', '1')
> jsonb_insert:jsonb | jsonb_insert:jsonb | jsonb_insert:jsonb
> [1, "x", 2] | [1, 2, "x"] | {"a": 1}
select jsonb_insert('{"a": 1}', '{a}', '2')
> ERROR 22023
select json_strip_nulls('{"a": null, "b": [null, {"c": null}], "d": 1.0e1}'), jsonb_strip_nulls('{"a": {"b": null}}'), jsonb_pretty('{"a": [1, {}], "b": []}')
> json_strip_nulls:json | jsonb_strip_nulls:jsonb | jsonb_pretty:text
> {"b":[null,{}],"d":1.0e1} | {"a": {}} | "{\n    \"a\": [\n        1,\n        {\n        }\n    ],\n    \"b\": [\n    ]\n}"
update p set doc['k'][2] = '5', doc['new'][1]['x'] = '"y"' where id = 1 returning doc
> doc:jsonb
> {"k": [1, null, 5], "new": [null, {"x": "y"}]}
> UPDATE 1
update p set doc['k'] = '1' where id = 2
> ERROR 22023
insert into p (id, doc[1]) values (3, 'true') returning doc
> doc:jsonb
> [null, true]
> INSERT 1
