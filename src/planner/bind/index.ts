/**
 * The binder: from Postgres's syntax tree to a typed tree whose names are resolved and whose privileges are checked.
 */

import type { FuncCall, Node, TypeName } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver } from '../../catalog/name-resolver.js';
import type { Column, Table } from '../../didgets/catalog.js';
import type { Stage } from '../../didgets/change-set.js';
import type { StoredSql } from '../../didgets/records.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';
import { tooDeep } from '../parse/parse.js';
import { kindOf, nodeAs, nodesAs } from '../parse/syntax.js';
import { reference, select } from '../tree/build.js';
import type { Call, Expression, Slot } from '../tree/expression.js';
import type { Plan } from '../tree/plan.js';
import type { Query, StageSource, TableSource } from '../tree/query.js';
import { checkAccesses } from './access.js';
import { Binding, clientAuthor, storedAuthor, type ColumnOrigin } from './binding.js';
import { coerceArgument, coerceToColumn, unknownAsText } from './coercion.js';
import { bindWith } from './ctes.js';
import { bindExpression, bindSelectStatement, bindWrite } from './descend.js';
import { columnOf } from './from-item.js';
import { bindFunctionCall } from './functions.js';
import { resultColumns } from './inline.js';
import { newBinding } from './new-binding.js';
import { relationItem, tableSource } from './relations.js';
import { rootScope, type Scope } from './scope.js';
import { bindStoredExpression, bindStoredSelect, valueItem } from './stored.js';
import { typeOfName } from './type-names.js';
import { defaultValue } from './writes/assignments.js';
import { planChange } from './writes/changed-rows.js';
import { insertColumns, rowsOfQuery } from './writes/insert.js';
import { targetOf } from './writes/target.js';

export { RowsNeeded } from './query-functions.js';
export { canCoerce } from './coercion.js';
export { defaultColumnName } from './column-names.js';

/** An undefined one is to be inferred. */
type DeclaredTypes = readonly (PgType | undefined)[];

export interface BoundStatement extends Plan {
  readonly parameterTypes: readonly PgType[];
  /** By slot id: where a result column is read straight from. */
  readonly origins: ReadonlyMap<number, ColumnOrigin>;
  /** Set when the statement needs the write lock though it has no changes; names the cause. */
  readonly needsWriter?: string;
  readonly rowLocks: Binding['rowLocks'];
  /** Whether rows were read to bind it. */
  readonly readsRows: boolean;
}

/** Runs `work`, then checks what can only be checked at the end. */
function bind<Result>(binding: Binding, work: (scope: Scope) => Result, checked = true): Result {
  try {
    const result = work(rootScope(binding, clientAuthor(binding.env)));
    const open = binding.parameterTypes.indexOf(undefined);
    if (open >= 0)
      throw new PgError('indeterminate_datatype', `could not determine data type of parameter $${open + 1}`);
    if (checked) checkAccesses(binding.env.catalog, binding.accesses);
    return result;
  } catch (error) {
    throw error instanceof RangeError && /call stack/.test(error.message) ? tooDeep() : error;
  }
}

function finished(binding: Binding, command: Plan['command'], result: Query | undefined): BoundStatement {
  const { steps, changes, origins, needsWriter, rowLocks, readsRows, sharedCtes } = binding;
  const whole = result && { ...result, ctes: [...sharedCtes, ...result.ctes] };
  return {
    command,
    steps,
    changes,
    result: whole,
    origins,
    needsWriter,
    rowLocks,
    readsRows,
    parameterTypes: binding.parameterTypes as PgType[],
  };
}

/** SELECT, INSERT, UPDATE, DELETE or MERGE. */
export function bindStatement(node: Node, env: Environment, parameterTypes: DeclaredTypes = []): BoundStatement {
  return bindWhole(node, newBinding(env, parameterTypes));
}

/** The same for a statement that is only being saved, and needs no privileges yet. */
export function bindForDefinition(node: Node, env: Environment, parameterTypes: DeclaredTypes): BoundStatement {
  const binding = newBinding(env, parameterTypes);
  binding.willRun = false;
  return bindWhole(node, binding);
}

function bindWhole(node: Node, binding: Binding): BoundStatement {
  const query = nodeAs(node, 'SelectStmt');
  const result = bind(
    binding,
    (scope) => {
      if (!query) return bindWrite(node, scope, true);
      const writes = nodesAs(query.withClause?.ctes, 'CommonTableExpr').some(
        ({ ctequery }) => !('SelectStmt' in ctequery!),
      );
      if (!writes) return bindSelectStatement(query, scope);
      return bindSelectStatement({ ...query, withClause: undefined }, bindWith(query.withClause, scope, true).scope);
    },
    binding.willRun,
  );
  return finished(binding, kindOf(node).replace('Stmt', '').toUpperCase() as Plan['command'], result);
}

/** A query that does not write. With no `parameterTypes` it may have no parameters. A new view is not `checked`. */
export function bindQuery(
  node: Node,
  env: Environment,
  parameterTypes?: DeclaredTypes,
  checked = true,
): { query: Query; parameterTypes: readonly PgType[] } {
  const statement = nodeAs(node, 'SelectStmt');
  if (!statement) throw new PgError('feature_not_supported', 'only SELECT, VALUES or TABLE can stand here');
  const binding = newBinding(env, parameterTypes);
  binding.willRun = checked;
  const query = bind(binding, (scope) => bindSelectStatement(statement, scope), checked);
  return { query, parameterTypes: binding.parameterTypes as PgType[] };
}

export function bindCall(
  node: FuncCall,
  env: Environment,
  parameterTypes: DeclaredTypes,
): { call: Call; parameterTypes: readonly PgType[] } {
  const binding = newBinding(env, parameterTypes);
  const call = bind(
    binding,
    (scope) => bindFunctionCall(node, { ...scope, clause: 'CALL arguments', definition: true }, 'procedure') as Call,
  );
  return { call, parameterTypes: binding.parameterTypes as PgType[] };
}

/**
 * INSERT of rows that come from elsewhere, as COPY's do. As in COPY, they may fill an identity column.
 * `checked` is false when the caller has seen to privileges.
 */
export function bindInsertRows(
  table: Table,
  columns: readonly Pick<Column, 'name'>[],
  rows: Stage,
  env: Environment,
  checked: boolean,
): BoundStatement {
  const binding = newBinding(env);
  binding.willRun = checked;
  const work = (scope: Scope): void => {
    const query = selectStage(rows, binding);
    const target = targetOf(table, {}, 'INSERT', scope);
    const named = insertColumns(
      columns.map(({ name }) => ({ name })),
      query.columns.map(reference),
      target,
    );
    const { from, values } = rowsOfQuery(query, named, 'OVERRIDING_SYSTEM_VALUE', target, scope);
    planChange({ op: 'insert', rows: { from }, values }, undefined, target, scope, true);
  };
  bind(binding, work, checked);
  return finished(binding, 'INSERT', undefined);
}

function selectStage(stage: Stage, binding: Binding): Query {
  const source: StageSource = {
    kind: 'stage',
    alias: 'staged',
    stage,
    columns: stage.columns.map(({ name, type }) => binding.slot(name, type)),
  };
  return select(
    source.columns.map((slot) => binding.target(reference(slot))),
    { from: [source] },
  );
}

/** Checks privileges as `role` when one is given. Without, the result is only for printing or for its dependencies. */
export function bindStoredQuery(stored: StoredSql, env: Environment, role?: number): { query: Query } {
  const binding = newBinding(env);
  binding.willRun = role !== undefined;
  return {
    query: bind(
      binding,
      () => bindStoredSelect(stored, binding, storedAuthor(env, role ?? env.user.id)),
      role !== undefined,
    ),
  };
}

/** A query whose names are all qualified, with the privileges and user mappings of `role`. */
export function bindQueryAs(node: Node, env: Environment, role: number): Query {
  const binding = newBinding(env);
  const statement = nodeAs(node, 'SelectStmt')!;
  return bind(binding, () => bindSelectStatement(statement, rootScope(binding, storedAuthor(env, role))));
}

export interface ScalarOptions {
  /** As errors name the place: `DEFAULT expressions`, `check constraints`, `index expressions`. */
  readonly clause?: string;
  /** The table whose columns it may read. */
  readonly table?: Table;
  /** A trigger's condition reads the table as `old` and `new`. A policy may hold subqueries. */
  readonly of?: 'trigger' | 'policy';
  /** False when it is only to be printed or stored. */
  readonly willRun?: boolean;
  /** The type of VALUE, in a domain's check. */
  readonly value?: PgType;
  /** Converts the result as an assignment does. */
  readonly to?: PgType;
  /** The column that `to` belongs to, for errors. */
  readonly column?: string;
  readonly parameterTypes?: readonly PgType[];
}

/** An expression outside any query. */
export interface BoundScalar {
  readonly expression: Expression;
  /** Holds the slots of the table's columns. */
  readonly source?: TableSource;
  /** In a trigger's condition `source` is `new`, and this is `old`. */
  readonly old?: TableSource;
  readonly of?: ScalarOptions['of'];
  readonly value?: Slot;
}

function scalar(env: Environment, options: ScalarOptions, read: (scope: Scope) => Expression): BoundScalar {
  const { clause = 'this expression', table, to, column } = options;
  const binding = newBinding(env, options.parameterTypes);
  binding.willRun = options.willRun ?? true;
  const isTrigger = options.of === 'trigger';
  const source = table && tableSource(table, isTrigger ? 'new' : table.name, binding);
  const old = isTrigger ? tableSource(table!, 'old', binding) : undefined;
  const value = options.value && binding.slot('value', options.value);
  const expression = bind(
    binding,
    (root) => {
      const items = [
        ...[source, old].flatMap((each) =>
          each
            ? relationItem(
                each.relation,
                each.columns.map(columnOf),
                { alias: isTrigger ? { aliasname: each.alias } : undefined },
                root,
              )
            : [],
        ),
        ...(value ? [valueItem(reference(value))] : []),
      ];
      const scope = { ...root, items, clause, definition: options.of !== 'policy' };
      const given = read(scope);
      if (!to) return unknownAsText(given, scope);
      if (column === undefined && to.oid === T.bool.oid)
        return coerceArgument(given, to, /^check/i.test(clause) ? 'CHECK' : 'WHERE', scope);
      return coerceToColumn(
        given,
        { name: column ?? '?column?', type: to },
        scope,
        /^default/i.test(clause) ? 'default expression' : 'expression',
      );
    },
    binding.willRun,
  );
  return { expression, source, old, of: options.of, value };
}

export function bindScalar(node: Node, env: Environment, options: ScalarOptions = {}): BoundScalar {
  return scalar(env, options, (scope) => bindExpression(node, scope));
}

export function bindStoredScalar(stored: StoredSql, env: Environment, options: ScalarOptions = {}): BoundScalar {
  return scalar(env, options, (scope) => bindStoredExpression(stored, scope, scope.items, options.of !== 'policy'));
}

/** A column's default, identity or NULL. */
/** Binds what `make` builds over the columns of one row of a table. */
export function bindOverRow(
  table: Table,
  env: Environment,
  make: (row: readonly Expression[], scope: Scope) => Expression,
): BoundScalar {
  return scalar(env, { table }, (scope) =>
    make(
      scope.items[0].columns.map(({ expression }) => expression),
      scope,
    ),
  );
}

export function bindDefault(column: Column, env: Environment): BoundScalar {
  return scalar(env, {}, (scope) => defaultValue(column, scope));
}

/** The assignment of a value of one type, which `value` stands for, to another. */
export function bindAssignment(from: PgType, to: PgType, env: Environment): BoundScalar {
  return scalar(env, { value: from, to, column: 'value' }, (scope) => scope.items[0].columns[0].expression);
}

export function resolveTypeName(typeName: TypeName, env: Environment): PgType {
  return typeOfName(typeName, new NameResolver(env));
}

/** Refuses a SQL function's last statement if its columns cannot be given as `returns`. */
export function checkSqlResult(columns: readonly Field[], name: string, returns: PgType, env: Environment): void {
  const binding = newBinding(env);
  const given = columns.map((column) => reference(binding.slot(column.name, column.type)));
  resultColumns(given, name, returns, rootScope(binding, clientAuthor(env)));
}
