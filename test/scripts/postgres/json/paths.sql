create table d (j jsonb)
> CREATE
insert into d values ('{"store": {"items": [{"name": "pen", "price": 1.50, "tags": ["a", "b"]}, {"name": "Pad", "price": 12, "tags": []}, {"name": null, "price": "7"}]}, "n": -2.5}')
> INSERT 1

-- Normal form.
select '$.a[*] ? (@.b > 1 && !(@ == "x") || exists(@.c))'::jsonpath, 'strict $.**{1 to last}.*[0, last - 1 to 3].size()'::jsonpath, '-$.a + 2 * ($x - -1.0e1)'::jsonpath
> jsonpath:jsonpath | jsonpath:jsonpath | jsonpath:jsonpath
> "$.\"a\"[*]?(@.\"b\" > 1 && !(@ == \"x\") || exists (@.\"c\"))" | strict $.**{1 to last}.*[0,last - 1 to 3].size() | (-$."a" + 2 * ($"x" - -10))
select '$ ? (@ like_regex "^a" flag "qi" && (@ starts with "b") is unknown)'::jsonpath, '($.a + 1).abs()'::jsonpath, '1.5.floor()'::jsonpath
> jsonpath:jsonpath | jsonpath:jsonpath | jsonpath:jsonpath
> $?(@ like_regex "^a" flag "iq" && (@ starts with "b") is unknown) | ($."a" + 1).abs() | (1.5).floor()
select '$.'::jsonpath
> ERROR 42601
select '@.a'::jsonpath
> ERROR 42601
select ''::jsonpath
> ERROR 22P02

-- Queries.
select jsonb_path_query(j, '$.store.items[*] ? (@.price < 10).name') from d
> jsonb_path_query:jsonb
> "\"pen\""
select jsonb_path_query_array(j, '$.store.items.tags[*]'), jsonb_path_query_array(j, '$.store.items[last, 0 to 1].price.double()'), jsonb_path_query_array(j, 'strict $.**.name'), jsonb_path_query_first(j, '$.nothing') from d
> jsonb_path_query_array:jsonb | jsonb_path_query_array:jsonb | jsonb_path_query_array:jsonb | jsonb_path_query_first:jsonb
> ["a", "b"] | [7, 1.50, 12] | ["pen", "Pad", null] | NULL
select jsonb_path_query_array(j, '$.store.items ? (@.price > $min).name', '{"min": 2}'), jsonb_path_query_array(j, '$.store.items.name ? (@ like_regex "^p" flag "i")'), jsonb_path_query_array(j, '$.*.type()') from d
> jsonb_path_query_array:jsonb | jsonb_path_query_array:jsonb | jsonb_path_query_array:jsonb
> ["Pad"] | ["pen", "Pad"] | ["number", "object"]
select jsonb_path_query_first(j, '$.n.abs().ceiling() * 2 % 4'), jsonb_path_query_first(j, '$.n / 3'), jsonb_path_query_first(j, '$.store.items.size()'), jsonb_path_query_array(j, '$.keyvalue().key') from d
> jsonb_path_query_first:jsonb | jsonb_path_query_first:jsonb | jsonb_path_query_first:jsonb | jsonb_path_query_array:jsonb
> 2 | -0.83333333333333333333 | 3 | ["n", "store"]
select j @? '$.store.items[*] ? (@.name == null)', j @? 'strict $.x', j @@ '$.n < 0', j @@ '$.store.items[*].price > 100', j @@ '$.n', jsonb_path_exists(j, '$.x') from d
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | jsonb_path_exists:bool
> t | NULL | t | NULL | NULL | f
select jsonb_path_query(j, 'strict $.store.items[*].tags', silent => true) from d
> jsonb_path_query:jsonb
> ["a", "b"]
> []
select jsonb_path_query(j, 'strict $.store.items[*].tags') from d
> ERROR 2203A
select jsonb_path_query(j, 'strict $.store.items[5]') from d
> ERROR 22033
select jsonb_path_query(j, '$.store + 1') from d
> ERROR 22038
select jsonb_path_query(j, '$.n / 0') from d
> ERROR 22012
select jsonb_path_query(j, '$x') from d
> ERROR 42704
select jsonb_path_match(j, '$.n') from d
> ERROR 22038
