-- A column declared with two pairs of brackets does all that a plain array does.
CREATE TABLE t (id int PRIMARY KEY, a int[][], n numeric[][] UNIQUE, s varchar(3)[][], p int[], f float8[][] DEFAULT '{0.5}')
> CREATE

INSERT INTO t VALUES (1, '{10,2}', '{1.0}', '{b,a}', '{10,2}'), (2, '{9}', '{10,2.50}', '{"a b"}', '{1}'), (3, '{}', '{9}', '{}', '{}'), (4, NULL, NULL, NULL, NULL), (5, '{9,NULL}', '{}', '{NULL}', '{9}'), (6, '{9}', '{-1}', '{b,a}', '{9}')
> INSERT 6

SELECT id FROM t ORDER BY a, id
> id:int4
> 3
> 2
> 6
> 5
> 1
> 4

SELECT id FROM t ORDER BY n DESC, id
> id:int4
> 4
> 2
> 3
> 1
> 6
> 5

SELECT DISTINCT s FROM t ORDER BY 1
> s:_varchar
> {}
> {"a b"}
> {b,a}
> {NULL}
> NULL

SELECT a, count(*), rank() OVER (ORDER BY a) FROM t GROUP BY a ORDER BY a
> a:_int4 | count:int8 | rank:int8
> {} | 1 | 1
> {9} | 2 | 2
> {9,NULL} | 1 | 3
> {10,2} | 1 | 4
> NULL | 1 | 5

SELECT min(a), max(a), max(n), count(DISTINCT n), count(DISTINCT f), array_agg(id ORDER BY a DESC, id) FROM t
> min:_int4 | max:_int4 | max:_numeric | count:int8 | count:int8 | array_agg:_int4
> {} | {10,2} | {10,2.50} | 5 | 1 | {4,1,5,2,6,3}

SELECT a = p, p = a, a < p, p <= a, a > '{9}', a BETWEEN '{1}' AND '{9,1}', a IN ('{9}', '{}'), a IN (p, '{9}'), a IS DISTINCT FROM p, greatest(a, p), nullif(a, '{9}'), n = '{1.00}' FROM t ORDER BY id
> ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | greatest:_int4 | nullif:_int4 | ?column?:bool
> t | t | f | t | t | f | f | t | f | {10,2} | {10,2} | t
> f | f | f | t | f | t | t | t | t | {9} | NULL | f
> t | t | f | t | f | f | t | t | f | {} | {} | f
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | f | NULL | NULL | NULL
> f | f | f | t | t | f | f | f | t | {9,NULL} | {9,NULL} | f
> t | t | f | t | f | t | t | t | f | {9} | NULL | f

SELECT id FROM t WHERE a IN (SELECT p FROM t) ORDER BY id
> id:int4
> 1
> 2
> 3
> 6

SELECT id FROM t WHERE p IN (SELECT a FROM t) ORDER BY id
> id:int4
> 1
> 3
> 5
> 6

SELECT x.id, y.id FROM t x JOIN t y ON x.a = y.p ORDER BY 1, 2
> id:int4 | id:int4
> 1 | 1
> 2 | 5
> 2 | 6
> 3 | 3
> 6 | 5
> 6 | 6

SELECT a FROM t UNION SELECT p FROM t ORDER BY 1
> a:_int4
> {}
> {1}
> {9}
> {9,NULL}
> {10,2}
> NULL

SELECT a FROM t EXCEPT SELECT p FROM t ORDER BY 1
> a:_int4
> {9,NULL}

SELECT CASE a WHEN '{9}' THEN 1 END, (a, id) < ('{9}'::int[], 5), a[1:1][1:1] FROM t WHERE a IS NOT NULL ORDER BY id
> case:int4 | ?column?:bool | a:_int4
> NULL | f | {}
> 1 | t | {}
> NULL | t | {}
> NULL | f | {}
> 1 | f | {}

SELECT array_append(a, 1), 0 || a, a || p, a || a, array_remove(a, 9), array_replace(a, 9, 8), array_positions(a, 9), array_cat(a, '{1}'), a::numeric[], a::text[][], pg_typeof(a) FROM t ORDER BY id
> array_append:_int4 | ?column?:_int4 | ?column?:_int4 | ?column?:_int4 | array_remove:_int4 | array_replace:_int4 | array_positions:_int4 | array_cat:_int4 | a:_numeric | a:_text | pg_typeof:regtype
> {10,2,1} | {0,10,2} | {10,2,10,2} | {10,2,10,2} | {10,2} | {10,2} | {} | {10,2,1} | {10,2} | {10,2} | integer[]
> {9,1} | {0,9} | {9,1} | {9,9} | {} | {8} | {1} | {9,1} | {9} | {9} | integer[]
> {1} | {0} | {} | {} | {} | {} | {} | {1} | {} | {} | integer[]
> {1} | {0} | NULL | NULL | NULL | NULL | NULL | {1} | NULL | NULL | integer[]
> {9,NULL,1} | {0,9,NULL} | {9,NULL,9} | {9,NULL,9,NULL} | {NULL} | {8,NULL} | {1} | {9,NULL,1} | {9,NULL} | {9,NULL} | integer[]
> {9,1} | {0,9} | {9,9} | {9,9} | {} | {8} | {1} | {9,1} | {9} | {9} | integer[]

SELECT concat_ws('-', VARIADIC a), format('%s', VARIADIC s), num_nulls(VARIADIC a), json_build_array(VARIADIC a) FROM t WHERE id = 1
> concat_ws:text | format:text | num_nulls:int4 | json_build_array:json
> 10-2 | b | 0 | [10, 2]

SELECT array_to_json(a), jsonb_build_object('a', a), '{"b":{"a":1}}'::jsonb #> s, json_object(s), trim_array(a, 1), array_to_string(a, ',', '*') FROM t WHERE id = 1
> array_to_json:json | jsonb_build_object:jsonb | ?column?:jsonb | json_object:json | trim_array:_int4 | array_to_string:text
> [10,2] | {"a": [10, 2]} | 1 | {"b" : "a"} | {10} | 10,2

SELECT json_agg(a ORDER BY id), string_agg(a::text, ';' ORDER BY a) FROM t
> json_agg:json | string_agg:text
> "[[10,2], \n [9], \n [], null, \n [9,null], \n [9]]" | {};{9};{9};{9,NULL};{10,2}

SELECT x, y FROM t, unnest(a, s) u (x, y) WHERE id = 1
> x:int4 | y:varchar
> 10 | b
> 2 | a

SELECT a, s FROM json_populate_record(NULL::t, '{"a": [1, 2], "s": ["x"]}')
> a:_int4 | s:_varchar
> {1,2} | {x}

SELECT * FROM json_to_record('{"a": [1, 2]}') AS r (a int[][])
> a:_int4
> {1,2}

INSERT INTO t (id, n) VALUES (7, '{1.00}')
> ERROR 23505

INSERT INTO t (id, n) VALUES (7, '{1.00}'), (8, '{3}'), (9, '{3.0}') ON CONFLICT (n) DO NOTHING RETURNING id
> id:int4
> 8
> INSERT 1

UPDATE t SET a[1] = 5, a[3] = 7, s[1:1] = '{z}' WHERE id IN (1, 4) RETURNING a, s
> a:_int4 | s:_varchar
> {5,2,7} | {z,a}
> {5,NULL,7} | {z}
> UPDATE 2

UPDATE t SET s[1] = 'long'
> ERROR 22001

INSERT INTO t (id, a[1], a[2]) VALUES (10, 1, 2) RETURNING a, f
> a:_int4 | f:_float8
> {1,2} | {0.5}
> INSERT 1

CREATE INDEX ON t (a)
> CREATE

CREATE INDEX ON t USING gin (a)
> CREATE

SELECT id FROM t WHERE a = '{9}' OR a @> '{7}' ORDER BY id
> id:int4
> 1
> 2
> 4
> 6

CREATE FUNCTION total(v int[][]) RETURNS int[][] LANGUAGE plpgsql AS $$ DECLARE w int[][] := '{0}'; x int; BEGIN FOREACH x IN ARRAY v LOOP w[1] := w[1] + x; END LOOP; RETURN w; END $$
> CREATE

CREATE FUNCTION first_of(VARIADIC v int[]) RETURNS int LANGUAGE sql AS 'SELECT v[1]'
> CREATE

SELECT total(a), first_of(VARIADIC a) FROM t WHERE id = 2
> total:_int4 | first_of:int4
> {9} | 9

CREATE FUNCTION summed() RETURNS trigger LANGUAGE plpgsql AS $$ DECLARE x int; BEGIN FOREACH x IN ARRAY NEW.a LOOP NEW.a[1] := NEW.a[1] + x; END LOOP; RETURN NEW; END $$
> CREATE

CREATE TRIGGER summed BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION summed()
> CREATE

INSERT INTO t (id, a) VALUES (11, '{1,2}') RETURNING a
> a:_int4
> {4,2}
> INSERT 1

CREATE VIEW longer AS SELECT id, a || 9 AS more, a[1:1] AS head, 9 = ANY (a) AS nine, coalesce(a, p) AS either, a::text[] AS texts, a = p AS same, p::int[][] AS recast FROM t ORDER BY a, id
> CREATE

SELECT * FROM longer
> id:int4 | more:_int4 | head:_int4 | nine:bool | either:_int4 | texts:_text | same:bool | recast:_int4
> 1 | {5,2,7,9} | {5} | f | {5,2,7} | {5,2,7} | f | {10,2}
> 10 | {1,2,9} | {1} | f | {1,2} | {1,2} | NULL | NULL
> 11 | {4,2,9} | {4} | f | {4,2} | {4,2} | NULL | NULL
> 2 | {9,9} | {9} | t | {9} | {9} | f | {1}
> 3 | {9} | {} | f | {} | {} | t | {}
> 4 | {5,NULL,7,9} | {5} | NULL | {5,NULL,7} | {5,NULL,7} | NULL | NULL
> 5 | {9,NULL,9} | {9} | t | {9,NULL} | {9,NULL} | f | {9}
> 6 | {9,9} | {9} | t | {9} | {9} | t | {9}
> 8 | {9} | NULL | NULL | NULL | NULL | NULL | NULL

CREATE TABLE ruled (a int[][] DEFAULT ARRAY[1, 2] CHECK (0 < ALL (a)), b int[][] GENERATED ALWAYS AS (a || 3) STORED)
> CREATE

INSERT INTO ruled DEFAULT VALUES RETURNING *
> a:_int4 | b:_int4
> {1,2} | {1,2,3}
> INSERT 1

UPDATE ruled SET a[1] = 0
> ERROR 23514

DROP VIEW longer
> DROP

ALTER TABLE t ALTER a TYPE bigint[], ALTER p TYPE int[][]
> ALTER

SELECT a, p FROM t ORDER BY p, id
> a:_int8 | p:_int4
> {} | {}
> {9} | {1}
> {9,NULL} | {9}
> {9} | {9}
> {5,2,7} | {10,2}
> {5,NULL,7} | NULL
> NULL | NULL
> {1,2} | NULL
> {4,2} | NULL

CREATE TABLE parents (a int[][] PRIMARY KEY CHECK (cardinality(a) < 5)); CREATE TABLE children (a int[] REFERENCES parents, b int[][] REFERENCES parents)
> CREATE

INSERT INTO parents VALUES ('{1,2}'); INSERT INTO children VALUES ('{1,2}', '{1,2}')
> INSERT 1

INSERT INTO children VALUES ('{1}', NULL)
> ERROR 23503

DELETE FROM parents
> ERROR 23503

-- The elements decide the order, then the shape.
INSERT INTO parents VALUES ('{{1,2}}'), ('{{1},{2}}'), ('[0:1]={1,2}'), ('{{1,1},{5,5}}'), ('{10}')
> INSERT 5

SELECT a, a < '{{1,2}}' FROM parents ORDER BY a
> a:_int4 | ?column?:bool
> {{1,1},{5,5}} | t
> [0:1]={1,2} | t
> {1,2} | t
> {{1,2}} | f
> {{1},{2}} | f
> {10} | f

-- Elements are cast as a plain array's are, whatever the settings for printing them.
SET extra_float_digits = -5
> SET

SELECT n::int[], (f || 1::float8)[1] = 1 / 3::float8 FROM (VALUES ('{1.5}'::numeric[][], ARRAY[1 / 3::float8]::float8[][])) v (n, f)
> n:_int4 | ?column?:bool
> {2} | t

SELECT ('{{1.5},{2}}'::numeric[])::int[], n::int[], n::numeric(3,1)[], n || 1.50 FROM t ORDER BY id
> int4:_int4 | n:_int4 | n:_numeric | ?column?:_numeric
> {{2},{2}} | {1} | {1.0} | {1.0,1.50}
> {{2},{2}} | {10,3} | {10.0,2.5} | {10,2.50,1.50}
> {{2},{2}} | {9} | {9.0} | {9,1.50}
> {{2},{2}} | NULL | NULL | {1.50}
> {{2},{2}} | {} | {} | {1.50}
> {{2},{2}} | {-1} | {-1.0} | {-1,1.50}
> {{2},{2}} | {3} | {3.0} | {3,1.50}
> {{2},{2}} | NULL | NULL | {1.50}
> {{2},{2}} | NULL | NULL | {1.50}
