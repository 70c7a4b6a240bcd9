import { recordOf } from '../types/builtin-types.js';
import type { PgType } from '../types/pg-type.js';
import { derivedOid } from './fixed-oids.js';
import type { SystemRelation } from './system-relation.js';
import { allSystemRelations } from './system-relations.js';

/** By the relation's OID: the row types whose OIDs Postgres fixes. */
const FIXED_OIDS: Readonly<Record<number, number | undefined>> = { 1247: 71, 1249: 75, 1255: 81, 1259: 83 };

export function systemRowTypeOid({ oid }: Pick<SystemRelation, 'oid'>): number {
  return FIXED_OIDS[oid] ?? derivedOid('row type', oid);
}

/** It is listed in pg_type, for tools that join every relation to its type. No value has it. */
export function systemRowType(relation: SystemRelation): PgType {
  const { name, columns } = relation;
  return { ...recordOf(columns), oid: systemRowTypeOid(relation), name, displayName: name, category: 'C', arrayOid: 0 };
}

let byRowType: ReadonlyMap<number, SystemRelation> | undefined;

export function systemRelationOfType(typeOid: number): SystemRelation | undefined {
  byRowType ??= new Map(allSystemRelations().map((relation) => [systemRowTypeOid(relation), relation]));
  return byRowType.get(typeOid);
}
