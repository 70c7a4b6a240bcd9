CREATE ROLE r_staff
> CREATE
CREATE USER r_ann CREATEDB CONNECTION LIMIT 3 VALID UNTIL '2100-01-01 00:00+00' IN ROLE r_staff
> CREATE
CREATE ROLE r_manager CREATEROLE NOINHERIT ADMIN r_ann
> CREATE
SELECT rolname, rolsuper, rolinherit, rolcreaterole, rolcreatedb, rolcanlogin, rolconnlimit, rolvaliduntil FROM pg_roles WHERE rolname LIKE 'r\_%' ORDER BY 1
> rolname:name | rolsuper:bool | rolinherit:bool | rolcreaterole:bool | rolcreatedb:bool | rolcanlogin:bool | rolconnlimit:int4 | rolvaliduntil:timestamptz
> r_ann | f | t | f | t | t | 3 | 2100-01-01 00:00:00+00
> r_manager | f | f | t | f | f | -1 | NULL
> r_staff | f | t | f | f | f | -1 | NULL
SELECT roleid::regrole::text, member::regrole::text, admin_option FROM pg_auth_members WHERE member = 'r_ann'::regrole ORDER BY 1
> roleid:text | member:text | admin_option:bool
> r_manager | r_ann | t
> r_staff | r_ann | f
CREATE ROLE r_staff
> ERROR 42710
CREATE ROLE pg_mine
> ERROR 42939
CREATE ROLE r_twice LOGIN NOLOGIN
> ERROR 42601
CREATE ROLE r_limited CONNECTION LIMIT -2
> ERROR 22023
ALTER ROLE r_nobody LOGIN
> ERROR 42704
ALTER ROLE pg_read_all_data LOGIN
> ERROR 42939
GRANT r_ann TO r_staff
> ERROR 0LP01
GRANT r_staff TO r_ann
> GRANT
DROP ROLE pg_read_all_data
> ERROR 2BP01
DROP ROLE postgres
> ERROR 55006

-- what a plain role may do
SET SESSION AUTHORIZATION r_ann
> SET
ALTER ROLE r_ann PASSWORD 'another'
> ALTER
ALTER ROLE r_ann SET search_path = a, "B"
> ALTER
ALTER ROLE r_ann SUPERUSER
> ERROR 42501
ALTER ROLE r_ann CREATEROLE
> ERROR 42501
ALTER ROLE r_staff PASSWORD 'taken'
> ERROR 42501
ALTER ROLE r_staff SET search_path = a
> ERROR 42501
ALTER ROLE postgres PASSWORD 'taken'
> ERROR 42501
GRANT r_staff TO r_manager
> ERROR 42501
GRANT r_manager TO r_staff
> GRANT
GRANT pg_read_all_data TO r_ann
> ERROR 42501
DROP ROLE r_staff
> ERROR 42501
SET ROLE postgres
> ERROR 42501
SELECT * FROM pg_authid
> ERROR 42501

-- CREATEROLE stops short of superusers
SET SESSION AUTHORIZATION r_manager
> SET
CREATE ROLE r_new LOGIN
> CREATE
ALTER ROLE r_new RENAME TO r_newer
> ALTER
CREATE ROLE r_boss SUPERUSER
> ERROR 42501
ALTER ROLE r_newer SUPERUSER
> ERROR 42501
ALTER ROLE postgres PASSWORD 'taken'
> ERROR 42501
GRANT postgres TO r_newer
> ERROR 42501
DROP ROLE r_newer
> DROP
DROP ROLE r_manager
> ERROR 55006

-- settings
ALTER ROLE r_ann SET TimeZone = 'Europe/Paris'
> ALTER
ALTER ROLE r_ann SET TimeZone = 'Nowhere'
> ERROR 22023
ALTER ROLE r_ann SET nothing = 1
> ERROR 42704
SELECT rolconfig FROM pg_roles WHERE rolname = 'r_ann'
> rolconfig:_text
> {"search_path=a, \"B\"",TimeZone=Europe/Paris}
ALTER ROLE r_ann RESET search_path
> ALTER
SELECT rolconfig FROM pg_roles WHERE rolname = 'r_ann'
> rolconfig:_text
> {TimeZone=Europe/Paris}
ALTER ROLE r_ann RESET ALL
> ALTER
SELECT rolconfig FROM pg_roles WHERE rolname = 'r_ann'
> rolconfig:_text
> NULL

REVOKE ADMIN OPTION FOR r_manager FROM r_ann
> REVOKE
DROP ROLE r_staff
> DROP
SELECT roleid::regrole::text, admin_option FROM pg_auth_members WHERE member = 'r_ann'::regrole
> roleid:text | admin_option:bool
> r_manager | f
DROP ROLE IF EXISTS r_ann, r_manager, r_staff
> DROP
