/** Puts the body of a SQL function in the place of its call, when that body is one query that only reads. */

import { withSearchPath } from '../../catalog/environment.js';
import { computed, runsInExecutor } from '../../functions/registry/implementation.js';
import type { Routine } from '../../functions/registry/routine.js';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { VariableUse } from '../parse/embedded-sql.js';
import { sqlFunctionBody } from '../parse/sql-function-body.js';
import { nodeAs } from '../parse/syntax.js';
import { allOf, constant, is, not, reference, select } from '../tree/build.js';
import type { Call, Expression } from '../tree/expression.js';
import type { FunctionSource, Query, Select, SubquerySource } from '../tree/query.js';
import { slotsRead, substitute } from '../tree/slots.js';
import { findExpression, isVolatileCall, transformer } from '../tree/traverse.js';
import { Binding, clientAuthor } from './binding.js';
import { tryCoerce } from './coercion.js';
import { bindSelectStatement } from './descend.js';
import { project } from './projection.js';
import { rootScope, type Scope } from './scope.js';

/** The result of a function's last query, as the columns that the function is declared to give. */
export function resultColumns(columns: readonly Expression[], name: string, type: PgType, scope: Scope): Expression[] {
  const mismatch = (detail: string): PgError =>
    new PgError(
      'invalid_function_definition',
      `return type mismatch in function declared to return ${type.displayName}`,
      {
        detail,
        where: `SQL function "${name}"`,
      },
    );
  const wanted = type.kind === 'record' ? type.fields?.map((field) => field.type) : [type];
  if (columns.length === 0)
    throw mismatch("Function's final statement must be SELECT or INSERT/UPDATE/DELETE RETURNING.");
  if (!wanted) return [...columns];
  if (type.kind === 'record' && columns.length === 1 && columns[0].type.kind === 'record') {
    const whole = tryCoerce(columns[0], type, 'assignment', scope);
    if (whole) return wanted.map((field, index) => ({ kind: 'field', type: field, operand: whole, index }));
  }
  if (columns.length !== wanted.length) {
    if (type.kind !== 'record') throw mismatch('Final statement must return exactly one column.');
    throw mismatch(`Final statement returns too ${columns.length > wanted.length ? 'many' : 'few'} columns.`);
  }
  return columns.map((column, at) => {
    const converted = tryCoerce(column, wanted[at], 'assignment', scope);
    if (converted) return converted;
    if (type.kind !== 'record') throw mismatch(`Actual return type is ${column.type.displayName}.`);
    throw mismatch(
      `Final statement returns ${column.type.displayName} instead of ${wanted[at].displayName} at column ${at + 1}.`,
    );
  });
}

/** What one use of a variable stands for. A field that the argument lacks is no variable, which void says. */
export function argumentFor({ index, field }: VariableUse, args: readonly Expression[]): Expression {
  const operand = args[index];
  if (field === undefined) return operand;
  const at = operand.type.fields?.findIndex(({ name }) => name === field) ?? -1;
  return at < 0 ? constant(null, T.void) : { kind: 'field', type: operand.type.fields![at].type, operand, index: at };
}

function hasCall(query: Query, test: (routine: Routine) => boolean): boolean {
  let found = false;
  transformer({ expression: (node) => void (found ||= node.kind === 'call' && test(node.routine)) }).query(query);
  return found;
}

/** Undefined when the function must be called instead. Errors in its body then come when it is, as in Postgres. */
function bindBody(call: Call, args: readonly Expression[], scope: Scope): Select | undefined {
  const { binding, author } = scope;
  const record = call.routine.record!;
  if (author.views.includes(record.id) || call.type.oid === T.void.oid) return undefined;
  if (call.type.kind === 'record' && !call.type.fields) return undefined;
  const accesses = binding.accesses.length;
  try {
    const [statement, ...others] = sqlFunctionBody(record);
    const node = nodeAs(statement?.node, 'SelectStmt');
    if (!node || others.length > 0 || node.lockingClause) return undefined;
    const own = clientAuthor(record.atomic ? withSearchPath(binding.env, record.atomic.searchPath) : binding.env);
    const views = [...author.views, record.id];
    const inner = rootScope(binding, { ...own, views, arguments: statement.uses.map((use) => argumentFor(use, args)) });
    const query = bindSelectStatement(node, inner);
    const converted = project(query, binding, (columns) => resultColumns(columns, record.name, call.type, inner));
    if (!hasCall(converted, runsInExecutor)) return converted;
  } catch (error) {
    if (!(error instanceof PgError)) throw error;
  }
  binding.accesses.length = accesses;
  return undefined;
}

/** The expressions of a query that has no clause but its select list. */
export function bareExpressions(query: Query): Expression[] | undefined {
  if (query.kind !== 'select') return undefined;
  const { from, where, grouping, having, distinct, limit, offset, ctes, targets } = query;
  if (from.length + ctes.length > 0 || where || grouping || having || distinct || limit || offset) return undefined;
  const spansRows = (node: Expression): boolean =>
    node.kind === 'window' || (node.kind === 'call' && node.routine.returnsSet);
  return targets.some(({ expression }) => findExpression(expression, spansRows))
    ? undefined
    : targets.map(({ expression }) => expression);
}

function allPresent(args: readonly Expression[]): Expression {
  const isPresent = (arg: Expression): Expression =>
    arg.type.kind === 'record'
      ? not(is({ kind: 'cast', type: T.text, operand: arg, explicit: true }, 'null'))
      : is(arg, 'null', true);
  return allOf(args.map(isPresent));
}

export function inlineExpression(call: Call, scope: Scope): Call | undefined {
  const { binding } = scope;
  const { routine, args, type } = call;
  const parameters = args.map((arg) => binding.slot('argument', arg.type));
  const query = bindBody(call, parameters.map(reference), scope);
  if (!query) return undefined;

  const columns = query.targets.map(({ expression }) => expression);
  const value: Expression = type.kind === 'record' ? { kind: 'row', type, args: columns } : columns[0];
  const source = query.from[0] as SubquerySource;
  const bare = bareExpressions(source.query);
  const isVolatile = hasCall(query, ({ volatility }) => volatility === 'volatile');
  let body: Expression;
  if (bare && !(isVolatile && columns.length > source.columns.length)) {
    body = substitute(value, new Map(source.columns.map(({ id }, at) => [id, bare[at]])));
  } else if (isVolatile) {
    // The engine runs a subquery once for each distinct argument, not once for each call.
    return undefined;
  } else {
    const first = { ...source, query: firstRow(source.query, binding) };
    body = { kind: 'scalar', type, query: select([binding.target(value)], { from: [first] }) };
  }
  const hasSubquery = findExpression(body, (node) => 'query' in node);
  if (hasSubquery && args.some((arg) => findExpression(arg, isVolatileCall, true))) return undefined;
  if (routine.strict && args.length > 0) {
    const branches = [{ condition: allPresent(parameters.map(reference)), result: body }];
    body = { kind: 'case', type, branches, otherwise: constant(null, type) };
  }
  return { ...call, inline: { parameters, body }, routine: { ...routine, implementation: computed({}) } };
}

function firstRow(query: Query, binding: Binding): Query {
  const limit = constant(1n, T.int8);
  if (query.kind === 'select' && query.grouping?.keys.length === 0 && !query.limit) return query;
  return query.limit ? { ...project(query, binding, (columns) => columns), limit } : { ...query, limit };
}

/** A function in FROM as a subquery, if it can be inlined. */
export function inlineSource(source: FunctionSource, scope: Scope): SubquerySource | undefined {
  const [call, ...others] = source.calls;
  if (call.kind !== 'call' || others.length > 0 || source.ordinality || !scope.binding.willRun) return undefined;
  const { record, strict } = call.routine;
  if (record?.language !== 'sql' || !record.returnsSet || record.securityDefiner || record.settings) return undefined;
  if (call.args.some((arg) => findExpression(arg, (node) => isVolatileCall(node) || 'query' in node))) return undefined;
  const query = bindBody(call, call.args, scope);
  const lateral = slotsRead(call.args).size > 0;
  if (!query || (lateral && hasCall(query, ({ volatility }) => volatility === 'volatile'))) return undefined;
  const where = strict && call.args.length > 0 ? allPresent(call.args) : undefined;
  return {
    kind: 'subquery',
    alias: source.alias,
    columns: source.columns,
    query: { ...query, where },
    lateral,
    written: source,
  };
}
