import type { IndexStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { Table } from '../../../didgets/catalog.js';
import { kindName } from '../../../didgets/privileges.js';
import type { IndexDidget } from '../../../didgets/records.js';
import { constraintCompiler } from '../../../executor/index.js';
import { bindScalar } from '../../../planner/bind/index.js';
import { nodesAs } from '../../../planner/parse/syntax.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { T } from '../../../types/builtin-types.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { definition, refuseInTransaction, skipOrThrow } from '../definition.js';
import { requireImmutable } from '../expressions.js';
import { isTemporaryRelation, relationToAlter } from '../objects/lookup.js';
import { duplicateRelation, generatedName, hasRelation, requireFreeRelationName } from '../objects/names.js';
import { relationOptions } from '../options.js';
import { currentTable } from './edit.js';
import { indexedColumn, indexKey, keyName, requireKnownParameters } from './index-keys.js';

/** The access methods, with their storage parameters. */
const METHODS = new Map([
  ['btree', ['fillfactor', 'deduplicate_items', 'vacuum_cleanup_index_scale_factor']],
  ['hash', ['fillfactor']],
  ['gin', ['fastupdate', 'gin_pending_list_limit']],
  ['gist', ['fillfactor', 'buffering']],
  ['spgist', ['fillfactor']],
  ['brin', ['pages_per_range', 'autosummarize']],
]);
const MAX_KEYS = 32;

export type IndexShape = Pick<
  IndexDidget,
  'method' | 'keys' | 'include' | 'unique' | 'nullsNotDistinct' | 'predicate' | 'options' | 'comment'
>;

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

function requireCapable({
  accessMethod: method = 'btree',
  unique,
  indexParams = [],
  indexIncludingParams = [],
}: IndexStmt): void {
  if (!METHODS.has(method)) throw new PgError('undefined_object', `access method "${method}" does not exist`);
  const lacking =
    (unique && method !== 'btree' && 'unique indexes') ||
    (indexIncludingParams.length > 0 && !/^(btree|gist|spgist)$/.test(method) && 'included columns') ||
    (indexParams.length > 1 && /^(hash|spgist)$/.test(method) && 'multicolumn indexes');
  if (lacking) throw new PgError('feature_not_supported', `access method "${method}" does not support ${lacking}`);
}

export function indexShape(statement: IndexStmt, table: Table, env: Environment): IndexShape {
  const { accessMethod: method = 'btree', unique, whereClause } = statement;
  requireCapable(statement);
  const options = relationOptions(statement.options);
  requireKnownParameters(options, METHODS.get(method)!);
  const predicate = whereClause && bindScalar(whereClause, env, { clause: 'index predicates', table, to: T.bool });
  if (predicate) requireImmutable(predicate.expression, 'functions in index predicate must be marked IMMUTABLE');
  const include = nodesAs(statement.indexIncludingParams, 'IndexElem').map(({ name }) => {
    if (name === undefined) throw unsupported('an expression among the included columns');
    return indexedColumn(table, name).number;
  });
  return {
    method,
    options,
    keys: nodesAs(statement.indexParams, 'IndexElem').map((element) => indexKey(element, table, method, env)),
    include: include.length > 0 ? include : undefined,
    unique,
    nullsNotDistinct: statement.nulls_not_distinct,
    predicate: predicate && storeExpression(predicate, env),
  };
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
