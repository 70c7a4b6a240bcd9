import type { RowExpr, SubLink } from '@pgsql/types';
import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { flatType } from '../../types/shaped-array.js';
import { names, nodeAs } from '../parse/syntax.js';
import { reference, select } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { Query } from '../tree/query.js';
import { someElement } from './any-value.js';
import { bindRow } from './constructors.js';
import { bindExpression, bindSelectStatement } from './descend.js';
import { applyComparison } from './operators.js';
import { arrayTypeOf } from './polymorphism.js';
import { project, subquerySource } from './projection.js';
import { compareRows } from './row-comparisons.js';
import type { Scope } from './scope.js';

function innerQuery({ subselect, location }: SubLink, scope: Scope): Query {
  if (scope.definition)
    throw new PgError('feature_not_supported', `cannot use subquery in ${scope.clause}`, { location });
  return bindSelectStatement(nodeAs(subselect, 'SelectStmt')!, scope);
}

export function bindSubquery(link: SubLink, scope: Scope): Expression {
  const { subLinkType, testexpr, location } = link;
  const query = innerQuery(link, scope);
  if (subLinkType === 'EXISTS_SUBLINK') return { kind: 'exists', type: T.bool, query, location };
  if (testexpr) {
    const operands =
      'RowExpr' in testexpr ? bindRow(testexpr.RowExpr, scope, false).args : [bindExpression(testexpr, scope)];
    return quantified(
      names(link.operName).at(-1) ?? '=',
      subLinkType === 'ALL_SUBLINK',
      operands,
      query,
      scope,
      location,
    );
  }
  if (query.columns.length !== 1)
    throw new PgError('syntax_error', 'subquery must return only one column', { location });
  const [{ type }] = query.columns;
  if (subLinkType === 'ARRAY_SUBLINK') return { kind: 'arrayOf', type: arrayTypeOf(type, location), query, location };
  return { kind: 'scalar', type, query, location };
}

/** `(a, b) = (SELECT x, y ...)`, which is NULL when the query gives no row. */
export function bindRowAgainstSubquery(name: string, row: RowExpr, link: SubLink, scope: Scope): Expression {
  const query = innerQuery(link, scope);
  const { args } = bindRow(row, scope, false);
  checkWidth(args, query, link.location);
  const compared = project(query, scope.binding, (fields) => [compareRows(name, args, fields, scope, link.location)]);
  return { kind: 'scalar', type: T.bool, query: compared };
}

function checkWidth(operands: readonly Expression[], query: Query, location?: number): void {
  if (operands.length === query.columns.length) return;
  throw new PgError(
    'syntax_error',
    `subquery has too ${query.columns.length > operands.length ? 'many' : 'few'} columns`,
    { location },
  );
}

function quantified(
  name: string,
  all: boolean,
  operands: readonly Expression[],
  query: Query,
  scope: Scope,
  location?: number,
): Expression {
  checkWidth(operands, query, location);
  if (operands.length === 1 && flatType(query.columns[0].type).kind !== 'array') {
    const anyValue = someElement(
      name,
      all,
      operands[0],
      (positive, element) => quantified(positive, false, [element], query, scope, location),
      scope,
    );
    if (anyValue) return anyValue;
  }
  if (operands.length > 1 && name !== (all ? '<>' : '='))
    return quantifiedRows(name, all, operands, query, scope, location);

  const source = subquerySource(query, scope.binding);
  const calls = operands.map((operand, i) =>
    applyComparison(name, operand, reference(source.columns[i]), scope, location),
  );
  const converted = calls.some(({ args }) => args[1].kind !== 'column');
  return {
    kind: 'quantifiedSubquery',
    type: T.bool,
    operators: calls.map((call) => call.routine),
    all,
    operands: calls.map(({ args }) => args[0]),
    query: converted
      ? select(
          calls.map(({ args }, i) => scope.binding.target(args[1], query.columns[i].name)),
          { from: [source] },
        )
      : query,
    location,
  };
}

/** Rows under an operator other than IN's: compare with each row, then ask whether any or all of the answers are true. */
function quantifiedRows(
  name: string,
  all: boolean,
  operands: readonly Expression[],
  query: Query,
  scope: Scope,
  location?: number,
): Expression {
  const answers = project(query, scope.binding, (fields) => [compareRows(name, operands, fields, scope, location)]);
  return quantified('=', all, [{ kind: 'constant', type: T.bool, value: true }], answers, scope, location);
}
