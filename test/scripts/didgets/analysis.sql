create table people (id int primary key, city text, year int, total numeric(8,2), ssn varchar(12), phones text[], zip text, joined text)
> CREATE
insert into people values
  (1, 'Provo', 2023, 10, '123-45-6789', '{801-1,801-1,212-2}', '84601', '2024-01-02'),
  (2, 'Provo', 2024, 5.5, '123-45-678O', '{801-1,NULL}', '02134', '2024-02-29'),
  (3, ' oslo ', 2024, 1, '987-65-4321', '{}', '84601', null),
  (4, null, null, 2, null, null, null, null)
> INSERT 4

-- a row counts once for each distinct value that it holds
select * from didgets.value_counts('people', 'phones') order by 2 desc
> value:text | count:int8
> 801-1 | 2
> 212-2 | 1
select value + 1 as next, count from didgets.value_counts('public.people', 'year') where count > 1
> next:int4 | count:int8
> 2025 | 2
create view provo as select * from people where city = 'Provo'
> CREATE
select p.id, v.count from people p join didgets.value_counts('provo', 'zip') v on v.value = p.zip
> id:int4 | count:int8
> 1 | 1
> 2 | 1
> 3 | 1
select * from didgets.value_counts('people', 'nope')
> ERROR 42703
select * from didgets.value_counts('people; drop table people', 'id')
> ERROR 42602
select * from didgets.value_counts('nobody', 'id')
> ERROR 42P01
select * from people p, didgets.value_counts('people', p.city)
> ERROR 0A000

-- formats
select didgets.format_of('Éa 12-O') a, didgets.format_of(null::text) b, didgets.format_of(array['a1', null]) c
> a:text | b:text | c:_text
> Xx 99-X | NULL | {x9,NULL}
select didgets.format_of(total) a, didgets.format_of(ssn) b, didgets.format_of(date '2024-01-02') c from people where id = 2
> a:text | b:text | c:text
> 9.99 | 999-99-999X | 9999-99-99
select * from didgets.formats('people', 'ssn')
> format:text | count:int8 | example:text
> 999-99-9999 | 2 | 123-45-6789
> 999-99-999X | 1 | 123-45-678O
select * from didgets.formats('people', 'phones')
> format:text | count:int8 | example:text
> 999-9 | 2 | 212-2

-- pivots
select * from didgets.pivot('people', 'city', 'year', 'total', 'sum')
> city:text | 2023:numeric | 2024:numeric | (null):numeric
> " oslo " | NULL | 1.00 | NULL
> NULL | NULL | NULL | 2.00
> Provo | 10.00 | 5.50 | NULL
select "801-1" from didgets.pivot('people', 'year', 'phones') where year = $1 -- [2023]
> 801-1:int8
> 1
insert into people (id, year) values (5, 2025)
> INSERT 1
create table kept as select * from didgets.pivot('people', 'city', 'year', 'id', 'max')
> SELECT 3
select "2025" from kept where city is null
> 2025:int4
> 5
delete from people where id = 5
> DELETE 1
select * from didgets.pivot('people', 'city', 'year', 'total', 'median')
> ERROR 22023

select * from didgets.pivot('provo', 'phones', 'year', 'total', 'avg')
> phones:text | 2023:numeric | 2024:numeric
> 212-2 | 10.0000000000000000 | NULL
> 801-1 | 10.0000000000000000 | 5.5000000000000000
select * from didgets.pivot('provo', 'city', 'zip', 'phones', 'min')
> city:text | 02134:text | 84601:text
> Provo | 801-1 | 212-2
prepare by_year as select * from didgets.pivot('provo', 'city', 'year')
> PREPARE
insert into people (id, city, year) values (5, 'Provo', 2025)
> INSERT 1
execute by_year
> ERROR 0A000
delete from people where id = 5
> DELETE 1

-- values that are equal count as one, whatever their text
create temp table kinds as select * from (values (1.50, interval '1 day', array[1.0, 1.00], inet '10.0.0.1'), (1.5, '24 hours', '{1}', '9.0.0.1')) v(n, i, a, ip)
> SELECT 2
select column_name, distinct_values, depth from didgets.profile('kinds')
> column_name:text | distinct_values:int8 | depth:int4
> a | 1 | 2
> i | 1 | 1
> ip | 2 | 1
> n | 1 | 1
select min from didgets.profile('kinds') where column_name = 'ip'
> min:text
> 9.0.0.1/32

-- profiles
select * from didgets.profile('people') where column_name in ('id', 'total', 'phones', 'zip', 'joined') order by 1
> column_name:text | type:text | nulls:int8 | distinct_values:int8 | min:text | max:text | depth:int4 | narrowest_type:text
> id | integer | 0 | 4 | 1 | 4 | 1 | smallint
> joined | text | 2 | 2 | 2024-01-02 | 2024-02-29 | 1 | date
> phones | text[] | 1 | 2 | 212-2 | 801-1 | 3 | text[]
> total | numeric(8,2) | 0 | 4 | 1.00 | 10.00 | 1 | numeric(3,1)
> zip | text | 1 | 2 | 02134 | 84601 | 1 | text

-- cleaning
select * from didgets.preview('people', 'city', 'trim')
> before:text | after:text | count:int8
> " oslo " | oslo | 1
call didgets.clean('people', 'city', 'trim')
> CALL
call didgets.clean('people', 'city', 'title')
> CALL
call didgets.clean('people', 'ssn', 'replace', 'O', '0')
> CALL
call didgets.clean('people', 'phones', 'dedupe')
> CALL
call didgets.clean('people', 'phones', 'replace', '-', '.')
> CALL
call didgets.clean('people', 'city', 'merge', 'zip', ', ')
> CALL
select id, city, ssn, phones from people
> id:int4 | city:text | ssn:varchar | phones:_text
> 1 | Provo, 84601 | 123-45-6789 | {801.1,212.2}
> 2 | Provo, 02134 | 123-45-6780 | {801.1}
> 3 | Oslo, 84601 | 987-65-4321 | {}
> 4 | NULL | NULL | NULL
drop view provo
> DROP
call didgets.clean('people', 'city', 'split')
> CALL
select id, city from people where city = 'Oslo' or city is null
> id:int4 | city:_text
> 3 | {Oslo,84601}
> 4 | NULL
call didgets.clean('people', 'year', 'trim')
> ERROR 42804
call didgets.clean('people', 'ssn', 'shuffle')
> ERROR 22023

-- flattening
call didgets.flatten('people', 'phones')
> CALL
select * from people_phones
> key:int4 | value:text
> 1 | 212.2
> 1 | 801.1
> 2 | 801.1
call didgets.flatten('people', 'ssn')
> ERROR 42804

-- the caller's privileges apply
create role analysis_guest
> CREATE
set role analysis_guest
> SET
select * from didgets.value_counts('people', 'ssn')
> ERROR 42501
select * from didgets.pivot('people', 'id', 'ssn')
> ERROR 42501
call didgets.clean('people', 'ssn', 'lower')
> ERROR 42501
reset role
> RESET
drop role analysis_guest
> DROP
