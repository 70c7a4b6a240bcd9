import type { Constraint as ConstraintNode, Node, TableLikeClause } from '@pgsql/types';
import { columnName } from '../../../catalog/contents.js';
import type { Environment } from '../../../catalog/environment.js';
import { NameResolver, relationName } from '../../../catalog/name-resolver.js';
import type { Column, Relation } from '../../../didgets/catalog.js';
import { requirePrivilege } from '../../../didgets/privileges.js';
import { columnType } from '../../../didgets/record-types.js';
import type { Constraint, IndexDidget, StoredSql } from '../../../didgets/records.js';
import { bindStoredScalar } from '../../../planner/bind/index.js';
import { parseExpression } from '../../../planner/parse/parse.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { PgError } from '../../../types/pg-error.js';
import type { DeclaredColumn } from './columns.js';
import type { DeclaredConstraint } from './constraints.js';
import { currentTable, requireColumn } from './edit.js';
import { parsedExclusion } from './exclusion.js';
import { createIndex } from './indexes.js';
import { findSavedDefinition, savedShape } from './saved-definitions.js';

/** The bits that the parser sets for INCLUDING. */
const INCLUDING = { comments: 1, constraints: 4, defaults: 8, generated: 16, identity: 32, indexes: 64 };
type Includes = (what: keyof typeof INCLUDING) => boolean;

export interface Likeness {
  readonly columns: readonly DeclaredColumn[];
  readonly constraints: readonly DeclaredConstraint[];
  /** Makes the indexes that serve no key. */
  readonly addIndexes?: (table: number) => Promise<void>;
}

function identityOf({ identity }: Column, { catalog }: Environment): ConstraintNode | undefined {
  if (!identity) return undefined;
  const sequence = catalog.get(identity.sequence);
  const { start, increment, min, max, cache, cycle } =
    sequence?.type === 'sequence' ? sequence : ({} as Record<string, undefined>);
  const options = Object.entries({ start, increment, minvalue: min, maxvalue: max, cache, cycle })
    .filter(([, value]) => value !== undefined)
    .map(([defname, value]): Node => ({ DefElem: { defname, arg: { String: { sval: String(value) } } } }));
  return { generated_when: identity.always ? 'a' : 'd', options };
}

export function copiedColumn(column: Column, includes: Includes, env: Environment): DeclaredColumn {
  const { name, type, notNull, comment, generated, default: given } = column;
  return {
    name,
    type,
    notNull,
    comment: includes('comments') ? comment : undefined,
    default: given && includes('defaults') ? parseExpression(given.sql) : undefined,
    generated: generated && includes('generated') ? parseExpression(generated.sql) : undefined,
    identity: includes('identity') ? identityOf(column, env) : undefined,
    constraints: [],
  };
}

export function copiedConstraint(constraint: Constraint, source: Relation, includes: Includes): DeclaredConstraint[] {
  const comment = includes('comments') ? constraint.comment : undefined;
  if (constraint.kind === 'check' && includes('constraints'))
    return [
      {
        contype: 'CONSTR_CHECK',
        conname: constraint.name,
        raw_expr: parseExpression(constraint.expression.sql),
        comment,
      },
    ];
  if (!('index' in constraint) || !includes('indexes')) return [];
  const index = source.indexes.find(({ id }) => id === constraint.index);
  const list = (numbers?: readonly number[]): Node[] | undefined =>
    numbers?.map((number) => ({ String: { sval: columnName(source, number) } }));
  return [
    {
      contype: constraint.kind === 'primary' ? 'CONSTR_PRIMARY' : 'CONSTR_UNIQUE',
      keys: list(constraint.columns),
      including: list(index?.include),
      columnNames: index?.columnNames,
      nulls_not_distinct: index?.nullsNotDistinct,
      deferrable: constraint.deferrable,
      initdeferred: constraint.initiallyDeferred,
      comment,
    },
  ];
}

export async function copyIndex(
  index: IndexDidget,
  source: Relation,
  id: number,
  includes: Includes,
  env: Environment,
): Promise<void> {
  const table = currentTable(id, env);
  const renumbered = (number: number): number => requireColumn(table, columnName(source, number)).number;
  const rebound = (stored?: StoredSql): StoredSql | undefined =>
    stored && storeExpression(bindStoredScalar(stored, env, { table }), env);
  const { method, unique, nullsNotDistinct, options, keys, include, predicate, comment } = index;
  const shape = {
    ...{ method, unique, nullsNotDistinct, options },
    keys: keys.map((key) => ({
      ...key,
      column: key.column && renumbered(key.column),
      expression: rebound(key.expression),
    })),
    include: include?.map(renumbered),
    predicate: rebound(predicate),
    comment: includes('comments') ? comment : undefined,
  };
  const columnNames = index.columnNames ?? keys.map(({ column }) => (column ? columnName(source, column) : 'expr'));
  await createIndex(table, shape, { label: 'idx', columnNames }, env);
}

/** What LIKE takes from a relation or a saved definition. */
export function likeness({ relation: range, options = 0 }: TableLikeClause, env: Environment): Likeness {
  const includes: Includes = (what) => (options & INCLUDING[what]) !== 0;
  const name = relationName(range!);
  const resolver = new NameResolver(env);
  const saved = resolver.findRelation(name) ? undefined : findSavedDefinition(name, env);
  const found = saved
    ? ({ kind: 'saved', relation: savedShape(saved, env.catalog) } as const)
    : resolver.requireRelation(name);
  if (found.kind === 'system')
    return {
      columns: found.relation.columns.map(({ name, type }) => ({ name, type, constraints: [] })),
      constraints: [],
    };
  if (found.kind === 'composite') {
    const columns = found.record.attributes.map(({ name, type }) => ({
      name,
      type: columnType(env.catalog, type),
      constraints: [],
    }));
    return { columns, constraints: [] };
  }
  if (found.kind === 'index' || found.kind === 'sequence')
    throw new PgError('wrong_object_type', `relation "${name.name}" is invalid in LIKE clause`, {
      location: name.location,
    });
  const source = found.relation;
  if (!saved) requirePrivilege(env.catalog, env.user.id, source.record, 'SELECT');
  const plain = source.indexes.filter(
    ({ id }) => !source.constraints.some((each) => 'index' in each && each.index === id),
  );
  return {
    columns: source.columns.map((column) => copiedColumn(column, includes, env)),
    constraints: source.constraints.flatMap((constraint) =>
      constraint.kind === 'exclusion' && includes('indexes')
        ? parsedExclusion(constraint, source, env)
        : copiedConstraint(constraint, source, includes),
    ),
    async addIndexes(table) {
      for (const index of includes('indexes') ? plain : []) await copyIndex(index, source, table, includes, env);
    },
  };
}
