CREATE TABLE people (id int PRIMARY KEY, "E-mail" text UNIQUE, team int, seat int, UNIQUE (team, seat));
> CREATE
INSERT INTO people VALUES (1, 'a', 1, 1), (2, NULL, 1, NULL), (3, NULL, 1, NULL);
> INSERT 3
INSERT INTO people VALUES (1, 'b', 2, 2);
> ERROR 23505
INSERT INTO people VALUES (4, 'a', 2, 2);
> ERROR 23505
INSERT INTO people VALUES (4, 'b', 1, 1);
> ERROR 23505
INSERT INTO people (id) VALUES (9), (8), (8), (9), (1);
> ERROR 23505
INSERT INTO people (id) SELECT 5000 - n FROM generate_series(1, 4999) n;
> ERROR 23505
UPDATE people SET id = 1 WHERE id = 2;
> ERROR 23505
UPDATE people SET seat = 5;
> ERROR 23505
UPDATE people SET id = id, "E-mail" = "E-mail";
> UPDATE 3
WITH gone AS (DELETE FROM people WHERE id = 1 RETURNING id) INSERT INTO people (id) SELECT id FROM gone;
> INSERT 1
SELECT * FROM people ORDER BY id;
> id:int4 | E-mail:text | team:int4 | seat:int4
> 1 | NULL | NULL | NULL
> 2 | NULL | 1 | NULL
> 3 | NULL | 1 | NULL
CREATE UNIQUE INDEX ON people (team);
> ERROR 23505

-- Expressions, predicates and NULLS NOT DISTINCT.
CREATE TABLE accounts (name text, active bool, region int);
> CREATE
CREATE UNIQUE INDEX active_names ON accounts (lower(name)) WHERE active;
> CREATE
INSERT INTO accounts VALUES ('Ann', true, 1), ('ann', false, 2), ('ANN', NULL, NULL);
> INSERT 3
INSERT INTO accounts VALUES ('aNN', true, 3);
> ERROR 23505
UPDATE accounts SET active = true WHERE region = 2;
> ERROR 23505
ALTER TABLE accounts ADD UNIQUE NULLS NOT DISTINCT (region);
> ALTER
INSERT INTO accounts (name) VALUES ('Bob');
> ERROR 23505
INSERT INTO accounts (region) VALUES (7), (NULL);
> ERROR 23505

-- Values that are equal and print differently.
CREATE TABLE equals (n numeric UNIQUE, f float8 UNIQUE, i interval UNIQUE, c bpchar UNIQUE, j jsonb UNIQUE, a int[] UNIQUE);
> CREATE
INSERT INTO equals VALUES (1.0, 0, '1 mon', 'a', '[1.0]', '{1,NULL}'), (NULL, 'NaN', NULL, NULL, NULL, NULL);
> INSERT 2
INSERT INTO equals (n) VALUES (1.00);
> ERROR 23505
INSERT INTO equals (n) VALUES (2), (2.0);
> ERROR 23505
INSERT INTO equals (f) VALUES ('-0');
> ERROR 23505
INSERT INTO equals (f) VALUES ('NaN');
> ERROR 23505
INSERT INTO equals (i) VALUES ('30 days');
> ERROR 23505
INSERT INTO equals (i) VALUES ('1 day'), ('24 hours');
> ERROR 23505
INSERT INTO equals (c) VALUES ('a  ');
> ERROR 23505
INSERT INTO equals (j) VALUES ('[1]');
> ERROR 23505
INSERT INTO equals (a) VALUES ('{1,NULL}');
> ERROR 23505

-- A deferred key may be broken for a while.
CREATE TABLE ranks (name text, rank int UNIQUE DEFERRABLE);
> CREATE
INSERT INTO ranks VALUES ('a', 1), ('b', 2);
> INSERT 2
UPDATE ranks SET rank = 3 - rank;
> UPDATE 2
BEGIN;
> BEGIN
SET CONSTRAINTS ranks_rank_key DEFERRED;
> SET
UPDATE ranks SET rank = 1 WHERE name = 'a';
> UPDATE 1
UPDATE ranks SET rank = 2 WHERE name = 'b';
> UPDATE 1
COMMIT;
> COMMIT
BEGIN;
> BEGIN
SET CONSTRAINTS ALL DEFERRED;
> SET
INSERT INTO ranks VALUES ('c', 2);
> INSERT 1
COMMIT;
> ERROR 23505
SELECT * FROM ranks ORDER BY name;
> name:text | rank:int4
> a | 1
> b | 2
