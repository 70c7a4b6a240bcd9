import { AGGREGATES, KINDS, type Kind } from './grammar.js';
import { Random } from './random.js';

const TABLES = { r: 14, q: 7 };
const ALL_KINDS = Object.keys(KINDS) as Kind[];
/** Kinds whose equal values print alike, so that it cannot matter which of them a group or a tie shows. */
const KEY_KINDS: Kind[] = [
  'int',
  'int',
  'big',
  'num',
  'text',
  'bool',
  'date',
  'stamp',
  'zoned',
  'mood',
  'ints',
  'texts',
];
const COLUMNS = ALL_KINDS.flatMap((kind) =>
  Object.entries(KINDS[kind].columns).map(([name, type]) => ({ name, type, kind })),
);

type Columns = { sql: string; kind: Kind }[];

/** The tables that the queries read, with seeded rows. */
export function randomSchema() {
  const random = new Random(1);
  const value = (kind: Kind) => (random.chance(0.15) ? 'null' : random.pick(KINDS[kind].values));
  const tables = Object.entries(TABLES).flatMap(([table, size]) => [
    `create table ${table} (id int primary key, ${COLUMNS.map(({ name, type }) => `${name} ${type}`).join(', ')})`,
    `insert into ${table} values ${Array.from({ length: size }, (_, id) => `(${id}, ${COLUMNS.map(({ kind }) => value(kind))})`)}`,
  ]);
  return ["create type mood as enum ('sad', 'fine', 'happy')", ...tables];
}

/** A well-typed query whose rows do not depend on the plan. */
export function randomQuery(seed: number) {
  const random = new Random(seed);
  let aliases = 0;

  function fill(form: string, columns: Columns, depth: number): string {
    return form
      .replace(/<([^<>]*\|[^<>]*)>/g, (_, choices: string) => random.pick(choices.split('|')))
      .replaceAll('LT', '<')
      .replaceAll('GT', '>')
      .replace(/\{(\w+)\}/g, (_, kind: Kind) => expression(kind, columns, depth - 1));
  }

  function expression(kind: Kind, columns: Columns, depth = 2): string {
    const { forms, values, columns: declared } = KINDS[kind];
    const own = columns.filter((column) => column.kind === kind);
    if (depth <= 0 || random.chance(0.2)) {
      if (own.length > 0 && random.chance(0.8)) return random.pick(own).sql;
      const type = kind === 'num' ? 'numeric' : (Object.values(declared)[0] ?? 'numeric');
      return `(${random.chance(0.05) ? 'null' : random.pick(values)})::${type}`;
    }
    if (random.chance(0.06) && depth > 1) return subquery(kind, columns) ?? expression(kind, columns, 0);
    const general = [`case when {bool} then {${kind}} else {${kind}} end`, `coalesce({${kind}}, {${kind}})`];
    if (KEY_KINDS.includes(kind)) general.push(`<greatest|least|nullif>({${kind}}, {${kind}})`);
    return fill(random.pick(forms.length === 0 || random.chance(0.15) ? general : forms), columns, depth);
  }

  function table() {
    const alias = `x${++aliases}`;
    const columns: Columns = COLUMNS.map(({ name, kind }) => ({ sql: `${alias}.${name}`, kind }));
    return { sql: `${random.pick(Object.keys(TABLES))} ${alias}`, columns, ids: [`${alias}.id`] };
  }

  function link(left: Columns, right: Columns) {
    const { sql, kind } = random.pick(right.filter((column) => KEY_KINDS.includes(column.kind)));
    return `${random.pick(left.filter((column) => column.kind === kind))?.sql ?? expression(kind, [], 0)} = ${sql}`;
  }

  function subquery(kind: Kind, outer: Columns) {
    const inner = table();
    const where = random.chance(0.6) ? link(outer, inner.columns) : expression('bool', [...outer, ...inner.columns], 1);
    const rest = `from ${inner.sql} where ${where}`;
    const key = random.pick(KEY_KINDS);
    if (kind === 'bool') {
      const test = random.pick([
        'exists',
        'not exists',
        ...['in', 'not in', '> all', '<= any'].map((word) => `${expression(key, outer, 0)} ${word}`),
      ]);
      return `(${test} (select ${expression(key, inner.columns, 1)} ${rest}))`;
    }
    if (kind === 'ints') return `array(select ${inner.ids[0]} ${rest} order by 1 desc)`;
    if (!AGGREGATES[kind] || random.chance(0.4))
      return `(select ${expression(kind, inner.columns, 1)} ${rest} order by ${inner.ids[0]} limit 1)`;
    // An aggregate that reads only the outer query would belong to it, so its arguments are the inner table's.
    return `(select ${fill(random.pick(AGGREGATES[kind]), inner.columns, 1)} ${rest})`;
  }

  function from() {
    let { sql, columns, ids } = table();
    while (ids.length < 3 && random.chance(0.35)) {
      const next = random.chance(0.25) ? derived(columns) : table();
      const lateral = next.sql.startsWith('lateral');
      const type = random.pick(lateral ? ['inner', 'left'] : ['inner', 'left', 'right', 'full']);
      const more =
        random.chance(0.3) && type !== 'full' ? ` and ${expression('bool', [...columns, ...next.columns], 1)}` : '';
      sql += ` ${type} join ${next.sql} on ${link(columns, next.columns)}${more}`;
      [columns, ids] = [
        [...columns, ...next.columns],
        [...ids, ...next.ids],
      ];
    }
    return { sql: `from ${sql}${random.chance(0.5) ? ` where ${expression('bool', columns)}` : ''}`, columns, ids };
  }

  function derived(outer: Columns) {
    const inner = table();
    const alias = `x${++aliases}`;
    const lateral = random.chance(0.4);
    const kinds = random.some(4, () => random.pick(KEY_KINDS));
    const targets = kinds.map(
      (kind, i) => `${expression(kind, lateral ? [...outer, ...inner.columns] : inner.columns, 1)} as k${i}`,
    );
    const tail = `${lateral ? ` where ${link(outer, inner.columns)}` : ''}${random.chance(0.4) ? ` order by ${inner.ids[0]} desc limit 3` : ''}`;
    const columns = kinds.map((kind, i) => ({ sql: `${alias}.k${i}`, kind }));
    return {
      sql: `${lateral ? 'lateral ' : ''}(select ${inner.ids[0]}, ${targets} from ${inner.sql}${tail}) ${alias}`,
      columns,
      ids: [`${alias}.id`],
    };
  }

  const direction = () => random.pick(['', ' desc', ' nulls first', ' desc nulls last']);
  const keys = (columns: Columns, most: number) =>
    random.some(most, () => expression(random.pick(KEY_KINDS), columns, 1));
  const aggregate = (columns: Columns) =>
    fill(random.pick(random.pick(Object.values(AGGREGATES))), columns, 2) +
    (random.chance(0.2) ? ` filter (where ${expression('bool', columns, 1)})` : '');

  function plain() {
    const { sql, columns, ids } = from();
    const order = ` order by ${keys(columns, 2).map((key) => key + direction())}, ${ids} limit ${random.below(9)} offset ${random.below(3)}`;
    return `select ${random.some(4, () => expression(random.pick(ALL_KINDS), columns, 3))} ${sql}${random.chance(0.3) ? order : ''}`;
  }

  function grouped() {
    const { sql, columns, ids } = from();
    const by = random.chance(0.8) ? keys(columns, 2) : [];
    const special = [
      `count(distinct {<int|num|text|char|span>})`,
      `array_agg({int} order by ${ids})`,
      `string_agg({text}, '/' order by ${ids})`,
      'percentile_disc(0.5) within group (order by {int})',
    ];
    const aggregates = random.some(3, () =>
      random.chance(0.25) ? fill(random.pick(special), columns, 2) : aggregate(columns),
    );
    const positions = by.map((_, i) => i + 1);
    const sets = by.every((key) => /^x\d+\.\w+$/.test(key)) ? random.pick(['', 'rollup', 'cube']) : '';
    const groupBy = by.length > 0 ? ` group by ${sets}(${positions})` : '';
    return `select ${[...by, ...aggregates]} ${sql}${groupBy}${random.chance(0.2) ? ' having count(*) > 1' : ''}`;
  }

  function windowed() {
    const { sql, columns, ids } = from();
    const calls = random.some(2, () => {
      const over = `${random.chance(0.6) ? `partition by ${keys(columns, 1)} ` : ''}order by ${keys(columns, 1)}${direction()}`;
      if (random.chance(0.25))
        return `${random.pick(['rank', 'dense_rank', 'cume_dist', 'percent_rank'])}() over (${over})`;
      if (random.chance(0.3))
        return `${fill(random.pick(['row_number()', 'ntile(3)', '<lag|lead>({text})', 'lag({num}, 2, {num})', '<first|last>_value({date})']), columns, 1)} over (${over}, ${ids})`;
      const frame = random.pick([
        '',
        ' groups 1 preceding',
        ' range between current row and unbounded following exclude ties',
        `, ${ids} rows between 2 preceding and 1 following`,
      ]);
      return `${aggregate(columns)} over (${over}${frame})`;
    });
    return `select ${ids}, ${calls} ${sql}`;
  }

  function distinct() {
    const { sql, columns, ids } = from();
    if (random.chance(0.5)) return `select distinct ${keys(columns, 3)} ${sql}`;
    return `select distinct on (1) ${keys(columns, 1)}, ${ids} ${sql} order by 1${direction()}, ${ids}`;
  }

  function combined() {
    const kinds = random.some(2, () => random.pick(KEY_KINDS));
    const side = () => {
      const { sql, columns } = from();
      return `select ${kinds.map((kind) => expression(kind, columns, 1))} ${sql}`;
    };
    return `${side()} ${random.pick(['union', 'intersect', 'except'])}${random.pick(['', ' all'])} ${side()}`;
  }

  function expanded() {
    const { sql, columns } = table();
    const kind = random.pick(['int', 'text'] as const);
    const alias = `x${++aliases}`;
    const all = [...columns, { sql: `${alias}.v`, kind }, { sql: `${alias}.n`, kind: 'big' as const }];
    const set = `unnest(${expression(`${kind}s`, columns, 1)}) with ordinality ${alias}(v, n)`;
    const source = `${sql} ${random.pick([`cross join ${set}`, `left join ${set} on ${expression('bool', all, 1)}`])}`;
    return `select ${alias}.*, ${expression(random.pick(ALL_KINDS), all)} from ${source} where ${expression('bool', all)}`;
  }

  function nested() {
    const { sql, columns } = from();
    const kinds = random.some(3, () => random.pick(ALL_KINDS.filter((kind) => kind !== 'ratio')));
    const named = kinds.map((kind, i) => ({ sql: `w.k${i}`, kind }));
    const inner = `select ${kinds.map((kind, i) => `${expression(kind, columns)} as k${i}`)} ${sql}`;
    const outputs = random.chance(0.4) ? aggregate(named) : random.some(2, () => expression(random.pick(kinds), named));
    return `with w as ${random.pick(['', 'materialized'])} (${inner}) select ${outputs} from w where ${expression('bool', named, 1)}`;
  }

  const shape = random.pick([plain, plain, plain, grouped, grouped, windowed, distinct, combined, expanded, nested]);
  const sql = shape();
  return { sql, ordered: shape === plain && / offset \d$/.test(sql), zone: random.pick(['UTC', 'America/New_York']) };
}
