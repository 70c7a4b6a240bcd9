/** `sql` is Postgres's. `gateway` and `duckdb` are given where that peer's users would write something else. */
export interface Query {
  name: string;
  sql: string;
  gateway?: string;
  duckdb?: string;
}

const REVENUE = 'sum(l.quantity * l.price * (1 - l.discount))';
const anyPhone = (test: string) => ({
  sql: `select count(*) from customers where exists (select from unnest(phones) p where p ${test})`,
  gateway: `select count(*) from customers where phones ${test}`,
  duckdb: `select count(*) from customers where len(list_filter(phones, lambda p: p ${test})) > 0`,
});

export const ANALYTIC: Query[] = [
  { name: 'filtered count', sql: 'select count(*) from customers where age between 30 and 40 and active' },
  { name: 'sum, average, extremes', sql: 'select sum(balance), avg(score), min(joined), max(age) from customers' },
  {
    name: 'integer arithmetic',
    sql: 'select sum(quantity * line + 1), sum(product_id % 7), max(order_id / quantity) from lines',
    duckdb: 'select sum(quantity * line + 1), sum(product_id % 7), max(order_id // quantity) from lines',
  },
  { name: 'top ten', sql: 'select id, name, balance from customers order by balance desc, id limit 10' },
  {
    name: 'group by state',
    sql: 'select state, count(*), sum(balance), avg(age) from customers group by state order by state',
  },
  {
    name: 'group by two keys',
    sql: 'select city, age, count(*) from customers group by city, age order by 3 desc, 1, 2 limit 20',
  },
  { name: 'many groups', sql: 'select product_id, sum(quantity) from lines group by 1 order by 2 desc, 1 limit 10' },
  { name: 'count distinct', sql: 'select state, count(distinct city) from customers group by state order by state' },
  {
    name: 'rollup',
    sql: 'select status, priority, count(*), sum(total) from orders group by rollup (status, priority) order by 1, 2',
  },
  {
    name: 'case and filter',
    sql: `select case when age < 30 then 'young' when age < 60 then 'middle' else 'old' end, count(*) filter (where active), avg(balance) from customers group by 1 order by 1`,
  },
  {
    name: 'median',
    sql: 'select state, percentile_cont(0.5) within group (order by score) from customers group by state order by state',
  },
  {
    name: 'pricing summary',
    sql: `select mode, sum(quantity), ${REVENUE}, avg(price), avg(discount), count(*) from lines l where shipped <= date '2024-09-01' group by mode order by mode`,
  },
  {
    name: 'two-way join',
    sql: `select o.status, ${REVENUE} from orders o join lines l on l.order_id = o.id group by 1 order by 1`,
  },
  {
    name: 'three-way join',
    sql: `select p.category, ${REVENUE} - sum(l.quantity * p.cost) from lines l join products p on p.id = l.product_id join orders o on o.id = l.order_id where o.status <> 'returned' group by 1 order by 1`,
  },
  {
    name: 'five-way join',
    sql: `select r.region, p.category, ${REVENUE} from lines l join orders o on o.id = l.order_id join customers c on c.id = o.customer_id join regions r on r.state = c.state join products p on p.id = l.product_id where o.ordered >= date '2022-01-01' group by 1, 2 order by 1, 2`,
  },
  {
    name: 'left join',
    sql: 'select n, count(*) from (select c.id, count(o.id) as n from customers c left join orders o on o.customer_id = c.id group by c.id) t group by n order by n',
  },
  {
    name: 'exists',
    sql: `select priority, count(*) from orders o where exists (select 1 from lines l where l.order_id = o.id and l.shipped > o.ordered + 55) group by 1 order by 1`,
  },
  {
    name: 'not exists',
    sql: 'select state, count(*) from customers c where not exists (select 1 from orders o where o.customer_id = c.id) group by 1 order by 1',
  },
  {
    name: 'correlated average',
    sql: `select sum(l.price) from lines l join products p on p.id = l.product_id where p.brand = 'brand 7' and l.quantity < (select 0.5 * avg(quantity) from lines m where m.product_id = p.id)`,
  },
  {
    name: 'in a grouped subquery',
    sql: 'select count(*), sum(total) from orders where id in (select order_id from lines group by 1 having sum(quantity) > 250)',
  },
  {
    name: 'top three a group',
    sql: 'select state, id, balance from (select state, id, balance, row_number() over (partition by state order by balance desc, id) as n from customers) t where n <= 3 order by state, n',
  },
  {
    name: 'running total',
    sql: 'select ordered, sum(sum(total)) over (order by ordered) from orders group by ordered order by ordered desc limit 10',
  },
  {
    name: 'gaps by lag',
    sql: 'select avg(gap) from (select ordered - lag(ordered) over (partition by customer_id order by ordered, id) as gap from orders) t',
  },
  { name: 'substring search', sql: `select count(*) from customers where email like '%123%'` },
  { name: 'case-blind search', sql: `select count(*) from customers where notes ilike '%Refund%Invoice%'` },
  {
    name: 'regular expression',
    sql: `select count(*) from customers where email ~ '^user[0-9]*77@(mail|post)'`,
    duckdb: `select count(*) from customers where regexp_matches(email, '^user[0-9]*77@(mail|post)')`,
  },
  {
    name: 'string functions',
    sql: `select split_part(email, '@', 2), upper(left(name, 1)), count(*), max(length(notes)) from customers group by 1, 2 order by 1, 2`,
  },
  { name: 'by month', sql: `select date_trunc('month', shipped)::date, sum(price) from lines group by 1 order by 1` },
  {
    name: 'by year and weekday',
    sql: 'select extract(year from ordered), extract(dow from ordered), avg(total) from orders group by 1, 2 order by 1, 2',
  },
  {
    name: 'by hour in a time zone',
    sql: `select extract(hour from last_seen at time zone 'America/Denver'), count(*) from customers where last_seen >= '2024-03-01' group by 1 order by 1`,
  },
  {
    name: 'unnest and group',
    sql: 'select tag, count(*) from customers, unnest(tags) tag group by 1 order by 2 desc, 1 limit 10',
    duckdb:
      'select tag, count(*) from (select unnest(tags) as tag from customers) group by 1 order by 2 desc, 1 limit 10',
  },
];

export function threeDimensional(phone: string): Query[] {
  return [
    { name: '3D prefix match', ...anyPhone("like '801%'") },
    {
      name: '3D equality',
      sql: `select id, name from customers where phones @> array['${phone}'] order by id`,
      gateway: `select id, name from customers where phones = '${phone}' order by id`,
      duckdb: `select id, name from customers where list_contains(phones, '${phone}') order by id`,
    },
  ];
}
