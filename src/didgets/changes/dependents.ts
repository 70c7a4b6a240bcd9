import type { Catalog } from '../catalog.js';
import { partitionsOf } from '../partitions.js';
import { hasRole, isUnderRowSecurity } from '../privileges.js';
import { PUBLIC_ROLE, type StoredSql, type TableDidget } from '../records.js';

export interface IncrementalView {
  readonly record: TableDidget;
  /** The ids of the relations that its query reads, through views, partitions and policies too. */
  readonly reads: ReadonlySet<number>;
  /** Changes when the same stored rows may give another result, because of partitions or row-level security. */
  readonly visibility: string;
}

/** The Didgets that follow the changes to tables. */
interface Dependents {
  /** Each comes after those that it reads. */
  readonly views: readonly IncrementalView[];
  readonly tables: ReadonlySet<number>;
}

const kept = new WeakMap<Catalog, Dependents>();

export function isIncremental({ subtype, options, unpopulated }: TableDidget): boolean {
  return subtype === 'materialized' && !unpopulated && /^(t|on|y|1)/i.test(options?.incremental ?? '');
}

function relationsRead(catalog: Catalog, query: StoredSql): Set<number> {
  const ids = new Set(query.dependencies.map(({ id }) => id));
  for (const id of ids) {
    const record = catalog.get(id);
    if (record?.type === 'view' && record.subtype === 'local')
      for (const dependency of record.query.dependencies) ids.add(dependency.id);
    if (record?.type !== 'table') continue;
    if (record.partitionBy) for (const partition of partitionsOf(catalog.relation(id)!, catalog)) ids.add(partition.id);
    const policies = record.rowSecurity ? catalog.attachedTo(id, 'policy') : [];
    for (const dependency of policies.flatMap(({ using }) => using?.dependencies ?? [])) ids.add(dependency.id);
  }
  return ids;
}

function visibilityOf(catalog: Catalog, owner: number, reads: ReadonlySet<number>): string {
  const records = [...reads].flatMap((id) => catalog.get(id) ?? []);
  // A table that is read through a view has the policies of that view's owner.
  const readers = [owner, ...records.flatMap((record) => (record.type === 'view' ? [record.owner] : []))];
  const partitions = records.filter((record) => record.type === 'table' && record.partitionOf).map(({ id }) => id);
  const policies = readers.flatMap((reader) =>
    records
      .filter((record) => isUnderRowSecurity(catalog, reader, record))
      .map(({ id }) => [
        id,
        catalog
          .attachedTo(id, 'policy')
          .map(({ subtype, using, roles }) => [
            subtype,
            using,
            roles.map((role) => role === PUBLIC_ROLE || hasRole(catalog, reader, role)),
          ]),
      ]),
  );
  return JSON.stringify([partitions, policies]);
}

function dependentsIn(catalog: Catalog): Dependents {
  const known = kept.get(catalog);
  if (known) return known;
  const views: IncrementalView[] = [];
  const seen = new Set<number>();
  const visit = (id: number): void => {
    const record = catalog.get(id);
    if (record?.type !== 'table' || !isIncremental(record) || seen.has(id)) return;
    seen.add(id);
    const reads = relationsRead(catalog, record.query!);
    reads.forEach(visit);
    views.push({ record, reads, visibility: visibilityOf(catalog, record.owner, reads) });
  };
  for (const { id } of catalog.materializedViews()) visit(id);
  const tables = new Set([
    ...views.flatMap(({ reads }) => [...reads]),
    ...catalog.all('words').flatMap((index) => (index.subtype === 'column' ? [index.table] : [])),
    ...catalog.all('trigger').flatMap(({ bindings = [] }) => bindings.map(({ table }) => table)),
  ]);
  kept.set(catalog, { views, tables });
  return { views, tables };
}

/** Whether some Didget needs the old rows of a table's changes. */
export function isFollowed(catalog: Catalog, table: number): boolean {
  return dependentsIn(catalog).tables.has(table);
}

export function incrementalViews(catalog: Catalog): readonly IncrementalView[] {
  return dependentsIn(catalog).views;
}
