import type { Node } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { names, nodeAs, nodesAs } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import type { Target } from '../tree/query.js';
import { unknownAsText } from './coercion.js';
import { defaultColumnName } from './column-names.js';
import { isStar, requireItem } from './columns.js';
import { bindExpression } from './descend.js';
import { bindIndirection, fieldsOf } from './indirection.js';
import { useColumn, type Scope } from './scope.js';

const MAX_TARGETS = 1664;

/** The columns that `*`, `t.*` or `(row).*` stands for; undefined for any other expression. */
function expandStar(node: Node, scope: Scope): { name: string; expression: Expression }[] | undefined {
  const column = nodeAs(node, 'ColumnRef');
  if (column && isStar(column)) {
    const { location } = column;
    const parts = names(column.fields);
    const items =
      parts.length > 0 ? [requireItem(parts, scope, location)] : scope.items.filter((item) => !item.qualifiedOnly);
    if (items.length === 0)
      throw new PgError('syntax_error', 'SELECT * with no tables specified is not valid', { location });
    return items.flatMap((item) =>
      item.columns.map((each) => ({ name: each.name, expression: useColumn(each, location) })),
    );
  }
  const { arg, indirection = [] } = nodeAs(node, 'A_Indirection') ?? {};
  if (!nodeAs(indirection.at(-1), 'A_Star')) return undefined;
  return fieldsOf(bindIndirection({ arg, indirection: indirection.slice(0, -1) }, scope));
}

/** The items of a ROW or of a row of VALUES. */
export function bindExpressionList(nodes: readonly Node[] | undefined, scope: Scope): Expression[] {
  return (nodes ?? []).flatMap(
    (node) => expandStar(node, scope)?.map(({ expression }) => expression) ?? [bindExpression(node, scope)],
  );
}

/** A select list or RETURNING. Untyped literals stay untyped, for `settleTarget` or a set operation to decide. */
export function bindTargets(nodes: readonly Node[] | undefined, scope: Scope): Target[] {
  const columns = nodesAs(nodes, 'ResTarget').flatMap(({ name, val }) => {
    const expanded = expandStar(val!, scope);
    if (expanded) return expanded;
    const expression = bindExpression(val!, scope);
    return [{ name: name ?? defaultColumnName(val!, expression), expression }];
  });
  if (columns.length > MAX_TARGETS)
    throw new PgError('too_many_columns', `target lists can have at most ${MAX_TARGETS} entries`);
  return columns.map(({ name, expression }) => scope.binding.target(expression, name));
}

/** The same target with another expression, whose type its slot takes. */
export function retarget({ slot }: Target, expression: Expression): Target {
  return { slot: { ...slot, type: expression.type }, expression };
}

export function settleTarget(target: Target, scope: Scope): Target {
  return retarget(target, unknownAsText(target.expression, scope));
}
