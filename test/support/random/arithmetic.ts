import { Random } from './random.js';

/** Random arithmetic over numerics, under filters, groups, windows and rounding. */

/** A whole number below `limit` that depends on the row and on `salt`, and is the same on both servers. */
const draw = (salt: number, limit: number) => `((i::int8 * ${7919 + salt * 104_729} + ${salt}) % 1000003 % ${limit})`;
const sometimesNull = (salt: number, sql: string) => `case when ${draw(salt, 11)} > 0 then ${sql} end`;

/** Small divisors and amounts in steps of a cent or half a cent put many results right on a boundary. */
const COLUMNS: Record<string, [type: string, value: string]> = {
  qty: ['int', `(array[1, 2, 2, 3, 4, 5, 8, 10, 16, 7, 20, -2, 10000])[1 + ${draw(1, 13)}::int]`],
  small: ['smallint', sometimesNull(2, `${draw(3, 9)} - 2`)],
  big: ['bigint', `(${draw(4, 2001)} - 1000) * 4611686018427387 + ${draw(5, 10)}`],
  price: ['numeric(10,2)', `(${draw(6, 40_000)} - 2000) * 0.01`],
  cost: ['numeric(18,4)', sometimesNull(7, `${draw(8, 9000)} * 0.005 * 10::numeric ^ (${draw(9, 4)} * 4)`)],
  wide: ['numeric(38,10)', `(${draw(10, 999_983)} - 500000) * 0.0000000125 * 1000::numeric ^ ${draw(11, 9)}`],
  even: ['numeric', `${draw(12, 20_000)} * 0.05`],
  mixed: ['numeric', sometimesNull(13, `round((${draw(14, 80_000)} - 9000) * 0.125, ${draw(15, 4)}::int)`)],
  rate: ['numeric', `(${draw(16, 5000)} - 100)::numeric / (1 + ${draw(17, 300)})`],
  huge: ['numeric', `(${draw(18, 1001)} - 500) * 1234567890123456789012345678901234567890.5 + ${draw(19, 7)}`],
  ratio: ['float8', `((${draw(20, 20_000)} - 5000) * 0.005)::float8`],
};

export function arithmeticTable(name: string, rows: number) {
  const columns = Object.entries(COLUMNS);
  return [
    `create table ${name} (id int primary key, grp int, ${columns.map(([column, [type]]) => `${column} ${type}`).join(', ')})`,
    `insert into ${name} select i, ${draw(21, 4)}, ${columns.map(([, [, value]]) => value).join(', ')} from generate_series(1, ${rows}) i`,
  ];
}

const LEAVES = [
  ...['price', 'price', 'price', 'cost', 'even', 'mixed', 'mixed', 'rate', 'wide', 'huge', 'ratio::numeric'],
  ...['qty', 'qty', 'small', 'big'].map((name) => `${name}::numeric`),
];
const CONSTANTS = ['0', '1', '2', '3', '100', '0.10', '0.5', '1.0', '100.0', '12', '0.005', '1000000', '7.25'];
const COMPARISONS = ['<', '<=', '>', '>=', '=', '<>'];

class Arithmetic {
  constructor(
    readonly random: Random,
    readonly leaves: readonly string[] = LEAVES,
  ) {}

  constant() {
    return `${this.random.pick(CONSTANTS)}::numeric`;
  }

  value(depth: number): string {
    const { random } = this;
    if (depth <= 0) return random.pick(this.leaves);
    const next = () => this.value(depth - 1 - random.below(2));
    const other = () => (random.chance(0.3) ? this.constant() : next());
    const quotient = () => `(${next()} / nullif(${other()}, 0))`;
    const places = () => random.pick([0, 1, 2, 2, 2, 3, 4, -1, 18]);
    const positive = () => `(abs(${random.pick(this.leaves)}) + ${random.pick(['1', '0.5', '0.001'])})`;
    return random.pick([
      quotient,
      quotient,
      quotient,
      quotient,
      () => `(${other()} / nullif(${next()}, 0))`,
      () => `(${next()} + ${other()})`,
      () => `(${other()} - ${next()})`,
      () => `(${next()} * ${other()})`,
      () => `(${next()} * ${other()})`,
      () => `(${next()} % nullif(${other()}, 0))`,
      () => `${random.pick(['round', 'round', 'trunc'])}(${next()}, ${places()})`,
      () => `${random.pick(['round', 'floor', 'ceil', 'trunc', 'abs', '-', 'sign'])}(${next()})`,
      () => `${random.pick(['coalesce', 'coalesce', 'greatest', 'least', 'nullif'])}(${next()}, ${other()})`,
      () => `case when ${this.test(depth - 1)} then ${next()} ${random.chance(0.7) ? `else ${other()} ` : ''}end`,
      () => `(${next()} % 1000000)::numeric(${random.pick(['12,2', '38,6', '65,0', '50,3'])})`,
      () =>
        random.pick([
          `sqrt(abs(${next()}))`,
          `${random.pick(['ln', 'log', 'sqrt'])}(${positive()})`,
          `power(${positive()} % 100 + 0.25, ${random.pick(['2', '3', '-1', '0.5', '1.5', '-0.25'])})`,
          `exp(${random.pick(this.leaves)} % 20)`,
        ]),
    ])();
  }

  test(depth: number): string {
    const right = this.random.chance(0.6) ? this.constant() : this.value(depth - 1);
    return `${this.value(depth)} ${this.random.pick(COMPARISONS)} ${right}`;
  }

  /** Of equal values that print differently, which one min, max or DISTINCT keeps is not defined. */
  aggregate(depth: number, over = '') {
    const { random } = this;
    const value = this.value(depth);
    const filter = random.chance(0.15) ? ` filter (where ${this.test(1)})` : '';
    const call = (name: string, quantifier = '') => `${name}(${quantifier}${value})${filter}${over}`;
    return random.pick([
      ...['sum', 'sum', 'sum', 'avg', 'avg'].map((name) => call(name)),
      call(random.pick(['variance', 'var_pop', 'stddev', 'stddev_pop'])),
      `trim_scale(${call(random.pick(['min', 'max']))})`,
      over ? call('sum') : `trim_scale(${call('sum', 'distinct ')})`,
      over ? call('avg') : `${call('count', 'distinct ')}::numeric`,
    ]);
  }
}

/** A query of few rows, in a defined order. */
export function arithmeticQuery(seed: number, table: string) {
  const random = new Random(seed);
  const of = new Arithmetic(random);
  const depth = () => 1 + random.below(3);
  const value = () => of.value(depth());
  const sample = 'id % 499 < 11';
  const where = random.chance(0.3) ? ` where ${of.test(depth())}` : '';
  const overGroups = () => new Arithmetic(random, [of.aggregate(1), of.aggregate(0)]).value(1 + random.below(2));
  const outer = new Arithmetic(random, ['a', 'b']);
  const frame = random.pick(['partition by grp', 'partition by grp order by id', 'order by id rows 2 preceding']);
  return random.pick([
    () => `select id, ${value()}, ${value()} from ${table} where ${sample} order by id`,
    () => `select count(*), sum(id) from ${table} where ${of.test(depth())}`,
    () => `select sum(round(${value()}, 2)), sum(floor(${value()})) from ${table}`,
    () => `select sum((${value()} % 1e9)::int8), max((${of.value(1)})::float8) from ${table}`,
    () => `select ${of.aggregate(depth())} from ${table}${where}`,
    () => `select grp, ${of.aggregate(depth())}, ${of.aggregate(1)} from ${table}${where} group by grp order by grp`,
    () => `select grp, ${overGroups()} from ${table} group by rollup (grp) order by grp`,
    () => `select id, ${value()} as v from ${table} order by v ${random.pick(['asc', 'desc nulls last'])}, id limit 12`,
    () => `select count(*), min(id) from ${table} group by ${value()} order by 1 desc, 2 limit 8`,
    () => `select id, ${of.aggregate(depth(), ` over (${frame})`)} from ${table} where ${sample} order by id`,
    () =>
      `select id, lag(${value()}, 1, 0.0) over (order by id), rank() over (order by ${value()}) from ${table} where ${sample} order by id`,
    () => `select ${outer.aggregate(1)} from (select ${value()} as a, ${value()} as b from ${table}${where}) s`,
    () =>
      `select ${outer.aggregate(1)} from ${table} t left join (select id, ${value()} as a, ${value()} as b from ${table} where grp = 1) s using (id)`,
    () =>
      `select id, ${value()} from ${table} where id < 5 union all select -id, ${value()} from ${table} where id < 5 order by 1`,
    () =>
      `select count(*) from ${table} where ${of.value(random.below(2))} ${random.pick(COMPARISONS)} ${random.pick(['', '0.5 * '])}(select ${of.aggregate(1)} from ${table})`,
    () =>
      `select id, (select ${of.aggregate(1)} + t.price / t.qty from ${table} where grp = t.grp and id < 60) from ${table} t where id < 6 order by id`,
  ])();
}
