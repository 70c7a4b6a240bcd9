/** The benchmark's tables, and engine SQL that generates their rows from a seed. */

import { drawsOf } from './draws.js';
import { TRADE_INDEXES, TRADE_TABLES, tradeGenerators } from './trade.js';

const FIRST = 'Ada Ben Cleo Dan Eva Finn Gia Hal Ivy Jon Kai Lea Max Nia Oli Pia Quin Rae Sam Tia';
const LAST =
  'Alder Birch Cedar Dogwood Elm Fir Gum Hazel Ironwood Juniper Larch Maple Oak Pine Rowan Spruce Teak Willow Yew';
const WORDS =
  'prompt late polite loyal new returning wholesale retail asks about refund delivery invoice discount calls often rarely prefers email phone';

export const TABLES = {
  regions: 'state text primary key, region text not null',
  products:
    'id int primary key, name text not null, category text not null, brand text not null, cost numeric(10,2) not null',
  customers: `id int primary key, name text not null, email text not null, city text not null, state text not null, age int,
    balance numeric(12,2) not null, score float8, joined date not null, last_seen timestamptz not null, active bool not null,
    notes text, phones text[], tags text[]`,
  orders:
    'id int primary key, customer_id int not null, status text not null, priority int not null, ordered date not null, total numeric(12,2) not null',
  lines: `order_id int, line int, product_id int not null, quantity int not null, price numeric(10,2) not null,
    discount numeric(4,2) not null, shipped date not null, mode text not null, primary key (order_id, line)`,
  ...TRADE_TABLES,
};

/** What an administrator would add for these queries. The gateway gets its keys and nothing else. */
export const POSTGRES_INDEXES = [
  'customers using gin (phones)',
  'customers using gin (tags)',
  'customers (joined)',
  'orders (customer_id)',
  'orders (ordered)',
  'lines (product_id)',
  'lines (shipped)',
  ...TRADE_INDEXES,
];

export function sizes(scale: number) {
  const [customers, orders, products] = [5e6, 1.5e6, 2e5].map((count) => Math.ceil(count * scale));
  return { customers, orders, products };
}

export function generators(scale: number, seed: number): Record<keyof typeof TABLES, string> {
  const { customers, orders, products } = sizes(scale);
  const draws = drawsOf(seed);
  const { below, oneOf, money, rows } = draws;
  const phone = () =>
    `(200 + ${below(800)}) || '-' || (200 + ${below(800)}) || '-' || lpad(CAST(${below(10_000)} AS VARCHAR), 4, '0')`;
  const state = (number: string) => `chr(65 + CAST(${number} // 26 AS INT)) || chr(65 + CAST(${number} % 26 AS INT))`;

  const ordered = `DATE '2019-01-01' + CAST(${below(2190)} AS INT)`;
  const line = '(i * 8 + n)';
  return {
    regions: `SELECT ${state('(i - 1)')}, ['north', 'south', 'east', 'west', 'centre'][1 + i % 5] ${rows(50)}`,
    products: `SELECT i, ${oneOf(LAST)} || ' ' || ${oneOf('desk chair lamp shelf bench stool frame')} || ' ' || i, 'category ' || ${below(25)},
      'brand ' || ${below(400)}, 1 + ${money(20_000)} ${rows(products)}`,
    customers: `SELECT i, ${oneOf(FIRST)} || ' ' || ${oneOf(LAST)}, 'user' || i || '@' || ${oneOf('mail post inbox letters')} || '.example',
      'City ' || ${below(2000)}, ${state(below(50))}, CASE WHEN ${below(50)} > 0 THEN 18 + ${below(70)} END, ${money(1e7)} - 5000,
      ${below(1e6)} / 1e4, DATE '2010-01-01' + CAST(${below(5400)} AS INT), TIMESTAMPTZ '2024-01-01 00:00:00Z' + to_seconds(${below(31_536_000)}),
      ${below(10)} < 7, CASE WHEN ${below(5)} > 0 THEN ${[1, 2, 3, 4].map(() => oneOf(WORDS)).join(" || ' ' || ")} END,
      [${phone()}, ${phone()}, ${phone()}][1:1 + ${below(3)}], ['tag' || ${below(20)}, 'tag' || (20 + ${below(200)})][1:${below(3)}] ${rows(customers)}`,
    orders: `SELECT i, 1 + ${below(customers)}, ${oneOf('open paid paid shipped shipped shipped returned')}, 1 + ${below(5)}, ${ordered}, ${money(500_000)} ${rows(orders)}`,
    lines: `SELECT i, n, 1 + ${below(products, line)}, 1 + ${below(50, line)}, 1 + ${money(50_000, line)}, ${money(11, line)},
      ${ordered} + CAST(1 + ${below(60, line)} AS INT), ${oneOf('air rail ship truck mail', line)}
      FROM (SELECT i, unnest(range(1, 2 + ${below(7)})) AS n ${rows(orders)})`,
    ...tradeGenerators(scale, draws),
  };
}
