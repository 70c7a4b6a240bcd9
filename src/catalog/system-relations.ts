import type { SystemRelation } from './system-relation.js';

export { SYSTEM_SCHEMAS } from './fixed-oids.js';

/** The system relations of this process. The server fills these before the first session opens. */
const byName = new Map<string, SystemRelation>();
const byOid = new Map<number, SystemRelation>();

export function registerSystemRelations(relations: readonly SystemRelation[]): void {
  for (const relation of relations) {
    byName.set(`${relation.schema}.${relation.name}`, relation);
    byOid.set(relation.oid, relation);
  }
}

export function findSystemRelation(schema: string, name: string): SystemRelation | undefined {
  return byName.get(`${schema}.${name}`);
}

export function systemRelationByOid(oid: number): SystemRelation | undefined {
  return byOid.get(oid);
}

export function allSystemRelations(): SystemRelation[] {
  return [...byOid.values()];
}

export function systemRelationByAlias(alias: string): SystemRelation | undefined {
  return allSystemRelations().find((relation) => relation.alias === alias);
}
