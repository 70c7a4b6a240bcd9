/** The keys of an index: each a column or an expression, with its collation, operator class and direction. */

import type { IndexElem } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { displayName, NameResolver, qualifiedName } from '../../../catalog/name-resolver.js';
import {
  acceptsType,
  defaultOperatorClass,
  operatorClasses,
  operatorClassOf,
  type OperatorClass,
} from '../../../catalog/operator-classes.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { columnType } from '../../../didgets/record-types.js';
import type { IndexDidget, IndexKey, Options } from '../../../didgets/records.js';
import { collationInClause } from '../../../planner/bind/collations.js';
import { bindScalar, defaultColumnName } from '../../../planner/bind/index.js';
import { names } from '../../../planner/parse/syntax.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { collationOf, DEFAULT_COLLATION_OID, withCollation } from '../../../types/collation.js';
import { PgError } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { requireImmutable } from '../expressions.js';
import { relationOptions } from '../options.js';
import { typeReference } from './edit.js';

/** The options of operator classes, by the classes' names. */
const CLASS_OPTIONS: readonly (readonly [RegExp, readonly string[]])[] = [
  [/^gist (tsvector|gist_trgm|gist_hstore)_ops$/, ['siglen']],
  [/^brin .*_bloom_ops$/, ['n_distinct_per_range', 'false_positive_rate']],
  [/^brin .*_minmax_multi_ops$/, ['values_per_range']],
];

export function indexedColumn(table: Table, name: string): Column {
  const column = table.columns.find((each) => each.name === name);
  if (!column) throw new PgError('undefined_column', `column "${name}" does not exist`);
  return column;
}

export function requireDefaultClass(type: PgType, method: string, env: Environment): OperatorClass {
  const found = defaultOperatorClass(env, type, method);
  if (found) return found;
  const message = `data type ${type.displayName} has no default operator class for access method "${method}"`;
  throw new PgError('undefined_object', message, {
    hint: 'You must specify an operator class for the index or define a default operator class for the data type.',
  });
}

function namedClass(parts: readonly string[], type: PgType, method: string, env: Environment): OperatorClass {
  const name = qualifiedName(parts);
  const resolver = new NameResolver(env);
  if (name.schema !== undefined) resolver.requireSchema(name.schema);
  const schemas = resolver.schemasFor(name).map(({ oid }) => oid);
  const named = operatorClasses(env, (entry) => entry.name === name.name && entry.method === method);
  const found = named.find(({ schema }) => schemas.includes(schema));
  if (!found) {
    const message = `operator class "${displayName(name)}" does not exist for access method "${method}"`;
    throw new PgError('undefined_object', message);
  }
  if (acceptsType(found, type)) return found;
  throw unacceptedType(displayName(name), type);
}

function unacceptedType(className: string, type: PgType): PgError {
  return new PgError(
    'datatype_mismatch',
    `operator class "${className}" does not accept data type ${type.displayName}`,
  );
}

function classOptions({ opclassopts }: IndexElem, { method, name }: OperatorClass): Options | undefined {
  const options = relationOptions(opclassopts);
  const known = CLASS_OPTIONS.find(([pattern]) => pattern.test(`${method} ${name}`))?.[1];
  if (options && !known) throw new PgError('invalid_parameter_value', `operator class ${name} has no options`);
  requireKnownParameters(options, known ?? []);
  return options;
}

export function requireKnownParameters(options: Options | undefined, known: readonly string[]): void {
  const unknown = Object.keys(options ?? {}).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new PgError('invalid_parameter_value', `unrecognized parameter "${unknown}"`);
}

function directionOf(
  { ordering, nulls_ordering: nulls }: IndexElem,
  method: string,
): Pick<IndexKey, 'descending' | 'nullsFirst'> {
  const refused = (options: string): PgError =>
    new PgError('feature_not_supported', `access method "${method}" does not support ${options} options`);
  if (method !== 'btree' && ordering !== 'SORTBY_DEFAULT') throw refused('ASC/DESC');
  if (method !== 'btree' && nulls !== 'SORTBY_NULLS_DEFAULT') throw refused('NULLS FIRST/LAST');
  const descending = ordering === 'SORTBY_DESC';
  return { descending, nullsFirst: nulls === 'SORTBY_NULLS_FIRST' || (descending && nulls !== 'SORTBY_NULLS_LAST') };
}

/** The column or the expression, and its type under the key's collation. */
function keySource(element: IndexElem, table: Table, env: Environment): { source: Partial<IndexKey>; type: PgType } {
  const { name, expr, collation: collname } = element;
  // As in Postgres, a COLLATE clause round the whole expression is the key's.
  if (expr && 'CollateClause' in expr) {
    const { arg, collname: inner } = expr.CollateClause;
    return keySource({ ...element, expr: arg, collation: collname ?? inner }, table, env);
  }
  const bound = expr && bindScalar(expr, env, { clause: 'index expressions', table });
  const { expression } = bound ?? {};
  const plain = expression?.kind === 'column' ? expression.slot.name : name;
  const column = plain === undefined ? undefined : indexedColumn(table, plain);
  if (!column) requireImmutable(expression!, 'functions in index expression must be marked IMMUTABLE');
  const { type } = column ?? expression!;
  const collation = collname
    ? collationInClause({ collname }, type, { env, resolver: new NameResolver(env) })
    : collationOf(type);
  const source = column ? { column: column.number } : { expression: storeExpression(bound!, env) };
  const collated =
    (collation?.oid ?? DEFAULT_COLLATION_OID) !== (collationOf(type)?.oid ?? DEFAULT_COLLATION_OID) || undefined;
  return { source: { ...source, collated }, type: withCollation(type, collation) };
}

export function indexKey(element: IndexElem, table: Table, method: string, env: Environment): IndexKey {
  const direction = directionOf(element, method);
  const { source, type } = keySource(element, table, env);
  const chosen = element.opclass
    ? namedClass(names(element.opclass), type, method, env)
    : requireDefaultClass(type, method, env);
  if (collationOf(type)?.nondeterministic && chosen.name.endsWith('_pattern_ops')) {
    const message = `nondeterministic collations are not supported for operator class "${chosen.name}"`;
    throw new PgError('feature_not_supported', message);
  }
  const isDefault = chosen.oid === defaultOperatorClass(env, type, method)?.oid;
  return {
    ...source,
    ...direction,
    type: typeReference(type),
    operatorClass: isDefault ? undefined : chosen.name,
    operatorClassOptions: classOptions(element, chosen),
  };
}

/** What a key gives to a generated name. */
export function keyName({ name, expr }: IndexElem): string {
  const found = name ?? defaultColumnName(expr!);
  return found === '?column?' ? 'expr' : found;
}

/** A key whose column or expression has a new type. It keeps a collation and an operator class of its own. */
export function retypedKey(key: IndexKey, type: PgType, { method }: IndexDidget, env: Environment): IndexKey {
  const named = key.operatorClass === undefined ? undefined : operatorClassOf(env, key.operatorClass, type, method);
  if (key.operatorClass === undefined) requireDefaultClass(type, method, env);
  if (named && !acceptsType(named, type)) throw unacceptedType(named.name, type);
  return {
    ...key,
    type: typeReference(key.collated ? withCollation(type, collationOf(columnType(env.catalog, key.type))) : type),
  };
}
