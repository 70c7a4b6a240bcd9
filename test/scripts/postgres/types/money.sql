SELECT '1234567.891'::money, '$1,2.345'::money, '(3)'::money, '-$.5'::money, ''::money, ' $ -1.005 '::money, '5-'::money, '-92233720368547758.08'::money
> money:money | money:money | money:money | money:money | money:money | money:money | money:money | money:money
> $1,234,567.89 | $12.35 | -$3.00 | -$0.50 | $0.00 | -$1.01 | -$5.00 | -$92,233,720,368,547,758.08
SELECT '92233720368547758.08'::money
> ERROR 22003
SELECT '1e3'::money
> ERROR 22P02
SELECT 12::money, 12.345::money, (-12.345)::money, '12.5'::money::numeric, 5000000000::money
> money:money | money:money | money:money | numeric:numeric | money:money
> $12.00 | $12.35 | -$12.35 | 12.50 | $5,000,000,000.00
CREATE TABLE fees (id int, fee money)
> CREATE
INSERT INTO fees VALUES (1, 1000.5), (2, '-0.05'), (3, 999), (4, NULL), (5, '-2,000')
> INSERT 5
SELECT fee, fee::numeric, fee + '1', fee - '1', fee * 3, 0.5 * fee, fee / 7, fee / 2.0, fee / '4'::money, fee > '999' FROM fees ORDER BY fee
> ERROR 42702
SELECT id % 2, sum(fee), min(fee), max(fee), sum(fee::numeric) FROM fees GROUP BY 1 ORDER BY 1
> ?column?:int4 | sum:money | min:money | max:money | sum:numeric
> 0 | -$0.05 | -$0.05 | -$0.05 | -0.05
> 1 | -$0.50 | -$2,000.00 | $1,000.50 | -0.50
SELECT sum(fee) OVER (ORDER BY id), sum(fee) FILTER (WHERE false) OVER () FROM fees ORDER BY id
> sum:money | sum:money
> $1,000.50 | NULL
> $1,000.45 | NULL
> $1,999.45 | NULL
> $1,999.45 | NULL
> -$0.55 | NULL
SELECT sum(fee) FROM (VALUES ('92233720368547758.07'::money), ('1')) v (fee)
> ERROR 22003
SELECT fee / 0 FROM fees
> ERROR 22012
SELECT fee + 1 FROM fees
> ERROR 42883
SELECT avg(fee) FROM fees
> ERROR 42883
