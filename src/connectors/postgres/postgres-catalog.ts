import type { FieldDef } from 'pg';
import type { ReferentialAction } from '../../didgets/records.js';
import { builtinTypeByOid, T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { arrayOf, withTypmod, type PgType } from '../../types/pg-type.js';
import type { SourceColumn, SourceForeignKey, SourceKey, SourceTable } from '../connector.js';
import type { TextRules } from './postgres-connection.js';

type Ask = <Shape>(sql: string, values: unknown[]) => Promise<Shape[]>;
type ColumnType = Pick<SourceColumn, 'type' | 'declared' | 'enum' | 'substitute'>;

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
    c.relispopulated, has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE') AS permitted,
    (SELECT min(inhparent::int8)::oid FROM pg_inherits WHERE inhrelid = c.oid) AS parent
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND CASE WHEN $1::text IS NOT NULL THEN n.nspname = $1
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
  comment: string | null;
}

const COLUMNS = `
  SELECT attrelid, attnum, attname, atttypid, atttypmod, attnotnull, col_description(attrelid, attnum) AS comment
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
  confrelid: number;
  confkey: number[];
  confupdtype: string;
  confdeltype: string;
}

const FOREIGN_KEYS = `
  SELECT conrelid, conname, conkey, confrelid, confkey, confupdtype, confdeltype
  FROM pg_constraint WHERE conrelid = ANY ($1::oid[]) AND contype = 'f' AND conparentid = 0 ORDER BY conname`;

interface TypeRow {
  oid: number;
  schema: string;
  typname: string;
  typtype: string;
  typcategory: string;
  typelem: number;
  typbasetype: number;
  typtypmod: number;
  labels: string[];
}

const TYPES = `
  SELECT t.oid, n.nspname AS schema, typname, typtype, typcategory, typelem, typbasetype, typtypmod,
    ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) AS labels
  FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace WHERE t.oid = $1`;

/** The built-in types that mean the same on any server. */
function portableType(oid: number): PgType | undefined {
  const type = builtinTypeByOid(oid);
  const scalar = type?.element ?? type;
  if (!scalar || type?.vector || scalar.vector) return undefined;
  const local = ['reg', 'name', 'char', 'opaque', 'record', 'unknown', 'polymorphic'].includes(scalar.kind);
  return local || (scalar.kind === 'oid' && scalar.name !== 'oid') ? undefined : type;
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
  private readonly typeRows = new Map<number, TypeRow>();

  constructor(private readonly ask: Ask) {}

  async tables(schema?: string): Promise<SourceTable[]> {
    const rows = await this.ask<TableRow>(TABLES, [schema ?? null]);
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
    const foreignKey = (row: ForeignKeyRow): SourceForeignKey[] => {
      const target = byOid.get(row.confrelid);
      if (!target) return [];
      const references = { schema: target.schema, name: target.name, columns: named(target.oid, row.confkey) };
      const [onUpdate, onDelete] = [ACTIONS[row.confupdtype], ACTIONS[row.confdeltype]];
      return [{ name: row.conname, columns: named(row.conrelid, row.conkey), references, onUpdate, onDelete }];
    };

    const tables: SourceTable[] = [];
    for (const row of rows) {
      const described: SourceColumn[] = [];
      for (const column of columns.get(row.oid) ?? []) {
        const type = await this.columnType(column.atttypid, column.atttypmod);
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
        foreignKeys: (foreignKeys.get(row.oid) ?? []).flatMap(foreignKey),
        estimatedRows: row.estimate > 0 ? row.estimate : undefined,
        comment: row.comment ?? undefined,
        caution: row.hides ? 'has row-level security, which may hide rows from this user' : undefined,
        unreadable: !row.permitted
          ? 'may not be read by this user'
          : row.relispopulated
            ? undefined
            : 'is not populated',
      });
    }
    return tables;
  }

  async resultColumns(fields: readonly FieldDef[]): Promise<SourceColumn[]> {
    const columns: SourceColumn[] = [];
    for (const { name, dataTypeID, dataTypeModifier } of fields) {
      columns.push({ name, ...(await this.columnType(dataTypeID, dataTypeModifier)) });
    }
    return columns;
  }

  async hidesRows(schema: string, name: string): Promise<boolean> {
    const sql = `SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE nspname = $1 AND relname = $2 AND relrowsecurity AND row_security_active(c.oid)`;
    return (await this.ask(sql, [schema, name])).length > 0;
  }

  async textRules(): Promise<TextRules> {
    // The row as JSON, since only some versions have datlocprovider.
    const sql = `SELECT to_json(d) AS database, current_setting('server_encoding') AS encoding,
        (SELECT min(collname::text) FROM pg_collation WHERE lower(collname) IN ('c.utf8', 'c.utf-8')) AS collation
      FROM pg_database d WHERE datname = current_database()`;
    type Answer = { database: Record<string, string | undefined>; encoding: string; collation: string | null };
    const [{ database, encoding, collation }] = await this.ask<Answer>(sql, []);
    const locales = [database.datcollate, database.datctype];
    const same = database.datlocprovider !== 'i' && locales.every((locale) => /^C\.utf-?8$/i.test(locale ?? ''));
    return { same, collation: collation ?? undefined, utf8: encoding === 'UTF8' };
  }

  private async requireSchema(schema: string): Promise<void> {
    if ((await this.ask('SELECT FROM pg_namespace WHERE nspname = $1', [schema])).length > 0) return;
    throw new PgError('fdw_schema_not_found', `schema "${schema}" is not present on the foreign server`);
  }

  private async columnType(oid: number, typmod: number): Promise<ColumnType> {
    const builtin = portableType(oid);
    if (builtin) return { type: withTypmod(builtin, typmod), declared: builtin.displayName };
    if (!this.typeRows.has(oid)) this.typeRows.set(oid, (await this.ask<TypeRow>(TYPES, [oid]))[0]);
    const row = this.typeRows.get(oid)!;
    const declared = row.typname;
    if (row.typtype === 'd') return this.columnType(row.typbasetype, row.typtypmod);
    if (row.typtype === 'e')
      return { type: T.text, declared, enum: { schema: row.schema, name: declared, labels: row.labels } };
    if (row.typcategory === 'A' && declared.startsWith('_')) {
      const element = await this.columnType(row.typelem, typmod);
      if (!element.type.element) return { ...element, type: arrayOf(element.type), declared: `${element.declared}[]` };
    }
    return { type: T.text, declared, substitute: true };
  }
}
