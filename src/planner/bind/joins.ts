import type { JoinExpr } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { names } from '../parse/syntax.js';
import { allOf } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { Join } from '../tree/query.js';
import { unify } from './common-type.js';
import { bindCondition } from './conditions.js';
import { bindFromItem } from './descend.js';
import { renamed, type FromItem } from './from-item.js';
import { applyComparison } from './operators.js';
import { checkDistinctAliases, inClause, useColumn, type Scope, type ScopeColumn, type ScopeItem } from './scope.js';

export function bindJoin(node: JoinExpr, scope: Scope): FromItem {
  const type = node.jointype!.replace('JOIN_', '').toLowerCase() as Join['type'];
  const [leftOptional, rightOptional] = [type === 'right' || type === 'full', type === 'left' || type === 'full'];
  const left = bindFromItem(node.larg!, scope);
  const lateral = left.items.map((item) => ({ ...item, forbidden: leftOptional }));
  const right = bindFromItem(node.rarg!, { ...scope, items: [...scope.items, ...lateral] });
  checkDistinctAliases(left.items, right.items);

  const [leftColumns, rightColumns] = [left, right].map(({ items }) => items.at(-1)!.columns);
  const shared = node.isNatural
    ? leftColumns.map(({ name }) => name).filter((name) => rightColumns.some((column) => column.name === name))
    : names(node.usingClause);
  const merges = shared.map((name, i) => {
    if (shared.indexOf(name) < i)
      throw new PgError(
        node.isNatural ? 'ambiguous_column' : 'duplicate_column',
        `column name "${name}" appears more than once in USING clause`,
      );
    return merge(name, type, usingColumn(leftColumns, name, 'left'), usingColumn(rightColumns, name, 'right'), scope);
  });
  const onScope = inClause({ ...scope, items: [...left.items, ...right.items] }, 'JOIN conditions');
  const using = merges.length > 0 ? allOf(merges.map(({ test }) => test)) : undefined;
  const condition = node.quals ? bindCondition(node.quals, onScope, 'JOIN/ON') : using;
  const source: Join = { kind: 'join', type, left: left.source, right: right.source, condition };

  const merged = merges.map(({ column }) => column);
  const columns = [...merged, ...[...leftColumns, ...rightColumns].filter(({ name }) => !shared.includes(name))];
  if (node.alias) return { source, items: [{ alias: node.alias.aliasname, columns: renamed(columns, node.alias) }] };
  const inside = (items: readonly ScopeItem[], optional: boolean): ScopeItem[] =>
    items
      .filter(({ alias }) => alias !== undefined)
      .map((item) => ({ ...item, qualifiedOnly: true, nullable: item.nullable || optional }));
  const usingAlias = node.join_using_alias
    ? [{ alias: node.join_using_alias.aliasname, columns: merged, qualifiedOnly: true }]
    : [];
  return {
    source,
    items: [...inside(left.items, leftOptional), ...inside(right.items, rightOptional), ...usingAlias, { columns }],
  };
}

function usingColumn(columns: readonly ScopeColumn[], name: string, side: string): Expression {
  const found = columns.filter((column) => column.name === name);
  if (found.length === 1) return useColumn(found[0]);
  throw found.length === 0
    ? new PgError('undefined_column', `column "${name}" specified in USING clause does not exist in ${side} table`)
    : new PgError('ambiguous_column', `common column name "${name}" appears more than once in ${side} table`);
}

function merge(
  name: string,
  join: Join['type'],
  left: Expression,
  right: Expression,
  scope: Scope,
): { test: Expression; column: ScopeColumn } {
  const test = applyComparison('=', left, right, scope);
  const { type, nodes } = unify([left, right], 'JOIN/USING', scope);
  const fromRight = join === 'right' || (join === 'inner' && nodes[0] !== left && nodes[1] === right);
  const expression: Expression = join === 'full' ? { kind: 'coalesce', type, args: nodes } : nodes[fromRight ? 1 : 0];
  return { test, column: { name, expression } };
}
