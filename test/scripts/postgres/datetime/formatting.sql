create table f (id int, ts timestamptz, n numeric(10,3))
> CREATE
insert into f values (1, '2024-02-09 04:05:06.789012+00', 1234.565), (2, '1999-12-31 23:00+00', -0.5), (3, '0044-03-15 12:00+00 BC', 0), (4, null, null)
> INSERT 4

-- Dates to text.
select id, to_char(ts, 'YYYY-MM-DD"T"HH24:MI:SS.US'), to_char(ts, 'Day Month DDth'), to_char(ts, 'FMDay, FMMonth FMDD'), to_char(ts, 'DY mon YY HH:MI am BC'), to_char(ts, 'IYYY IW ID Q WW W DDD D J'), to_char(ts::date, 'YYYYMM') from f order by id
> id:int4 | to_char:text | to_char:text | to_char:text | to_char:text | to_char:text | to_char:text
> 1 | 2024-02-09T04:05:06.789012 | Friday    February  09th | Friday, February 9 | FRI feb 24 04:05 am AD | 2024 06 5 1 06 2 040 6 2460350 | 202402
> 2 | 1999-12-31T23:00:00.000000 | Friday    December  31st | Friday, December 31 | FRI dec 99 11:00 pm AD | 1999 52 5 4 53 5 365 6 2451544 | 199912
> 3 | 0044-03-15T12:00:00.000000 | Friday    March     15th | Friday, March 15 | FRI mar 44 12:00 pm BC | 0044 11 5 1 11 3 074 6 1705428 | 004403
> 4 | NULL | NULL | NULL | NULL | NULL | NULL
set time zone 'Europe/Berlin'
> SET
select to_char(ts, 'HH24 TZ OF TZH:TZM'), to_char(ts - timestamptz '1999-01-01', 'DD HH24:MI'), to_char(ts::time, 'HH12 PM') from f where id < 3 order by id
> to_char:text | to_char:text | to_char:text
> 05 CET +01 +01:00 | 9170 05:05 | 05 AM
> 00 CET +01 +01:00 | 365 00:00 | 12 AM

-- Numbers to text.
select id, to_char(n, '9999.99'), to_char(n, 'FM9,990.00'), to_char(n, '0000S'), to_char(n, '99'), to_char(n, '9999PR'), to_char(n, '9.99EEEE'), to_char(id, 'FMRN'), to_char(id, '000'), to_char(n::float8, 'FM9999.9%') from f order by id
> id:int4 | to_char:text | to_char:text | to_char:text | to_char:text | to_char:text | to_char:text | to_char:text | to_char:text | to_char:text
> 1 | " 1234.57" | 1,234.57 | 1235+ | " ##" | " 1235 " | " 1.23e+03" | I | " 001" | 1234.6%
> 2 | "    -.50" | -0.50 | 0001- | " -1" | "   <1>" | -5.00e-01 | II | " 002" | -.5%
> 3 | "     .00" | 0.00 | 0000+ | "  0" | "    0 " | " 0.00e+00" | III | " 003" | 0.%
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | IV | " 004" | NULL

-- Text to values.
select to_date('05 Dec 2000', 'DD Mon YYYY'), to_date('2024366', 'YYYYDDD'), to_date('24-1', 'YY-MM'), to_date('2021 1 1', 'IYYY IW ID'), to_timestamp('12/31/1999 11:59:58.12 PM -05', 'MM/DD/YYYY HH:MI:SS.MS AM TZH')
> to_date:date | to_date:date | to_date:date | to_date:date | to_timestamp:timestamptz
> 2000-12-05 | 2024-12-31 | 2024-01-01 | 2021-01-04 | 2000-01-01 04:59:58.12+00
select to_number('12,454.8-', '99G999D9S'), to_number('$1,234.50', 'L9,999.99'), to_number('<5>', '9PR')
> to_number:numeric | to_number:numeric | to_number:numeric
> -12454.8 | 1234.50 | -5
select to_date('2023-02-30', 'YYYY-MM-DD')
> ERROR 22008
select to_date('x', 'YYYY')
> ERROR 22007
select to_timestamp('13', 'HH12')
> ERROR 22007
