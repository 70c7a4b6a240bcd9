/** Awkward values of each type, as the text of its literals. NULL is added to every list. */
const words = (list: string) => list.split(' ');
const items = (list: string) => list.split('|');

const TEXTS = [
  '',
  ' ',
  'a',
  'abc',
  'Hello, wORLD 42',
  '  pad  ',
  'Émile Ünï ß',
  '李雷😀',
  "o'x\\y",
  'a%_b',
  'aXbXc',
  'X',
  'a\nb\t"',
];
const NUMERICS = words('0 1 -1 2 0.5 -0.5 2.50 -7.125 10 0.001 123456.789 99999999.9999');
const STAMPS = items(
  '2024-02-29 13:45:59.123456|2000-01-01 00:00|1969-12-31 23:59:59.5|2024-03-10 02:30|2024-11-03 01:30|2021-01-03 12:00|' +
    '2024-12-30 23:59:59.999999|1900-01-31 06:00|0001-01-01 00:00|0044-03-15 12:00 BC|12345-06-07 08:09|infinity|-infinity',
);
const DOCUMENTS = [
  ...[
    'null',
    'true',
    '0',
    '-1.50',
    '1e3',
    '"a"',
    '"é\\n\\u001f\\""',
    '[]',
    '{}',
    '[1, "a", null, [2.10], {"a": 1}]',
    '["a", "b"]',
  ],
  ...[
    '{"a": 1}',
    '{"a": "x", "b": null}',
    '{"a": {"b": [1, 2.50]}, "0": 19.9}',
    ' { "b" : 1, "a":[ 1 ], "b": "\\u00e9" } ',
  ],
  ...[
    '{"a": 12345678901234567890123, "b": 0.0000001}',
    '{"a": "{x}", "b": -0}',
    '{"a": ["x,y"], "b": {":k": "1:2"}, "1": {"k": "1:2", "": [[], {}, 0.5]}}',
  ],
];

const BY_TYPE: Record<string, string[]> = {
  bool: words('t f'),
  int2: words('0 1 -1 2 3 -7 15 16 100 32767 -32768'),
  int4: words('0 1 -1 2 3 -2 7 31 32 100 65536 2147483647 -2147483648'),
  int8: words('0 1 -1 2 -7 63 64 4294967296 9007199254740993 9223372036854775807 -9223372036854775808'),
  float4: words('0 -0 1 -1 0.5 2.5 -3.5 0.1 16777216 1e-38 3e38 NaN Infinity -Infinity'),
  float8: words('0 -0 1 -1 2 0.5 2.5 -3.5 0.1 30 90 1234567.891 1e15 1e-300 1e300 NaN Infinity -Infinity'),
  numeric: [...NUMERICS, ...words('123456789012345678901234567890.123456789012 1e-30 NaN Infinity -Infinity')],
  'numeric(12,4)': NUMERICS,
  text: TEXTS,
  varchar: TEXTS,
  bpchar: TEXTS,
  name: TEXTS,
  char: ['', 'a', 'Z', '1'],
  bytea: ['', 'abc', 'b', '\\x00', '\\x00ff80', '\\x615c27'],
  uuid: words(
    '00000000-0000-0000-0000-000000000000 ffffffff-0000-4000-8000-00000000000a 7fffffff-0000-4000-8000-00000000000a',
  ),
  oid: words('0 1 26 4294967295'),
  date: STAMPS.map((stamp) => stamp.replace(/ [\d:.]+/, '')),
  time: words('00:00 24:00 12:00 13:45:59.123456 23:59:59.999999'),
  timetz: words('00:00+00 24:00-15:59 12:00+05:30 13:45:59.123456-08 06:30+00'),
  timestamp: STAMPS,
  timestamptz: STAMPS,
  interval: items(
    '0|1 day|24:00|1 mon|30 days|-1 mon +2 days -03:04:05.6|1 year 2 mons 3 days 04:05:06.789|15 min|-100:00|0.000001 s|-13 mons -45 days|1000 years',
  ),
  json: DOCUMENTS,
  jsonb: DOCUMENTS,
  inet: words('0.0.0.0/0 10.1.2.3 10.1.2.3/8 255.255.255.255 ::1 2001:db8::ff/64'),
  cidr: words('0.0.0.0/0 10.0.0.0/8 10.1.2.3/32 2001:db8::/32'),
  mood: words('sad ok happy'),
  'int4[]': words('{} {1} {NULL} {1,2,3} {3,NULL,1,3} {0,2,7}'),
  'text[]': words('{} {a} {NULL} {a,b} {a,b,0} {1} {-1} {"",abc,NULL,李雷}'),
  'numeric[]': words('{} {1.0} {0.5,1,2.5} {2,NULL,NaN}'),
  'float8[]': words('{} {0.5} {0,0.25,NULL,1}'),
};

const UNITS = words(
  'microseconds milliseconds second minute hour day week month quarter year decade century millennium ' +
    'dow isodow doy isoyear epoch julian timezone timezone_hour nonsense',
);
const ZONES = words('UTC America/New_York Asia/Kolkata Australia/Lord_Howe EST UTC+3 Nowhere');
const REGEXES = [
  '',
  'b',
  '^a',
  '(a)(x)?',
  '[a-c]+',
  '\\w+',
  '\\s*',
  '.',
  'a|ab',
  '\\d{2}$',
  '(?i)L+',
  '\\yw',
  'é|雷',
  '(.)\\1',
  'a.*?c',
  '(',
];
const LIKES = ['', '%', '_', 'a%', '%B%', 'a\\%\\_b', '__😀', '%ünï%', 'a_c', '\\'];
const FLAGS = ['', 'g', 'i', 'gi', 'n'];
const SMALL = words('0 1 -1 2 3 5 -3 20');
const KEYS = words('a b 0 1 -1 zz');
const DATE_FORMATS = items(
  'YYYY-MM-DD HH24:MI:SS|FMDay, FMDD FMMonth YYYY|Dy Mon DD HH12:MI:SS.MS AM|IYYY-IW-ID Q "Q" WW W D DDD|' +
    'YY/MM/DDth US CC J RM|YYYY-MM|TZ OF BC|',
);
const NUMBER_FORMATS = items('999|FM999,999.00|0000.99S|9G999D99MI|999PR|RN|9.99EEEE|999th|99V9|L999.9|FM990.099|');

/** Arguments that mean something special: a function's name, an argument's position, and its values. */
const BY_ARGUMENT: [RegExp, number, string[]][] = [
  [/^(date_trunc|date_part|extract)\(/, 0, UNITS],
  [/^date_trunc\(/, 2, ZONES],
  [/^timezone\(text/, 0, ZONES],
  [/^(regexp_\w+\(|substring\(text, text\)|\w+ !?~\*? )/, 1, REGEXES],
  [/^(\w+ !?~~\*? text|(not)?like\()/, 1, LIKES],
  [/^regexp_(match|matches|like|split_to_\w+)\(/, 2, FLAGS],
  [/^regexp_replace\(text, text, text, text/, 3, FLAGS],
  [/^regexp_replace\(/, 2, ['', 'x', '<\\1>', '\\&\\\\', '$1']],
  [/^to_char\((timestamp|interval)/, 1, DATE_FORMATS],
  [/^to_char\(/, 1, NUMBER_FORMATS],
  [/^(encode|decode)\(/, 1, words('hex base64 escape')],
  [/^(convert_\w+|length)\(/, 1, words('UTF8 LATIN1')],
  [/^(jsonb? (->>?|\?|-) text |jsonb?_(object_field|exists\(|extract_path))/, 1, KEYS],
  [/^(repeat|[lr]pad)\(/, 1, SMALL],
  [/^factorial\(/, 0, SMALL],
  [/^(round|trunc)\(/, 1, SMALL],
  [/^generate_series\((int|numeric)/, 0, SMALL],
  [/^generate_series\((int|numeric)/, 1, SMALL],
  [/^generate_series\((int|numeric)/, 2, SMALL],
  [/^generate_series\(time/, 0, items('2024-01-31|2024-03-09 02:30')],
  [/^generate_series\(time/, 1, items('2024-03-12|2024-01-01')],
  [/^generate_series\(time/, 2, items('1 day|1 mon|-7 days|30 hours|0')],
  [/^percentile_\w+\(float8,/, 0, words('0 0.25 0.5 0.9 1 2')],
];

export function edgeValues(type: string, signature: string, position: number): (string | null)[] | undefined {
  const special = BY_ARGUMENT.find(([name, at]) => at === position && name.test(`${signature} `));
  const values = special?.[2] ?? (BY_TYPE[type] as string[] | undefined);
  return values && [...values, null];
}
