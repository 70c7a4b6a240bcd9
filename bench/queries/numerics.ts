import { draw } from './same-text.js';

/** Arithmetic that no decimal of the engine holds. The answers must equal Postgres's as text. */

/** `rate` and `amount` are unconstrained, and nearly all their values differ. */
export const salesTable = (rows: number) => [
  `create table sales (id int, shop int, price numeric(10,2), qty int, rate numeric, amount numeric)`,
  `insert into sales select i, ${draw(1, 20)}, 1 + ${draw(2, 50_000)} * 0.01, 1 + ${draw(3, 50)},
     (1 + ${draw(4, 9000)})::numeric / (1000 + ${draw(5, 9000)}), 1 + ${draw(6, 10_000_000)} * 0.01
   from generate_series(1, ${rows}) i`,
  'vacuum analyze sales',
];

const KEY = 'id::numeric(65,0) * 1000000';
const HASH = '(id::int8 * 9000000000000)::numeric(65,0) * 18446744073709551616';
const byShop = (value: string) => `select shop, ${value} from sales group by shop order by shop`;

export const NUMERIC_QUERIES = [
  { name: 'numeric: sum of quotients', sql: byShop('sum(price / qty)') },
  { name: 'numeric: sum of products with a stored quotient', sql: byShop('sum(rate * price)') },
  { name: 'numeric: distinct sum by key', sql: byShop(`sum(distinct ${KEY} + price) - sum(distinct ${KEY})`) },
  {
    name: 'numeric: distinct sum past 38 digits',
    sql: byShop(`sum(distinct ${HASH} + price) - sum(distinct ${HASH})`),
  },
  { name: 'numeric: ln', sql: byShop('sum(ln(amount))') },
  { name: 'numeric: sqrt', sql: byShop('sum(sqrt(amount))') },
  { name: 'numeric: power, whole exponent', sql: byShop('sum(power(amount, 2))') },
  { name: 'numeric: power, fractional exponent', sql: byShop('sum(power(amount, 1.5))') },
  { name: 'numeric: filter by a quotient', sql: 'select count(*) from sales where price / qty - 2.5 >= 0.10' },
  { name: 'numeric: rounded quotients', sql: byShop('sum(round(price / qty, 2))') },
  { name: 'numeric: variance', sql: byShop('variance(price)') },
  {
    name: 'numeric: above the average',
    sql: 'select count(*) from sales where price > (select avg(price) from sales)',
  },
  { name: 'numeric: greatest quotient', sql: byShop('max(price / qty)') },
  { name: 'numeric: top ten by a quotient', sql: 'select id, price / qty from sales order by 2 desc, id limit 10' },
  { name: 'numeric: quotients as floats', sql: byShop('max((price / qty)::float8)') },
];
