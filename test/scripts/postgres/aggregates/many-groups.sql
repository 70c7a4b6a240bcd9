-- Ordered aggregates over enough rows for several threads, with groups of many sizes.
create table lines as select i as id, i * 7919 % 30011 % (1 + i % 9000) as parent, nullif(i * 31 % 17, 3) as rank,
    case when i % 11 > 0 then 'w' || i % 13 end as word, (i % 100 - 50) / 8.0 as share, i % 50 * interval '3 hours' as span
    from generate_series(1::int8, 260000) i
> SELECT 260000
checkpoint
> CHECKPOINT
select md5(string_agg(g::text, '' order by parent)) from (select parent,
    string_agg(word, ',' order by rank desc, id), array_agg(word order by share, span desc, id) filter (where rank > 8),
    mode() within group (order by word), mode() within group (order by rank desc) as last,
    json_agg(rank order by word nulls first, id) from lines group by parent) g
> md5:text
> b471e6def0679302c3624d1daa7c9018
select parent % 2, rank % 2, string_agg(id::text, '-' order by id desc), array_agg(distinct share order by share desc)
    from lines where id < 9 group by rollup (1, 2) order by 1, 2
> ?column?:int8 | ?column?:int8 | string_agg:text | array_agg:_numeric
> 0 | 0 | 8-5 | {-5.2500000000000000,-5.6250000000000000}
> 0 | 1 | 7-4 | {-5.3750000000000000,-5.7500000000000000}
> 0 | NULL | 8-7-5-4 | {-5.2500000000000000,-5.3750000000000000,-5.6250000000000000,-5.7500000000000000}
> 1 | 0 | 6-3-1 | {-5.5000000000000000,-5.8750000000000000,-6.1250000000000000}
> 1 | 1 | 2 | {-6.0000000000000000}
> 1 | NULL | 6-3-2-1 | {-5.5000000000000000,-5.8750000000000000,-6.0000000000000000,-6.1250000000000000}
> NULL | NULL | 8-7-6-5-4-3-2-1 | {-5.2500000000000000,-5.3750000000000000,-5.5000000000000000,-5.6250000000000000,-5.7500000000000000,-5.8750000000000000,-6.0000000000000000,-6.1250000000000000}
select id, array(select word from lines c where c.parent = l.id * 900 order by share desc, id limit 4),
    (select string_agg(word, '' order by span, id) from lines c where c.parent = l.id * 999) from lines l where id < 12 order by id
> id:int8 | array:_text | string_agg:text
> 1 | {w5,w4,w11,w2} | w1w7w6w6w6w6w10w10w8w5w10w7w3w12w11w6w2w7w0w11w0w9w0w5w7w11w1w9w6w3w0w11w10w9w1w9w5w10w0w3w11w1w11w0w9w4w5w4w12w8w5w1w10w11w8w5w4w12
> 2 | {w10,w6,w3,w7} | w6w1w1w10w6w10w10w4w1w5w0w0w12w2w3w4w6w9w0w7w4w12w11w2w2w1w8w0w6w7w0w11w9w3w2w12w5w7w1
> 3 | {w10,w11,w1,w0} | w1w1w4w7w11w5w12w0w0w7w5w1w1w0w8w5w7w10w6w7w9w6w5w4w8w0
> 4 | {w7,w6,w7,w4} | w7w4w2w5w3w2w1w10w0w9w8w6w7w4w1w3w12w6w7
> 5 | {w5,NULL,w11,w3} | w5w3w2w1w10w9w8w12w0w11w12w0
> 6 | {w11,w2,w2,w1} | w7w4w7w7w3w12w6w9w4w6
> 7 | {w4,w7,w5,w7} | w12w0w11w6w1
> 8 | {w7,w0,w11,w1} | w5w7w8
> 9 | {} | NULL
> 10 | {} | NULL
> 11 | {} | NULL

-- A subquery among the targets is worked out only for the rows that a limit keeps.
select id, (select count(*) from lines c where c.parent = l.id) from lines l order by id desc limit 3 offset 5
> id:int8 | count:int8
> 259995 | 0
> 259994 | 0
> 259993 | 0
select id, (select c.id from lines c where c.parent = l.id - 259997 and c.id > 100 - (l.id - 259997) * 50 order by 1 limit 1) as child
    from lines l order by id desc limit 3
> id:int8 | child:int8
> 260000 | 6
> 259999 | 5
> 259998 | 183
select parent, (select max(id) from lines c where c.rank = min(l.rank)) from lines l group by 1 order by 1 desc limit 2
> parent:int8 | max:int8
> 8990 | 259985
> 8975 | 259992
select count(*) from (select exists (select from lines c where c.parent = l.id) from lines l limit 5) s
> count:int8
> 5
