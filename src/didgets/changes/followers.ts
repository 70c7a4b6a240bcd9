import type { Catalog } from '../catalog.js';
import type { StoredSql, TableDidget } from '../records.js';

/** The Didgets that follow the changes to tables, by table id. */
interface Followers {
  readonly views: Map<number, TableDidget[]>;
  readonly tables: Set<number>;
}

const kept = new WeakMap<Catalog, Followers>();

export function isIncremental({ subtype, options, unpopulated }: TableDidget): boolean {
  return subtype === 'materialized' && !unpopulated && /^(t|true|on|y|yes|1)$/i.test(options?.incremental ?? '');
}

/** The ids of the relations that a saved query reads, through views too. */
export function relationsRead(catalog: Catalog, query: StoredSql): Set<number> {
  const ids = new Set(query.dependencies.map(({ id }) => id));
  for (const id of ids) {
    const record = catalog.get(id);
    if (record?.type === 'view' && record.subtype === 'local')
      for (const dependency of record.query.dependencies) ids.add(dependency.id);
  }
  return ids;
}

function followersIn(catalog: Catalog): Followers {
  let followers = kept.get(catalog);
  if (followers) return followers;
  const views = new Map<number, TableDidget[]>();
  for (const view of catalog.all('table').filter(isIncremental)) {
    for (const id of relationsRead(catalog, view.query!)) views.set(id, [...(views.get(id) ?? []), view]);
  }
  const indexed = catalog.all('words').flatMap((index) => (index.subtype === 'column' ? [index.table] : []));
  followers = { views, tables: new Set([...views.keys(), ...indexed]) };
  kept.set(catalog, followers);
  return followers;
}

/** Whether some Didget needs the old rows of a table's changes. */
export function isFollowed(catalog: Catalog, table: number): boolean {
  return followersIn(catalog).tables.has(table);
}

export function incrementalViewsOf(catalog: Catalog, table: number): readonly TableDidget[] {
  return followersIn(catalog).views.get(table) ?? [];
}
