import type { Catalog, Relation } from '../didgets/catalog.js';
import type { Didget } from '../didgets/records.js';

/** pg_class.relkind. */
export function relkindOf({ record }: Relation): 'r' | 'p' | 'm' | 'v' | 'f' {
  if (record.type === 'table' && record.partitionBy) return 'p';
  return ({ table: 'r', temporary: 'r', materialized: 'm', local: 'v', connector: 'f' } as const)[record.subtype];
}

export function isTemporary(catalog: Catalog, member: Didget): boolean {
  return catalog.require(member.parent, 'set').subtype === 'temporary';
}

/** Postgres checks foreign keys with triggers, and clients look for keys only on tables that have triggers. */
export function hasKeyTriggers(catalog: Catalog, relation: Relation): boolean {
  const triggered = relation.constraints.some(({ kind, deferrable }) => kind === 'foreign' || deferrable);
  return triggered || catalog.referencesTo(relation.id).length > 0;
}

export function hasTriggers(catalog: Catalog, relation: Relation): boolean {
  return catalog.attachedTo(relation.id, 'sqlTrigger').length > 0 || hasKeyTriggers(catalog, relation);
}
