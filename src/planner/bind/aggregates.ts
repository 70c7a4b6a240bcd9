import type { FuncCall, GroupingFunc } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { nodesAs } from '../parse/syntax.js';
import type { Call, Expression, Ordering } from '../tree/expression.js';
import { sameExpression } from '../tree/same-expression.js';
import { slotsRead } from '../tree/slots.js';
import { findExpression } from '../tree/traverse.js';
import { unknownAsText } from './coercion.js';
import { requireComparable, unify } from './common-type.js';
import { bindCondition } from './conditions.js';
import { bindExpression } from './descend.js';
import { bindOrderings, direction, readsLevel } from './ordering.js';
import { inClause, outward, type Scope } from './scope.js';

/** The WITHIN GROUP keys, which take part in overload resolution and so keep their unknown types. */
export function withinGroup(node: FuncCall, scope: Scope): Ordering[] {
  return nodesAs(node.agg_order, 'SortBy').map((key) => ({
    expression: bindExpression(key.node!, scope),
    ...direction(key),
  }));
}

export function bindFilter(
  { agg_filter: filter }: FuncCall,
  scope: Scope,
  aggregates: boolean,
): Expression | undefined {
  return filter && bindCondition(filter, inClause(scope, 'FILTER', { aggregates }), 'FILTER');
}

export function checkStar({ agg_star: star, location }: FuncCall, { routine, args }: Call): void {
  if (routine.kind !== 'aggregate' || args.length > 0 || star) return;
  throw new PgError('wrong_object_type', `${routine.name}(*) must be used to call a parameterless aggregate function`, {
    location,
  });
}

export function bindAggregate(node: FuncCall, call: Call, ordered: readonly Ordering[], scope: Scope): Expression {
  const { routine, type, location } = call;
  checkStar(node, call);
  if ((routine.directArgs !== undefined) !== (node.agg_within_group ?? false)) {
    const message = node.agg_within_group
      ? `${routine.name} is not an ordered-set aggregate, so it cannot have WITHIN GROUP`
      : `WITHIN GROUP is required for ordered-set aggregate ${routine.name}`;
    throw new PgError('wrong_object_type', message, { location });
  }
  const { args, orderBy } = node.agg_within_group
    ? splitOrderedSet(call, ordered, scope)
    : { args: call.args.map((arg) => unknownAsText(arg, scope)), orderBy: bindOrderings(node.agg_order, scope) };
  const filter = bindFilter(node, scope, false);
  const inputs = [...args, ...orderBy.map((key) => key.expression), ...(filter ? [filter] : [])];
  const outer = assignToQuery(inputs, 'aggregate functions', scope, location);
  checkInputs(inputs, outer);

  const distinct = node.agg_distinct ?? false;
  const keys = distinct
    ? orderBy.map((key) => ({ ...key, expression: distinctArgument(key.expression, args) }))
    : orderBy;
  if (distinct) for (const arg of args) requireComparable(arg.type, 'an equality', arg.location);
  return { kind: 'aggregate', type, routine, args, distinct, orderBy: keys, filter, outer, location };
}

function splitOrderedSet(
  { routine, args: all, location }: Call,
  ordered: readonly Ordering[],
  scope: Scope,
): { args: Expression[]; orderBy: Ordering[] } {
  const args = all.slice(0, -ordered.length);
  const orderBy = ordered.map((key, i) => ({ ...key, expression: all[args.length + i] }));
  const hypothetical = routine.args.at(-1)!.oid === T.any.oid;
  if (args.length !== (hypothetical ? ordered.length : routine.directArgs)) {
    const types = all.map(({ type }) => type.displayName).join(', ');
    throw new PgError('undefined_function', `function ${routine.name}(${types}) does not exist`, { location });
  }
  if (!hypothetical) return { args, orderBy };
  const pairs = orderBy.map((key, i) => unify([key.expression, args[i]], 'WITHIN GROUP', scope).nodes);
  return {
    args: pairs.map((pair) => pair[1]),
    orderBy: orderBy.map((key, i) => ({ ...key, expression: pairs[i][0] })),
  };
}

function distinctArgument(key: Expression, args: readonly Expression[]): Expression {
  const written = (arg: Expression): Expression =>
    arg.kind === 'cast' && arg.type.typmod < 0 && arg.type.category === 'S' ? arg.operand : arg;
  const found = args.find((arg) => sameExpression(arg, key) || sameExpression(written(arg), key));
  if (found) return key;
  const message = 'in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list';
  throw new PgError('invalid_column_reference', message, { location: key.location });
}

function checkInputs(inputs: readonly Expression[], outer: boolean): void {
  for (const input of inputs) {
    const found = findExpression(
      input,
      (part) =>
        (part.kind === 'aggregate' && (outer || !part.outer)) ||
        part.kind === 'window' ||
        (part.kind === 'call' && part.routine.returnsSet),
    );
    const at = { location: found?.location };
    if (found?.kind === 'aggregate')
      throw new PgError('grouping_error', 'aggregate function calls cannot be nested', at);
    if (found?.kind === 'window')
      throw new PgError('grouping_error', 'aggregate function calls cannot contain window function calls', at);
    if (found)
      throw new PgError(
        'feature_not_supported',
        'aggregate function calls cannot contain set-returning function calls',
        at,
      );
  }
}

/** Makes the query that an aggregate belongs to a grouped one, and tells whether that is an outer query. */
function assignToQuery(inputs: readonly Expression[], what: string, scope: Scope, location?: number): boolean {
  const read = slotsRead(inputs);
  const owner = [...outward(scope)].find(({ level }) => readsLevel(read, level)) ?? scope;
  if (!owner.allows.aggregates)
    throw new PgError('grouping_error', `${what} are not allowed in ${owner.clause}`, { location });
  owner.level.aggregated = true;
  return owner.level !== scope.level;
}

export function bindGroupingTest({ args: nodes = [], location }: GroupingFunc, scope: Scope): Expression {
  const args = nodes.map((arg) => bindExpression(arg, scope));
  return {
    kind: 'grouping',
    type: T.int4,
    args,
    outer: assignToQuery(args, 'grouping operations', scope, location),
    location,
  };
}
