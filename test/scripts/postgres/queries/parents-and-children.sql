-- Children that are grouped by their parent's key are aggregated before the join.
create table shelf (id int primary key, room text, code int unique)
> CREATE
create table book (shelf int8, pages int, price numeric(6,2), title text)
> CREATE
insert into shelf values (1, 'hall', null), (2, 'hall', null), (3, 'den', 1), (4, null, 2)
> INSERT 4
insert into book values (1, 100, 9.50, 'a'), (1, null, 1.25, 'b'), (3, 40, null, 'c'), (9, 7, 7, 'd'), (null, 8, 8, 'e')
> INSERT 5
select s.id, room, count(*), count(pages), sum(pages), avg(price), min(title), max(b.shelf) from shelf s left join book b on b.shelf = s.id group by s.id order by 1
> id:int4 | room:text | count:int8 | count:int8 | sum:int8 | avg:numeric | min:text | max:int8
> 1 | hall | 2 | 1 | 100 | 5.3750000000000000 | a | 1
> 2 | hall | 1 | 0 | NULL | NULL | NULL | NULL
> 3 | den | 1 | 1 | 40 | NULL | c | 3
> 4 | NULL | 1 | 0 | NULL | NULL | NULL | NULL
select s.id, count(*), sum(price) from shelf s left join book b on s.id = b.shelf::int and title <> 'a' group by s.id order by 1
> id:int4 | count:int8 | sum:numeric
> 1 | 1 | 1.25
> 2 | 1 | NULL
> 3 | 1 | NULL
> 4 | 1 | NULL
create table loan (shelf int, days int)
> CREATE
insert into loan values (1, 3), (1, 4), (2, null), (7, 1), (null, 2)
> INSERT 5
select s.id, room, count(*), count(days), sum(days), avg(days), max(l.shelf) from shelf s left join loan l on l.shelf = s.id group by s.id order by 1
> id:int4 | room:text | count:int8 | count:int8 | sum:int8 | avg:numeric | max:int4
> 1 | hall | 2 | 2 | 7 | 3.5000000000000000 | 1
> 2 | hall | 1 | 0 | NULL | NULL | 2
> 3 | den | 1 | 0 | NULL | NULL | NULL
> 4 | NULL | 1 | 0 | NULL | NULL | NULL
select room, sum(days) + id, rank() over (order by count(days) desc) from shelf left join loan on id = shelf and days > 3 group by room, id having count(*) = 1 order by id
> room:text | ?column?:int8 | rank:int8
> hall | 5 | 1
> hall | NULL | 2
> den | NULL | 2
> NULL | NULL | 2
select id from shelf left join loan on id = shelf group by id order by count(days) desc, id limit 2
> id:int4
> 1
> 2
select code, count(*), count(days) from shelf left join loan on code = shelf group by code order by 1
> code:int4 | count:int8 | count:int8
> 1 | 2 | 2
> 2 | 1 | 0
> NULL | 2 | 0
select id, count(days), sum(12 / (shelf - 7)) from shelf left join loan on id = shelf and room = 'hall' group by id order by 1
> id:int4 | count:int8 | sum:int8
> 1 | 2 | -4
> 2 | 0 | -2
> 3 | 0 | NULL
> 4 | 0 | NULL
select id, sum(12 / (shelf - 7)) from shelf left join loan on id = shelf group by id order by 1
> id:int4 | sum:int8
> 1 | -4
> 2 | -2
> 3 | NULL
> 4 | NULL
select id, (select count(days) from shelf s left join loan on s.id = shelf and days > o.id + 1 group by s.id order by 1 desc limit 1) from shelf o order by 1
> id:int4 | count:int8
> 1 | 2
> 2 | 1
> 3 | 0
> 4 | 0
-- Shared tests of text wait until after the join.
select title, id from book, shelf where (id = shelf and room = 'hall' and id = 1 and title in ('a', 'c')) or (id = shelf and room = 'den' and id = 3 and title in ('a', 'c')) order by 1
> title:text | id:int4
> a | 1
> c | 3
select title, id from book left join shelf on id = shelf where (room = 'hall' and id = 1 and title <> 'b') or (room = 'den' and id = 3 and title <> 'b') order by 1
> title:text | id:int4
> a | 1
> c | 3
