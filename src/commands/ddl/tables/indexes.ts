import type { IndexElem, IndexStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { kindName } from '../../../didgets/privileges.js';
import type { IndexDidget, IndexKey } from '../../../didgets/records.js';
import { constraintCompiler } from '../../../executor/index.js';
import { bindScalar, defaultColumnName } from '../../../planner/bind/index.js';
import { names, nodesAs } from '../../../planner/parse/syntax.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { T } from '../../../types/builtin-types.js';
import { codecOf } from '../../../types/codecs/index.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import type { PgType } from '../../../types/pg-type.js';
import { definition, refuseInTransaction, skipOrThrow } from '../definition.js';
import { requireImmutable } from '../expressions.js';
import { isTemporaryRelation, relationToAlter } from '../objects/lookup.js';
import { duplicateRelation, generatedName, hasRelation, requireFreeRelationName } from '../objects/names.js';
import { currentTable, typeReference } from './edit.js';

const METHODS = new Set(['btree', 'hash', 'gin', 'gist', 'spgist', 'brin']);
const MAX_KEYS = 32;

export type IndexShape = Pick<
  IndexDidget,
  'method' | 'keys' | 'include' | 'unique' | 'nullsNotDistinct' | 'predicate' | 'comment'
>;

export function requireIndexable(type: PgType, method: string): void {
  const { kind, element, displayName } = type;
  const fits =
    method === 'gin'
      ? element !== undefined || kind === 'jsonb' || type.name === 'tsvector'
      : kind !== 'json' && (method !== 'btree' || !codecOf(type).incomparable);
  if (fits) return;
  throw new PgError(
    'undefined_object',
    `data type ${displayName} has no default operator class for access method "${method}"`,
    {
      hint: 'You must specify an operator class for the index or define a default operator class for the data type.',
    },
  );
}

/** `label` ends a generated name, which is made of `columnNames`. */
export async function createIndex(
  table: Table,
  shape: IndexShape,
  { name, label, columnNames }: { name?: string; label: string; columnNames: readonly string[] },
  env: Environment,
): Promise<IndexDidget> {
  const { catalog, transaction } = env;
  if (shape.keys.length + (shape.include?.length ?? 0) > MAX_KEYS)
    throw new PgError('too_many_columns', `cannot use more than ${MAX_KEYS} columns in an index`);
  const distinct: string[] = [];
  for (const each of columnNames) {
    let numbered = each;
    for (let pass = 1; distinct.includes(numbered); pass++) numbered = `${each}${pass}`;
    distinct.push(numbered);
  }
  const isTaken = (each: string): boolean =>
    hasRelation(catalog, table.schema.id, each) || table.constraints.some((constraint) => constraint.name === each);
  if (name) requireFreeRelationName(catalog, table.schema, name);
  const index: IndexDidget = {
    ...shape,
    id: transaction.newId(),
    type: 'index',
    subtype: 'values',
    name: name ?? generatedName(table.name, label === 'pkey' ? [] : distinct, label, isTaken),
    columnNames: distinct,
    parent: table.schema.id,
    owner: table.record.owner,
    table: table.id,
  };
  await transaction.put(index);
  return index;
}

function indexedColumn(table: Table, name: string): Column {
  const column = table.columns.find((each) => each.name === name);
  if (!column) throw new PgError('undefined_column', `column "${name}" does not exist`);
  return column;
}

/** Undefined for the type's own, which Postgres does not print. */
function operatorClassOf({ opclass }: IndexElem, { element, kind }: PgType): string | undefined {
  const name = names(opclass).at(-1);
  return name === `${element ? 'array' : kind === 'varchar' ? 'text' : kind}_ops` ? undefined : name;
}

function indexKey(element: IndexElem, table: Table, method: string, env: Environment): IndexKey {
  const { name, expr, ordering, nulls_ordering: nulls, opclass } = element;
  const descending = ordering === 'SORTBY_DESC';
  const nullsFirst = nulls === 'SORTBY_NULLS_FIRST' || (descending && nulls !== 'SORTBY_NULLS_LAST');
  if (method !== 'btree' && (descending || nullsFirst))
    throw new PgError('feature_not_supported', `access method "${method}" does not support ASC/DESC options`);
  const bound = expr && bindScalar(expr, env, { clause: 'index expressions', table });
  const { expression } = bound ?? {};
  const plain = expression?.kind === 'column' ? expression.slot.name : name;
  const column = plain === undefined ? undefined : indexedColumn(table, plain);
  const { type } = column ?? expression!;
  if (!column) requireImmutable(expression!, 'functions in index expression must be marked IMMUTABLE');
  if (!opclass) requireIndexable(type, method);
  const source = column ? { column: column.number } : { expression: storeExpression(bound!, env) };
  return {
    ...source,
    type: typeReference(type),
    descending,
    nullsFirst,
    operatorClass: operatorClassOf(element, type),
  };
}

function indexShape(statement: IndexStmt, table: Table, env: Environment): IndexShape {
  const { accessMethod: method = 'btree', unique, whereClause } = statement;
  if (!METHODS.has(method)) throw new PgError('undefined_object', `access method "${method}" does not exist`);
  if (unique && method !== 'btree')
    throw new PgError('feature_not_supported', `access method "${method}" does not support unique indexes`);
  const predicate = whereClause && bindScalar(whereClause, env, { clause: 'index predicates', table, to: T.bool });
  if (predicate) requireImmutable(predicate.expression, 'functions in index predicate must be marked IMMUTABLE');
  const include = nodesAs(statement.indexIncludingParams, 'IndexElem').map(({ name }) => {
    if (name === undefined) throw unsupported('an expression among the included columns');
    return indexedColumn(table, name).number;
  });
  return {
    method,
    keys: nodesAs(statement.indexParams, 'IndexElem').map((element) => indexKey(element, table, method, env)),
    include: include.length > 0 ? include : undefined,
    unique,
    nullsNotDistinct: statement.nulls_not_distinct,
    predicate: predicate && storeExpression(predicate, env),
  };
}

/** What a key gives to a generated name. */
function keyName({ name, expr }: IndexElem): string {
  const found = name ?? defaultColumnName(expr!);
  return found === '?column?' ? 'expr' : found;
}

export const createIndexHandler = definition<IndexStmt>(
  'CREATE INDEX',
  async (statement, context) => {
    const { env } = context;
    const { idxname: name, indexParams = [], indexIncludingParams = [] } = statement;
    if (statement.concurrent) refuseInTransaction('CREATE INDEX CONCURRENTLY', context);
    const record = relationToAlter(statement.relation!, env)!;
    if (record.type !== 'table') {
      throw new PgError('wrong_object_type', `cannot create index on relation "${record.name}"`, {
        detail: `This operation is not supported for ${kindName(record)}s.`,
      });
    }
    const table = currentTable(record.id, env);
    const shape = indexShape(statement, table, env);
    if (name && hasRelation(env.catalog, record.parent, name))
      return skipOrThrow(statement.if_not_exists, duplicateRelation(name), env);
    const columnNames = nodesAs([...indexParams, ...indexIncludingParams], 'IndexElem').map(keyName);
    const index = await createIndex(table, shape, { name, label: 'idx', columnNames }, env);
    await env.transaction.validate(currentTable(table.id, env), { index: index.id }, constraintCompiler(context));
  },
  ({ relation }, env) => isTemporaryRelation(relation, env),
);
