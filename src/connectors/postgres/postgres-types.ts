import { builtinTypeByOid, T } from '../../types/builtin-types.js';
import { arrayOf, withTypmod, type PgType } from '../../types/pg-type.js';
import type { SourceColumn } from '../connector.js';

type Ask = <Shape>(sql: string, values: unknown[]) => Promise<Shape[]>;
type ColumnType = Pick<SourceColumn, 'type' | 'declared' | 'enum' | 'substitute' | 'native'>;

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

/** Money is not among them, since its text depends on the source's locale. */
const KEPT_ON_REQUEST = /^(\w+range|(var)?bit|macaddr8?|point|lseg|path|box|polygon|line|circle|xml|tsvector|tsquery)$/;

/** The built-in types that mean the same on any server. */
function portableType(oid: number): PgType | undefined {
  const type = builtinTypeByOid(oid);
  const scalar = type?.element ?? type;
  if (!scalar || type?.vector || scalar.vector) return undefined;
  const local = ['reg', 'name', 'char', 'opaque', 'record', 'unknown', 'polymorphic'].includes(scalar.kind);
  return local || (scalar.kind === 'oid' && scalar.name !== 'oid') ? undefined : type;
}

/** Maps a Postgres source's types to ours. */
export class PostgresTypes {
  private readonly typeRows = new Map<number, TypeRow>();

  constructor(private readonly ask: Ask) {}

  /** For a new snapshot, in which an enum may have other labels. */
  forget(): void {
    this.typeRows.clear();
  }

  async columnType(oid: number, typmod: number): Promise<ColumnType> {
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
      const native = element.native && arrayOf(element.native);
      if (!element.type.element)
        return { ...element, type: arrayOf(element.type), declared: `${element.declared}[]`, native };
    }
    if (declared === 'citext') return { type: T.text, declared, substitute: true, native: T.citext };
    const native = KEPT_ON_REQUEST.test(declared) && row.schema === 'pg_catalog' ? builtinTypeByOid(oid) : undefined;
    return { type: T.text, declared, substitute: true, native: native && withTypmod(native, typmod) };
  }
}
