CREATE TYPE mood AS ENUM ('sad', 'glad')
> CREATE
CREATE TABLE people (id serial PRIMARY KEY, name varchar(20) NOT NULL, mood mood DEFAULT 'glad', phones text[])
> CREATE
CREATE TABLE people_2 (id int REFERENCES people, a int, b int, UNIQUE (b, a))
> CREATE
CREATE TABLE "people%" (only_one int)
> CREATE
CREATE MATERIALIZED VIEW moods AS SELECT mood FROM people
> SELECT 0
COMMENT ON COLUMN people.name IS 'as written'
> COMMENT

-- conditions that pick rows before they are staged change no answer
SELECT relname FROM pg_class WHERE relname LIKE 'people\_%' ORDER BY 1
> relname:name
> people_2
> people_2_b_a_key
> people_id_seq
> people_pkey
SELECT relname FROM pg_class WHERE relname LIKE 'people_' ORDER BY 1
> relname:name
> people%
SELECT relname FROM pg_class WHERE relname LIKE $1 ORDER BY 1 -- ["people\\%"]
> relname:name
> people%
SELECT relname FROM pg_class WHERE relname ~ '^(people|moods)$' ORDER BY 1
> relname:name
> moods
> people
SELECT relname FROM pg_class WHERE relname ~ '^(people)$' OR relname = 'moods' ORDER BY 1
> relname:name
> moods
> people
SELECT relname FROM pg_class WHERE relname::varchar(6) = 'people' AND relkind = 'r' ORDER BY 1
> relname:name
> people
> people%
> people_2
SELECT relname FROM pg_class WHERE relname = ANY ($1) ORDER BY 1 -- ["{moods,NULL,people}"]
> relname:name
> moods
> people
SELECT relname FROM pg_class WHERE relname = $1 -- [null]
> relname:name
SELECT count(*), max(relname) FROM pg_class WHERE relname = 'nothing'
> count:int8 | max:text
> 0 | NULL
SELECT c.relname, a.attname FROM pg_class c LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attname = 'mood' AND c.relname = 'people' WHERE c.relname IN ('people', 'moods') ORDER BY 1
> relname:name | attname:name
> moods | NULL
> people | mood
SELECT c.relname, a.attname FROM pg_attribute a RIGHT JOIN pg_class c ON a.attrelid = c.oid AND c.relname = 'nothing' WHERE c.oid = 'people'::regclass::oid::int8
> relname:name | attname:name
> people | NULL
SELECT e.enumlabel, i.inhrelid FROM pg_enum e FULL JOIN pg_inherits i ON i.inhrelid = e.oid ORDER BY 1
> enumlabel:name | inhrelid:oid
> glad | NULL
> sad | NULL
SELECT relname, (SELECT count(*) FROM pg_inherits WHERE inhrelid = c.oid), ARRAY(SELECT polname FROM pg_policy), EXISTS (SELECT FROM pg_enum WHERE c.relname = 'people') FROM pg_class c WHERE relname IN ('people', 'moods') ORDER BY 1
> relname:name | count:int8 | array:_name | exists:bool
> moods | 0 | {} | f
> people | 0 | {} | t
SELECT a.attname FROM pg_constraint k JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = ANY (k.conkey) WHERE k.conname = 'people_2_b_a_key' ORDER BY 1
> attname:name
> a
> b
SELECT oid FROM pg_policy UNION ALL SELECT 1
> oid:oid
> 1

-- a transaction sees its own changes, and a rollback takes them away
BEGIN
> BEGIN
ALTER TABLE people RENAME name TO called
> ALTER
SELECT column_name FROM information_schema.columns WHERE table_name = 'people' ORDER BY ordinal_position
> column_name:name
> id
> called
> mood
> phones
ROLLBACK
> ROLLBACK
SELECT column_name FROM information_schema.columns WHERE table_name = 'people' ORDER BY ordinal_position
> column_name:name
> id
> name
> mood
> phones

-- what dashboards ask when they list tables and columns
SELECT c.column_name, c.udt_name, col_description(format('%I.%I', c.table_schema, c.table_name)::regclass::oid, c.ordinal_position) FROM information_schema.columns c WHERE c.table_schema !~ '^information_schema|pg_|didgets' AND c.table_name = 'people' ORDER BY c.ordinal_position
> column_name:name | udt_name:name | col_description:text
> id | int4 | NULL
> name | varchar | as written
> mood | mood | NULL
> phones | _text | NULL
SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND has_table_privilege(current_user, quote_ident(schemaname) || '.' || quote_ident(tablename), 'SELECT') UNION SELECT matviewname FROM pg_matviews ORDER BY 1
> tablename:name
> moods
> people
> people%
> people_2
SELECT c.relname, s.relname IS NOT NULL FROM pg_class c LEFT JOIN pg_stat_user_tables s ON s.relid = c.oid WHERE c.relnamespace = 'public'::regnamespace AND c.relkind IN ('r', 'm') ORDER BY 1
> relname:name | ?column?:bool
> moods | t
> people | t
> people% | t
> people_2 | t
SELECT current_setting('server_version_num')::int / 10000, version() LIKE 'PostgreSQL 15.%', (parse_ident('public."people%"'))[2]
> ?column?:int4 | ?column?:bool | parse_ident:text
> 15 | t | people%
SELECT CASE WHEN trim(s[i]) = '"$user"' THEN user ELSE trim(s[i]) END FROM generate_series(1, array_upper(string_to_array(current_setting('search_path'), ','), 1)) i, string_to_array(current_setting('search_path'), ',') s ORDER BY 1
> btrim:text
> postgres
> public
SELECT extversion FROM pg_extension WHERE extname = 'timescaledb'
> extversion:text
SELECT unnest(indkey) AS attnum, generate_subscripts(indkey, 1) AS place FROM pg_index WHERE indexrelid = 'people_2_b_a_key'::regclass ORDER BY 2
> attnum:int2 | place:int4
> 3 | 0
> 2 | 1

-- what drivers ask when they load types
SELECT t.typname, p.proname, e.typname FROM pg_type t JOIN pg_proc p ON p.oid = t.typreceive LEFT JOIN pg_type e ON e.oid = t.typelem LEFT JOIN pg_range r ON r.rngtypid = t.oid WHERE t.typname IN ('int4', '_int4', 'mood', '_mood', 'people', 'numeric') ORDER BY 1
> typname:name | proname:name | typname:name
> _int4 | array_recv | int4
> _mood | array_recv | mood
> int4 | int4recv | NULL
> mood | enum_recv | NULL
> numeric | numeric_recv | NULL
> people | record_recv | NULL
SELECT character_set_name FROM information_schema.character_sets
> character_set_name:name
> UTF8
SELECT typname[0], typname[3], typname[40] FROM pg_type WHERE typname = '_mood'
> typname:char | typname:char | typname:char
> _ | o | ""
SELECT pg_encoding_to_char(encoding), pg_encoding_to_char(41), pg_char_to_encoding('win1250') FROM pg_database WHERE datname = current_database()
> pg_encoding_to_char:name | pg_encoding_to_char:name | pg_char_to_encoding:int4
> UTF8 | SHIFT_JIS_2004 | 29

-- what database browsers ask
SELECT a.attname, a.attmissingval FROM pg_attribute a WHERE a.attrelid = 'people'::regclass AND a.attnum = 1
> attname:name | attmissingval:anyarray
> id | NULL
-- Some builds of Postgres put an option of their own in attoptions, so this asks for one by name.
SELECT pg_typeof(attoptions), coalesce(array_to_string(attoptions, ','), '') ~ 'n_distinct' FROM pg_attribute WHERE attrelid = 'people'::regclass AND attnum = 1
> pg_typeof:regtype | ?column?:bool
> text[] | f
SELECT array_to_string(most_common_vals, ',') FROM pg_stats WHERE tablename = 'people'
> array_to_string:text
SELECT name, vartype FROM pg_show_all_settings() WHERE name = 'search_path'
> name:text | vartype:text
> search_path | string
SELECT name, version FROM pg_available_extension_versions() WHERE name = 'nothing'
> name:name | version:text
SELECT CASE WHEN pg_is_in_recovery() THEN pg_is_wal_replay_paused() ELSE false END, pg_trigger_depth()
> case:bool | pg_trigger_depth:int4
> f | 0
SELECT pg_is_wal_replay_paused()
> ERROR 55000
SELECT gss_authenticated FROM pg_stat_gssapi WHERE pid = pg_backend_pid()
> gss_authenticated:bool
> f
SELECT pg_get_serial_sequence('pg_class', 'relname'), age(xmin) >= 0 FROM pg_class WHERE relname = 'people'
> pg_get_serial_sequence:text | ?column?:bool
> NULL | t
SELECT attname, attnum, atttypid FROM pg_attribute WHERE attrelid = '"people%"'::regclass ORDER BY attnum
> attname:name | attnum:int2 | atttypid:oid
> tableoid | -6 | 26
> cmax | -5 | 29
> xmax | -4 | 28
> cmin | -3 | 29
> xmin | -2 | 28
> ctid | -1 | 27
> only_one | 1 | 23
SELECT (indkey::int2[])[0], (indkey::int2[])[0:0], array_position(indkey, 2::int2) FROM pg_index WHERE indexrelid = 'people_2_b_a_key'::regclass
> indkey:int2 | indkey:_int2 | array_position:int4
> 3 | {3} | 1
SELECT host(inet_server_addr()), inet_server_port() = current_setting('port')::int
> host:text | ?column?:bool
> 127.0.0.1 | t

-- options and operator classes
CREATE INDEX by_pattern ON people (name varchar_pattern_ops DESC, id int4_ops)
> CREATE
SELECT pg_get_indexdef('by_pattern'::regclass)
> pg_get_indexdef:text
> CREATE INDEX by_pattern ON public.people USING btree (name varchar_pattern_ops DESC, id)
CREATE TABLE misspelt (a int) WITH (filfactor = 70)
> ERROR 22023
ALTER TABLE people SET (security_invoker)
> ERROR 22023
CREATE VIEW guarded WITH (security_invoker = maybe) AS SELECT 1
> ERROR 22023
CHECKPOINT
> CHECKPOINT
