import type { Relation } from '../catalog.js';

/**
 * The saved queries by the SQL name of the table that each is listed under, and under '' those that have none.
 * A query belongs to the table that it reads, or among several, to the one whose foreign keys lead to the others.
 */
export function savedQueriesByTable(relations: readonly Relation[]): Map<string, Relation[]> {
  const byName = new Map(relations.map((relation) => [relation.sql, relation]));
  const found = new Map<string, Relation[]>();
  for (const view of relations.filter(({ kind, chart, dashboard }) => kind === 'view' && !chart && !dashboard)) {
    const read = view.reads.map((name) => byName.get(name)!);
    const isReferredTo = (table: Relation): boolean =>
      read.some((other) => other !== table && other.foreignKeys.some((key) => key.table === table.sql));
    const roots = read.filter((table) => !isReferredTo(table));
    const home = roots.length === 1 && isListedAsTable(roots[0]) ? roots[0].sql : '';
    found.set(home, [...(found.get(home) ?? []), view]);
  }
  return found;
}

export function isListedAsTable({ kind }: Relation): boolean {
  return kind === 'table' || kind === 'materialized view';
}
