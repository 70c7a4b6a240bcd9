CREATE TABLE log (n serial, entry text)
> CREATE
CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    INSERT INTO log (entry) VALUES (concat_ws(' ', TG_NAME, TG_WHEN, TG_LEVEL, TG_OP, TG_TABLE_NAME, OLD, NEW, TG_ARGV[0]));
    RETURN coalesce(NEW, OLD);
  END $$
> CREATE
CREATE FUNCTION seen() RETURNS SETOF text LANGUAGE sql AS 'WITH gone AS (DELETE FROM log RETURNING *) SELECT entry FROM gone ORDER BY n'
> CREATE

-- the order of firing
CREATE TABLE t (id int PRIMARY KEY, v text)
> CREATE
CREATE TRIGGER b_row BEFORE INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION note('x')
> CREATE
CREATE TRIGGER a_row AFTER INSERT OR UPDATE OR DELETE ON t FOR EACH ROW EXECUTE FUNCTION note()
> CREATE
CREATE TRIGGER b_all BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON t EXECUTE FUNCTION note()
> CREATE
CREATE TRIGGER a_all AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON t EXECUTE PROCEDURE note()
> CREATE
INSERT INTO t VALUES (1, 'a'), (2, 'b')
> INSERT 2
SELECT * FROM seen()
> seen:text
> a_all AFTER STATEMENT INSERT t
> a_row AFTER ROW INSERT t (1,a)
> a_row AFTER ROW INSERT t (2,b)
> b_all BEFORE STATEMENT INSERT t
> b_row BEFORE ROW INSERT t (1,a) x
> b_row BEFORE ROW INSERT t (2,b) x
UPDATE t SET v = v || v WHERE id = 1 RETURNING *
> id:int4 | v:text
> 1 | aa
> UPDATE 1
DELETE FROM t WHERE id = 2 RETURNING *
> id:int4 | v:text
> 2 | b
> DELETE 1
DELETE FROM t WHERE false
> DELETE 0
SELECT * FROM seen()
> seen:text
> a_all AFTER STATEMENT DELETE t
> a_all AFTER STATEMENT DELETE t
> a_all AFTER STATEMENT UPDATE t
> a_row AFTER ROW DELETE t (2,b)
> a_row AFTER ROW UPDATE t (1,a) (1,aa)
> b_all BEFORE STATEMENT DELETE t
> b_all BEFORE STATEMENT DELETE t
> b_all BEFORE STATEMENT UPDATE t
> b_row BEFORE ROW DELETE t (2,b) x
> b_row BEFORE ROW UPDATE t (1,a) (1,aa) x
INSERT INTO t VALUES (1, 'c') ON CONFLICT (id) DO UPDATE SET v = excluded.v
> INSERT 1
SELECT * FROM seen()
> seen:text
> a_all AFTER STATEMENT INSERT t
> a_all AFTER STATEMENT UPDATE t
> a_row AFTER ROW UPDATE t (1,aa) (1,c)
> b_all BEFORE STATEMENT INSERT t
> b_all BEFORE STATEMENT UPDATE t
> b_row BEFORE ROW INSERT t (1,c) x
> b_row BEFORE ROW UPDATE t (1,aa) (1,c) x
INSERT INTO t VALUES (1, 'd'), (5, 'e') ON CONFLICT DO NOTHING
> INSERT 1
SELECT * FROM seen()
> seen:text
> a_all AFTER STATEMENT INSERT t
> a_row AFTER ROW INSERT t (5,e)
> b_all BEFORE STATEMENT INSERT t
> b_row BEFORE ROW INSERT t (1,d) x
> b_row BEFORE ROW INSERT t (5,e) x
MERGE INTO t USING (VALUES (1), (6)) s (id) ON s.id = t.id WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (s.id, 'm')
> MERGE 2
SELECT * FROM seen() ORDER BY 1
> seen:text
> a_all AFTER STATEMENT DELETE t
> a_all AFTER STATEMENT INSERT t
> a_row AFTER ROW DELETE t (1,c)
> a_row AFTER ROW INSERT t (6,m)
> b_all BEFORE STATEMENT DELETE t
> b_all BEFORE STATEMENT INSERT t
> b_row BEFORE ROW DELETE t (1,c) x
> b_row BEFORE ROW INSERT t (6,m) x
TRUNCATE t
> TRUNCATE
SELECT * FROM seen()
> seen:text
> a_all AFTER STATEMENT TRUNCATE t
> b_all BEFORE STATEMENT TRUNCATE t
SELECT tgname, tgtype, tgenabled, tgnargs, pg_get_triggerdef(oid) FROM pg_trigger WHERE tgrelid = 't'::regclass ORDER BY 1
> tgname:name | tgtype:int2 | tgenabled:char | tgnargs:int2 | pg_get_triggerdef:text
> a_all | 60 | O | 0 | CREATE TRIGGER a_all AFTER INSERT OR DELETE OR UPDATE OR TRUNCATE ON public.t FOR EACH STATEMENT EXECUTE FUNCTION note()
> a_row | 29 | O | 0 | CREATE TRIGGER a_row AFTER INSERT OR DELETE OR UPDATE ON public.t FOR EACH ROW EXECUTE FUNCTION note()
> b_all | 62 | O | 0 | CREATE TRIGGER b_all BEFORE INSERT OR DELETE OR UPDATE OR TRUNCATE ON public.t FOR EACH STATEMENT EXECUTE FUNCTION note()
> b_row | 31 | O | 1 | CREATE TRIGGER b_row BEFORE INSERT OR DELETE OR UPDATE ON public.t FOR EACH ROW EXECUTE FUNCTION note('x')
SELECT trigger_name, event_manipulation, action_timing, action_orientation, action_statement FROM information_schema.triggers WHERE trigger_name = 'b_row' ORDER BY 2
> trigger_name:name | event_manipulation:varchar | action_timing:varchar | action_orientation:varchar | action_statement:varchar
> b_row | DELETE | BEFORE | ROW | EXECUTE FUNCTION note('x')
> b_row | INSERT | BEFORE | ROW | EXECUTE FUNCTION note('x')
> b_row | UPDATE | BEFORE | ROW | EXECUTE FUNCTION note('x')
CREATE TRIGGER a_all AFTER INSERT ON t EXECUTE FUNCTION note()
> ERROR 42710
DROP FUNCTION note
> ERROR 2BP01
SELECT note()
> ERROR 0A000

-- switching them off
ALTER TABLE t DISABLE TRIGGER USER
> ALTER
ALTER TABLE t ENABLE REPLICA TRIGGER a_row, ENABLE ALWAYS TRIGGER a_all, ENABLE TRIGGER b_row
> ALTER
INSERT INTO t VALUES (1, 'origin')
> INSERT 1
SET session_replication_role = replica
> SET
INSERT INTO t VALUES (2, 'replica')
> INSERT 1
RESET session_replication_role
> RESET
SELECT * FROM seen()
> seen:text
> a_all AFTER STATEMENT INSERT t
> a_all AFTER STATEMENT INSERT t
> a_row AFTER ROW INSERT t (2,replica)
> b_row BEFORE ROW INSERT t (1,origin) x
CREATE TABLE loaded (id int REFERENCES t)
> CREATE
ALTER TABLE loaded DISABLE TRIGGER ALL
> ALTER
INSERT INTO loaded VALUES (99)
> INSERT 1
ALTER TABLE loaded ENABLE TRIGGER ALL
> ALTER
INSERT INTO loaded VALUES (98)
> ERROR 23503
SET session_replication_role = replica
> SET
INSERT INTO loaded VALUES (97)
> INSERT 1

-- a BEFORE trigger changes or drops the row, and constraints see what it leaves
CREATE TABLE doc (id int, title text NOT NULL CHECK (title <> 'BAD'), version int DEFAULT 1, size int GENERATED ALWAYS AS (length(title)) STORED)
> CREATE
CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NEW.id < 0 THEN RETURN NULL; END IF;
    NEW.title := upper(coalesce(NEW.title, 'untitled'));
    IF TG_OP = 'UPDATE' THEN NEW.version = OLD.version + 1; END IF;
    RETURN NEW;
  END $$
> CREATE
CREATE TRIGGER stamp BEFORE INSERT OR UPDATE ON doc FOR EACH ROW EXECUTE FUNCTION stamp()
> CREATE
INSERT INTO doc VALUES (1, 'a'), (-1, 'b'), (2, NULL) RETURNING *
> id:int4 | title:text | version:int4 | size:int4
> 1 | A | 1 | 1
> 2 | UNTITLED | 1 | 8
> INSERT 2
INSERT INTO doc VALUES (3, 'bad')
> ERROR 23514
UPDATE doc SET title = s.t FROM (VALUES (1, 'new'), (1, 'new')) s (id, t) WHERE s.id = doc.id RETURNING doc.*, s.t
> id:int4 | title:text | version:int4 | size:int4 | t:text
> 1 | NEW | 2 | 3 | new
> UPDATE 1
INSERT INTO doc SELECT n, 'row ' || n FROM generate_series(-5, 3000) n
> INSERT 3001
SELECT count(*), max(title), sum(size) FROM doc
> count:int8 | max:text | sum:int8
> 3003 | UNTITLED | 22909
CREATE TRIGGER watched AFTER UPDATE OF title ON doc FOR EACH ROW WHEN (OLD.title IS DISTINCT FROM NEW.title AND NEW.id = 7) EXECUTE FUNCTION note()
> CREATE
UPDATE doc SET id = id WHERE id = 7
> UPDATE 1
UPDATE doc SET title = title WHERE id = 7
> UPDATE 1
UPDATE doc SET title = 'seven' WHERE id BETWEEN 6 AND 8
> UPDATE 3
SELECT * FROM seen()
> seen:text
> watched AFTER ROW UPDATE doc (7,"ROW 7",3,5) (7,SEVEN,4,5)
ALTER TABLE doc RENAME title TO heading
> ALTER
SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE tgname = 'watched'
> pg_get_triggerdef:text
> CREATE TRIGGER watched AFTER UPDATE OF heading ON public.doc FOR EACH ROW WHEN (((old.heading IS DISTINCT FROM new.heading) AND (new.id = 7))) EXECUTE FUNCTION note()
ALTER TABLE doc DROP heading
> ERROR 2BP01

-- a BEFORE trigger sees the rows that its statement has already written
CREATE TABLE line (name text, position int UNIQUE)
> CREATE
CREATE FUNCTION place() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    SELECT coalesce(max(position), 0) + 1 INTO NEW.position FROM line; RETURN NEW; END $$
> CREATE
CREATE TRIGGER place BEFORE INSERT ON line FOR EACH ROW EXECUTE FUNCTION place()
> CREATE
INSERT INTO line VALUES ('a'), ('b'), ('c') RETURNING *
> name:text | position:int4
> a | 1
> b | 2
> c | 3
> INSERT 3
INSERT INTO line SELECT name || name FROM line ORDER BY 1
> INSERT 3
SELECT * FROM line ORDER BY position
> name:text | position:int4
> a | 1
> b | 2
> c | 3
> aa | 4
> bb | 5
> cc | 6

-- transition tables, and a failure undoes the statement
CREATE TABLE stock (item text, n int)
> CREATE
CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF (SELECT sum(n) FROM fresh) > 100 THEN RAISE 'too many'; END IF;
    INSERT INTO log (entry) SELECT item || ' ' || (f.n - o.n) FROM fresh f JOIN stale o USING (item) ORDER BY 1;
    RETURN NULL;
  END $$
> CREATE
CREATE TRIGGER audit AFTER UPDATE ON stock REFERENCING OLD TABLE AS stale NEW TABLE AS fresh EXECUTE FUNCTION audit()
> CREATE
INSERT INTO stock VALUES ('a', 1), ('b', 2)
> INSERT 2
UPDATE stock SET n = n * 10
> UPDATE 2
UPDATE stock SET n = n * 10
> ERROR P0001
SELECT * FROM seen()
> seen:text
> a 9
> b 18
SELECT * FROM stock ORDER BY 1
> item:text | n:int4
> a | 10
> b | 20

-- a foreign key's action fires triggers
CREATE TABLE parent (id int PRIMARY KEY)
> CREATE
CREATE TABLE child (id int, parent int REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE)
> CREATE
INSERT INTO parent VALUES (1), (2)
> INSERT 2
INSERT INTO child VALUES (10, 1), (20, 2)
> INSERT 2
CREATE TRIGGER before_child BEFORE UPDATE OR DELETE ON child FOR EACH ROW EXECUTE FUNCTION note()
> CREATE
CREATE TRIGGER after_child AFTER UPDATE OR DELETE ON child FOR EACH ROW EXECUTE FUNCTION note()
> CREATE
UPDATE parent SET id = 3 WHERE id = 1
> UPDATE 1
DELETE FROM parent WHERE id = 2
> DELETE 1
SELECT * FROM seen()
> seen:text
> after_child AFTER ROW DELETE child (20,2)
> after_child AFTER ROW UPDATE child (10,1) (10,3)
> before_child BEFORE ROW DELETE child (20,2)
> before_child BEFORE ROW UPDATE child (10,1) (10,3)
SELECT * FROM child
> id:int4 | parent:int4
> 10 | 3

-- INSTEAD OF
CREATE VIEW totals AS SELECT item, sum(n) AS n FROM stock GROUP BY item
> CREATE
CREATE FUNCTION restock() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF TG_OP = 'DELETE' THEN DELETE FROM stock WHERE item = OLD.item; RETURN OLD; END IF;
    INSERT INTO stock VALUES (NEW.item, NEW.n - coalesce(OLD.n, 0)); RETURN NEW;
  END $$
> CREATE
CREATE TRIGGER restock INSTEAD OF INSERT OR UPDATE OR DELETE ON totals FOR EACH ROW EXECUTE FUNCTION restock()
> CREATE
INSERT INTO totals VALUES ('c', 5) RETURNING *
> item:text | n:int8
> c | 5
> INSERT 1
UPDATE totals SET n = n + 1 WHERE item <> 'a'
> UPDATE 2
DELETE FROM totals WHERE n = 10 RETURNING item
> item:text
> a
> DELETE 1
SELECT * FROM totals ORDER BY 1
> item:text | n:int8
> b | 21
> c | 6
CREATE TRIGGER no INSTEAD OF INSERT ON stock FOR EACH ROW EXECUTE FUNCTION note()
> ERROR 42809
CREATE TRIGGER no BEFORE INSERT ON totals FOR EACH ROW EXECUTE FUNCTION note()
> ERROR 42809

-- a deferred constraint trigger runs at the commit
CREATE TABLE entry (amount int)
> CREATE
CREATE FUNCTION balanced() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF (SELECT sum(amount) FROM entry) <> 0 THEN RAISE check_violation; END IF; RETURN NULL; END $$
> CREATE
CREATE CONSTRAINT TRIGGER balanced AFTER INSERT ON entry DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION balanced()
> CREATE
BEGIN
> BEGIN
INSERT INTO entry VALUES (5)
> INSERT 1
INSERT INTO entry VALUES (-5)
> INSERT 1
COMMIT
> COMMIT
BEGIN
> BEGIN
INSERT INTO entry VALUES (1)
> INSERT 1
COMMIT
> ERROR 23514
SELECT count(*) FROM entry
> count:int8
> 2

-- a trigger that fires itself without end
CREATE TABLE echo (n int)
> CREATE
CREATE FUNCTION again() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF pg_trigger_depth() < 3 OR NEW.n < 0 THEN INSERT INTO echo VALUES (NEW.n * 2 % 1001); END IF; RETURN NULL; END $$
> CREATE
CREATE TRIGGER again AFTER INSERT ON echo FOR EACH ROW EXECUTE FUNCTION again()
> CREATE
INSERT INTO echo VALUES (1)
> INSERT 1
INSERT INTO echo VALUES (-1)
> ERROR 54001
SELECT * FROM echo ORDER BY 1
> n:int4
> 1
> 2
> 4
