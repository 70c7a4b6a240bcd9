import type { Catalog } from '../catalog.js';
import type { StoredSql, TableDidget } from '../records.js';

export interface IncrementalView {
  readonly record: TableDidget;
  /** The ids of the relations that its query reads, through views too. */
  readonly reads: ReadonlySet<number>;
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
  }
  return ids;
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
    views.push({ record, reads });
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
