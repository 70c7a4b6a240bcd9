-- A column declared with two pairs of brackets has the 3D comparisons, for values of one dimension.
CREATE TABLE t (id int, a int[][], s text[][], one int)
> CREATE
INSERT INTO t VALUES (1, '{5,7}', '{ab,c}', 1), (2, '{}', '{d}', 2), (3, NULL, NULL, NULL)
> INSERT 3
SELECT a = 5 AS eq, 6 < a AS lt, a <> 5 AS ne, a IN (7, 8) AS among, a BETWEEN 6 AND 8 AS within, s LIKE 'a%' AS alike, s = 'd' AS named, a = ANY ('{7}'::int[]) AS listed, a IN (SELECT 5) AS queried FROM t ORDER BY id
> eq:bool | lt:bool | ne:bool | among:bool | within:bool | alike:bool | named:bool | listed:bool | queried:bool
> t | t | f | t | t | t | f | t | t
> f | f | t | f | f | f | t | f | f
> NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
CREATE VIEW fives AS SELECT id FROM t WHERE a = 5 AND s LIKE 'a%'
> CREATE
SELECT * FROM fives
> id:int4
> 1
ALTER TABLE t ALTER one TYPE int[][]
> ALTER
SELECT one FROM t WHERE one = 2
> one:_int4
> {2}
INSERT INTO t (id, a) VALUES (4, '{{5},{6}}')
> INSERT 1
SELECT id FROM t WHERE a = 5
> ERROR 0A000
UPDATE t SET a[1] = 0 WHERE id = 4
> ERROR 0A000
UPDATE t SET a[1] = 0 WHERE id = 1 RETURNING a
> a:_int4
> {0,7}
> UPDATE 1
DELETE FROM t WHERE id = 4
> DELETE 1
SELECT count(*) FROM didgets.find_value('ab')
> count:int8
> 1
