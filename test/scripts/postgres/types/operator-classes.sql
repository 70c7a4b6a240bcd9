CREATE TABLE hosts (a inet, t text, v varchar(9), n int, j jsonb, r int4range, p point, w tsvector, x xml, l int[])
> CREATE
CREATE INDEX ON hosts USING gist (a inet_ops)
> CREATE
CREATE INDEX ON hosts USING gist (a)
> ERROR 42704
CREATE INDEX ON hosts USING gin (t no_such_ops)
> ERROR 42704
CREATE INDEX ON hosts (n text_pattern_ops)
> ERROR 42804
CREATE INDEX ON hosts (t text_pattern_ops DESC, v varchar_pattern_ops, v text_ops, t varchar_ops, n pg_catalog.int4_ops) WITH (fillfactor = 70)
> CREATE
CREATE INDEX ON hosts USING gin (j jsonb_path_ops, j, l, w) WITH (fastupdate = off)
> CREATE
CREATE INDEX ON hosts USING gist (r, p, w tsvector_ops (siglen = 100)) INCLUDE (x)
> CREATE
CREATE INDEX ON hosts USING brin (n, t, r, n int4_bloom_ops)
> CREATE
CREATE INDEX ON hosts USING hash (v)
> CREATE
CREATE INDEX ON hosts USING spgist (t)
> CREATE
CREATE INDEX ON hosts USING hash (v, t)
> ERROR 0A000
CREATE INDEX ON hosts USING hash (p)
> ERROR 42704
CREATE INDEX ON hosts USING gin (l) INCLUDE (n)
> ERROR 0A000
CREATE INDEX ON hosts USING gin (l ASC)
> ERROR 0A000
CREATE INDEX ON hosts (x)
> ERROR 42704
CREATE INDEX ON hosts (n) WITH (speed = 1)
> ERROR 22023
CREATE INDEX ON hosts (t text_ops (siglen = 1))
> ERROR 22023

-- those of extensions
CREATE INDEX ON hosts USING gin (n)
> ERROR 42704
CREATE INDEX ON hosts USING gist (n)
> ERROR 42704
CREATE INDEX ON hosts USING gin (t gin_trgm_ops)
> ERROR 42704
CREATE EXTENSION btree_gin
> CREATE
CREATE EXTENSION btree_gist
> CREATE
CREATE EXTENSION pg_trgm
> CREATE
CREATE INDEX ON hosts USING gin (n, v, lower(t) gin_trgm_ops)
> CREATE
CREATE INDEX ON hosts USING gist (n, v public.gist_trgm_ops)
> CREATE
SET search_path = ''
> SET
SELECT indexdef FROM pg_indexes WHERE tablename = 'hosts' ORDER BY 1
> indexdef:text
> CREATE INDEX hosts_a_idx ON public.hosts USING gist (a inet_ops)
> CREATE INDEX hosts_j_j1_l_w_idx ON public.hosts USING gin (j jsonb_path_ops, j, l, w) WITH (fastupdate=off)
> CREATE INDEX hosts_n_t_r_n1_idx ON public.hosts USING brin (n, t, r, n int4_bloom_ops)
> CREATE INDEX hosts_n_v_idx ON public.hosts USING gist (n, v public.gist_trgm_ops)
> CREATE INDEX hosts_n_v_lower_idx ON public.hosts USING gin (n, v, lower(t) public.gin_trgm_ops)
> CREATE INDEX hosts_r_p_w_x_idx ON public.hosts USING gist (r, p, w tsvector_ops (siglen='100')) INCLUDE (x)
> CREATE INDEX hosts_t_idx ON public.hosts USING spgist (t)
> CREATE INDEX hosts_t_v_v1_t1_n_idx ON public.hosts USING btree (t text_pattern_ops DESC, v varchar_pattern_ops, v, t varchar_ops, n) WITH (fillfactor='70')
> CREATE INDEX hosts_v_idx ON public.hosts USING hash (v)
SELECT indexrelid::regclass::text, opcname, opcdefault FROM pg_index JOIN pg_opclass c ON c.oid = indclass[0] WHERE indrelid = 'public.hosts'::regclass ORDER BY 1
> indexrelid:text | opcname:name | opcdefault:bool
> public.hosts_a_idx | inet_ops | f
> public.hosts_j_j1_l_w_idx | jsonb_path_ops | f
> public.hosts_n_t_r_n1_idx | int4_minmax_ops | t
> public.hosts_n_v_idx | gist_int4_ops | t
> public.hosts_n_v_lower_idx | int4_ops | t
> public.hosts_r_p_w_x_idx | range_ops | t
> public.hosts_t_idx | text_ops | t
> public.hosts_t_v_v1_t1_n_idx | text_pattern_ops | f
> public.hosts_v_idx | text_ops | t
RESET search_path
> RESET
DROP EXTENSION btree_gist
> ERROR 2BP01
DROP EXTENSION btree_gin CASCADE
> DROP
SELECT count(*) FROM pg_indexes WHERE tablename = 'hosts'
> count:int8
> 8
CREATE INDEX hosts_sum ON hosts ((n + 1))
> CREATE
ALTER INDEX hosts_sum ALTER COLUMN 1 SET STATISTICS 3000
> ALTER
