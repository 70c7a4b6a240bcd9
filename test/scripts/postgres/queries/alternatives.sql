-- An OR over two tables also filters each by itself, whatever the join.
select a.x, b.y from (values (1), (2), (3), (null)) a(x) full join (values (2), (3), (4)) b(y) on a.x = b.y where (a.x = 1 and b.y is null) or (a.x in (2, 3) and b.y = 3) order by 1, 2
> x:int4 | y:int4
> 1 | NULL
> 3 | 3
select a.x, b.y from (values (1), (2), (null)) a(x), (values (2), (3), (null)) b(y) where (a.x = 1 and b.y = 2) or (a.x = 2 and b.y = 3) or (b.y = 3 and a.x is null) order by 1, 2
> x:int4 | y:int4
> 1 | 2
> 2 | 3
> NULL | 3
