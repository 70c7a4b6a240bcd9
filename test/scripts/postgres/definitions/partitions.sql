CREATE TABLE visit (id serial, day date NOT NULL, place text, n int CHECK (n > 0), PRIMARY KEY (id, day)) PARTITION BY RANGE (day)
> CREATE
CREATE TABLE visit_23 PARTITION OF visit FOR VALUES FROM (MINVALUE) TO ('2024-01-01')
> CREATE
CREATE TABLE visit_24 PARTITION OF visit (n DEFAULT 7) FOR VALUES FROM ('2024-01-01') TO ('2025-01-01')
> CREATE
CREATE INDEX ON visit (lower(place))
> CREATE

-- rows find their partition
INSERT INTO visit (day, place, n) VALUES ('2023-12-31', 'a', 1), ('2024-01-01', 'b', 2), ('2024-06-01', 'c', 3) RETURNING *
> id:int4 | day:date | place:text | n:int4
> 1 | 2023-12-31 | a | 1
> 2 | 2024-01-01 | b | 2
> 3 | 2024-06-01 | c | 3
> INSERT 3
INSERT INTO visit (day) VALUES ('2025-01-01')
> ERROR 23514
INSERT INTO visit (day, n) VALUES ('2024-02-02', 0)
> ERROR 23514
INSERT INTO visit VALUES (2, '2024-01-01')
> ERROR 23505
INSERT INTO visit_24 (day) VALUES ('2023-01-01')
> ERROR 23514
INSERT INTO visit_24 (id, day) VALUES (50, '2024-03-03') RETURNING n
> n:int4
> 7
> INSERT 1
SELECT id, day FROM visit_24 ORDER BY id
> id:int4 | day:date
> 2 | 2024-01-01
> 3 | 2024-06-01
> 50 | 2024-03-03
SELECT count(*) FROM ONLY visit
> count:int8
> 0
SELECT tableoid::regclass, count(*) FROM visit GROUP BY 1 ORDER BY 2
> tableoid:regclass | count:int8
> visit_23 | 1
> visit_24 | 3
SELECT id FROM visit WHERE day >= '2024-01-01' AND day < '2024-06-01' ORDER BY id
> id:int4
> 2
> 50
SELECT id FROM visit WHERE day <= '2024-01-01' ORDER BY id
> id:int4
> 1
> 2
SELECT id FROM visit WHERE day IN ('2023-12-31', '2030-01-01')
> id:int4
> 1
SELECT d, id FROM (VALUES (date '2023-12-31'), ('2022-01-01')) v (d) LEFT JOIN visit ON day = d AND day < '2024-01-01' ORDER BY 1
> d:date | id:int4
> 2022-01-01 | NULL
> 2023-12-31 | 1
UPDATE visit SET n = n + 10 WHERE n < 3
> UPDATE 2
UPDATE visit SET day = day - 1 WHERE id IN (2, 3) RETURNING *
> id:int4 | day:date | place:text | n:int4
> 2 | 2023-12-31 | b | 12
> 3 | 2024-05-31 | c | 3
> UPDATE 2
UPDATE visit_23 SET day = '2024-05-05'
> ERROR 23514
SELECT id, n FROM visit_23 ORDER BY id
> id:int4 | n:int4
> 1 | 11
> 2 | 12
INSERT INTO visit VALUES (1, '2023-12-31', 'z', 1), (9, '2024-09-09', 'y', 1) ON CONFLICT (id, day) DO UPDATE SET place = excluded.place
> INSERT 2
DELETE FROM visit WHERE id IN (2, 50) RETURNING id
> id:int4
> 2
> 50
> DELETE 2
SELECT * FROM visit ORDER BY id
> id:int4 | day:date | place:text | n:int4
> 1 | 2023-12-31 | z | 11
> 3 | 2024-05-31 | c | 3
> 9 | 2024-09-09 | y | 1

-- bounds are checked
CREATE TABLE bad PARTITION OF visit FOR VALUES FROM ('2024-12-01') TO ('2026-01-01')
> ERROR 42P17
CREATE TABLE bad PARTITION OF visit FOR VALUES FROM ('2027-01-01') TO ('2026-01-01')
> ERROR 42P17
CREATE TABLE bad PARTITION OF visit FOR VALUES IN ('2027-01-01')
> ERROR 42P16
CREATE TABLE bad PARTITION OF visit_23 DEFAULT
> ERROR 42P17
CREATE UNIQUE INDEX ON visit (id)
> ERROR 0A000
CREATE TABLE visit_rest PARTITION OF visit DEFAULT
> CREATE
INSERT INTO visit (id, day) VALUES (60, '2030-01-01')
> INSERT 1
CREATE TABLE visit_30 PARTITION OF visit FOR VALUES FROM ('2030-01-01') TO ('2031-01-01')
> ERROR 23514
SELECT id FROM visit WHERE day > '2029-01-01'
> id:int4
> 60

-- a table whose columns are in another order is attached and detached
CREATE TABLE visit_25 (n int CONSTRAINT visit_n_check CHECK (n > 0), place text, day date NOT NULL, id int NOT NULL)
> CREATE
INSERT INTO visit_25 VALUES (1, 'p', '2026-05-05', 70)
> INSERT 1
ALTER TABLE visit ATTACH PARTITION visit_25 FOR VALUES FROM ('2025-01-01') TO ('2026-01-01')
> ERROR 23514
UPDATE visit_25 SET day = '2025-05-05'
> UPDATE 1
ALTER TABLE visit ATTACH PARTITION visit_25 FOR VALUES FROM ('2025-01-01') TO ('2026-01-01')
> ALTER
UPDATE visit SET day = '2025-02-02', place = 'moved' WHERE id = 1
> UPDATE 1
SELECT * FROM visit_25 ORDER BY id
> n:int4 | place:text | day:date | id:int4
> 11 | moved | 2025-02-02 | 1
> 1 | p | 2025-05-05 | 70
SELECT c.relname, c.relkind, c.relispartition, pg_get_expr(c.relpartbound, c.oid), i.inhparent::regclass
  FROM pg_class c LEFT JOIN pg_inherits i ON i.inhrelid = c.oid WHERE relname LIKE 'visit%' AND relkind <> 'S' ORDER BY 1
> relname:name | relkind:char | relispartition:bool | pg_get_expr:text | inhparent:regclass
> visit | p | f | NULL | NULL
> visit_23 | r | t | FOR VALUES FROM (MINVALUE) TO ('2024-01-01') | visit
> visit_23_lower_idx | i | t | NULL | visit_lower_idx
> visit_23_pkey | i | t | NULL | visit_pkey
> visit_24 | r | t | FOR VALUES FROM ('2024-01-01') TO ('2025-01-01') | visit
> visit_24_lower_idx | i | t | NULL | visit_lower_idx
> visit_24_pkey | i | t | NULL | visit_pkey
> visit_25 | r | t | FOR VALUES FROM ('2025-01-01') TO ('2026-01-01') | visit
> visit_25_lower_idx | i | t | NULL | visit_lower_idx
> visit_25_pkey | i | t | NULL | visit_pkey
> visit_lower_idx | I | f | NULL | NULL
> visit_pkey | I | f | NULL | NULL
> visit_rest | r | t | DEFAULT | visit
> visit_rest_lower_idx | i | t | NULL | visit_lower_idx
> visit_rest_pkey | i | t | NULL | visit_pkey
SELECT pg_get_partkeydef('visit'::regclass), pg_partition_root('visit_25'), pg_get_indexdef('visit_lower_idx'::regclass)
> pg_get_partkeydef:text | pg_partition_root:regclass | pg_get_indexdef:text
> RANGE (day) | visit | CREATE INDEX visit_lower_idx ON ONLY public.visit USING btree (lower(place))
SELECT pg_get_partition_constraintdef('visit_24'::regclass)
> pg_get_partition_constraintdef:text
> ((day IS NOT NULL) AND (day >= '2024-01-01'::date) AND (day < '2025-01-01'::date))
SELECT conname, conislocal, coninhcount, conparentid <> 0 FROM pg_constraint WHERE conrelid = 'visit_25'::regclass ORDER BY 1
> conname:name | conislocal:bool | coninhcount:int4 | ?column?:bool
> visit_25_pkey | f | 1 | t
> visit_n_check | f | 1 | f
SELECT * FROM pg_partition_tree('visit') ORDER BY relid::text
> relid:regclass | parentrelid:regclass | isleaf:bool | level:int4
> visit | NULL | f | 0
> visit_23 | visit | t | 1
> visit_24 | visit | t | 1
> visit_25 | visit | t | 1
> visit_rest | visit | t | 1
DROP INDEX visit_25_lower_idx
> ERROR 2BP01
ALTER TABLE visit DETACH PARTITION visit_25
> ALTER
SELECT id FROM visit ORDER BY id
> id:int4
> 3
> 9
> 60
DROP INDEX visit_25_lower_idx
> DROP

-- changes reach the partitions
CREATE TABLE place (name text PRIMARY KEY)
> CREATE
INSERT INTO place VALUES ('c'), ('y')
> INSERT 2
ALTER TABLE visit ADD note text DEFAULT 'none', ADD FOREIGN KEY (place) REFERENCES place ON DELETE CASCADE, ALTER n TYPE bigint
> ALTER
ALTER TABLE visit RENAME note TO remark
> ALTER
INSERT INTO visit_24 (day, place) VALUES ('2024-04-04', 'nowhere')
> ERROR 23503
DELETE FROM place WHERE name = 'c'
> DELETE 1
SELECT * FROM visit_24
> id:int4 | day:date | place:text | n:int8 | remark:text
> 9 | 2024-09-09 | y | 1 | none
ALTER TABLE visit_24 ADD extra int
> ERROR 42809
ALTER TABLE visit_24 DROP remark
> ERROR 42P16
ALTER TABLE visit_24 DROP CONSTRAINT visit_n_check
> ERROR 42P16
ALTER TABLE visit DROP day
> ERROR 42P16
ALTER TABLE visit DROP CONSTRAINT visit_n_check, DROP remark
> ALTER
INSERT INTO visit_24 (id, day, n) VALUES (80, '2024-04-04', -1) RETURNING *
> id:int4 | day:date | place:text | n:int8
> 80 | 2024-04-04 | NULL | -1
> INSERT 1
TRUNCATE visit
> TRUNCATE
SELECT count(*) FROM visit_24
> count:int8
> 0
DROP TABLE visit
> DROP
SELECT relname FROM pg_class WHERE relname LIKE 'visit%' AND relkind = 'r'
> relname:name
> visit_25
DROP TABLE visit CASCADE
> ERROR 42P01

-- lists, several levels, expressions and triggers
CREATE TABLE sale (region text, a int, b int) PARTITION BY LIST (upper(region))
> CREATE
CREATE TABLE sale_none PARTITION OF sale FOR VALUES IN (NULL, '')
> CREATE
CREATE TABLE sale_eu PARTITION OF sale FOR VALUES IN ('DE', 'FR') PARTITION BY RANGE (a, b)
> CREATE
CREATE TABLE sale_eu_low PARTITION OF sale_eu FOR VALUES FROM (0, 0) TO (5, 5)
> CREATE
CREATE TABLE sale_eu_high PARTITION OF sale_eu FOR VALUES FROM (5, 5) TO (9, MAXVALUE)
> CREATE
CREATE TABLE fired (entry text)
> CREATE
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN INSERT INTO fired VALUES (concat_ws(' ', TG_TABLE_NAME, TG_OP, NEW)); RETURN NULL; END $$
> CREATE
CREATE TRIGGER tell AFTER INSERT OR UPDATE OR DELETE ON sale FOR EACH ROW EXECUTE FUNCTION tell()
> CREATE
INSERT INTO sale VALUES (NULL, 1, 1), ('de', 5, 4), ('fr', 5, 5), ('fr', 9, 99)
> INSERT 4
INSERT INTO sale VALUES ('de', 10, 0)
> ERROR 23514
INSERT INTO sale_eu VALUES ('us', 1, 1)
> ERROR 23514
SELECT * FROM sale WHERE a = 5 ORDER BY b
> region:text | a:int4 | b:int4
> de | 5 | 4
> fr | 5 | 5
UPDATE sale SET b = b + 1 WHERE a = 5
> UPDATE 2
SELECT * FROM fired ORDER BY 1
> entry:text
> sale_eu_high INSERT (de,5,5)
> sale_eu_high INSERT (fr,5,5)
> sale_eu_high INSERT (fr,9,99)
> sale_eu_high UPDATE (fr,5,6)
> sale_eu_low DELETE
> sale_eu_low INSERT (de,5,4)
> sale_none INSERT (,1,1)
SELECT pg_get_partkeydef('sale'::regclass), relname, pg_get_expr(relpartbound, oid) FROM pg_class WHERE relname LIKE 'sale_%' ORDER BY 2
> pg_get_partkeydef:text | relname:name | pg_get_expr:text
> LIST (upper(region)) | sale_eu | FOR VALUES IN ('DE', 'FR')
> LIST (upper(region)) | sale_eu_high | FOR VALUES FROM (5, 5) TO (9, MAXVALUE)
> LIST (upper(region)) | sale_eu_low | FOR VALUES FROM (0, 0) TO (5, 5)
> LIST (upper(region)) | sale_none | FOR VALUES IN (NULL, '')

-- rows hash to the partitions that Postgres chooses
CREATE TABLE spread (i bigint, t text, u uuid, d date, s timestamptz) PARTITION BY HASH (i, t, u, d, s)
> CREATE
CREATE TABLE spread_0 PARTITION OF spread FOR VALUES WITH (MODULUS 2, REMAINDER 0)
> CREATE
CREATE TABLE spread_1 PARTITION OF spread FOR VALUES WITH (MODULUS 4, REMAINDER 1)
> CREATE
CREATE TABLE spread_3 PARTITION OF spread FOR VALUES WITH (MODULUS 4, REMAINDER 3)
> CREATE
CREATE TABLE bad PARTITION OF spread FOR VALUES WITH (MODULUS 8, REMAINDER 3)
> ERROR 42P17
INSERT INTO spread SELECT (n - 500) * 98765432101, repeat('é', n % 9) || repeat('x', n % 17), md5(n::text)::uuid, date '1999-01-01' + nullif(n, 7),
  timestamptz '1999-12-01 00:00Z' + n * interval '1 hour' FROM generate_series(1, 1000) n
> INSERT 1000
SELECT (SELECT sum(i) FROM spread_0), (SELECT sum(i) FROM spread_1), (SELECT count(*) FROM spread_3)
> sum:numeric | sum:numeric | count:int8
> 125530864200371 | 100345679014616 | 268
CREATE TABLE keyed (k int) PARTITION BY HASH (k)
> CREATE
CREATE TABLE keyed_0 PARTITION OF keyed FOR VALUES WITH (MODULUS 2, REMAINDER 0)
> CREATE
CREATE TABLE keyed_1 PARTITION OF keyed FOR VALUES WITH (MODULUS 2, REMAINDER 1)
> CREATE
INSERT INTO keyed SELECT generate_series(-3, 6)
> INSERT 10
SELECT array_agg(k ORDER BY k) FROM keyed_0
> array_agg:_int4
> {-3,-2,0,1,2}
SELECT k FROM keyed WHERE k IN (1, -2, 5::bigint) ORDER BY 1
> k:int4
> -2
> 1
> 5
