import { FIRST_USER_OID } from '../../types/pg-type.js';

interface DescribedColumn {
  /** As SQL names the table: without the schema when that is `public`. */
  readonly sqlName: string;
  readonly writable: boolean;
  readonly name: string;
  readonly type: number;
  readonly notNull: boolean;
  readonly hasDefault: boolean;
  readonly generated: boolean;
  /** From 1, in the primary key. */
  readonly keyPosition: number | null;
}

interface DescribedType {
  readonly oid: number;
  readonly name: string;
  readonly base: number;
  readonly element: number;
  readonly notNull: boolean;
  readonly labels: string[] | null;
  readonly composite: boolean;
}

/** Runs a query and gives its one value as text. */
type Ask = (sql: string) => Promise<string | null>;

const COLUMNS = `
  SELECT json_agg(c) FROM (
    SELECT CASE WHEN n.nspname = 'public' THEN '' ELSE quote_ident(n.nspname) || '.' END || quote_ident(r.relname) AS "sqlName",
      r.relkind IN ('r', 'v') AS writable, a.attname AS name, a.atttypid::int8 AS type, a.attnotnull AS "notNull",
      a.atthasdef OR a.attidentity <> '' AS "hasDefault", a.attgenerated <> '' AS generated,
      array_position(k.conkey, a.attnum) AS "keyPosition"
    FROM pg_class r
      JOIN pg_namespace n ON n.oid = r.relnamespace
      JOIN pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped
      LEFT JOIN pg_constraint k ON k.conrelid = r.oid AND k.contype = 'p'
    WHERE r.relkind IN ('r', 'v', 'm', 'f') AND n.nspname NOT IN ('information_schema', 'didgets') AND n.nspname !~ '^pg_'
    ORDER BY n.nspname, r.relname, a.attnum) c`;

const TYPES = `
  SELECT json_agg(t) FROM (
    SELECT oid::int8, typname AS name, typbasetype::int8 AS base, typnotnull AS "notNull",
      CASE WHEN typcategory = 'A' THEN typelem::int8 ELSE 0 END AS element,
      (SELECT array_agg(enumlabel::text ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = pg_type.oid) AS labels,
      typtype = 'c' AS composite
    FROM pg_type) t`;

/** Any other type is read as its text. */
const PLAIN_TYPES: Readonly<Record<string, string>> = {
  bool: 'boolean',
  int2: 'number',
  int4: 'number',
  int8: 'number | bigint',
  float4: 'number',
  float8: 'number',
  oid: 'number',
  bytea: 'Uint8Array',
  json: 'unknown',
  jsonb: 'unknown',
};

/** What may be written besides what is read. */
const ALSO_WRITTEN: Readonly<Record<string, string>> = {
  numeric: 'number',
  date: 'Date',
  timestamp: 'Date',
  timestamptz: 'Date',
};

const property = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name));

/** The source of a module whose interface `Tables` describes the tables and views of a database, for `openPod<Tables>`. */
export async function writeTypes(ask: Ask): Promise<string> {
  const columns = JSON.parse((await ask(COLUMNS)) ?? '[]') as DescribedColumn[];
  const types = new Map((JSON.parse((await ask(TYPES))!) as DescribedType[]).map((type) => [type.oid, type]));

  const typeText = (oid: number, written: boolean): string => {
    const { name, base, element, labels, composite } = types.get(oid)!;
    if (base) return typeText(base, written);
    if (element) return `(${typeText(element, written)} | null)[]`;
    if (labels) return labels.map((label) => JSON.stringify(label)).join(' | ');
    if (composite && !written) return 'Record<string, unknown>';
    const builtin = oid < FIRST_USER_OID ? name : '';
    return [
      PLAIN_TYPES[builtin] ?? 'string',
      ...(written && ALSO_WRITTEN[builtin] ? [ALSO_WRITTEN[builtin]] : []),
    ].join(' | ');
  };
  const member = (column: DescribedColumn, written: boolean): string => {
    const notNull = column.notNull || types.get(column.type)!.notNull;
    const optional = written && (column.hasDefault || !notNull);
    return `      ${property(column.name)}${optional ? '?' : ''}: ${typeText(column.type, written)}${notNull ? '' : ' | null'};`;
  };

  const tables = new Map<string, DescribedColumn[]>();
  for (const column of columns) tables.set(column.sqlName, [...(tables.get(column.sqlName) ?? []), column]);
  const lines = [...tables].flatMap(([name, own]) => {
    const key = own.filter(({ keyPosition }) => keyPosition).sort((a, b) => a.keyPosition! - b.keyPosition!);
    const written = own.filter(({ generated }) => !generated).map((column) => member(column, true));
    return [
      `  ${property(name)}: {`,
      ...['    row: {', ...own.map((column) => member(column, false)), '    };'],
      ...(own[0].writable ? ['    input: {', ...written, '    };'] : ['    input: never;']),
      `    key: [${key.map((column) => JSON.stringify(column.name)).join(', ')}];`,
      '  };',
    ];
  });
  return [
    '// Written by `didgets types`. Use it as openPod<Tables>(path).',
    '',
    'export interface Tables {',
    ...lines,
    '}',
    '',
  ].join('\n');
}
