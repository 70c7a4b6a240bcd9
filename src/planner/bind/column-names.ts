import type { Node } from '@pgsql/types';
import { names } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import { findExpression } from '../tree/traverse.js';

/** A weak name, such as a cast's type, gives way to a name from inside. */
interface Suggestion {
  readonly name: string;
  readonly weak?: boolean;
}

/** The name that Postgres gives an output column that has no alias. */
export function defaultColumnName(node: Node, bound?: Expression): string {
  return suggest(node, bound)?.name ?? '?column?';
}

function suggest(node: Node, bound?: Expression): Suggestion | undefined {
  const last = (parts?: Node[]): Suggestion | undefined => {
    const name = names(parts).at(-1);
    return name === undefined ? undefined : { name };
  };
  const orElse = (inner: Node | undefined, innerBound: Expression | undefined, name: string): Suggestion => {
    const suggestion = inner && suggest(inner, innerBound);
    return suggestion && !suggestion.weak ? suggestion : { name, weak: true };
  };
  if ('ColumnRef' in node) return last(node.ColumnRef.fields);
  if ('FuncCall' in node) return last(node.FuncCall.funcname);
  if ('A_Indirection' in node) return last(node.A_Indirection.indirection) ?? suggest(node.A_Indirection.arg!, bound);
  if ('A_Expr' in node) return node.A_Expr.kind === 'AEXPR_NULLIF' ? { name: 'nullif' } : undefined;
  if ('TypeCast' in node) return orElse(node.TypeCast.arg, bound, names(node.TypeCast.typeName!.names).at(-1)!);
  if ('CollateClause' in node) return suggest(node.CollateClause.arg!, bound);
  if ('CaseExpr' in node)
    return orElse(node.CaseExpr.defresult, bound?.kind === 'case' ? bound.otherwise : bound, 'case');
  if ('GroupingFunc' in node) return { name: 'grouping' };
  if ('A_ArrayExpr' in node) return { name: 'array' };
  if ('RowExpr' in node) return { name: 'row' };
  if ('CoalesceExpr' in node) return { name: 'coalesce' };
  if ('MinMaxExpr' in node) return { name: node.MinMaxExpr.op === 'IS_LEAST' ? 'least' : 'greatest' };
  if ('SQLValueFunction' in node) return { name: node.SQLValueFunction.op!.replace(/^SVFOP_|_N$/g, '').toLowerCase() };
  if (!('SubLink' in node)) return undefined;

  const { subLinkType } = node.SubLink;
  if (subLinkType === 'EXISTS_SUBLINK') return { name: 'exists' };
  if (subLinkType === 'ARRAY_SUBLINK') return { name: 'array' };
  const subquery =
    subLinkType === 'EXPR_SUBLINK' && bound ? findExpression(bound, (part) => part.kind === 'scalar') : undefined;
  return subquery?.kind === 'scalar' ? { name: subquery.query.columns[0].name } : undefined;
}
