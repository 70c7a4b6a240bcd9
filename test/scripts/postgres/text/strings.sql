create table s (id int, t text, v varchar(8), c char(5))
> CREATE
insert into s values (1, 'Hello, wORLD', 'ab ', 'ab'), (2, 'Émile 李雷😀', 'é', 'é'), (3, '', '', ''), (4, null, null, null), (5, '  a,b,,c  ', 'o''x\', ' x')
> INSERT 5

-- Parts and lengths.
select id, length(t), octet_length(t), bit_length(v), length(c), octet_length(c), position('l' in t), strpos(t, ''), reverse(t), ascii(t) from s order by id
> id:int4 | length:int4 | octet_length:int4 | bit_length:int4 | length:int4 | octet_length:int4 | position:int4 | strpos:int4 | reverse:text | ascii:int4
> 1 | 12 | 12 | 24 | 2 | 5 | 3 | 1 | DLROw ,olleH | 72
> 2 | 9 | 17 | 16 | 1 | 6 | 4 | 1 | 😀雷李 elimÉ | 201
> 3 | 0 | 0 | 0 | 0 | 5 | 0 | 1 | "" | 0
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | 10 | 10 | 32 | 2 | 5 | 0 | 1 | "  c,,b,a  " | 32
select id, substr(t, 0, 3), substr(t, -1), substring(t from 7 for 2), substring(t for id), left(t, -2), right(t, -2), right(t, id), overlay(t placing 'XX' from 2 for 4) from s order by id
> id:int4 | substr:text | substr:text | substring:text | substring:text | left:text | right:text | right:text | overlay:text
> 1 | He | Hello, wORLD | " w" | H | Hello, wOR | llo, wORLD | D | HXX, wORLD
> 2 | Ém | Émile 李雷😀 | 李雷 | Ém | Émile 李 | ile 李雷😀 | 雷😀 | ÉXX 李雷😀
> 3 | "" | "" | "" | "" | "" | "" | "" | XX
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | "  " | "  a,b,,c  " | ,c | "  a,b" | "  a,b,,c" | "a,b,,c  " | ",,c  " | " XX,,c  "
select substr(t, 1, -1) from s
> ERROR 22011
select id, split_part(t, ',', 2), split_part(t, ',', -1), split_part(t, '', 1), starts_with(t, 'É'), t ^@ '' from s order by id
> id:int4 | split_part:text | split_part:text | split_part:text | starts_with:bool | ?column?:bool
> 1 | " wORLD" | " wORLD" | Hello, wORLD | f | t
> 2 | "" | Émile 李雷😀 | Émile 李雷😀 | t | t
> 3 | "" | "" | "" | f | t
> 4 | NULL | NULL | NULL | NULL | NULL
> 5 | b | "c  " | "  a,b,,c  " | f | t
select split_part(t, ',', 0) from s
> ERROR 22023

-- Case, padding and replacement.
select id, upper(t), lower(t), initcap(t), upper('ß' || v), lower('İ' || v) from s order by id
> id:int4 | upper:text | lower:text | initcap:text | upper:text | lower:text
> 1 | HELLO, WORLD | hello, world | Hello, World | "ßAB " | "iab "
> 2 | ÉMILE 李雷😀 | émile 李雷😀 | Émile 李雷😀 | ßÉ | ié
> 3 | "" | "" | "" | ß | i
> 4 | NULL | NULL | NULL | NULL | NULL
> 5 | "  A,B,,C  " | "  a,b,,c  " | "  A,B,,C  " | ßO'X\ | io'x\
select id, lpad(v, 5, 'xy'), rpad(t, 3), lpad(t, -1), rpad(v, 6, ''), trim(t), ltrim(t, ' aH'), trim(trailing 'c ,' from t), repeat(v, 2), repeat(v, -1) from s order by id
> id:int4 | lpad:text | rpad:text | lpad:text | rpad:text | btrim:text | ltrim:text | rtrim:text | repeat:text | repeat:text
> 1 | "xyab " | Hel | "" | "ab " | Hello, wORLD | ello, wORLD | Hello, wORLD | "ab ab " | ""
> 2 | xyxyé | Émi | "" | é | Émile 李雷😀 | Émile 李雷😀 | Émile 李雷😀 | éé | ""
> 3 | xyxyx | "   " | "" | "" | "" | "" | "" | "" | ""
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | xo'x\ | "  a" | "" | o'x\ | a,b,,c | ",b,,c  " | "  a,b" | o'x\o'x\ | ""
select id, replace(t, '', 'x'), replace(t, 'l', 'LL'), translate(t, 'lo,', '0'), md5(t), to_hex(-id), chr(id + 232) from s order by id
> id:int4 | replace:text | replace:text | translate:text | md5:text | to_hex:text | chr:text
> 1 | Hello, wORLD | HeLLLLo, wORLD | He00 wORLD | be9eb66d48f280f46835ee1834441c72 | ffffffff | é
> 2 | Émile 李雷😀 | ÉmiLLe 李雷😀 | Émi0e 李雷😀 | 037480c4ff0059b4b03766415d4cdde3 | fffffffe | ê
> 3 | "" | "" | "" | d41d8cd98f00b204e9800998ecf8427e | fffffffd | ë
> 4 | NULL | NULL | NULL | NULL | fffffffc | ì
> 5 | "  a,b,,c  " | "  a,b,,c  " | "  abc  " | 117cf9bd4078c69f093a36d9be84a2a6 | fffffffb | í
select chr(0)
> ERROR 54000

-- char(n) and varchar(n).
select id, c, c || '|', c::text, concat(c, '|'), c = v, c = 'ab   ', v = 'ab', c like 'ab', c like 'ab%', c::char(2), t::varchar(3), t::char from s order by id
> id:int4 | c:bpchar | ?column?:text | c:text | concat:text | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | c:bpchar | t:varchar | t:bpchar
> 1 | "ab   " | "ab|" | ab | "ab   |" | t | t | f | f | t | ab | Hel | H
> 2 | "é    " | "é|" | é | "é    |" | t | f | f | f | f | "é " | Émi | É
> 3 | "     " | "|" | "" | "     |" | t | f | f | f | f | "  " | "" | " "
> 4 | NULL | NULL | NULL | "|" | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | " x   " | " x|" | " x" | " x   |" | f | f | f | f | f | " x" | "  a" | " "
select 'abc'::varchar(2), 'abc  '::char(4), 'a'::char(3) < 'a!'::char(3), max(c), coalesce(min(c), 'z') from s
> varchar:varchar | bpchar:bpchar | ?column?:bool | max:bpchar | coalesce:bpchar
> ab | "abc " | t | "é    " | "     "
insert into s (v) values ('123456789')
> ERROR 22001
insert into s (id, v, c) values (6, '12345678   ', 'abcde  ') returning v, c
> v:varchar | c:bpchar
> 12345678 | abcde
> INSERT 1

-- Joining and quoting.
select id, t || id, id || t, t || null, concat(t, null, id, true, 1.50), concat_ws('-', t, null, v), concat_ws(null, t) from s order by id
> id:int4 | ?column?:text | ?column?:text | ?column?:text | concat:text | concat_ws:text | concat_ws:text
> 1 | Hello, wORLD1 | 1Hello, wORLD | NULL | Hello, wORLD1t1.50 | "Hello, wORLD-ab " | NULL
> 2 | Émile 李雷😀2 | 2Émile 李雷😀 | NULL | Émile 李雷😀2t1.50 | Émile 李雷😀-é | NULL
> 3 | 3 | 3 | NULL | 3t1.50 | - | NULL
> 4 | NULL | NULL | NULL | 4t1.50 | "" | NULL
> 5 | "  a,b,,c  5" | "5  a,b,,c  " | NULL | "  a,b,,c  5t1.50" | "  a,b,,c  -o'x\\" | NULL
> 6 | NULL | NULL | NULL | 6t1.50 | 12345678 | NULL
select id, quote_literal(v), quote_nullable(v), quote_ident(t), format('%s|%5s|%-5s|%L|%2$s|%%', t, v, id, v) from s order by id
> id:int4 | quote_literal:text | quote_nullable:text | quote_ident:text | format:text
> 1 | 'ab ' | 'ab ' | "\"Hello, wORLD\"" | "Hello, wORLD|  ab |1    |'ab '|ab |%"
> 2 | 'é' | 'é' | "\"Émile 李雷😀\"" | "Émile 李雷😀|    é|2    |'é'|é|%"
> 3 | '' | '' | "\"\"" | "|     |3    |''||%"
> 4 | NULL | "NULL" | NULL | "|     |4    |NULL||%"
> 5 | E'o''x\\' | E'o''x\\' | "\"  a,b,,c  \"" | "  a,b,,c  | o'x\\|5    |E'o''x\\\\'|o'x\\|%"
> 6 | '12345678' | '12345678' | NULL | "|12345678|6    |'12345678'|12345678|%"
select format('%s %s', 1)
> ERROR 22023
select format('%I', null)
> ERROR 22004
select string_agg(v, '|' order by id desc), string_agg(distinct c::text, null), string_agg(t, id::text order by id) from s
> string_agg:text | string_agg:text | string_agg:text
> "12345678|o'x\\||é|ab " | " xababcdeé" | "Hello, wORLD2Émile 李雷😀35  a,b,,c  "
select id, string_to_array(t, ','), string_to_array(t, null), string_to_array(t, '', ''), string_to_array(t, ',', '') from s order by id
> id:int4 | string_to_array:_text | string_to_array:_text | string_to_array:_text | string_to_array:_text
> 1 | {Hello," wORLD"} | {H,e,l,l,o,","," ",w,O,R,L,D} | {"Hello, wORLD"} | {Hello," wORLD"}
> 2 | {"Émile 李雷😀"} | {É,m,i,l,e," ",李,雷,😀} | {"Émile 李雷😀"} | {"Émile 李雷😀"}
> 3 | {} | {} | {} | {}
> 4 | NULL | NULL | NULL | NULL
> 5 | {"  a",b,"","c  "} | {" "," ",a,",",b,",",",",c," "," "} | {"  a,b,,c  "} | {"  a",b,NULL,"c  "}
> 6 | NULL | NULL | NULL | NULL
select string_to_table('a;b;', ';', 'b')
> string_to_table:text
> ""
> NULL
> a

-- Bytes.
select id, encode(convert_to(t, 'UTF8'), 'base64'), encode(v::bytea, 'escape'), sha256(convert_to(v, 'UTF8')) from s where id < 5 order by id
> id:int4 | encode:text | encode:text | sha256:bytea
> 1 | SGVsbG8sIHdPUkxE | "ab " | \x9893ba826d7446ee6f640267af753c89521078b5ccbdbe2f6757af799d929af4
> 2 | w4ltaWxlIOadjumbt/CfmIA= | \303\251 | \x4a99557e4033c3539de2eb65472017cad5f9557f7a0625a09f1c3f6e2ba69c4c
> 3 | "" | "" | \xe3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855
> 4 | NULL | NULL | NULL
select decode('AP8=', 'base64'), '\x00ff'::bytea || 'a', length('é'::bytea), get_byte('\x01ff', 1), substring('\x010203'::bytea from 2), convert_from('\xe9', 'LATIN1')
> decode:bytea | ?column?:bytea | length:int4 | get_byte:int4 | substring:bytea | convert_from:text
> \x00ff | \x00ff61 | 2 | 255 | \x0203 | é
select decode('f', 'hex')
> ERROR 22023
select convert_from('\xff', 'UTF8')
> ERROR 22021
select normalize(U&'e\0301'), U&'e\0301' is normalized, unistr('d\0061t'), 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'::uuid
> normalize:text | is_normalized:bool | unistr:text | uuid:uuid
> é | f | dat | a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11
