-- enums
CREATE TYPE size AS ENUM ('small', 'large')
> CREATE
CREATE TABLE shirts (size size, others size[])
> CREATE
INSERT INTO shirts VALUES ('large', '{small}'), ('small', NULL)
> INSERT 2
ALTER TYPE size ADD VALUE 'medium' BEFORE 'large'
> ALTER
ALTER TYPE size ADD VALUE 'tiny' BEFORE 'small'
> ALTER
ALTER TYPE size ADD VALUE 'huge'
> ALTER
INSERT INTO shirts VALUES ('medium'), ('huge'), ('tiny')
> INSERT 3
SELECT * FROM shirts ORDER BY size
> size:user | others:user
> tiny | NULL
> small | NULL
> medium | NULL
> large | {small}
> huge | NULL
SELECT enumlabel, enumsortorder FROM pg_enum ORDER BY 2
> enumlabel:name | enumsortorder:float4
> tiny | 0
> small | 1
> medium | 1.5
> large | 2
> huge | 3
ALTER TYPE size ADD VALUE 'huge'
> ERROR 42710
ALTER TYPE size ADD VALUE IF NOT EXISTS 'huge'
> ALTER
ALTER TYPE size ADD VALUE 'vast' AFTER 'nothing'
> ERROR 22023
ALTER TYPE size RENAME VALUE 'tiny' TO 'huge'
> ERROR 42710
CREATE TYPE size AS ENUM ()
> ERROR 42710
CREATE TYPE shirts AS ENUM ()
> ERROR 42710
CREATE TABLE size ()
> ERROR 42710
CREATE TYPE twice AS ENUM ('a', 'a')
> ERROR 23505

-- domains
CREATE DOMAIN positive AS int DEFAULT 1 CHECK (VALUE > 0)
> CREATE
CREATE DOMAIN digit AS positive NOT NULL CONSTRAINT small CHECK (VALUE < 10)
> CREATE
CREATE DOMAIN code AS varchar(2)
> CREATE
CREATE TABLE counts (n positive, d digit, c code)
> CREATE
INSERT INTO counts DEFAULT VALUES RETURNING *
> n:int4 | d:int4 | c:varchar
> 1 | 1 | NULL
> INSERT 1
INSERT INTO counts VALUES (0)
> ERROR 23514
INSERT INTO counts VALUES (1, 10)
> ERROR 23514
INSERT INTO counts VALUES (1, NULL)
> ERROR 23502
INSERT INTO counts VALUES (1, 1, 'abc')
> ERROR 22001
INSERT INTO counts VALUES (NULL, 7)
> INSERT 1
ALTER DOMAIN positive SET NOT NULL
> ERROR 23502
ALTER DOMAIN positive ADD CHECK (VALUE < 5)
> ERROR 23514
ALTER DOMAIN positive ADD CONSTRAINT few CHECK (VALUE < 5) NOT VALID
> ALTER
SELECT 6::positive
> ERROR 23514
ALTER DOMAIN positive VALIDATE CONSTRAINT few
> ERROR 23514
ALTER DOMAIN positive RENAME CONSTRAINT few TO fewer
> ALTER
ALTER DOMAIN positive DROP CONSTRAINT few
> ERROR 42704
ALTER DOMAIN positive SET DEFAULT 2
> ALTER
SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE contypid >= 16384 ORDER BY 1
> conname:name | pg_get_constraintdef:text
> fewer | CHECK ((VALUE < 5)) NOT VALID
> positive_check | CHECK ((VALUE > 0))
> small | CHECK (((VALUE)::integer < 10))
ALTER DOMAIN positive DROP CONSTRAINT fewer
> ALTER
ALTER TABLE counts ADD more positive
> ALTER
SELECT * FROM counts ORDER BY d
> n:int4 | d:int4 | c:varchar | more:int4
> 1 | 1 | NULL | 2
> NULL | 7 | NULL | 2
CREATE DOMAIN keyed AS int PRIMARY KEY
> ERROR 42601
CREATE DOMAIN wrong AS int CHECK (other > 0)
> ERROR 42703
ALTER DOMAIN size SET NOT NULL
> ERROR 42809
DROP DOMAIN positive
> ERROR 2BP01
DROP DOMAIN positive CASCADE
> DROP
SELECT * FROM counts
> c:varchar
> NULL
> NULL
