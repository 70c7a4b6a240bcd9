import type { Relation } from '../didgets/catalog.js';
import type { ForeignKeyConstraint, IndexDidget, IndexKey, KeyConstraint, StoredSql } from '../didgets/records.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { columnName, type OwnedConstraint } from './contents.js';
import type { Environment } from './environment.js';
import { ObjectNamer } from './object-namer.js';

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

export function indexDefinition(env: Environment, index: IndexDidget, pretty: boolean): string {
  const table = new ObjectNamer(env, pretty ? 'when needed' : 'always').relation(index.table);
  const columns = indexColumns(env, index, pretty);
  const keys = index.keys.map(
    (key, at) =>
      `${columns[at]}${key.operatorClass ? ` ${quoteIdentifier(key.operatorClass)}` : ''}${directionSql(key)}`,
  );
  const included = columns.slice(keys.length);
  return [
    `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${quoteIdentifier(index.name)}`,
    `ON ${table} USING ${index.method} (${keys.join(', ')})`,
    included.length > 0 && `INCLUDE (${included.join(', ')})`,
    index.nullsNotDistinct && 'NULLS NOT DISTINCT',
    index.predicate && `WHERE ${expressionOf(env, index.table, index.predicate, pretty)}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function keyClauses(env: Environment, table: Relation, key: KeyConstraint): (string | false | undefined)[] {
  const { nullsNotDistinct, include = [] } = env.catalog.require(key.index, 'index');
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
        : keyClauses(env, relation!, constraint);
  return [
    ...clauses,
    constraint.deferrable && 'DEFERRABLE',
    constraint.initiallyDeferred && 'INITIALLY DEFERRED',
    constraint.notValid && 'NOT VALID',
  ]
    .filter(Boolean)
    .join(' ');
}
