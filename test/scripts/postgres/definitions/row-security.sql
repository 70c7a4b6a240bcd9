CREATE ROLE rls_north
> CREATE
CREATE ROLE rls_south
> CREATE
CREATE TABLE note (id int PRIMARY KEY, team text DEFAULT current_user, body text, secret bool DEFAULT false)
> CREATE
INSERT INTO note VALUES (1, 'rls_north', '10', false), (2, 'rls_south', 'hidden words', false), (3, 'rls_north', '30', true)
> INSERT 3
GRANT ALL ON note TO rls_north, rls_south
> GRANT
ALTER TABLE note ENABLE ROW LEVEL SECURITY
> ALTER

-- without a policy nothing is visible
SET ROLE rls_north
> SET
SELECT count(*) FROM note
> count:int8
> 0
INSERT INTO note VALUES (4)
> ERROR 42501
CREATE POLICY mine ON note USING (true)
> ERROR 42501
RESET ROLE
> RESET
CREATE POLICY own ON note USING (team = current_user)
> CREATE
CREATE POLICY own ON note USING (true)
> ERROR 42710
CREATE POLICY open ON note AS RESTRICTIVE FOR SELECT TO rls_north USING (NOT secret)
> CREATE
CREATE POLICY wrong ON note FOR INSERT USING (true)
> ERROR 42601
SELECT policyname, permissive, roles, cmd, qual, with_check FROM pg_policies ORDER BY 1
> policyname:name | permissive:text | roles:_name | cmd:text | qual:text | with_check:text
> open | RESTRICTIVE | {rls_north} | SELECT | (NOT secret) | NULL
> own | PERMISSIVE | {public} | ALL | (team = CURRENT_USER) | NULL

-- reads, writes and errors stay within the policy
SET ROLE rls_north
> SET
SELECT id FROM note ORDER BY id
> id:int4
> 1
SELECT id FROM note WHERE body::int > 0
> id:int4
> 1
SELECT row_security_active('note')
> row_security_active:bool
> t
INSERT INTO note (id, body) VALUES (4, '40') RETURNING id, team
> id:int4 | team:text
> 4 | rls_north
> INSERT 1
INSERT INTO note VALUES (5, 'rls_south')
> ERROR 42501
INSERT INTO note (id, secret) VALUES (6, true) RETURNING id
> ERROR 42501
UPDATE note SET body = '1' WHERE id IN (1, 2, 3)
> UPDATE 1
UPDATE note SET team = 'rls_south' WHERE id = 1
> ERROR 42501
INSERT INTO note (id) VALUES (2) ON CONFLICT (id) DO UPDATE SET body = 'taken'
> ERROR 42501
INSERT INTO note (id) VALUES (2) ON CONFLICT DO NOTHING
> INSERT 0
MERGE INTO note USING (VALUES (1), (2)) s (id) ON s.id = note.id WHEN MATCHED THEN UPDATE SET body = '2'
> MERGE 1
DELETE FROM note WHERE id > 1
> DELETE 1
SET row_security = off
> SET
SELECT * FROM note
> ERROR 42501
RESET ROLE
> RESET
SELECT * FROM note ORDER BY id
> id:int4 | team:text | body:text | secret:bool
> 1 | rls_north | 2 | f
> 2 | rls_south | hidden words | f
> 3 | rls_north | 30 | t

-- owners, views and subqueries
CREATE VIEW all_notes AS SELECT id FROM note
> CREATE
CREATE VIEW my_notes WITH (security_invoker) AS SELECT id FROM note
> CREATE
GRANT SELECT ON all_notes, my_notes TO rls_south
> GRANT
CREATE TABLE shared (note int, team text)
> CREATE
INSERT INTO shared VALUES (3, 'rls_south')
> INSERT 1
GRANT SELECT ON shared TO rls_south
> GRANT
CREATE POLICY shared ON note FOR SELECT TO rls_south USING (EXISTS (SELECT FROM shared s WHERE s.note = note.id AND s.team = current_user))
> CREATE
SET ROLE rls_south
> SET
SELECT (SELECT count(*) FROM all_notes), (SELECT count(*) FROM my_notes)
> count:int8 | count:int8
> 3 | 2
RESET ROLE
> RESET
DROP TABLE shared
> ERROR 2BP01
DROP ROLE rls_south
> ERROR 2BP01
ALTER TABLE note OWNER TO rls_north
> ALTER
SET ROLE rls_north
> SET
SELECT count(*) FROM note
> count:int8
> 3
ALTER TABLE note FORCE ROW LEVEL SECURITY
> ALTER
SELECT count(*) FROM note
> count:int8
> 1
ALTER POLICY open ON note USING (id IN (SELECT id FROM note))
> ALTER
SELECT count(*) FROM note
> ERROR 42P17
DROP POLICY open ON note
> DROP
SELECT count(*) FROM note
> count:int8
> 2
RESET ROLE
> RESET
DROP TABLE note, shared CASCADE
> DROP
DROP ROLE rls_north, rls_south
> DROP
