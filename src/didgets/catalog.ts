import type { PgType } from '../types/pg-type.js';
import type {
  ColumnDefinition,
  Constraint,
  Didget,
  DidgetOf,
  ForeignKeyConstraint,
  IndexDidget,
  SetDidget,
  TableDidget,
  TypeReference,
  ViewDidget,
} from './records.js';

/** A column with its type resolved. A stored numeric's type carries the form of its Tag Didget. */
export interface Column extends Omit<ColumnDefinition, 'type'> {
  readonly type: PgType;
}

/** A table or view, put together from its Didgets. */
export interface Relation<Record extends TableDidget | ViewDidget = TableDidget | ViewDidget> {
  readonly id: number;
  readonly name: string;
  readonly record: Record;
  readonly schema: SetDidget;
  readonly columns: readonly Column[];
  readonly constraints: readonly Constraint[];
  readonly indexes: readonly IndexDidget[];
}

export type Table = Relation<TableDidget>;

export function isTable(relation: Relation): relation is Table {
  return relation.record.type === 'table';
}

/**
 * The records as one transaction sees them at one moment, its session's temporary ones included.
 * It never changes, and two catalogs with the same `version` have the same records, so either can key a cache.
 */
export interface Catalog {
  readonly version: number;
  get(id: number): Didget | undefined;
  /** For ids that other records hold: a miss is an internal error. */
  require<Type extends Didget['type']>(id: number, type: Type): DidgetOf<Type>;
  /** The child of `parent` with this name and one of these types. Databases and roles have parent 0. */
  find<Type extends Didget['type']>(parent: number, name: string, ...types: Type[]): DidgetOf<Type> | undefined;
  /** The overloads of a name in one schema. */
  routinesNamed(schema: number, name: string): readonly DidgetOf<'routine'>[];
  /** A relation's triggers or policies, in order of id. */
  attachedTo<Type extends 'sqlTrigger' | 'policy'>(relation: number, type: Type): readonly DidgetOf<Type>[];
  /** In order of id. */
  children(parent: number): readonly Didget[];
  everything(): readonly Didget[];
  all<Type extends Didget['type']>(type: Type): readonly DidgetOf<Type>[];
  materializedViews(): readonly TableDidget[];
  /** The Schema Didgets and domains that have a constraint of this name. */
  withConstraint(name: string): readonly Didget[];
  /** Undefined unless `id` is a table or a view. */
  relation(id: number): Relation | undefined;
  /** A built-in type, an enum, a domain, a relation's row type, or an array of any of them. */
  type(reference: TypeReference): PgType | undefined;
  /** The foreign keys that point at a table. */
  referencesTo(table: number): readonly { readonly table: Table; readonly constraint: ForeignKeyConstraint }[];
}
