SELECT '{{1,2},{3,NULL}}'::int[], '[0:1]={a,"b c"}'::text[], '{{{1.25}}}'::numeric(3,1)[], ARRAY[[1, 2], [3, 4.5]], ARRAY[['1'], ['2']]::int[]
> int4:_int4 | text:_text | numeric:_numeric | array:_numeric | array:_int4
> {{1,2},{3,NULL}} | [0:1]={a,"b c"} | {{{1.3}}} | {{1,2},{3,4.5}} | {{1},{2}}
SELECT '{{1,2},{3}}'::int[]
> ERROR 22P02
CREATE TABLE grids (id int, cells int[][], names varchar(3)[][], days date[3][3])
> CREATE
INSERT INTO grids VALUES (1, '{{1,2,3},{4,5,6}}', ARRAY[['a'], ['b,c']], '{{2020-01-02}}'), (2, ARRAY[7, 8], '{}', NULL), (3, '[0:0][2:3]={{1,2}}', NULL, NULL)
> INSERT 3
INSERT INTO grids (names) VALUES ('{{long}}')
> ERROR 22001
INSERT INTO grids (cells) VALUES ('{{x}}')
> ERROR 22P02
INSERT INTO grids (id, cells) SELECT 4, ARRAY[ARRAY[id, 0], ARRAY[0, id]] FROM grids WHERE id = 2
> INSERT 1
SET DateStyle = 'German'
> SET
SELECT * FROM grids ORDER BY id
> id:int4 | cells:_int4 | names:_varchar | days:_date
> 1 | {{1,2,3},{4,5,6}} | {{a},{"b,c"}} | {{02.01.2020}}
> 2 | {7,8} | {} | NULL
> 3 | [0:0][2:3]={{1,2}} | NULL | NULL
> 4 | {{2,0},{0,2}} | NULL | NULL
RESET DateStyle
> RESET
SELECT cells[1][2], cells[0][2], cells[1], array_dims(cells), array_ndims(cells), array_length(cells, 2), array_lower(cells, 1), array_upper(cells, 2), cardinality(cells) FROM grids ORDER BY id
> cells:int4 | cells:int4 | cells:int4 | array_dims:text | array_ndims:int4 | array_length:int4 | array_lower:int4 | array_upper:int4 | cardinality:int4
> 2 | NULL | NULL | [1:2][1:3] | 2 | 3 | 1 | 3 | 6
> NULL | NULL | 7 | [1:2] | 1 | NULL | 1 | NULL | 2
> NULL | 1 | NULL | [0:0][2:3] | 2 | 2 | 0 | 3 | 2
> 0 | NULL | NULL | [1:2][1:2] | 2 | 2 | 1 | 2 | 4
SELECT array_to_string(cells, '-'), cells @> '{2}', cells && ARRAY[8], cells = '{{1,2}}', cells <> ARRAY[[2, 0], [0, 2]], cells::text, cells IS NULL, coalesce(names, '{z}') FROM grids ORDER BY id
> array_to_string:text | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | cells:text | ?column?:bool | coalesce:_varchar
> 1-2-3-4-5-6 | t | f | f | t | {{1,2,3},{4,5,6}} | f | {{a},{"b,c"}}
> 7-8 | f | t | f | t | {7,8} | f | {}
> 1-2 | t | f | f | t | [0:0][2:3]={{1,2}} | f | {z}
> 2-0-0-2 | t | f | f | f | {{2,0},{0,2}} | f | {z}
SELECT unnest(cells), generate_subscripts(cells, 2) FROM grids WHERE id = 1
> unnest:int4 | generate_subscripts:int4
> 1 | 1
> 2 | 2
> 3 | 3
> 4 | NULL
> 5 | NULL
> 6 | NULL
SELECT sum(n) FROM grids, unnest(cells) n
> sum:int8
> 43
SELECT to_json(cells), to_jsonb(g) FROM grids g ORDER BY id
> to_json:json | to_jsonb:jsonb
> [[1,2,3],[4,5,6]] | {"id": 1, "days": [["2020-01-02"]], "cells": [[1, 2, 3], [4, 5, 6]], "names": [["a"], ["b,c"]]}
> [7,8] | {"id": 2, "days": null, "cells": [7, 8], "names": []}
> [[1,2]] | {"id": 3, "days": null, "cells": [[1, 2]], "names": null}
> [[2,0],[0,2]] | {"id": 4, "days": null, "cells": [[2, 0], [0, 2]], "names": null}

-- a value of one dimension is a plain array
SELECT cells || 9, cells[2:2], array_position(cells, 8), 8 = ANY (cells), cells::text[] FROM grids WHERE id = 2
> ?column?:_int4 | cells:_int4 | array_position:int4 | ?column?:bool | cells:_text
> {7,8,9} | {8} | 2 | t | {7,8}
CREATE VIEW corners AS SELECT cells[1][1] AS corner, (point(id, 2))[0] AS x, '{{1},{2}}'::int[] AS fixed FROM grids
> CREATE
SELECT * FROM corners ORDER BY x
> corner:int4 | x:float8 | fixed:_int4
> 1 | 1 | {{1},{2}}
> NULL | 2 | {{1},{2}}
> NULL | 3 | {{1},{2}}
> 2 | 4 | {{1},{2}}
CREATE TABLE copied AS SELECT cells FROM grids
> SELECT 4
SELECT count(DISTINCT cells) FROM copied
> count:int8
> 4
