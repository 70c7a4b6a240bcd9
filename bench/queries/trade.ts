import type { Draws } from './draws.js';
import type { Query } from './queries.js';

/**
 * A wholesaler's books, in the shape that decision-support benchmarks have: `char(n)` codes, money in `numeric(15,2)`,
 * and queries with many joins and nested aggregates. Scale 1 has about six million items.
 */

const MONEY = 'numeric(15,2) not null';

export const TRADE_TABLES = {
  countries: 'id int primary key, name char(25) not null, continent char(25) not null',
  vendors: `id int primary key, name char(25) not null, country int not null, funds ${MONEY}, remark varchar(101) not null`,
  parts: `id int primary key, name varchar(55) not null, maker char(10) not null, finish varchar(25) not null,
    size int not null, pack char(10) not null`,
  stock: `part int, vendor int, on_hand int not null, cost ${MONEY}, primary key (part, vendor)`,
  buyers: `id int primary key, name varchar(25) not null, country int not null, phone char(15) not null, funds ${MONEY},
    trade char(10) not null`,
  deals: `id int primary key, buyer int not null, state char(1) not null, amount ${MONEY}, signed date not null,
    urgency char(15) not null, remark varchar(79) not null`,
  items: `deal int, line int, part int not null, vendor int not null, units ${MONEY}, gross ${MONEY}, rebate ${MONEY},
    duty ${MONEY}, returned char(1) not null, state char(1) not null, sent date not null, due date not null,
    arrived date not null, handling char(25) not null, carrier char(10) not null, primary key (deal, line)`,
};

export const TRADE_INDEXES = [
  'items (part, vendor)',
  'items (vendor)',
  'items (sent)',
  'deals (buyer)',
  'deals (signed)',
];

const COLOURS = 'amber azure coral ebony green ivory jade khaki lilac mauve ochre olive pearl plum rose sand teal';
const REMARKS = 'late quiet urgent special usual requests accounts deposits complaints packages notes';

export function tradeGenerators(scale: number, draws: Draws): Record<keyof typeof TRADE_TABLES, string> {
  const { below, oneOf, money, rows } = draws;
  const [vendors, parts, buyers, deals] = [1e4, 2e5, 15e4, 15e5].map((count) => Math.ceil(count * scale));
  const words = (list: string, count: number) => Array.from({ length: count }, () => oneOf(list)).join(" || ' ' || ");
  const vendorOf = (part: string, nth: string) => `1 + (${part} + ${nth} * ${Math.max(vendors >> 2, 1)}) % ${vendors}`;
  const signed = `DATE '2018-01-01' + CAST(${below(2400)} AS INT)`;
  const line = '(i * 8 + n)';
  const days = (limit: number) => `CAST(${below(limit, line)} AS INT)`;
  return {
    countries: `SELECT i - 1, 'country ' || (i - 1), 'continent ' || (i % 5) ${rows(25)}`,
    vendors: `SELECT i, 'vendor ' || i, ${below(25)}, ${money(1_100_000)} - 1000, ${words(REMARKS, 5)} ${rows(vendors)}`,
    parts: `SELECT i, ${words(COLOURS, 3)}, 'maker ' || ${below(25)}, ${oneOf('basic large promo small sturdy')} || ' ' ||
      ${oneOf('brushed plain plated polished')} || ' ' || ${oneOf('brass copper nickel steel tin')}, 1 + ${below(50)},
      ${oneOf('sm med lg xl')} || ' ' || ${oneOf('bag box can case drum jar pack')} ${rows(parts)}`,
    stock: `SELECT 1 + (i - 1) // 4, ${vendorOf('1 + (i - 1) // 4', 'i % 4')}, 1 + ${below(9999)}, 1 + ${money(99_900)} ${rows(parts * 4)}`,
    buyers: `SELECT i, 'buyer ' || i, ${below(25)}, (10 + ${below(25)}) || '-' || (100 + ${below(900)}) || '-' || (1000 + ${below(9000)}),
      ${money(1_100_000)} - 1000, ${oneOf('building cars farming furniture tools')} ${rows(buyers)}`,
    deals: `SELECT i, 1 + ${below(Math.ceil((buyers * 2) / 3))}, ${oneOf('F F O O P')}, ${money(50_000_000)}, ${signed},
      ${oneOf('1-now 2-soon 3-normal 4-later 5-never')}, ${words(REMARKS, 4)} ${rows(deals)}`,
    items: `SELECT i, n, part, ${vendorOf('part', below(4, line))}, units, units * (900 + ${money(110_000, line)}), ${money(11, line)},
      ${money(9, line)}, ${oneOf('A N N R', line)}, ${oneOf('F O', line)}, sent, ${signed} + 30 + ${days(61)}, sent + 1 + ${days(30)},
      ${oneOf('collect doorstep none return', line)}, ${oneOf('air barge courier mail rail ship truck', line)}
      FROM (SELECT *, 1 + ${below(parts, line)} AS part, 1 + ${below(50, line)} AS units, ${signed} + 1 + ${days(121)} AS sent
        FROM (SELECT i, unnest(range(1, 2 + ${below(7)})) AS n ${rows(deals)}))`,
  };
}

const NET = 'i.gross * (1 - i.rebate)';
const within = (column: string, from: string, span: string) =>
  `${column} >= date '${from}' and ${column} < date '${from}' + interval '${span}'`;
const offer = (maker: number, packs: string, least: number, size: number) =>
  `(p.id = i.part and p.maker = 'maker ${maker}' and p.pack in ('${packs} box', '${packs} case', '${packs} pack', '${packs} bag')
    and i.units between ${least} and ${least} + 10 and p.size between 1 and ${size} and i.carrier in ('air', 'courier') and i.handling = 'doorstep')`;
const STOCK_OF_ONE_COUNTRY = `stock s, vendors v, countries c where s.vendor = v.id and v.country = c.id and c.name = 'country 7'`;
const AREA_CODES = `substring(phone from 1 for 2) in ('13', '17', '18', '23', '29', '30', '31')`;

const QUERIES: Record<string, string> = {
  'totals by state': `select returned, state, sum(units), sum(gross), sum(${NET}), sum(${NET} * (1 + duty)), avg(units), avg(gross),
    avg(rebate), count(*) from items i where sent <= date '2024-12-01' - interval '90 days' group by 1, 2 order by 1, 2`,
  'cheapest vendor': `select v.funds, v.name, p.id from parts p, stock s, vendors v, countries c
    where s.part = p.id and s.vendor = v.id and v.country = c.id and c.continent = 'continent 3' and p.size = 15 and p.finish like '%brass'
    and s.cost = (select min(s.cost) from stock s, vendors v, countries c
      where s.part = p.id and s.vendor = v.id and v.country = c.id and c.continent = 'continent 3') order by 1 desc, 2, 3 limit 100`,
  'largest open deals': `select d.id, sum(${NET}), d.signed from buyers b, deals d, items i where d.buyer = b.id and i.deal = d.id
    and b.trade = 'building' and d.signed < date '2021-03-15' and i.sent > date '2021-03-15' group by 1, 3 order by 2 desc, 1 limit 10`,
  'late deals': `select urgency, count(*) from deals d where ${within('signed', '2019-07-01', '3 months')}
    and exists (select * from items where deal = d.id and due < arrived) group by 1 order by 1`,
  'home sales': `select c.name, sum(${NET}) from buyers b, deals d, items i, vendors v, countries c
    where d.buyer = b.id and i.deal = d.id and i.vendor = v.id and b.country = v.country and v.country = c.id
    and c.continent = 'continent 2' and ${within('d.signed', '2020-01-01', '1 year')} group by 1 order by 2 desc`,
  'rebates given': `select sum(gross * rebate) from items where ${within('sent', '2020-01-01', '1 year')}
    and rebate between 0.06 - 0.01 and 0.06 + 0.01 and units < 24`,
  'trade between two countries': `select a.name, z.name, extract(year from i.sent), sum(${NET})
    from vendors v, items i, deals d, buyers b, countries a, countries z
    where i.vendor = v.id and i.deal = d.id and d.buyer = b.id and v.country = a.id and b.country = z.id
    and (a.name = 'country 6' and z.name = 'country 7' or a.name = 'country 7' and z.name = 'country 6')
    and i.sent between date '2021-01-01' and date '2022-12-31' group by 1, 2, 3 order by 1, 2, 3`,
  'market share': `select year, sum(case when origin = 'country 2' then net else 0 end) / sum(net)
    from (select extract(year from d.signed) as year, ${NET} as net, a.name as origin
      from parts p, vendors v, items i, deals d, buyers b, countries a, countries z
      where i.part = p.id and i.vendor = v.id and i.deal = d.id and d.buyer = b.id and v.country = a.id and b.country = z.id
      and z.continent = 'continent 1' and d.signed between date '2021-01-01' and date '2022-12-31' and p.finish = 'basic plated steel') sales
    group by 1 order by 1`,
  'profit by country': `select country, year, sum(profit) from (select c.name as country, extract(year from d.signed) as year,
      ${NET} - s.cost * i.units as profit from parts p, vendors v, items i, stock s, deals d, countries c
      where i.vendor = v.id and s.vendor = i.vendor and s.part = i.part and i.part = p.id and i.deal = d.id and v.country = c.id
      and p.name like 'green%') sales group by 1, 2 order by 1, 2 desc`,
  returns: `select b.id, b.name, sum(${NET}), b.funds, c.name, b.phone from buyers b, deals d, items i, countries c
    where d.buyer = b.id and i.deal = d.id and b.country = c.id and ${within('d.signed', '2019-10-01', '3 months')} and i.returned = 'R'
    group by 1, 2, 4, 5, 6 order by 3 desc, 1 limit 20`,
  'valuable stock': `select s.part, sum(s.cost * s.on_hand) from ${STOCK_OF_ONE_COUNTRY} group by 1
    having sum(s.cost * s.on_hand) > (select sum(s.cost * s.on_hand) * 0.0001000000 from ${STOCK_OF_ONE_COUNTRY}) order by 2 desc, 1`,
  'urgency by carrier': `select i.carrier, sum(case when d.urgency = '1-now' or d.urgency = '2-soon' then 1 else 0 end),
    sum(case when d.urgency <> '1-now' and d.urgency <> '2-soon' then 1 else 0 end) from deals d, items i
    where i.deal = d.id and i.carrier in ('mail', 'ship') and i.due < i.arrived and i.sent < i.due
    and ${within('i.arrived', '2020-01-01', '1 year')} group by 1 order by 1`,
  'deals for each buyer': `select n, count(*) from (select b.id, count(d.id) as n from buyers b
    left join deals d on d.buyer = b.id and d.remark not like '%special%requests%' group by 1) counts group by 1 order by 2 desc, 1 desc`,
  'share of promotions': `select 100.00 * sum(case when p.finish like 'promo%' then ${NET} else 0 end) / sum(${NET})
    from items i, parts p where i.part = p.id and ${within('i.sent', '2021-09-01', '1 month')}`,
  'best vendor': `with sold as (select vendor, sum(${NET}) as net from items i where ${within('sent', '2022-01-01', '3 months')} group by 1)
    select v.id, v.name, net from vendors v, sold where vendor = v.id and net = (select max(net) from sold) order by 1`,
  'choice of vendors': `select p.maker, p.finish, p.size, count(distinct s.vendor) from stock s, parts p
    where s.part = p.id and p.maker <> 'maker 4' and p.finish not like 'large polished%' and p.size in (3, 9, 14, 19, 23, 36, 45, 49)
    and s.vendor not in (select id from vendors where remark like 'late%complaints%notes') group by 1, 2, 3 order by 4 desc, 1, 2, 3`,
  'small lots': `select sum(i.gross) / 7.0 from items i, parts p where i.part = p.id and p.maker = 'maker 23' and p.pack = 'med box'
    and i.units < (select 0.2 * avg(units) from items where part = p.id)`,
  'large lots': `select b.name, d.id, d.amount, sum(i.units) from buyers b, deals d, items i where d.buyer = b.id and i.deal = d.id
    and d.id in (select deal from items group by 1 having sum(units) > 290) group by 1, 2, 3 order by 3 desc, 2 limit 100`,
  'three offers': `select sum(${NET}) from items i, parts p
    where ${offer(12, 'sm', 1, 5)} or ${offer(23, 'med', 10, 10)} or ${offer(4, 'lg', 20, 15)}`,
  'surplus stock': `select v.name from vendors v, countries c where v.country = c.id and c.name = 'country 3' and v.id in
    (select vendor from stock s where part in (select id from parts where name like 'teal a%') and on_hand > (select 0.5 * sum(units)
      from items where part = s.part and vendor = s.vendor and ${within('sent', '2020-01-01', '1 year')})) order by 1`,
  'the only late vendor': `select v.name, count(*) from vendors v, items i, deals d, countries c
    where i.vendor = v.id and i.deal = d.id and v.country = c.id and c.name = 'country 20' and d.state = 'F' and i.arrived > i.due
    and exists (select * from items o where o.deal = i.deal and o.vendor <> i.vendor)
    and not exists (select * from items o where o.deal = i.deal and o.vendor <> i.vendor and o.arrived > o.due)
    group by 1 order by 2 desc, 1 limit 100`,
  'idle buyers': `select substring(phone from 1 for 2), count(*), sum(funds) from buyers b where ${AREA_CODES}
    and funds > (select avg(funds) from buyers where funds > 0.00 and ${AREA_CODES})
    and not exists (select * from deals where buyer = b.id) group by 1 order by 1`,
};

export const TRADE: Query[] = Object.entries(QUERIES).map(([name, sql]) => ({ name: `trade: ${name}`, sql }));
