-- MAC addresses
SELECT m::macaddr FROM unnest('{08:00:2B:01:02:03,08-00-2b-01-02-03,08002b:010203,0800.2b01.0203,0800-2b01-0203,08002b010203,8:0:2b:1:2:3}'::text[]) m
> m:macaddr
> 08:00:2b:01:02:03
> 08:00:2b:01:02:03
> 08:00:2b:01:02:03
> 08:00:2b:01:02:03
> 08:00:2b:01:02:03
> 08:00:2b:01:02:03
> 08:00:2b:01:02:03
SELECT '08:00:2b:01:02'::macaddr
> ERROR 22P02
SELECT '08:00:2b:01:02:100'::macaddr
> ERROR 22003
SELECT '08002b010203'::macaddr8, '0800.2b01.0203.0405'::macaddr8, '08002b010203'::macaddr::macaddr8::macaddr, macaddr8_set7bit('00:34:56:ab:cd:ef')
> macaddr8:macaddr8 | macaddr8:macaddr8 | macaddr:macaddr | macaddr8_set7bit:macaddr8
> 08:00:2b:ff:fe:01:02:03 | 08:00:2b:01:02:03:04:05 | 08:00:2b:01:02:03 | 02:34:56:ff:fe:ab:cd:ef
SELECT trunc(m), ~m, m & 'ff:00:ff:00:ff:00', m | '00:ff:00:00:00:00', m > '08:00:2b:01:02:02' FROM (VALUES ('08002b010203'::macaddr)) v (m)
> trunc:macaddr | ?column?:macaddr | ?column?:macaddr | ?column?:macaddr | ?column?:bool
> 08:00:2b:00:00:00 | f7:ff:d4:fe:fd:fc | 08:00:2b:00:02:00 | 08:ff:2b:01:02:03 | t

-- shapes
SELECT ' ( 1.50 , -2e3 ) '::point, '1,2'::point, '(NaN,Infinity)'::point, '1,2,3,4'::lseg, '((0,3),(2,1))'::box, '(0,0),(1,1),(2,0)'::path, '[(0,0),(1,1)]'::path, '0,0,1,1,2,0'::polygon, '((1,2),3)'::circle, '1,2,3'::circle
> point:point | point:point | point:point | lseg:lseg | box:box | path:path | path:path | polygon:polygon | circle:circle | circle:circle
> (1.5,-2000) | (1,2) | (NaN,Infinity) | [(1,2),(3,4)] | (2,3),(0,1) | ((0,0),(1,1),(2,0)) | [(0,0),(1,1)] | ((0,0),(1,1),(2,0)) | <(1,2),3> | <(1,2),3>
SELECT '{1,-1,0}'::line, '[(0,1),(2,5)]'::line, '(3,0),(3,1)'::line, '(0,3),(1,3)'::line
> line:line | line:line | line:line | line:line
> {1,-1,0} | {2,-1,1} | {-1,0,3} | {0,-1,3}
SELECT '(1,2'::point
> ERROR 22P02
SELECT '(n,n)'::point
> ERROR 22P02
SELECT '<(1,2),-3>'::circle
> ERROR 22P02
SELECT '{0,0,1}'::line
> ERROR 22P02
SELECT '0,0,1'::polygon
> ERROR 22P02
CREATE TABLE places (spot point, area box[], body xml)
> CREATE
INSERT INTO places VALUES (point(3, 4), '{(1,1),(0,0);(2,2),(3,3)}', '<a b="c">&amp;</a> and <d/>'), ('(0.1,0.2)', NULL, '<?xml version="1.0" encoding="UTF-8"?><a/>')
> INSERT 2
SELECT *, body::text FROM places
> spot:point | area:_box | body:xml | body:text
> (0.1,0.2) | NULL | <a/> | <?xml version="1.0" encoding="UTF-8"?><a/>
> (3,4) | {(1,1),(0,0);(3,3),(2,2)} | <a b="c">&amp;</a> and <d/> | <a b="c">&amp;</a> and <d/>
SELECT spot[0], spot[1], spot[2], spot <-> '(0,0)'::point, spot ~= '(3,4)', spot <@ box(point(0, 0), point(1, 1)), circle(point(0, 0), 5) @> spot FROM places
> spot:float8 | spot:float8 | spot:float8 | ?column?:float8 | ?column?:bool | ?column?:bool | ?column?:bool
> 0.1 | 0.2 | NULL | 0.223606797749979 | f | t | t
> 3 | 4 | NULL | 5 | t | f | t
SELECT spot FROM places ORDER BY spot
> ERROR 42883
SELECT DISTINCT body FROM places
> ERROR 42883
SELECT spot = spot FROM places
> ERROR 42883
CREATE TABLE keyed (spot point PRIMARY KEY)
> ERROR 42704

-- XML
SELECT ''::xml, 'text'::xml, '<?xml version="1.0" standalone="yes"?><a/>'::xml, '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'::xml, '<p:a/>'::xml
> xml:xml | xml:xml | xml:xml | xml:xml | xml:xml
> "" | text | <?xml version="1.0" standalone="yes"?><a/> | <!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a> | <p:a/>
SELECT '<a>'::xml
> ERROR 2200N
SELECT '<a>&nbsp;</a>'::xml
> ERROR 2200N
SELECT '<a b=c/>'::xml
> ERROR 2200N
SELECT xml_is_well_formed_document('<a/><b/>'), xml_is_well_formed_content('<a/><b/>')
> xml_is_well_formed_document:bool | xml_is_well_formed_content:bool
> f | t
