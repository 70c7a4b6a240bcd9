import { createContext, useContext } from 'react';
import { splitArray } from '../../types/array-text.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { select } from './api.js';
import { chartInComment, type SavedChart } from './charts/saved-chart.js';
import type { Loaded } from './use-load.js';

export interface Relation {
  /** Its OID, which is its Didget's id. A definition has none here. */
  readonly id?: string;
  readonly schema: string;
  readonly name: string;
  /** Its qualified name as SQL. */
  readonly sql: string;
  /** As people would write it: without `public`. */
  readonly label: string;
  readonly kind: (typeof KINDS)[keyof typeof KINDS];
  readonly connector: string | null;
  /** Whether it holds rows itself, which a view or a partitioned table does not. */
  readonly stored: boolean;
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly key: readonly string[];
  /** Those that refer to a table which the role may read. */
  readonly foreignKeys: readonly ForeignKey[];
  /** Set for a view that is a saved chart. */
  readonly chart?: SavedChart;
  /** Whether it is a view that lays out a dashboard. */
  readonly dashboard: boolean;
  /** For a pulled table: the SQL name of the foreign table that it is refreshed from. */
  readonly pulledFrom?: string;
  /** For a view: the SQL names of the relations that its query names. */
  readonly reads: readonly string[];
}

export interface ForeignKey {
  readonly columns: readonly string[];
  /** The SQL name of the table that it refers to, and the columns there. */
  readonly table: string;
  readonly references: readonly string[];
}

export interface Connector {
  readonly name: string;
  readonly kind: string;
  readonly options: Readonly<Partial<Record<string, string>>>;
}

/** What the role may see of its database. */
export interface Catalog {
  readonly relations: readonly Relation[];
  readonly connectors: readonly Connector[];
}

const KINDS = {
  r: 'table',
  p: 'table',
  m: 'materialized view',
  v: 'view',
  f: 'foreign table',
  d: 'definition',
} as const;

const FIRST_USER_OID = 16384;

const RELATIONS = `SELECT c.oid, d.description AS comment, n.nspname AS schema, c.relname AS name, c.relkind AS kind,
    s.srvname AS connector, a.names, a.types, a.numbers, k.conkey AS key
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    LEFT JOIN pg_foreign_table f ON f.ftrelid = c.oid LEFT JOIN pg_foreign_server s ON s.oid = f.ftserver
    LEFT JOIN pg_description d ON d.objoid = c.oid AND d.objsubid = 0 AND d.classoid = 'pg_class'::regclass
    LEFT JOIN pg_constraint k ON k.conrelid = c.oid AND k.contype = 'p'
    LEFT JOIN (SELECT attrelid, array_agg(attname::text ORDER BY attnum) AS names, array_agg(attnum ORDER BY attnum) AS numbers,
        array_agg(format_type(atttypid, atttypmod) ORDER BY attnum) AS types
      FROM pg_attribute WHERE attnum > 0 AND NOT attisdropped
        AND attrelid IN (SELECT oid FROM pg_class WHERE relkind IN ('r', 'p', 'm', 'v', 'f') AND oid >= ${FIRST_USER_OID})
      GROUP BY attrelid) a ON a.attrelid = c.oid
  WHERE c.relkind IN ('r', 'p', 'm', 'v', 'f') AND c.relpersistence <> 't'
    AND n.nspname NOT IN ('pg_catalog', 'information_schema', 'didgets') AND has_schema_privilege(n.oid, 'USAGE')
    AND has_any_column_privilege(c.oid, 'SELECT')
  ORDER BY n.nspname <> 'public', n.nspname, c.relname`;

const DEFINITIONS = `SELECT schema, name, 'd' AS kind, NULL AS connector, columns AS names, types
  FROM didgets.definitions ORDER BY schema <> 'public', schema, name`;

const CONNECTORS = `SELECT s.srvname AS name, w.fdwname AS kind, s.srvoptions AS options
  FROM pg_foreign_server s JOIN pg_foreign_data_wrapper w ON w.oid = s.srvfdw ORDER BY 1`;

const FOREIGN_KEYS = `SELECT conrelid, conkey, confrelid, confkey FROM pg_constraint WHERE contype = 'f' ORDER BY conname`;

const READS = `SELECT DISTINCT r.ev_class AS reader, d.refobjid AS oid FROM pg_rewrite r JOIN pg_depend d ON d.objid = r.oid
  WHERE d.classid = 'pg_rewrite'::regclass AND d.refclassid = 'pg_class'::regclass AND d.refobjid <> r.ev_class`;

const PULLED = 'SELECT schema, name, server FROM didgets.imports';

type Row = Record<string, string>;

export function items(array: string | null | undefined): string[] {
  return splitArray(array ?? '{}').filter((item) => item !== null);
}

export async function loadCatalog(signal?: AbortSignal): Promise<Catalog> {
  const [relations, definitions, connectors, keys, reads, pulled] = await Promise.all(
    [RELATIONS, DEFINITIONS, CONNECTORS, FOREIGN_KEYS, READS, PULLED].map((sql) => select<Row>({ sql }, signal)),
  );
  const foreignKeys = foreignKeysByTable(keys, relations);
  const read = readsByView(reads, relations);
  const sources = new Map(pulled.map((table) => [qualified(table.schema, table.name), sourceOf(table)]));
  return {
    relations: [...relations, ...definitions].map(({ oid, comment, schema, name, kind, connector, ...arrays }) => {
      const [names, types, numbers, key] = [arrays.names, arrays.types, arrays.numbers, arrays.key].map(items);
      return {
        id: oid,
        schema,
        name,
        sql: qualified(schema, name),
        label: schema === 'public' ? name : `${schema}.${name}`,
        kind: KINDS[kind as keyof typeof KINDS],
        connector,
        stored: kind === 'r' || kind === 'm',
        columns: names.map((column, i) => ({ name: column, type: types[i] })),
        key: key.map((number) => names[numbers.indexOf(number)]),
        foreignKeys: foreignKeys.get(oid) ?? [],
        chart: kind === 'v' ? chartInComment(comment) : undefined,
        dashboard: kind === 'v' && /^\{\s*"dashboard"\s*:\s*true\s*\}$/.test(comment),
        reads: read.get(oid) ?? [],
        pulledFrom: kind === 'r' ? sources.get(qualified(schema, name)) : undefined,
      };
    }),
    connectors: connectors.map(({ name, kind, options }) => ({
      name,
      kind,
      options: Object.fromEntries(items(options).map((option) => option.split(/=(.*)/s, 2))) as Connector['options'],
    })),
  };
}

function foreignKeysByTable(keys: readonly Row[], relations: readonly Row[]): Map<string, ForeignKey[]> {
  const byOid = new Map(relations.map((relation) => [relation.oid, relation]));
  const namesIn = ({ names, numbers }: Row, key: string): string[] =>
    items(key).map((number) => items(names)[items(numbers).indexOf(number)]);
  const found = new Map<string, ForeignKey[]>();
  for (const { conrelid, conkey, confrelid, confkey } of keys) {
    const [child, parent] = [byOid.get(conrelid), byOid.get(confrelid)];
    if (!child || !parent) continue;
    const table = qualified(parent.schema, parent.name);
    const key = { columns: namesIn(child, conkey), table, references: namesIn(parent, confkey) };
    found.set(conrelid, [...(found.get(conrelid) ?? []), key]);
  }
  return found;
}

function readsByView(reads: readonly Row[], relations: readonly Row[]): Map<string, string[]> {
  const names = new Map(relations.map(({ oid, schema, name }) => [oid, qualified(schema, name)]));
  const found = new Map<string, string[]>();
  for (const { reader, oid } of reads.filter((row) => names.has(row.oid)))
    found.set(reader, [...(found.get(reader) ?? []), names.get(oid)!]);
  return found;
}

/** Where an import puts the foreign table of a copy. */
function sourceOf({ schema, name, server }: Row): string {
  const base = schema === 'public' ? server : schema;
  return qualified(`${base}_`.startsWith('pg_') ? `live_${base}` : `${base}_live`, name);
}

export function qualified(schema: string, name: string): string {
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

export const CatalogContext = createContext<Loaded<Catalog>>({ stale: true });

const NOTHING: Catalog = { relations: [], connectors: [] };

export function useCatalog(): Catalog {
  return useContext(CatalogContext).value ?? NOTHING;
}
