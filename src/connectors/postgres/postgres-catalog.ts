import type { ReferentialAction } from '../../didgets/records.js';
import { PgError } from '../../types/pg-error.js';
import type { SourceColumn, SourceForeignKey, SourceKey, SourceTable } from '../connector.js';
import type { PostgresTypes } from './postgres-types.js';

type Ask = <Shape>(sql: string, values: unknown[]) => Promise<Shape[]>;

const ACTIONS: Record<string, ReferentialAction> = {
  a: 'no action',
  r: 'restrict',
  c: 'cascade',
  n: 'set null',
  d: 'set default',
};

interface TableRow {
  oid: number;
  schema: string;
  name: string;
  relkind: string;
  estimate: number;
  comment: string | null;
  parent: number | null;
  hides: boolean;
  relhassubclass: boolean;
  relispopulated: boolean;
  permitted: boolean;
}

// What an extension installs is not part of the user's data.
const TABLES = `
  SELECT c.oid, n.nspname AS schema, c.relname AS name, c.relkind, c.relhassubclass, c.reltuples::float8 AS estimate,
    obj_description(c.oid, 'pg_class') AS comment, c.relrowsecurity AND row_security_active(c.oid) AS hides,
    c.relispopulated, has_any_column_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE') AS permitted,
    (SELECT min(inhparent::int8)::oid FROM pg_inherits WHERE inhrelid = c.oid) AS parent
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND ($2::text IS NULL OR c.relname = $2) AND CASE WHEN $1::text IS NOT NULL THEN n.nspname = $1
    ELSE n.nspname !~ '^pg_' AND n.nspname NOT IN ('information_schema', 'crdb_internal', 'gp_toolkit')
      AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e') END
  ORDER BY n.nspname, c.relname`;

interface ColumnRow {
  attrelid: number;
  attnum: number;
  attname: string;
  atttypid: number;
  atttypmod: number;
  attnotnull: boolean;
  permitted: boolean;
  comment: string | null;
}

const COLUMNS = `
  SELECT attrelid, attnum, attname, atttypid, atttypmod, attnotnull, col_description(attrelid, attnum) AS comment,
    has_column_privilege(attrelid, attnum, 'SELECT') AS permitted
  FROM pg_attribute WHERE attrelid = ANY ($1::oid[]) AND attnum > 0 AND NOT attisdropped ORDER BY attrelid, attnum`;

interface KeyRow {
  indrelid: number;
  name: string;
  indisprimary: boolean;
  numbers: string;
  indnkeyatts: number;
}

const KEYS = `
  SELECT indrelid, c.relname AS name, indisprimary, indkey::text AS numbers, indnkeyatts
  FROM pg_index JOIN pg_class c ON c.oid = indexrelid
  WHERE indrelid = ANY ($1::oid[]) AND indisunique AND indisvalid AND indpred IS NULL AND indexprs IS NULL
  ORDER BY indisprimary DESC, c.relname`;

interface ForeignKeyRow {
  conrelid: number;
  conname: string;
  conkey: number[];
  confupdtype: string;
  confdeltype: string;
  schema: string;
  name: string;
  referenced: string[];
}

const FOREIGN_KEYS = `
  SELECT conrelid, conname, conkey, confupdtype, confdeltype, n.nspname AS schema, c.relname AS name,
    ARRAY(SELECT attname::text FROM unnest(confkey) WITH ORDINALITY AS k (number, at)
      JOIN pg_attribute ON attrelid = confrelid AND attnum = number ORDER BY at) AS referenced
  FROM pg_constraint JOIN pg_class c ON c.oid = confrelid JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE conrelid = ANY ($1::oid[]) AND contype = 'f' AND conparentid = 0 ORDER BY conname`;

function whyUnreadable({ permitted, relispopulated }: TableRow): string | undefined {
  if (!permitted) return 'may not be read by this user';
  return relispopulated ? undefined : 'is not populated';
}

function caution({ hides }: TableRow, withheld: readonly ColumnRow[]): string | undefined {
  const cautions = hides ? ['has row-level security, which may hide rows from this user'] : [];
  const names = withheld.map(({ attname }) => `"${attname}"`).join(', ');
  if (names) cautions.push(`comes without the columns that this user may not read: ${names}`);
  return cautions.join(', and ') || undefined;
}

function groupBy<Item>(items: readonly Item[], key: (item: Item) => number): Map<number, Item[]> {
  const groups = new Map<number, Item[]>();
  for (const item of items) {
    if (!groups.get(key(item))?.push(item)) groups.set(key(item), [item]);
  }
  return groups;
}

/** Reads what a Postgres source says about itself. */
export class PostgresCatalog {
  constructor(
    private readonly ask: Ask,
    private readonly types: PostgresTypes,
  ) {}

  async tables(schema?: string, only?: string): Promise<SourceTable[]> {
    const rows = await this.ask<TableRow>(TABLES, [schema ?? null, only ?? null]);
    if (schema !== undefined && rows.length === 0) await this.requireSchema(schema);
    const oids = [rows.map((row) => row.oid)];
    const byOid = new Map(rows.map((row) => [row.oid, row]));
    const columns = groupBy(await this.ask<ColumnRow>(COLUMNS, oids), (row) => row.attrelid);
    const keys = groupBy(await this.ask<KeyRow>(KEYS, oids), (row) => row.indrelid);
    const foreignKeys = groupBy(await this.ask<ForeignKeyRow>(FOREIGN_KEYS, oids), (row) => row.conrelid);
    const named = (table: number, numbers: readonly number[]): string[] =>
      numbers.map((number) => columns.get(table)!.find((column) => column.attnum === number)!.attname);

    const key = (row: KeyRow): SourceKey => ({
      name: row.name,
      primary: row.indisprimary,
      columns: named(row.indrelid, row.numbers.split(' ').slice(0, row.indnkeyatts).map(Number)),
    });
    const foreignKey = (row: ForeignKeyRow): SourceForeignKey => {
      const references = { schema: row.schema, name: row.name, columns: row.referenced };
      const [onUpdate, onDelete] = [ACTIONS[row.confupdtype], ACTIONS[row.confdeltype]];
      return { name: row.conname, columns: named(row.conrelid, row.conkey), references, onUpdate, onDelete };
    };

    const tables: SourceTable[] = [];
    for (const row of rows) {
      const described: SourceColumn[] = [];
      const all = columns.get(row.oid) ?? [];
      const withheld = row.permitted ? all.filter(({ permitted }) => !permitted) : [];
      for (const column of all.filter((each) => !withheld.includes(each))) {
        const type = await this.types.columnType(column.atttypid, column.atttypmod);
        described.push({
          ...type,
          name: column.attname,
          notNull: column.attnotnull,
          comment: column.comment ?? undefined,
        });
      }
      const parent = row.parent === null ? undefined : byOid.get(row.parent);
      tables.push({
        schema: row.schema,
        name: row.name,
        kind: 'vm'.includes(row.relkind) ? 'view' : 'table',
        partOf: parent && { schema: parent.schema, name: parent.name },
        partition: parent?.relkind === 'p',
        inherited: row.relkind === 'r' && row.relhassubclass,
        columns: described,
        keys: (keys.get(row.oid) ?? []).map(key),
        foreignKeys: (foreignKeys.get(row.oid) ?? []).map(foreignKey),
        estimatedRows: row.estimate > 0 ? row.estimate : undefined,
        comment: row.comment ?? undefined,
        caution: caution(row, withheld),
        unreadable: whyUnreadable(row),
      });
    }
    return tables;
  }

  private async requireSchema(schema: string): Promise<void> {
    if ((await this.ask('SELECT FROM pg_namespace WHERE nspname = $1', [schema])).length > 0) return;
    throw new PgError('fdw_schema_not_found', `schema "${schema}" is not present on the foreign server`);
  }
}
