-- NOT NULL and CHECK: the first failing row, and of its faults the first in Postgres's order.
CREATE TABLE items (id int NOT NULL, name text NOT NULL, price numeric(6,2), tags text[], CONSTRAINT z_positive CHECK (price > 0), CONSTRAINT a_even CHECK (id % 2 = 0));
> CREATE
INSERT INTO items VALUES (NULL, NULL, -1, '{a,"b c"}');
> ERROR 23502
INSERT INTO items VALUES (1, 'a', -1, NULL);
> ERROR 23514
INSERT INTO items VALUES (2, 'a', 1, NULL), (4, 'b', 0, NULL), (6, NULL, 1, NULL);
> ERROR 23514
INSERT INTO items VALUES (2, repeat('é', 40), -1, NULL);
> ERROR 23514
INSERT INTO items SELECT n * 2, nullif(n, 4000)::text, nullif(n, 7) FROM generate_series(1, 5000) n;
> ERROR 23502
INSERT INTO items SELECT n * 2, n::text, nullif(n, 7) FROM generate_series(1, 5000) n;
> INSERT 5000
UPDATE items SET name = NULL WHERE id = 14;
> ERROR 23502
UPDATE items SET price = price - 1;
> ERROR 23514
SELECT count(*), sum(price) FROM items;
> count:int8 | sum:numeric
> 5000 | 12502493.00
ALTER TABLE items ALTER price SET NOT NULL;
> ERROR 23502
ALTER TABLE items ADD CONSTRAINT cheap CHECK (price < 100);
> ERROR 23514
ALTER TABLE items ADD CONSTRAINT cheap CHECK (price < 100) NOT VALID;
> ALTER
UPDATE items SET name = 'x' WHERE id = 400;
> ERROR 23514

-- Columns change after rows have, in one transaction.
BEGIN;
> BEGIN
DELETE FROM items WHERE id > 6;
> DELETE 4997
ALTER TABLE items ADD note text DEFAULT 'none';
> ALTER
UPDATE items SET tags = ARRAY[name, note];
> UPDATE 3
ALTER TABLE items DROP name;
> ALTER
ALTER TABLE items ALTER id TYPE bigint;
> ALTER
COMMIT;
> COMMIT
SELECT * FROM items ORDER BY id;
> id:int8 | price:numeric | tags:_text | note:text
> 2 | 1.00 | {1,none} | none
> 4 | 2.00 | {2,none} | none
> 6 | 3.00 | {3,none} | none
