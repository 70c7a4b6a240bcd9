import type { Environment } from '../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../catalog/name-resolver.js';
import { ObjectNamer } from '../../catalog/object-namer.js';
import type { Catalog, Column, Relation } from '../../didgets/catalog.js';
import type { SequenceDidget } from '../../didgets/records.js';
import { qualified } from '../../executor/named-table.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { baseType, FIRST_USER_OID, type PgType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { primaryKeyOf } from '../live/watchers/watch-scope.js';

export interface NamedType {
  readonly type: PgType;
  /** As SQL declares it. */
  readonly typeName: string;
  /** With no length or precision, since a cast to those would cut a value where an assignment refuses it. */
  readonly castName: string;
  /** The same for one value of an array. */
  readonly elementCastName?: string;
}

export interface ColumnShape extends NamedType {
  readonly name: string;
  readonly notNull: boolean;
  /** Both are SQL. */
  readonly default?: string;
  readonly generated?: string;
  readonly identity: boolean;
  /** Whether a sequence gives its values. */
  readonly counted: boolean;
}

/** A table or view, as plain data. It tells no more than `pg_catalog` does. */
export interface TableShape {
  readonly id: number;
  readonly name: string;
  readonly sql: string;
  readonly comment?: string;
  readonly columns: readonly ColumnShape[];
  readonly key: readonly string[];
  readonly checks: readonly { readonly name: string; readonly sql: string; readonly columns: readonly string[] }[];
  readonly foreignKeys: readonly {
    readonly columns: readonly string[];
    readonly table: string;
    readonly referenced: readonly string[];
  }[];
}

/** As the library names a table to its user: without the schema when that is `public`. */
export function shortName({ schema, name }: Relation): string {
  return `${schema.name === 'public' ? '' : `${quoteIdentifier(schema.name)}.`}${quoteIdentifier(name)}`;
}

export function findRelation(name: string, env: Environment): Relation | undefined {
  const found = new NameResolver(env).findRelation(qualifiedName(parseQualifiedName(name)));
  if (!found || found.kind === 'relation') return found?.relation;
  throw new PgError('wrong_object_type', `"${name}" is not a table or view`);
}

export function namedType(type: PgType, env: Environment): NamedType {
  const namer = new ObjectNamer(env);
  const castName = (one: PgType): string => {
    const base = baseType(one);
    return base.oid < FIRST_USER_OID ? `pg_catalog."${base.name}"` : namer.type(base);
  };
  const { element } = flatType(type);
  return {
    type,
    typeName: namer.type(type),
    castName: castName(type),
    elementCastName: element && castName(element),
  };
}

export function sequenceOf(
  catalog: Catalog,
  table: Relation,
  { number, identity }: Column,
): SequenceDidget | undefined {
  if (identity) return catalog.require(identity.sequence, 'sequence');
  return catalog.all('sequence').find(({ ownedBy }) => ownedBy?.table === table.id && ownedBy.column === number);
}

function namesOf({ columns }: Relation, numbers: readonly (number | undefined)[]): string[] {
  return numbers.flatMap((number) => columns.find((column) => column.number === number)?.name ?? []);
}

export function shapeOf(relation: Relation, env: Environment): TableShape {
  const { id, record, constraints } = relation;
  const columns = relation.columns.map((column) => ({
    name: column.name,
    ...namedType(column.type, env),
    notNull: column.notNull ?? false,
    default: column.default?.sql,
    generated: column.generated?.sql,
    identity: column.identity !== undefined,
    counted:
      (column.identity ?? column.default) !== undefined && sequenceOf(env.catalog, relation, column) !== undefined,
  }));
  const checks = constraints
    .filter((rule) => rule.kind === 'check')
    .map(({ name, expression: { sql, dependencies } }) => {
      const read = new Set(dependencies.map(({ column }) => column));
      return { name, sql, columns: namesOf(relation, [...read]) };
    });
  const foreignKeys = constraints
    .filter((rule) => rule.kind === 'foreign')
    .map(({ columns: own, references }) => {
      const target = env.catalog.relation(references.table)!;
      return {
        columns: namesOf(relation, own),
        table: qualified(target),
        referenced: namesOf(target, references.columns),
      };
    });
  const key = primaryKeyOf(relation).map(({ name }) => name);
  return {
    id,
    name: relation.name,
    sql: qualified(relation),
    comment: record.comment,
    columns,
    key,
    checks,
    foreignKeys,
  };
}
