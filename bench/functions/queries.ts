import { registryCalls } from '../../test/functions/registry-calls.js';

const DOCUMENT = `'{"id": ' || i || ', "geo": {"lat": ' || i % 90 || '.25, "city": "City ' || i % 500 || '"}, "name": "User ' || i
  || '", "tags": ["t' || i % 7 || '", "x' || i % 11 || '"], "price": ' || i % 1000 || '.5, "status": "s' || i % 3 || '"}'`;
const PHRASE = `'quick brown fox number ' || i || ' jumps'`;
const MOMENT = `'2020-01-01'::timestamp + i * interval '17 minutes 3 seconds'`;

/** By type: the column's values, and the constant that stands for any later argument. Most values are distinct. */
const SAMPLES: Record<string, [column: string, constant: string] | undefined> = {
  bool: ['i % 3 = 0', 'true'],
  int2: ['i % 1000 + 1', '3'],
  int4: ['i', '3'],
  int8: ['i * 1000::int8', '3'],
  float4: ['(i % 9973 + 1) / 10000.0', '0.5'],
  float8: ['(i % 99991 + 1) / 100000.0', '0.5'],
  numeric: ['(i * 1.37)::numeric(12,2)', '2.5'],
  oid: ['i', '3'],
  char: ['chr(97 + i % 26)', "'a'"],
  text: [PHRASE, "'fox'"],
  bpchar: [PHRASE, "'fox'"],
  name: [PHRASE, "'UTF8'"],
  bytea: [`convert_to(${PHRASE}, 'UTF8')`, "'fox'"],
  uuid: ['md5(i::text)', "md5('1')"],
  date: [MOMENT, "'2021-06-01'"],
  time: [MOMENT, "'12:00'"],
  timetz: [`(${MOMENT})::time`, "'12:00+01'"],
  timestamp: [MOMENT, "'2021-06-01'"],
  timestamptz: [MOMENT, "'2021-06-01'"],
  interval: ["i * interval '1 minute'", "'1 day'"],
  inet: ["'10.0.0.0'::inet + i", "'10.0.0.0/20'"],
  cidr: ["'10.0.0.0'::inet + i", "'10.0.0.0/20'"],
  json: [DOCUMENT, `'{"status": "s1"}'`],
  jsonb: [DOCUMENT, `'{"status": "s1"}'`],
  jsonpath: ["'$.geo.city'", "'$.geo.city'"],
  regconfig: ["'english'", "'english'"],
  tsvector: [`to_tsvector('english', ${PHRASE})`, "'fox:1'"],
  tsquery: ["'fox & w' || i", "'fox & jump'"],
  'text[]': ["array['t' || i % 7, 'x' || i]", "'{geo,city}'"],
  'int4[]': ['array[i % 5, i % 7, i]', "'{3}'"],
  'float4[]': ["'{0.1,0.2,0.4,1}'", "'{0.1,0.2,0.4,1}'"],
  'float8[]': ["'{0.5}'", "'{0.25,0.5}'"],
};

/** Columns for the routines that need a text or a document of a certain form. */
const SPECIAL_COLUMNS = {
  day_text: `to_char(${MOMENT}, 'DD/MM/YYYY')`,
  hex_text: 'md5(i::text)',
  number_text: 'i::text',
  json_array: `('["a", "b' || i || '", ' || i || ']')::json`,
  jsonb_array: `('["a", "b' || i || '", ' || i || ']')::jsonb`,
};

/** A pattern for signatures, and the arguments from the first on. An empty one is the usual one. */
const ARGUMENTS: [RegExp, ...string[]][] = [
  [/^(date_trunc|date_part|extract)\(text, time(tz)?\)/, "'hour'", '$'],
  [/^(date_trunc|date_part|extract)\(/, "'month'", '$', "'UTC'"],
  [/^timezone\(text/, "'America/New_York'", '$'],
  [/^(timezone|date_bin)\(interval/, "interval '2 hours'", '$'],
  [/^to_char\(time/, '', "'YYYY-MM-DD HH24:MI'"],
  [/^to_char\(interval/, '', "'HH24:MI'"],
  [/^to_char\(/, '', "'FM999,999,990.00'"],
  [/^to_(date|timestamp)\(text/, 'day_text', "'DD/MM/YYYY'"],
  [/^to_number/, 'number_text', "'9999999'"],
  [/^decode/, 'hex_text', "'hex'"],
  [/^encode/, '', "'hex'"],
  [/^format\(text, /, "'%s: %s'", '$', '$'],
  [/^(is_normalized|normalize)/, '', "'NFC'"],
  [/^regexp_(like|match|matches|split_to_\w+)\(/, '', "'[0-9]+'", "'i'"],
  [/^regexp_replace\(text, text, text, text/, '', "'[0-9]+'", "'#'", "'g'"],
  [/^regexp_replace\(/, '', "'[0-9]+'", "'#'", '1', '1', "'i'"],
  [/^regexp_count\(/, '', "'[0-9]+'", '1', "'i'"],
  [/^regexp_instr\(/, '', "'[0-9]+'", '1', '1', '0', "'i'", '0'],
  [/^regexp_substr\(/, '', "'[0-9]+'", '1', '1', "'i'", '0'],
  [/ !?~~\*? /, '', "'%fox%'"],
  [/^(jsonb?)_array_(el|length)|^jsonb? (->>?|-) int4|^jsonb_delete\(jsonb, int4/, '$_array', '1'],
  [/^jsonb? (->>?|\?|-) text$|^jsonb?_(object_field|exists\(|delete\(jsonb, text\))/, '', "'status'"],
  [/^jsonb?_extract_path/, '', "'geo'", "'city'"],
  [/^jsonb @@|^jsonb_path_match/, '', "'$.price > 500'"],
  [/^jsonb_set_lax/, '', '', '', '', "'use_json_null'"],
  [/^(chr|factorial)\(/, 'c_int2 % 20 + 65'],
  [/^generate_series\((int|numeric)/, '1', 'c_int2 % 5', '1'],
  [/^generate_series\(time/, '', "$ + interval '2 days'"],
  [/^make_date/, '2000 + c_int2 % 20', '3', 'c_int4 % 28 + 1'],
  [/^make_time\(/, 'c_int4 % 24'],
  [/^make_timestamp/, '1000 + c_int2', '', '', '', '', '', "'UTC'"],
  [/^array_fill/, '', "'{3}'::int4[]", "'{1}'::int4[]"],
  [/^(array_(length|lower|upper)|generate_subscripts)\(/, '', '1'],
  [/^percentile_\w+\(float8,/, '0.5', '$'],
  [/^percentile_/, "'{0.25,0.5}'::float8[]", '$'],
  [/^ts_rank(_cd)?\(float4/, "'{0.1,0.2,0.4,1}'::float4[]", '$'],
  [/^ts_headline.*tsquery, text\)/, '', '', "'MaxWords=20'"],
  [/^\w+\(regconfig/, "'english'::regconfig", '$'],
];

const columnOf = (type: string) => `c_${type.replace('[]', 's')}`;
const cast = (sql: string, type: string) => `(${sql})::${{ char: '"char"', numeric: 'numeric(12,2)' }[type] ?? type}`;

export function tableSql(rows: number) {
  const typed = Object.entries(SAMPLES).map(([type, sample]) => `${cast(sample![0], type)} as ${columnOf(type)}`);
  const special = Object.entries(SPECIAL_COLUMNS).map(([name, sql]) => `${sql} as ${name}`);
  return `create table sample as select ${[...typed, ...special].join(', ')} from generate_series(1, ${rows}) i`;
}

/** The first argument is a column and the others are constants, but an aggregate's are all columns. `$` is a column. */
function argumentsOf(signature: string, types: string[], isAggregate: boolean) {
  const [, ...given] = ARGUMENTS.find(([pattern]) => pattern.test(signature)) ?? [];
  return types.map((type, at) => {
    if (given[at] === '$_array') return `${type}_array`;
    if (given[at]?.startsWith("'")) return `(${given[at]})::${type}`;
    if (given[at]) return cast(given[at].replace('$', columnOf(type)), type);
    const isColumn = at === 0 || (isAggregate && !signature.startsWith('string_agg'));
    return isColumn ? columnOf(type) : cast(SAMPLES[type]![1], type);
  });
}

const HAS_MAXIMUM = /^(int\d|float\d|numeric|text|date|time|timestamp(tz)?|interval)$/;

/** Each gives one row, and needs the routine's result for every row. A routine that has no sample has no SQL. */
export function benchmarkQueries(areas: RegExp): { name: string; sql?: string }[] {
  return registryCalls('int4')
    .filter(({ area }) => areas.test(area))
    .map(({ routine, signature: name, types, sql }) => {
      // The first only waits, and the second would make an array of two dimensions.
      if (/^pg_sleep|^array_agg\(anyarray/.test(name) || !types.every((type) => SAMPLES[type])) return { name };
      const call = sql(argumentsOf(name, types, routine.kind === 'aggregate'));
      const { kind, returns, returnsSet } = routine;
      if (kind === 'aggregate')
        return { name, sql: `select count(x) from (select ${call} as x from sample group by c_int2) s` };
      if (returnsSet) return { name, sql: `select count(*) from sample, ${call}` };
      if (returns.name === 'bool') return { name, sql: `select count(*) from sample where ${call}` };
      return { name, sql: `select ${HAS_MAXIMUM.test(returns.name) ? 'max' : 'count'}(${call}) from sample` };
    });
}
