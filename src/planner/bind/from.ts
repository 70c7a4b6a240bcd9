import type { Node, RangeSubselect } from '@pgsql/types';
import { unsupported } from '../../types/pg-error.js';
import { locationOf, nodeAs } from '../parse/syntax.js';
import type { LeafSource, Source } from '../tree/query.js';
import { bindFromItem, bindSelectStatement } from './descend.js';
import { leafItem, type FromItem } from './from-item.js';
import { bindJoin } from './joins.js';
import { subquerySource } from './projection.js';
import { bindRelation, bindSample } from './relations.js';
import { checkDistinctAliases, type Scope, type ScopeItem } from './scope.js';
import { bindTableFunction } from './table-functions.js';

/** The scope's own items are those that a lateral item may read. */
export function bindFrom(nodes: readonly Node[] | undefined, scope: Scope): { sources: Source[]; items: ScopeItem[] } {
  const sources: Source[] = [];
  const items: ScopeItem[] = [];
  for (const node of nodes ?? []) {
    const before = [...scope.items, ...items];
    const bound = bindFromItem(node, { ...scope, items: before });
    checkDistinctAliases(before, bound.items);
    sources.push(bound.source);
    items.push(...bound.items);
  }
  return { sources, items };
}

export function bindFromNode(node: Node, scope: Scope): FromItem {
  if ('JoinExpr' in node) return bindJoin(node.JoinExpr, scope);
  const bound = bindLeaf(node, scope);
  scope.level.sources.push(bound.source);
  return bound;
}

function bindLeaf(node: Node, scope: Scope): FromItem<LeafSource> {
  if ('RangeVar' in node) return bindRelation(node.RangeVar, scope);
  if ('RangeSubselect' in node) return bindDerivedTable(node.RangeSubselect, scope);
  if ('RangeFunction' in node) return bindTableFunction(node.RangeFunction, scope);
  if ('RangeTableSample' in node) return bindSample(node.RangeTableSample, scope);
  throw unsupported('XMLTABLE', { location: locationOf(node) });
}

function bindDerivedTable({ subquery, lateral = false, alias }: RangeSubselect, scope: Scope): FromItem<LeafSource> {
  const query = bindSelectStatement(nodeAs(subquery, 'SelectStmt')!, lateral ? scope : { ...scope, items: [] });
  return leafItem(subquerySource(query, scope.binding, alias!.aliasname, lateral), alias);
}
