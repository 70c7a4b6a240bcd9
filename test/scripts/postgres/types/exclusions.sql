CREATE TABLE bookings (room int, during int4range, cancelled bool, EXCLUDE USING gist (room WITH =, during WITH &&))
> ERROR 42704
CREATE EXTENSION btree_gist
> CREATE
CREATE TABLE bookings (room int, during int4range, cancelled bool, EXCLUDE USING gist (room WITH =, during WITH &&) WHERE (cancelled IS NOT TRUE))
> CREATE
INSERT INTO bookings VALUES (1, '[1,5)'), (1, '[5,9)'), (2, '[1,5)'), (NULL, '[1,5)'), (NULL, '[1,5)'), (1, 'empty'), (1, 'empty')
> INSERT 7
INSERT INTO bookings VALUES (1, '[4,5)')
> ERROR 23P01
INSERT INTO bookings VALUES (2, '[1,5)')
> ERROR 23P01
INSERT INTO bookings VALUES (3, '[1,5)'), (3, '[2,3)')
> ERROR 23P01
INSERT INTO bookings VALUES (1, '[1,5)', true)
> INSERT 1
UPDATE bookings SET cancelled = false WHERE cancelled
> ERROR 23P01
UPDATE bookings SET during = '[0,4)' WHERE room = 2
> UPDATE 1
UPDATE bookings SET room = 1 WHERE room = 2
> ERROR 23P01
SELECT count(*) FROM bookings
> count:int8
> 8

-- added later, over expressions, and deferred
CREATE TABLE shifts (starts date, ends date, who text)
> CREATE
INSERT INTO shifts VALUES ('2020-01-01', '2020-01-05', 'a'), ('2020-01-05', '2020-01-09', 'a')
> INSERT 2
ALTER TABLE shifts ADD EXCLUDE USING gist (daterange(starts, ends, '[]') WITH &&)
> ERROR 23P01
ALTER TABLE shifts ADD CONSTRAINT apart EXCLUDE USING gist (daterange(starts, ends) WITH &&) DEFERRABLE INITIALLY DEFERRED
> ALTER
ALTER TABLE shifts ADD CONSTRAINT one_person EXCLUDE USING gist (who WITH <>)
> ALTER
INSERT INTO shifts VALUES ('2021-01-01', '2021-01-02', 'b')
> ERROR 23P01
BEGIN
> BEGIN
UPDATE shifts SET ends = '2020-01-07' WHERE starts = '2020-01-01'
> UPDATE 1
UPDATE shifts SET starts = '2020-01-07' WHERE starts = '2020-01-05'
> UPDATE 1
COMMIT
> COMMIT
BEGIN
> BEGIN
UPDATE shifts SET ends = '2020-01-08' WHERE starts = '2020-01-01'
> UPDATE 1
COMMIT
> ERROR 23P01
ALTER TABLE shifts ADD EXCLUDE (starts WITH <)
> ERROR 42809
ALTER TABLE shifts ADD EXCLUDE (starts WITH <>)
> ERROR 42809
ALTER TABLE shifts ADD EXCLUDE USING gin (who WITH =)
> ERROR 0A000
ALTER TABLE shifts ADD EXCLUDE (ends WITH =)
> ALTER
CREATE TABLE other (day date REFERENCES shifts (ends))
> ERROR 42830
SELECT conname, contype, conkey, pg_get_constraintdef(c.oid), pg_get_indexdef(conindid), indisexclusion, indisunique FROM pg_constraint c JOIN pg_index ON indexrelid = conindid WHERE contype = 'x' ORDER BY 1
> conname:name | contype:char | conkey:_int2 | pg_get_constraintdef:text | pg_get_indexdef:text | indisexclusion:bool | indisunique:bool
> apart | x | {0} | EXCLUDE USING gist (daterange(starts, ends) WITH &&) DEFERRABLE INITIALLY DEFERRED | CREATE INDEX apart ON public.shifts USING gist (daterange(starts, ends)) | t | f
> bookings_room_during_excl | x | {1,2} | EXCLUDE USING gist (room WITH =, during WITH &&) WHERE ((cancelled IS NOT TRUE)) | CREATE INDEX bookings_room_during_excl ON public.bookings USING gist (room, during) WHERE (cancelled IS NOT TRUE) | t | f
> one_person | x | {3} | EXCLUDE USING gist (who WITH <>) | CREATE INDEX one_person ON public.shifts USING gist (who) | t | f
> shifts_ends_excl | x | {2} | EXCLUDE USING btree (ends WITH =) | CREATE INDEX shifts_ends_excl ON public.shifts USING btree (ends) | t | f
SELECT constraint_name FROM information_schema.table_constraints WHERE table_name = 'shifts'
> constraint_name:name
CREATE TABLE alike (LIKE bookings INCLUDING ALL)
> CREATE
INSERT INTO alike VALUES (1, '[1,5)'), (1, '[2,3)')
> ERROR 23P01
DROP INDEX apart
> ERROR 2BP01
ALTER TABLE shifts DROP CONSTRAINT one_person, DROP CONSTRAINT apart
> ALTER
SELECT conname FROM pg_constraint WHERE conrelid = 'shifts'::regclass
> conname:name
> shifts_ends_excl
