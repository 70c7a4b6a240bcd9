CREATE EXTENSION btree_gist
> CREATE

CREATE TABLE stays (id int PRIMARY KEY, room int, nights int4range, live bool DEFAULT true, CONSTRAINT apart EXCLUDE USING gist (room WITH =, nights WITH &&) WHERE (live))
> CREATE

INSERT INTO stays VALUES (1, 1, '[1,5)') ON CONFLICT DO NOTHING
> INSERT 1

INSERT INTO stays VALUES (2, 1, '[4,6)') ON CONFLICT DO NOTHING
> INSERT 0

-- A skipped row keeps no later one out.
INSERT INTO stays VALUES (2, 1, '[4,7)'), (3, 1, '[6,9)'), (4, 1, '[8,12)'), (5, 1, '[11,14)'), (5, 2, '[1,5)'), (4, 2, '[2,3)'), (6, NULL, '[1,5)'), (7, NULL, '[1,5)'), (8, 1, 'empty'), (9, 1, 'empty') ON CONFLICT DO NOTHING RETURNING id, room
> id:int4 | room:int4
> 3 | 1
> 4 | 2
> 5 | 1
> 6 | NULL
> 7 | NULL
> 8 | 1
> 9 | 1
> INSERT 7

INSERT INTO stays VALUES (10, 1, '[1,5)', false), (11, 1, '[1,5)', true) ON CONFLICT ON CONSTRAINT apart DO NOTHING RETURNING id
> id:int4
> 10
> INSERT 1

INSERT INTO stays VALUES (1, 9, '[1,5)') ON CONFLICT ON CONSTRAINT apart DO NOTHING
> ERROR 23505

INSERT INTO stays VALUES (12, 1, '[1,5)') ON CONFLICT (id) DO NOTHING
> ERROR 23P01

INSERT INTO stays VALUES (12, 1, '[1,5)') ON CONFLICT (room, nights) WHERE live DO NOTHING
> ERROR 42P10

INSERT INTO stays VALUES (12, 1, '[1,5)') ON CONFLICT ON CONSTRAINT apart DO UPDATE SET room = 3
> ERROR 42809

INSERT INTO stays SELECT 100 + i, 5, int4range(i, i + 3) FROM generate_series(1, 300) i ON CONFLICT DO NOTHING
> INSERT 100

CREATE TABLE late (nights int4range, EXCLUDE USING gist (nights WITH &&) DEFERRABLE)
> CREATE

INSERT INTO late VALUES ('[1,2)') ON CONFLICT DO NOTHING
> ERROR 55000

-- A key conflicts under its own collation.
CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false)
> CREATE

CREATE TABLE codes (a text, b text COLLATE any_case, EXCLUDE (b WITH =)); CREATE UNIQUE INDEX ON codes (a COLLATE any_case)
> CREATE

INSERT INTO codes VALUES ('a', 'x'), ('A', 'y'), ('b', 'X'), ('c', 'z') ON CONFLICT DO NOTHING RETURNING *
> a:text | b:text
> a | x
> c | z
> INSERT 2

INSERT INTO codes VALUES ('C', 'w'), ('d', 'v'), ('D', 'u') ON CONFLICT (a) DO NOTHING RETURNING *
> a:text | b:text
> d | v
> INSERT 1
