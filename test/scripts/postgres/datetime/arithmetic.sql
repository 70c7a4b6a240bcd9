create table e (id int, d date, ts timestamp, tz timestamptz, i interval, t time)
> CREATE
insert into e values (1, '2024-01-31', '2024-01-31 23:30:00.5', '2024-03-09 07:30+00', '1 mon 1 day 01:30', '23:30'), (2, '1969-12-31', '1969-12-31 23:59:59.999999', '2024-11-03 05:30+00', '-1 year -36:00', '00:00:01'), (3, '2021-01-03', '2021-01-03', '1900-01-01 00:00+00', '1 day', '12:00'), (4, null, null, null, null, null)
> INSERT 4

-- Sums and differences.
select id, d + 30, d - date '2000-01-01', d + i, d + t, ts - i, ts - timestamp '2000-01-01', t + i, t - time '06:00', -i, i * 1.5, i / 7, i + i from e order by id
> id:int4 | ?column?:date | ?column?:int4 | ?column?:timestamp | ?column?:timestamp | ?column?:timestamp | ?column?:interval | ?column?:time | ?column?:interval | ?column?:interval | ?column?:interval | ?column?:interval | ?column?:interval
> 1 | 2024-03-01 | 8796 | 2024-03-01 01:30:00 | 2024-01-31 23:30:00 | 2023-12-30 22:00:00.5 | 8796 days 23:30:00.5 | 01:00:00 | 17:30:00 | -1 mons -1 days -01:30:00 | 1 mon 16 days 14:15:00 | 4 days 10:29:59.975314 | 2 mons 2 days 03:00:00
> 2 | 1970-01-30 | -10958 | 1968-12-29 12:00:00 | 1969-12-31 00:00:01 | 1971-01-02 11:59:59.999999 | -10957 days -00:00:00.000001 | 12:00:01 | -05:59:59 | 1 year 36:00:00 | -1 years -6 mons -54:00:00 | -1 mons -21 days -15:25:42.820114 | -2 years -72:00:00
> 3 | 2021-02-02 | 7673 | 2021-01-04 00:00:00 | 2021-01-03 12:00:00 | 2021-01-02 00:00:00 | 7673 days | 12:00:00 | 06:00:00 | -1 days | 1 day 12:00:00 | 03:25:42.857143 | 2 days
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select id, age(ts, timestamp '2000-02-29 12:00'), age(date '2000-02-29', d), justify_hours(i), justify_days(i * 40), justify_interval(i - interval '1 hour') from e order by id
> id:int4 | age:interval | age:interval | justify_hours:interval | justify_days:interval | justify_interval:interval
> 1 | 23 years 11 mons 2 days 11:30:00.5 | -23 years -11 mons -2 days | 1 mon 1 day 01:30:00 | 3 years 5 mons 10 days 60:00:00 | 1 mon 1 day 00:30:00
> 2 | -30 years -1 mons -28 days -12:00:00.000001 | 30 years 1 mon 29 days | -1 years -1 days -12:00:00 | -40 years -1440:00:00 | -1 years -1 days -13:00:00
> 3 | 20 years 10 mons 2 days 12:00:00 | -20 years -10 mons -3 days | 1 day | 1 mon 10 days | 23:00:00
> 4 | NULL | NULL | NULL | NULL | NULL
select sum(i), avg(i), min(i), max(d) - min(d), interval '1 mon' = interval '30 days' from e
> sum:interval | avg:interval | min:interval | ?column?:int4 | ?column?:bool
> -11 mons +2 days -34:30:00 | -3 mons -20 days +04:30:00 | -1 years -36:00:00 | 19754 | t
select id, d = ts, d < tz, (d, i) overlaps (date '2024-02-15', date '2024-02-20'), isfinite(d), greatest(d, ts) from e order by id
> id:int4 | ?column?:bool | ?column?:bool | overlaps:bool | isfinite:bool | greatest:timestamp
> 1 | f | t | t | t | 2024-01-31 23:30:00.5
> 2 | f | t | f | t | 1969-12-31 23:59:59.999999
> 3 | t | f | f | t | 2021-01-03 00:00:00
> 4 | NULL | NULL | NULL | NULL | NULL
select date 'infinity' - d from e
> ERROR 22008
select timestamp '294276-12-31' + interval '1 year'
> ERROR 22008

-- Fields.
select id, extract(year from d), extract(week from d), extract(isoyear from d), extract(dow from ts), extract(second from ts), extract(epoch from ts), extract(milliseconds from t), extract(epoch from i), extract(hour from i), date_part('quarter', tz), date_part('epoch', ts) from e order by id
> id:int4 | extract:numeric | extract:numeric | extract:numeric | extract:numeric | extract:numeric | extract:numeric | extract:numeric | extract:numeric | extract:numeric | date_part:float8 | date_part:float8
> 1 | 2024 | 5 | 2024 | 3 | 0.500000 | 1706743800.500000 | 0.000 | 2683800.000000 | 1 | 1 | 1706743800.5
> 2 | 1969 | 1 | 1970 | 3 | 59.999999 | -0.000001 | 1000.000 | -31687200.000000 | -36 | 4 | -1e-06
> 3 | 2021 | 53 | 2020 | 0 | 0.000000 | 1609632000.000000 | 0.000 | 86400.000000 | 0 | 1 | 1609632000
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select id, date_trunc('week', d), date_trunc('decade', ts), date_trunc('second', ts), date_trunc('hour', i), date_bin('15 min', ts, '2001-01-01 00:05'), ts::timestamp(0), ts::date, ts::time(0) from e order by id
> id:int4 | date_trunc:timestamptz | date_trunc:timestamp | date_trunc:timestamp | date_trunc:interval | date_bin:timestamp | ts:timestamp | ts:date | ts:time
> 1 | 2024-01-29 00:00:00+00 | 2020-01-01 00:00:00 | 2024-01-31 23:30:00 | 1 mon 1 day 01:00:00 | 2024-01-31 23:20:00 | 2024-01-31 23:30:01 | 2024-01-31 | 23:30:01
> 2 | 1969-12-29 00:00:00+00 | 1960-01-01 00:00:00 | 1969-12-31 23:59:59 | -1 years -36:00:00 | 1969-12-31 23:50:00 | 1970-01-01 00:00:00 | 1969-12-31 | 24:00:00
> 3 | 2020-12-28 00:00:00+00 | 2020-01-01 00:00:00 | 2021-01-03 00:00:00 | 1 day | 2021-01-02 23:50:00 | 2021-01-03 00:00:00 | 2021-01-03 | 00:00:00
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select extract(hour from d) from e
> ERROR 0A000
select date_trunc('fortnight', ts) from e
> ERROR 22023

-- Time zones.
set time zone 'America/New_York'
> SET
select id, tz, tz + interval '1 day', tz + interval '24 hours', tz + i, tz::date, tz::timestamp, tz::timetz, ts::timestamptz, d::timestamptz, tz::text from e order by id
> id:int4 | tz:timestamptz | ?column?:timestamptz | ?column?:timestamptz | ?column?:timestamptz | tz:date | tz:timestamp | tz:timetz | ts:timestamptz | d:timestamptz | tz:text
> 1 | 2024-03-09 02:30:00-05 | 2024-03-10 03:30:00-04 | 2024-03-10 03:30:00-04 | 2024-04-10 04:00:00-04 | 2024-03-09 | 2024-03-09 02:30:00 | 02:30:00-05 | 2024-01-31 23:30:00.5-05 | 2024-01-31 00:00:00-05 | 2024-03-09 02:30:00-05
> 2 | 2024-11-03 01:30:00-04 | 2024-11-04 01:30:00-05 | 2024-11-04 00:30:00-05 | 2023-11-01 13:30:00-04 | 2024-11-03 | 2024-11-03 01:30:00 | 01:30:00-04 | 1969-12-31 23:59:59.999999-05 | 1969-12-31 00:00:00-05 | 2024-11-03 01:30:00-04
> 3 | 1899-12-31 19:00:00-05 | 1900-01-01 19:00:00-05 | 1900-01-01 19:00:00-05 | 1900-01-01 19:00:00-05 | 1899-12-31 | 1899-12-31 19:00:00 | 19:00:00-05 | 2021-01-03 00:00:00-05 | 2021-01-03 00:00:00-05 | 1899-12-31 19:00:00-05
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select id, date_trunc('day', tz), date_trunc('hour', tz), date_trunc('month', tz, 'Asia/Tokyo'), extract(hour from tz), extract(timezone from tz), tz at time zone 'Asia/Kathmandu', ts at time zone 'PST', tz at time zone interval '-02:30', ts at time zone 'UTC+3' from e order by id
> id:int4 | date_trunc:timestamptz | date_trunc:timestamptz | date_trunc:timestamptz | extract:numeric | extract:numeric | timezone:timestamp | timezone:timestamptz | timezone:timestamp | timezone:timestamptz
> 1 | 2024-03-09 00:00:00-05 | 2024-03-09 02:00:00-05 | 2024-02-29 10:00:00-05 | 2 | -18000 | 2024-03-09 13:15:00 | 2024-02-01 02:30:00.5-05 | 2024-03-09 05:00:00 | 2024-01-31 21:30:00.5-05
> 2 | 2024-11-03 00:00:00-04 | 2024-11-03 01:00:00-04 | 2024-10-31 11:00:00-04 | 1 | -14400 | 2024-11-03 11:15:00 | 1970-01-01 02:59:59.999999-05 | 2024-11-03 03:00:00 | 1969-12-31 21:59:59.999999-05
> 3 | 1899-12-31 00:00:00-05 | 1899-12-31 19:00:00-05 | 1899-12-31 10:00:00-05 | 19 | -18000 | 1900-01-01 05:41:16 | 2021-01-03 03:00:00-05 | 1899-12-31 21:30:00 | 2021-01-02 22:00:00-05
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
select timestamptz '2024-03-10 02:30', timestamptz '2024-11-03 01:30', make_timestamptz(2024, 7, 1, 12, 0, 0.5, 'Europe/Paris'), to_timestamp(1e9)
> timestamptz:timestamptz | timestamptz:timestamptz | make_timestamptz:timestamptz | to_timestamp:timestamptz
> 2024-03-10 03:30:00-04 | 2024-11-03 01:30:00-05 | 2024-07-01 06:00:00.5-04 | 2001-09-08 21:46:40-04
select generate_series(timestamptz '2024-03-09 12:00', '2024-03-11 12:00', '1 day')
> generate_series:timestamptz
> 2024-03-09 12:00:00-05
> 2024-03-10 12:00:00-04
> 2024-03-11 12:00:00-04
select tz at time zone 'Mars/Olympus' from e
> ERROR 22023

-- Input and output.
select date 'Jan 8, 1999', date '19990108', date '1/8/1999', timestamp '1999-01-08T04:05:06.7891234Z', time '4:05 PM', timetz '04:05 PST', date '0099-01-08 BC', timestamp 'epoch'
> date:date | date:date | date:date | timestamp:timestamp | time:time | timetz:timetz | date:date | timestamp:timestamp
> 1999-01-08 | 1999-01-08 | 1999-01-08 | 1999-01-08 04:05:06.789123 | 16:05:00 | 04:05:00-08 | 0099-01-08 BC | 1970-01-01 00:00:00
select interval '1.5 years', interval '1-2', interval '3 4:05:06', interval 'P1Y2M3DT4H', interval '2 weeks ago', interval '90' minute, interval '1 day 2:03:04' day to hour, make_interval(days => 3, secs => 1.5)
> interval:interval | interval:interval | interval:interval | interval:interval | interval:interval | interval:interval | interval:interval | make_interval:interval
> 1 year 6 mons | 1 year 2 mons | 3 days 04:05:06 | 1 year 2 mons 3 days 04:00:00 | -14 days | 01:30:00 | 1 day 02:00:00 | 3 days 00:00:01.5
select date '2023-02-29'
> ERROR 22008
select date 'soon'
> ERROR 22007
select make_date(2024, 13, 1)
> ERROR 22008
set datestyle = 'SQL, DMY'
> SET
set intervalstyle = 'iso_8601'
> SET
select d, ts, tz, i, d::text, array[d], date '01/02/2003' from e where id = 1
> d:date | ts:timestamp | tz:timestamptz | i:interval | d:text | array:_date | date:date
> 31/01/2024 | 31/01/2024 23:30:00.5 | 09/03/2024 07:30:00 UTC | P1M1DT1H30M | 31/01/2024 | {31/01/2024} | 01/02/2003

-- A truncated NULL compares as NULL with any constant.
select id, date_trunc('year', ts) = '2024-11-03 01:30', date_trunc('day', tz) is distinct from '2024-03-09 01:00' from e order by id
> id:int4 | ?column?:bool | ?column?:bool
> 1 | f | t
> 2 | f | t
> 3 | f | t
> 4 | NULL | t
select count(*) from e where date_trunc('year', ts) <> '2024-11-03 01:30'
> count:int8
> 3
