import type { Relation } from '../didgets/catalog.js';
import { isPartitioned } from '../didgets/partitions.js';
import { columnType } from '../didgets/record-types.js';
import type {
  ForeignKeyConstraint,
  IndexDidget,
  IndexKey,
  KeyConstraint,
  Options,
  StoredSql,
} from '../didgets/records.js';
import { quoteIdentifier, quoteLiteral } from '../types/identifiers.js';
import { collationOid, collationSql } from './collations.js';
import { columnName, type OwnedConstraint } from './contents.js';
import type { Environment } from './environment.js';
import { ObjectNamer, qualified } from './object-namer.js';
import { operatorClassOf } from './operator-classes.js';

/** The start of an expression that needs no parentheses of its own in an index. */
const CALL = /^([\w$]+|"(?:[^"]|"")+")\(/;

export function expressionOf(env: Environment, relation: number, { sql }: StoredSql, pretty = false): string {
  return env.planner.expressionText(env, { sql, relation }, pretty);
}

export function directionSql({ descending, nullsFirst }: Pick<IndexKey, 'descending' | 'nullsFirst'>): string {
  if (descending) return nullsFirst === false ? ' DESC NULLS LAST' : ' DESC';
  return nullsFirst ? ' NULLS FIRST' : '';
}

function columnList(relation: Relation, numbers: readonly number[]): string {
  return `(${numbers.map((number) => quoteIdentifier(columnName(relation, number))).join(', ')})`;
}

/** The name of the function that an index key calls, when that is all it is. */
export function calledName({ sql }: StoredSql): string | undefined {
  return sql.endsWith(')') ? CALL.exec(sql)?.[1] : undefined;
}

/** The keys and then the included columns, each as it is written in CREATE INDEX but with no direction. */
export function indexColumns(env: Environment, index: IndexDidget, pretty: boolean): string[] {
  const table = env.catalog.relation(index.table)!;
  const keys: Partial<IndexKey>[] = [...index.keys, ...(index.include ?? []).map((column) => ({ column }))];
  return keys.map(({ column, expression }) => {
    if (!expression) return quoteIdentifier(columnName(table, column!));
    const text = expressionOf(env, table.id, expression, pretty);
    return calledName(expression) ? text : `(${text})`;
  });
}

function optionsSql(options: Options): string {
  const value = (text: string): string => (quoteIdentifier(text) === text ? text : quoteLiteral(text));
  return `(${Object.entries(options)
    .map(([name, text]) => `${quoteIdentifier(name)}=${value(text)}`)
    .join(', ')})`;
}

function operatorClassSql(env: Environment, key: IndexKey, method: string): string | undefined {
  const { operatorClass, operatorClassOptions: options } = key;
  if (operatorClass === undefined && !options) return undefined;
  const found = operatorClassOf(env, operatorClass, columnType(env.catalog, key.type), method);
  const name = {
    schema: env.catalog.get(found?.schema ?? 0)?.name ?? 'pg_catalog',
    name: operatorClass ?? found!.name,
  };
  const sql = new ObjectNamer(env).isSchemaVisible(name.schema) ? quoteIdentifier(name.name) : qualified(name);
  return options ? `${sql} ${optionsSql(options)}` : sql;
}

function keyCollationSql(env: Environment, { collated, type }: IndexKey): string | undefined {
  return collated ? `COLLATE ${collationSql(env, collationOid(columnType(env.catalog, type)))}` : undefined;
}

/** From USING to the storage parameters. */
function indexClauses(env: Environment, index: IndexDidget, pretty: boolean): (string | false | undefined)[] {
  const columns = indexColumns(env, index, pretty);
  const keys = index.keys.map((key, at) => {
    const parts = [columns[at], keyCollationSql(env, key), operatorClassSql(env, key, index.method)];
    return `${parts.filter(Boolean).join(' ')}${directionSql(key)}${key.excludedBy ? ` WITH ${key.excludedBy}` : ''}`;
  });
  const included = columns.slice(keys.length);
  return [
    `USING ${index.method} (${keys.join(', ')})`,
    included.length > 0 && `INCLUDE (${included.join(', ')})`,
    index.nullsNotDistinct && 'NULLS NOT DISTINCT',
    index.options && `WITH ${optionsSql(index.options)}`,
  ];
}

export function indexDefinition(env: Environment, index: IndexDidget, pretty: boolean): string {
  const table = new ObjectNamer(env, pretty ? 'when needed' : 'always').relation(index.table);
  const only = isPartitioned(env.catalog.relation(index.table)!) ? 'ONLY ' : '';
  const keys = index.keys.map((key) => ({ ...key, excludedBy: undefined }));
  return [
    `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${quoteIdentifier(index.name)} ON ${only}${table}`,
    ...indexClauses(env, { ...index, keys }, pretty),
    index.predicate && `WHERE ${expressionOf(env, index.table, index.predicate, pretty)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function exclusionClauses(env: Environment, index: IndexDidget, pretty: boolean): (string | false | undefined)[] {
  const predicate = index.predicate && `WHERE (${expressionOf(env, index.table, index.predicate, pretty)})`;
  return ['EXCLUDE', ...indexClauses(env, index, pretty), predicate];
}

function keyClauses(
  env: Environment,
  table: Relation,
  key: KeyConstraint,
  pretty: boolean,
): (string | false | undefined)[] {
  const index = env.catalog.require(key.index, 'index');
  if (key.kind === 'exclusion') return exclusionClauses(env, index, pretty);
  const { nullsNotDistinct, include = [] } = index;
  return [
    key.kind === 'primary' ? 'PRIMARY KEY' : 'UNIQUE',
    nullsNotDistinct && 'NULLS NOT DISTINCT',
    columnList(table, key.columns),
    include.length > 0 && `INCLUDE ${columnList(table, include)}`,
  ];
}

function foreignKeyClauses(
  env: Environment,
  table: Relation,
  key: ForeignKeyConstraint,
): (string | false | undefined)[] {
  const target = env.catalog.relation(key.references.table)!;
  return [
    `FOREIGN KEY ${columnList(table, key.columns)}`,
    `REFERENCES ${new ObjectNamer(env).relation(target.id)}${columnList(target, key.references.columns)}`,
    key.matchFull && 'MATCH FULL',
    key.onUpdate !== 'no action' && `ON UPDATE ${key.onUpdate.toUpperCase()}`,
    key.onDelete !== 'no action' && `ON DELETE ${key.onDelete.toUpperCase()}`,
    key.onDeleteColumns && columnList(table, key.onDeleteColumns),
  ];
}

export function constraintDefinition(env: Environment, owned: OwnedConstraint, pretty: boolean): string {
  const { constraint, relation, domain } = owned;
  const scope = { relation: relation?.id, domain: domain?.id };
  const clauses =
    constraint.kind === 'check'
      ? [`CHECK (${env.planner.expressionText(env, { sql: constraint.expression.sql, ...scope }, pretty)})`]
      : constraint.kind === 'foreign'
        ? foreignKeyClauses(env, relation!, constraint)
        : keyClauses(env, relation!, constraint, pretty);
  return [
    ...clauses,
    constraint.deferrable && 'DEFERRABLE',
    constraint.initiallyDeferred && 'INITIALLY DEFERRED',
    constraint.notValid && 'NOT VALID',
  ]
    .filter(Boolean)
    .join(' ');
}
