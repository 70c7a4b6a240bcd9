create table c (id int, phones text[], scores int[])
> CREATE
insert into c values (1, '{212-1,801-1}', '{10,95}'), (2, '{385-1,NULL}', '{50}'), (3, '{}', '{}'), (4, null, null)
> INSERT 4

-- any value matches; NULL elements match nothing; a NULL cell gives NULL
select id, phones like '801%' a, phones = '801-1' b, phones ilike '%-1' c, phones ~ '^38' d, '801-1' = phones e from c
> id:int4 | a:bool | b:bool | c:bool | d:bool | e:bool
> 1 | t | t | t | f | t
> 2 | f | f | t | t | f
> 3 | f | f | f | f | f
> 4 | NULL | NULL | NULL | NULL | NULL

-- the negative forms mean that no value matches
select id, phones not like '801%' a, phones <> '801-1' b, phones !~ '^38' c, scores not in (10, 11) d from c
> id:int4 | a:bool | b:bool | c:bool | d:bool
> 1 | f | f | t | f
> 2 | t | t | f | t
> 3 | t | t | t | t
> 4 | NULL | NULL | NULL | NULL

-- one value must lie in the range
select id, scores > 90 a, 20 > scores b, scores between 40 and 60 c, scores not between 40 and 60 d, scores >= 94.5 e from c
> id:int4 | a:bool | b:bool | c:bool | d:bool | e:bool
> 1 | t | t | f | t | t
> 2 | f | f | t | f | f
> 3 | f | f | f | t | f
> 4 | NULL | NULL | NULL | NULL | NULL

-- lists, arrays and subqueries of single values
select id, phones in ('385-1', 'x') a, scores = any(array[95, 96]) b, scores in (select 50) c, scores not in (select 50) d from c
> id:int4 | a:bool | b:bool | c:bool | d:bool
> 1 | f | t | f | t
> 2 | t | f | t | f
> 3 | f | f | f | t
> 4 | NULL | NULL | NULL | NULL
select c.id from c join (values ('801-1')) p(phone) on phones = phone
> id:int4
> 1
select id from c where phones = (select '385-1'::text)
> id:int4
> 2

-- what Postgres accepts keeps its meaning
select id from c where phones = '{212-1,801-1}' or scores = array[50]
> id:int4
> 1
> 2
select id from c where phones = $1 -- [["212-1", "801-1"]]
> id:int4
> 1
select id from c where phones = $1 -- ["801-1"]
> ERROR 22P02
select id from c where phones = $1::text or phones like $2 -- ["801-1", "385%"]
> id:int4
> 1
> 2
select id from c where scores = 'x'
> ERROR 22P02
select id from c where scores like '1%'
> ERROR 42883

-- in views, checks and writes
create view utah as select id from c where phones like '801%' or scores not between 0 and 60
> CREATE
select * from utah
> id:int4
> 1
> 3
alter table c add check (not scores > 100)
> ALTER
update c set scores = '{1,101}' where phones = '801-1'
> ERROR 23514
delete from c where phones like '801%' returning id
> id:int4
> 1
> DELETE 1
create table letters as select * from (values (1, '{1,2,2}'::int[]), (2, '{null,3}'), (3, null), (4, '{9}')) v(n, receivers)
> SELECT 4
select n, id from letters join (select generate_series(1::int8, 3) as id) people on receivers = id
> n:int4 | id:int8
> 1 | 1
> 1 | 2
> 2 | 3
select n, id from letters left join (select generate_series(2, 3) as id) people on id = receivers
> n:int4 | id:int4
> 1 | 2
> 2 | 3
> 3 | NULL
> 4 | NULL
