import type { Catalog, Relation } from '../../didgets/catalog.js';
import { isIndexComplete } from '../../didgets/partitions.js';
import { columnType } from '../../didgets/record-types.js';
import type { Constraint, ForeignKeyConstraint, IndexDidget, IndexKey } from '../../didgets/records.js';
import { collationOid } from '../collations.js';
import { contentsOf, type OwnedConstraint } from '../contents.js';
import type { Environment } from '../environment.js';
import { operatorClassOf } from '../operator-classes.js';
import { nodeTree } from '../planner-services.js';
import { listedOperators, type ListedRoutine } from '../routines.js';
import { fromRecords, type NamedRow, type RowSources } from '../row-source.js';
import { comparedAs } from '../type-facts.js';

const ACTIONS = { 'no action': 'a', restrict: 'r', cascade: 'c', 'set null': 'n', 'set default': 'd' };
const DESCENDING = 1;
const NULLS_FIRST = 2;

/** The columns of its own table that a constraint uses. */
export function constraintColumns(constraint: Constraint, table: number): readonly number[] {
  if (constraint.kind !== 'check') return constraint.columns;
  return constraint.expression.dependencies.flatMap(({ id, column }) => (id === table && column ? [column] : []));
}

function foreignKeyFields(env: Environment, table: Relation, key: ForeignKeyConstraint): NamedRow {
  const typesOf = ({ columns }: Relation, numbers: readonly number[]): number[] =>
    numbers.map((number) => comparedAs(columns.find((column) => column.number === number)!.type).oid);
  const own = typesOf(table, key.columns);
  const target = typesOf(env.catalog.relation(key.references.table)!, key.references.columns);
  const equalities = (left: number[], right: number[]) => (): number[] => {
    const all = [...listedOperators(env).values()].filter(({ name }) => name === '=');
    const find = (a: number, b: number): number | undefined =>
      all.find(({ args }) => args[0].oid === a && args[1].oid === b)?.oid;
    return left.map((type, at) => find(type, right[at]) ?? find(type, type) ?? 0);
  };
  return {
    conindid: key.references.index,
    confrelid: key.references.table,
    confkey: key.references.columns,
    confupdtype: ACTIONS[key.onUpdate],
    confdeltype: ACTIONS[key.onDelete],
    confdelsetcols: key.onDeleteColumns,
    confmatchtype: key.matchFull ? 'f' : 's',
    conpfeqop: equalities(target, own),
    conppeqop: equalities(target, target),
    conffeqop: equalities(own, own),
  };
}

function exclusionFields(env: Environment, { id, keys }: IndexDidget): NamedRow {
  const operatorOid = ({ type, excludedBy }: IndexKey): number => {
    const { oid } = comparedAs(columnType(env.catalog, type));
    const fits = ({ name, args }: ListedRoutine): boolean =>
      name === excludedBy && args.every((arg) => arg.oid === oid);
    return [...listedOperators(env).values()].find(fits)?.oid ?? 0;
  };
  return { conindid: id, conkey: keys.map(({ column }) => column ?? 0), conexclop: () => keys.map(operatorOid) };
}

function constraintRow(env: Environment, { constraint, relation, domain }: OwnedConstraint): NamedRow {
  const { catalog } = env;
  const columns = relation ? constraintColumns(constraint, relation.id) : [];
  const row = {
    oid: constraint.id,
    xmin: (domain ?? catalog.get(relation.record.definition))?.version,
    conname: constraint.name,
    connamespace: (domain ?? relation.record).parent,
    contype: constraint.kind === 'exclusion' ? 'x' : constraint.kind[0],
    condeferrable: constraint.deferrable,
    condeferred: constraint.initiallyDeferred,
    convalidated: !constraint.notValid,
    conrelid: relation?.id,
    contypid: domain?.id,
    confupdtype: ' ',
    confdeltype: ' ',
    confmatchtype: ' ',
    conislocal: !constraint.inheritedFrom,
    coninhcount: constraint.inheritedFrom ? 1 : 0,
    conparentid: constraint.kind === 'check' ? 0 : constraint.inheritedFrom,
    connoinherit: constraint.kind !== 'check',
    conkey: columns.length > 0 ? columns : null,
  };
  if (constraint.kind === 'foreign') return { ...row, ...foreignKeyFields(env, relation!, constraint) };
  if (constraint.kind === 'exclusion')
    return { ...row, ...exclusionFields(env, catalog.require(constraint.index, 'index')) };
  if (constraint.kind !== 'check') return { ...row, conindid: constraint.index };
  return { ...row, conbin: nodeTree([{ sql: constraint.expression.sql, relation: relation?.id, domain: domain?.id }]) };
}

/** The primary key or unique constraint that an index enforces. */
export function constraintOfIndex(catalog: Catalog, index: IndexDidget): Constraint | undefined {
  return catalog.relation(index.table)!.constraints.find((key) => 'index' in key && key.index === index.id);
}

function indexRow(env: Environment, index: IndexDidget): NamedRow {
  const { catalog } = env;
  const { keys, include = [], table: relation, predicate } = index;
  const constraint = constraintOfIndex(catalog, index);
  const types = keys.map((key) => columnType(catalog, key.type));
  return {
    xmin: index.version,
    indexrelid: index.id,
    indrelid: relation,
    indnatts: keys.length + include.length,
    indnkeyatts: keys.length,
    indisunique: index.unique,
    indnullsnotdistinct: index.nullsNotDistinct,
    indisprimary: constraint?.kind === 'primary',
    indisexclusion: constraint?.kind === 'exclusion',
    indisreplident: catalog.require(relation, 'table').replicaIdentity === index.id,
    indimmediate: !constraint?.deferrable,
    indisvalid: isIndexComplete(index, catalog),
    indisready: true,
    indislive: true,
    indkey: [...keys.map((key) => key.column ?? 0), ...include],
    indcollation: () => types.map(collationOid),
    indclass: () => keys.map((key, at) => operatorClassOf(env, key.operatorClass, types[at], index.method)?.oid ?? 0),
    indoption: keys.map(
      (key) => (key.descending ? DESCENDING : 0) + ((key.nullsFirst ?? key.descending) ? NULLS_FIRST : 0),
    ),
    indexprs: nodeTree(keys.flatMap(({ expression }) => (expression ? [{ sql: expression.sql, relation }] : []))),
    indpred: predicate && nodeTree([{ sql: predicate.sql, relation }]),
  };
}

export const CONSTRAINT_SOURCES: RowSources = {
  pg_constraint: fromRecords((env) =>
    [...contentsOf(env).constraints.values()].map((owned) => constraintRow(env, owned)),
  ),
  pg_index: fromRecords((env) => contentsOf(env).indexes.map((index) => indexRow(env, index))),
};
