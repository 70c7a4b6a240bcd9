import type { Catalog, Relation } from '../didgets/catalog.js';
import type { PolicyDidget, RoutineDidget, SqlTriggerDidget } from '../didgets/program-records.js';
import type {
  ConnectorDidget,
  Constraint,
  Didget,
  DomainDidget,
  IndexDidget,
  Options,
  SequenceDidget,
  SetDidget,
  TableDidget,
  TypeDidget,
  ViewDidget,
} from '../didgets/records.js';
import type { Environment } from './environment.js';

export type Scope = Pick<Environment, 'catalog' | 'database'>;

/** A constraint with the table or the domain that has it. */
export type OwnedConstraint = { readonly constraint: Constraint } & (
  | { readonly relation: Relation; readonly domain?: undefined }
  | { readonly domain: DomainDidget; readonly relation?: undefined }
);

/** The objects of one database. */
export interface Contents {
  readonly schemas: readonly SetDidget[];
  readonly relations: readonly Relation[];
  readonly indexes: readonly IndexDidget[];
  readonly sequences: readonly SequenceDidget[];
  readonly types: readonly TypeDidget[];
  readonly connectors: readonly ConnectorDidget[];
  readonly routines: readonly RoutineDidget[];
  readonly triggers: readonly SqlTriggerDidget[];
  readonly policies: readonly PolicyDidget[];
  readonly constraints: ReadonlyMap<number, OwnedConstraint>;
  /** By the OID of a type or of its array, the record that defines it. */
  readonly typeRecords: ReadonlyMap<number, TypeDidget | TableDidget | ViewDidget>;
}

const CACHE = new WeakMap<Catalog, Map<number, Contents>>();

export function contentsOf({ catalog, database }: Scope): Contents {
  const databases = CACHE.get(catalog) ?? new Map<number, Contents>();
  const contents = databases.get(database.id) ?? gather(catalog, database.id);
  CACHE.set(catalog, databases.set(database.id, contents));
  return contents;
}

function gather(catalog: Catalog, database: number): Contents {
  const top = catalog.children(database);
  const schemas = top.filter((record) => record.type === 'set');
  const members = schemas.flatMap((schema) => catalog.children(schema.id));
  const relations = members.flatMap((record) => catalog.relation(record.id) ?? []);
  const types = members.filter((record) => record.type === 'type');
  const constraints = new Map<number, OwnedConstraint>();
  const typeRecords = new Map<number, TypeDidget | TableDidget | ViewDidget>();
  for (const relation of relations) {
    for (const constraint of relation.constraints) constraints.set(constraint.id, { constraint, relation });
    typeRecords.set(relation.record.rowType, relation.record).set(relation.record.arrayType, relation.record);
  }
  for (const type of types) {
    typeRecords.set(type.id, type).set(type.arrayType, type);
    if (type.subtype !== 'domain') continue;
    for (const constraint of type.checks) constraints.set(constraint.id, { constraint, domain: type });
  }
  return {
    schemas,
    relations,
    types,
    constraints,
    typeRecords,
    indexes: members.filter((record) => record.type === 'index'),
    sequences: members.filter((record) => record.type === 'sequence'),
    routines: members.filter((record) => record.type === 'routine'),
    triggers: relations.flatMap(({ id }) => catalog.attachedTo(id, 'sqlTrigger')),
    policies: relations.flatMap(({ id }) => catalog.attachedTo(id, 'policy')),
    connectors: top.filter((record) => record.type === 'connector'),
  };
}

/** The record with this id if it is of one of these types and belongs to the current database or to the whole pod. */
export function recordOf<Type extends Didget['type']>(
  { catalog, database }: Scope,
  id: number,
  ...types: Type[]
): Extract<Didget, { type: Type }> | undefined {
  const record = catalog.get(id);
  if (!record || !types.includes(record.type as Type)) return undefined;
  let top = record;
  while (top.subtype !== 'store' && top.parent !== 0 && top.parent !== database.id) top = catalog.get(top.parent)!;
  if (top.subtype === 'store') return undefined;
  return top === record || top.parent === database.id ? (record as Extract<Didget, { type: Type }>) : undefined;
}

export function relationOf(scope: Scope, id: number): Relation | undefined {
  return recordOf(scope, id, 'table', 'view') && scope.catalog.relation(id);
}

export function databasesOf(catalog: Catalog): SetDidget[] {
  return catalog.children(0).filter((record) => record.type === 'set');
}

export function roleName(catalog: Catalog, id: number): string {
  const role = catalog.get(id);
  return role?.type === 'role' ? role.name : `unknown (OID=${id})`;
}

export function schemaName(catalog: Catalog, member: Pick<Didget, 'parent'>): string {
  return catalog.require(member.parent, 'set').name;
}

export function columnName(relation: Relation, number: number): string {
  return relation.columns.find((column) => column.number === number)!.name;
}

export function timestampOf(milliseconds: number | undefined): bigint | null {
  return milliseconds === undefined || !Number.isFinite(milliseconds) ? null : BigInt(Math.round(milliseconds)) * 1000n;
}

/** Options as the catalogs hold them: `name=value`, and NULL for none. */
export function optionList(options: Options | undefined): string[] | null {
  const list = Object.entries(options ?? {}).map(([name, value]) => `${name}=${value}`);
  return list.length > 0 ? list : null;
}
