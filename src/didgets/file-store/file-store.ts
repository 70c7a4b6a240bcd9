import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import { PgError } from '../../types/pg-error.js';
import type { Catalog, Table } from '../catalog.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../physical-names.js';
import { hasPrivilege, hasRole } from '../privileges.js';
import { RecordCatalog } from '../record-catalog.js';
import type { Didget } from '../records.js';
import { isBuiltinTag, STORE_ID, storeRecords, type StoreRoot, type StoreTable } from './layout.js';

export type FilePrivilege = 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE';

let untouched: Catalog | undefined;

/** SQL for whether `column` is one of these ids. */
export function amongSql(column: EngineSql, ids: readonly number[]): EngineSql {
  return ids.length > 0 ? esql`${column} IN (${ids.join(', ')})` : esql`false`;
}

/** The name that the store's SQL gives a column. */
export function shortName({ name }: { readonly name: string }): string {
  return isBuiltinTag(name) ? name.split('.')[1] : name.includes('.') ? 'cell' : name;
}

/**
 * The pod's files, tags and sets as one role sees them. The store is made by the first write to it, and until then
 * reads as it will begin, so a pod that holds only tables pays nothing.
 */
export class FileStore {
  constructor(
    private readonly source: { readonly catalog: Catalog },
    readonly role: number,
  ) {}

  get catalog(): Catalog {
    return this.source.catalog;
  }

  get exists(): boolean {
    return this.catalog.get(STORE_ID) !== undefined;
  }

  /** Where to look for the store's own records. */
  get records(): Catalog {
    if (this.exists) return this.catalog;
    return (untouched ??= new RecordCatalog().with(storeRecords().map((record) => [record.id, record])));
  }

  get root(): StoreRoot {
    return this.records.require(STORE_ID, 'set');
  }

  table(name: StoreTable): Table {
    return this.records.relation(this.records.find(STORE_ID, name, 'table')!.id) as Table;
  }

  /** A subquery of all rows of a hidden table: `id`, which is the row key, and the columns by their short names. */
  rows(which: StoreTable | Table): EngineSql {
    const { record, columns } = typeof which === 'string' ? this.table(which) : which;
    const stored = this.catalog.get(record.id) !== undefined;
    const items = columns.map(
      (column) => esql`${stored ? physicalColumn(column) : literal(null, column.type)} AS "${shortName(column)}"`,
    );
    return stored
      ? esql`(SELECT ${ROW_KEY} AS id, ${joinSql(items)} FROM ${physicalTable(record)})`
      : esql`(SELECT 0::BIGINT AS id, ${joinSql(items)} WHERE false)`;
  }

  /** Whether the role has a privilege on everyone's files and sets. */
  may(privilege: FilePrivilege): boolean {
    return hasPrivilege(this.catalog, this.role, this.root, privilege);
  }

  require(privilege: FilePrivilege): void {
    if (this.may(privilege)) return;
    throw new PgError('insufficient_privilege', 'permission denied for view files', {
      hint: `A superuser can allow it with GRANT ${privilege} ON didgets.files.`,
    });
  }

  /** The roles whose files count as this role's own. */
  ownRoles(): number[] {
    return this.catalog.all('role').flatMap(({ id }) => (hasRole(this.catalog, this.role, id) ? [id] : []));
  }

  /** A subquery of the files on which the role has a privilege. */
  files(privilege: FilePrivilege = 'SELECT'): EngineSql {
    const all = this.rows('files');
    return this.may(privilege) ? all : esql`(SELECT * FROM ${all} WHERE ${amongSql(esql`owner`, this.ownRoles())})`;
  }

  /** Whether the role may see (SELECT) or change the tags and members of a Didget that has a catalog record. */
  allows(record: Didget, privilege: FilePrivilege): boolean {
    const { catalog, role } = this;
    if (hasRole(catalog, role, record.owner)) return true;
    if (record.parent === STORE_ID) return this.may(privilege);
    if (privilege !== 'SELECT') return false;
    const subject = record.type === 'tag' || record.type === 'schema' ? catalog.get(record.parent)! : record;
    if (subject.type === 'set') return hasPrivilege(catalog, role, subject, subject.parent ? 'USAGE' : 'CONNECT');
    return hasPrivilege(catalog, role, subject, 'SELECT', 'any');
  }

  /** SQL for whether the role may see a Didget that has a tag or is in a set. */
  visibleSql(id: EngineSql): EngineSql {
    const linked = this.root.linked ?? [];
    const seen = new Set(this.visibleLinked().map((record) => record.id));
    if (this.may('SELECT'))
      return esql`NOT (${amongSql(
        id,
        linked.filter((each) => !seen.has(each)),
      )})`;
    return esql`${id} IN (SELECT id FROM ${this.files()} UNION ALL SELECT unnest([${[...seen].join(', ')}]::BIGINT[]))`;
  }

  visibleLinked(): Didget[] {
    return (this.root.linked ?? [])
      .flatMap((id) => this.catalog.get(id) ?? [])
      .filter((record) => this.allows(record, 'SELECT'));
  }
}
