import { arrayOf, nested, type Field, type PgType, type TypeCategory, type TypeKind } from './pg-type.js';

function define(
  name: string,
  [oid, arrayOid]: [number, number],
  kind: TypeKind,
  category: TypeCategory,
  length: number,
  more: Partial<PgType> = {},
): PgType {
  return { oid, name, displayName: name, kind, category, length, arrayOid, typmod: -1, ...more };
}

const reg = (name: string, oids: [number, number]): PgType => define(name, oids, 'reg', 'N', 4);
const range = (name: string, oids: [number, number]): PgType => define(name, oids, 'opaque', 'R', -1);
const shape = (name: string, oids: [number, number], length: number): PgType =>
  define(name, oids, 'opaque', 'G', length);
const polymorphic = (name: string, oid: number): PgType => define(name, [oid, 0], 'polymorphic', 'P', -1);

const int2 = define('int2', [21, 1005], 'int2', 'N', 2, { displayName: 'smallint' });
const oid = define('oid', [26, 1028], 'oid', 'N', 4, { preferred: true });

/** The built-in types under their names in pg_type. */
export const T = {
  bool: define('bool', [16, 1000], 'bool', 'B', 1, { displayName: 'boolean', preferred: true }),
  int2,
  int4: define('int4', [23, 1007], 'int4', 'N', 4, { displayName: 'integer' }),
  int8: define('int8', [20, 1016], 'int8', 'N', 8, { displayName: 'bigint' }),
  float4: define('float4', [700, 1021], 'float4', 'N', 4, { displayName: 'real' }),
  float8: define('float8', [701, 1022], 'float8', 'N', 8, { displayName: 'double precision', preferred: true }),
  numeric: define('numeric', [1700, 1231], 'numeric', 'N', -1),
  text: define('text', [25, 1009], 'text', 'S', -1, { preferred: true }),
  varchar: define('varchar', [1043, 1015], 'varchar', 'S', -1, { displayName: 'character varying' }),
  bpchar: define('bpchar', [1042, 1014], 'bpchar', 'S', -1, { displayName: 'character' }),
  name: define('name', [19, 1003], 'name', 'S', 64),
  char: define('char', [18, 1002], 'char', 'Z', 1, { displayName: '"char"' }),
  citext: define('citext', [14004, 14005], 'opaque', 'S', -1),
  bytea: define('bytea', [17, 1001], 'bytea', 'U', -1),
  uuid: define('uuid', [2950, 2951], 'uuid', 'U', 16),
  date: define('date', [1082, 1182], 'date', 'D', 4),
  time: define('time', [1083, 1183], 'time', 'D', 8, { displayName: 'time without time zone' }),
  timetz: define('timetz', [1266, 1270], 'timetz', 'D', 12, { displayName: 'time with time zone' }),
  timestamp: define('timestamp', [1114, 1115], 'timestamp', 'D', 8, { displayName: 'timestamp without time zone' }),
  timestamptz: define('timestamptz', [1184, 1185], 'timestamptz', 'D', 8, {
    displayName: 'timestamp with time zone',
    preferred: true,
  }),
  interval: define('interval', [1186, 1187], 'interval', 'T', 16, { preferred: true }),
  json: define('json', [114, 199], 'json', 'U', -1),
  jsonb: define('jsonb', [3802, 3807], 'jsonb', 'U', -1),
  jsonpath: define('jsonpath', [4072, 4073], 'opaque', 'U', -1),
  tsvector: define('tsvector', [3614, 3643], 'opaque', 'U', -1),
  tsquery: define('tsquery', [3615, 3645], 'opaque', 'U', -1),
  inet: define('inet', [869, 1041], 'inet', 'I', -1, { preferred: true }),
  cidr: define('cidr', [650, 651], 'cidr', 'I', -1),
  macaddr: define('macaddr', [829, 1040], 'opaque', 'U', 6),
  macaddr8: define('macaddr8', [774, 775], 'opaque', 'U', 8),
  bit: define('bit', [1560, 1561], 'opaque', 'V', -1),
  varbit: define('varbit', [1562, 1563], 'opaque', 'V', -1, { displayName: 'bit varying', preferred: true }),
  money: define('money', [790, 791], 'opaque', 'N', 8),
  xml: define('xml', [142, 143], 'opaque', 'U', -1),
  point: shape('point', [600, 1017], 16),
  lseg: shape('lseg', [601, 1018], 32),
  path: shape('path', [602, 1019], -1),
  box: shape('box', [603, 1020], 32),
  polygon: shape('polygon', [604, 1027], -1),
  line: shape('line', [628, 629], 24),
  circle: shape('circle', [718, 719], 24),
  int4range: range('int4range', [3904, 3905]),
  numrange: range('numrange', [3906, 3907]),
  tsrange: range('tsrange', [3908, 3909]),
  tstzrange: range('tstzrange', [3910, 3911]),
  daterange: range('daterange', [3912, 3913]),
  int8range: range('int8range', [3926, 3927]),
  int4multirange: range('int4multirange', [4451, 6150]),
  nummultirange: range('nummultirange', [4532, 6151]),
  tsmultirange: range('tsmultirange', [4533, 6152]),
  tstzmultirange: range('tstzmultirange', [4534, 6153]),
  datemultirange: range('datemultirange', [4535, 6155]),
  int8multirange: range('int8multirange', [4536, 6157]),
  oid,
  xid: define('xid', [28, 1011], 'oid', 'U', 4),
  cid: define('cid', [29, 1012], 'oid', 'U', 4),
  regproc: reg('regproc', [24, 1008]),
  regprocedure: reg('regprocedure', [2202, 2207]),
  regoper: reg('regoper', [2203, 2208]),
  regoperator: reg('regoperator', [2204, 2209]),
  regclass: reg('regclass', [2205, 2210]),
  regtype: reg('regtype', [2206, 2211]),
  regconfig: reg('regconfig', [3734, 3735]),
  regdictionary: reg('regdictionary', [3769, 3770]),
  regnamespace: reg('regnamespace', [4089, 4090]),
  regrole: reg('regrole', [4096, 4097]),
  regcollation: reg('regcollation', [4191, 4192]),
  int2vector: define('int2vector', [22, 1006], 'array', 'A', -1, { element: int2, vector: true }),
  oidvector: define('oidvector', [30, 1013], 'array', 'A', -1, { element: oid, vector: true }),
  refcursor: define('refcursor', [1790, 2201], 'opaque', 'U', -1),
  aclitem: define('aclitem', [1033, 1034], 'opaque', 'U', 12),
  tid: define('tid', [27, 1010], 'opaque', 'U', 6),
  pg_lsn: define('pg_lsn', [3220, 3221], 'opaque', 'U', 8),
  pg_node_tree: define('pg_node_tree', [194, 0], 'opaque', 'Z', -1),
  void: define('void', [2278, 0], 'opaque', 'P', 4),
  record: define('record', [2249, 2287], 'record', 'P', -1),
  unknown: define('unknown', [705, 0], 'unknown', 'X', -2),
  any: { ...polymorphic('any', 2276), displayName: '"any"' },
  anyelement: polymorphic('anyelement', 2283),
  anyarray: polymorphic('anyarray', 2277),
  anynonarray: polymorphic('anynonarray', 2776),
  anyenum: polymorphic('anyenum', 3500),
  anyrange: polymorphic('anyrange', 3831),
  anymultirange: polymorphic('anymultirange', 4537),
  anycompatible: polymorphic('anycompatible', 5077),
  anycompatiblearray: polymorphic('anycompatiblearray', 5078),
} satisfies Record<string, PgType>;

/** Every built-in type and the array of each. */
export const BUILTIN_TYPES: readonly PgType[] = Object.values(T).flatMap((type: PgType) =>
  type.arrayOid ? [type, arrayOf(type)] : [type],
);

const BY_OID = new Map(BUILTIN_TYPES.map((type) => [type.oid, type]));
const BY_NAME = new Map(BUILTIN_TYPES.map((type) => [type.name, type]));

export function builtinTypeByOid(typeOid: number): PgType | undefined {
  return BY_OID.get(typeOid);
}

export function builtinTypeByName(name: string): PgType | undefined {
  return BY_NAME.get(name);
}

/** The types that a database has only once their extension is installed. */
const EXTENSION_TYPES: Readonly<Record<string, readonly PgType[]>> = { citext: [T.citext] };

const EXTENSION_OF = new Map(
  Object.entries(EXTENSION_TYPES).flatMap(([extension, types]) =>
    types.flatMap((type) => [type.oid, type.arrayOid]).map((typeOid) => [typeOid, extension] as const),
  ),
);

/** For an array too. */
export function extensionOfType(typeOid: number): string | undefined {
  return EXTENSION_OF.get(typeOid);
}

export function recordOf(fields: readonly Field[]): PgType {
  return { ...T.record, fields: fields.map(({ name, type }) => ({ name, type: nested(type) })) };
}
