import type { MultiAssignRef, Node, ResTarget } from '@pgsql/types';
import { domainRecords } from '../../../catalog/domains.js';
import type { Column } from '../../../didgets/catalog.js';
import { T } from '../../../types/builtin-types.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { baseType, withTypmod } from '../../../types/pg-type.js';
import { flatType } from '../../../types/shaped-array.js';
import { nodeAs, nodesAs } from '../../parse/syntax.js';
import { constant, reference } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import { asPlainArray, coerceToColumn } from '../coercion.js';
import { bindExpression, bindSelectStatement } from '../descend.js';
import { callRoutine } from '../functions.js';
import { bindArraySubscript, bindJsonPath, withField } from '../indirection.js';
import { project } from '../projection.js';
import { inClause, type Scope } from '../scope.js';
import { bindStoredExpression } from '../stored.js';
import { bindExpressionList } from '../targets.js';
import type { WriteTarget } from './target.js';

/** A value as it was written: undefined stands for DEFAULT. */
export type Written = Expression | undefined;

export function defaultValue(column: Column, scope: Scope): Expression {
  if (column.identity) {
    return coerceToColumn(
      callRoutine('next_identity(regclass)', [constant(column.identity.sequence, T.regclass)], scope),
      column,
      scope,
    );
  }
  const stored =
    column.default ??
    domainRecords(scope.binding.env.catalog, column.type).findLast((domain) => domain.default)?.default;
  return coerceToColumn(stored ? bindStoredExpression(stored, scope) : constant(null, T.unknown), column, scope);
}

export function bindWrittenValues(nodes: readonly Node[], scope: Scope): Written[] {
  return nodes.flatMap((node): Written[] => ('SetToDefault' in node ? [undefined] : bindExpressionList([node], scope)));
}

/** The SET list, as new values by column number. A generated column is present, as NULL, when it is set to DEFAULT. */
export function bindAssignments(
  nodes: readonly Node[] | undefined,
  target: WriteTarget,
  outer: Scope,
): Map<number, Expression> {
  const scope = inClause(outer, 'UPDATE');
  const columnNamed = target.open('UPDATE');
  const values = new Map<number, Expression>();
  const whole = new Set<number>();
  let row: Written[] = [];
  for (const item of nodesAs(nodes, 'ResTarget')) {
    const column = columnNamed(item.name!, item.location);
    const multiple = nodeAs(item.val, 'MultiAssignRef');
    if (multiple?.colno === 1) row = multipleValues(multiple, scope);
    const value = multiple
      ? row[multiple.colno! - 1]
      : 'SetToDefault' in item.val!
        ? undefined
        : bindExpression(item.val!, scope);

    if (whole.has(column.number) || (values.has(column.number) && !item.indirection)) {
      throw new PgError('syntax_error', `multiple assignments to same column "${column.name}"`);
    }
    if (!item.indirection) whole.add(column.number);
    if (value && (column.generated || column.identity?.always)) {
      throw new PgError('generated_always', `column "${column.name}" can only be updated to DEFAULT`, {
        detail: whyGenerated(column),
      });
    }
    const old = reference(
      target.source.columns[target.table.columns.findIndex(({ number }) => number === column.number)],
    );
    values.set(column.number, assigned(column, item, values.get(column.number) ?? old, value, scope));
  }
  return values;
}

export function whyGenerated({ name, generated }: Column): string {
  return `Column "${name}" is ${generated ? 'a generated column' : 'an identity column defined as GENERATED ALWAYS'}.`;
}

function multipleValues({ source, ncolumns }: MultiAssignRef, scope: Scope): Written[] {
  const row = nodeAs(source, 'RowExpr');
  const link = nodeAs(source, 'SubLink');
  if (!row && link?.subLinkType !== 'EXPR_SUBLINK') {
    throw new PgError(
      'feature_not_supported',
      'source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression',
    );
  }
  const query = link && bindSelectStatement(nodeAs(link.subselect, 'SelectStmt')!, scope);
  const values = query
    ? query.columns.map(({ type }, i): Expression => ({
        kind: 'scalar',
        type,
        query: project(query, scope.binding, (all) => [all[i]]),
      }))
    : bindWrittenValues(row!.args ?? [], scope);
  if (values.length === ncolumns) return values;
  throw new PgError('syntax_error', 'number of columns does not match number of values', {
    location: (row ?? link)!.location,
  });
}

/** A column's new value when `value` is put into it, or into the part of `old` that the item's subscripts name. */
export function assigned(
  column: Column,
  { indirection, location }: ResTarget,
  old: Expression,
  value: Written,
  scope: Scope,
): Expression {
  if (!indirection) return value ? coerceToColumn(value, column, scope) : defaultValue(column, scope);
  if (!value) throw new PgError('feature_not_supported', 'cannot set an array element to DEFAULT', { location });
  const [step, ...rest] = indirection;
  if ('String' in step) {
    const name = step.String.sval!;
    const inner = { indirection: rest.length > 0 ? rest : undefined, location };
    const row = withField(old, name, (field) =>
      assigned({ ...column, name, type: field.type }, inner, field, value, scope),
    );
    return coerceToColumn(row, column, scope);
  }
  const type = flatType(baseType(column.type));
  const subscripts = nodesAs(indirection, 'A_Indices');
  const as = (part: typeof type): Expression => coerceToColumn(value, { name: column.name, type: part }, scope);
  if (subscripts.length < indirection.length)
    throw unsupported('assignment to a field of an array element', { location });

  if (type.kind === 'jsonb') {
    const path = bindJsonPath(subscripts, scope);
    const rootIsArray = constant(path.args[0].kind === 'cast' && path.args[0].operand.type.category === 'N', T.bool);
    return coerceToColumn(
      callRoutine('jsonb_subscript_assign(jsonb, text[], jsonb, bool)', [old, path, as(T.jsonb), rootIsArray], scope),
      column,
      scope,
    );
  }
  if (!type.element) {
    throw new PgError(
      'datatype_mismatch',
      `cannot subscript type ${type.displayName} because it does not support subscripting`,
      { location },
    );
  }
  if (subscripts.length > 1) throw unsupported('an array of more than one dimension', { location });
  const [{ is_slice: slice, lidx, uidx }] = subscripts;
  const array = asPlainArray(old, scope);
  const lower = lidx ? bindArraySubscript(lidx, scope) : constant(1, T.int4);
  const upper = uidx ? bindArraySubscript(uidx, scope) : callRoutine('cardinality(anyarray)', [array], scope);
  const changed = slice
    ? callRoutine(
        'array_set_slice(anyarray, int4, int4, anyarray)',
        [array, lower, upper, as(withTypmod(type, -1))],
        scope,
      )
    : callRoutine('array_set_element(anyarray, int4, anyelement)', [array, upper, as(type.element)], scope);
  return coerceToColumn(changed, column, scope);
}
