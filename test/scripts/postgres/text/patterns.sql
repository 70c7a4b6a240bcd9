create table s (id int, t text, p text)
> CREATE
insert into s values (1, 'foo.bar@example.com', 'f%'), (2, E'Ünï 12\nab_c 345', '%\_c%'), (3, '', ''), (4, null, '%'), (5, '100% a\b', '_00\%%')
> INSERT 5

-- LIKE.
select id, t like p, t ilike upper(p), t like '%\_%', t like '%\\%', t not like '_%', t ilike 'üN%', t like '%!%%' escape '!', t like '%\b' escape '', t like any (array['f%', '1%']) from s order by id
> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> 1 | t | t | f | f | f | f | f | f | t
> 2 | t | t | t | f | f | t | f | f | f
> 3 | t | t | f | f | t | f | f | f | f
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | t | t | f | t | f | f | t | t | t
select t like '%\' from s where id = 5
> ERROR 22025
select 'a' like 'a' escape 'xy'
> ERROR 22025
select id like '1' from s
> ERROR 42883

-- SIMILAR TO.
select id, t similar to '%(com|org)', t similar to '[0-9]{3}%', t similar to 'foo.bar_%', t not similar to '%', substring(t similar '%@#"%#".com' escape '#') from s order by id
> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | substring:text
> 1 | t | f | t | f | example
> 2 | f | f | f | f | NULL
> 3 | f | f | f | f | NULL
> 4 | NULL | NULL | NULL | NULL | NULL
> 5 | f | t | f | f | NULL

-- Regular expressions.
select id, t ~ '\d+$', t ~ '^ab', t ~ '(?n)^ab', t ~* 'ÜNÏ', t !~ '.', t ~ '12.ab', t ~ '\mbar\M', t ~ '[[:upper:]]', t ~ '^\w+ ', t ~ '(o)\1', t ~ 'a(?=r)', t ~ '\b' from s order by id
> id:int4 | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool | ?column?:bool
> 1 | f | f | f | f | f | f | t | f | f | t | t | f
> 2 | t | f | t | t | f | t | f | t | t | f | f | f
> 3 | f | f | f | f | t | f | f | f | f | f | f | f
> 4 | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | f | f | f | f | f | f | f | f | f | f | f | f
select id, substring(t from '\d+'), substring(t from '@(.*)\.'), substring(t from 'f|foo'), substring(t from 'x(y)?'), regexp_match(t, '(\d)(\d)(\d)?'), regexp_match(t, 'B', 'i') from s order by id
> id:int4 | substring:text | substring:text | substring:text | substring:text | regexp_match:_text | regexp_match:_text
> 1 | NULL | example | foo | NULL | NULL | {b}
> 2 | 12 | NULL | NULL | NULL | {1,2,NULL} | {b}
> 3 | NULL | NULL | NULL | NULL | NULL | NULL
> 4 | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | 100 | NULL | NULL | NULL | {1,0,0} | {b}
select id, regexp_replace(t, '[aeiou]', '*'), regexp_replace(t, '[aeiou]', '*', 'g'), regexp_replace(t, '(\w+)\.(\w+)', '\2<\&>\1'), regexp_replace(t, '\d*', '-', 'g'), regexp_replace(t, '\s+', ' ', 'g'), regexp_replace(t, 'o', '0', 1, 2) from s order by id
> id:int4 | regexp_replace:text | regexp_replace:text | regexp_replace:text | regexp_replace:text | regexp_replace:text | regexp_replace:text
> 1 | f*o.bar@example.com | f**.b*r@*x*mpl*.c*m | bar<foo.bar>foo@example.com | -f-o-o-.-b-a-r-@-e-x-a-m-p-l-e-.-c-o-m- | foo.bar@example.com | fo0.bar@example.com
> 2 | "Ünï 12\n*b_c 345" | "Ünï 12\n*b_c 345" | "Ünï 12\nab_c 345" | "-Ü-n-ï- --\n-a-b-_-c- --" | Ünï 12 ab_c 345 | "Ünï 12\nab_c 345"
> 3 | "" | "" | "" | - | "" | ""
> 4 | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | 100% *\b | 100% *\b | 100% a\b | --%- -a-\-b- | 100% a\b | 100% a\b
select id, regexp_matches(t, '(\d)(\d)', 'g') from s
> id:int4 | regexp_matches:_text
> 2 | {1,2}
> 2 | {3,4}
> 5 | {1,0}
select id, regexp_split_to_array(t, '[\s.@]+'), regexp_split_to_array(left(t, 3), ''), regexp_count(t, '\d'), regexp_instr(t, '\d+', 1, 2), regexp_substr(t, '[a-z]+', 2, 2), regexp_like(t, 'EXAMPLE', 'i') from s order by id
> id:int4 | regexp_split_to_array:_text | regexp_split_to_array:_text | regexp_count:int4 | regexp_instr:int4 | regexp_substr:text | regexp_like:bool
> 1 | {foo,bar,example,com} | {f,o,o} | 0 | 0 | bar | t
> 2 | {Ünï,12,ab_c,345} | {Ü,n,ï} | 5 | 13 | ab | f
> 3 | {""} | {""} | 0 | 0 | NULL | f
> 4 | NULL | NULL | NULL | NULL | NULL | NULL
> 5 | {100%,"a\\b"} | {1,0,0} | 3 | 0 | b | f
select regexp_split_to_table('a, b,c', ',\s*')
> regexp_split_to_table:text
> a
> b
> c
select t ~ '(' from s
> ERROR 2201B
select regexp_replace(t, 'a', 'b', 'z') from s
> ERROR 22023
select regexp_match(t, 'a', 'g') from s
> ERROR 22023
