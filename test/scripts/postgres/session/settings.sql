set statement_timeout = 120000
> SET
show statement_timeout
> statement_timeout:text
> 2min
> SHOW
set work_mem = '1.5GB'
> SET
show work_mem
> work_mem:text
> 1536MB
> SHOW
select setting, unit from pg_settings where name = 'work_mem'
> setting:text | unit:text
> 1572864 | kB
set statement_timeout = '1 parsec'
> ERROR 22023
set extra_float_digits = 4
> ERROR 22023
set enable_seqscan = maybe
> ERROR 22023
set nothing = 1
> ERROR 42704
show nothing
> ERROR 42704
set server_version = 1
> ERROR 55P02
set datestyle = sql, dmy
> SET
set datestyle = german
> SET
show datestyle
> DateStyle:text
> German, DMY
> SHOW
set datestyle = 'iso, sql'
> ERROR 22023
set time zone interval '+05:30' hour to minute
> SET
show time zone
> TimeZone:text
> <+05:30>-05:30
> SHOW
set time zone -7
> SET
select '2020-01-01 12:00Z'::timestamptz
> timestamptz:timestamptz
> 01.01.2020 05:00:00 -07
set time zone 'nowhere'
> ERROR 22023
set search_path = "Odd name", public, '$user'
> SET
show search_path
> search_path:text
> "\"Odd name\", public, \"$user\""
> SHOW
set schema 'public'
> SET
show search_path
> search_path:text
> public
> SHOW
select set_config('search_path', '', false)
> set_config:text
> ""
select current_schema()
> current_schema:name
> NULL
set names 'unicode'
> SET
show client_encoding
> client_encoding:text
> UTF8
> SHOW

select current_setting('app.user', true)
> current_setting:text
> NULL
set app.user = 'ann'
> ERROR 42601
begin
> BEGIN
set local app.user = 'bob'
> ERROR 42601
select current_setting('app.user')
> ERROR 25P02
commit
> ROLLBACK
show app.user
> ERROR 42601
begin
> BEGIN
set app.user = 'cy'
> ERROR 42601
rollback
> ROLLBACK
show app.user
> ERROR 42601
discard all
> DISCARD
show app.user
> ERROR 42601
