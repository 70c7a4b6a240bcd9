import type { Alias, Node, RangeSubselect } from '@pgsql/types';
import { PgError, unsupported } from '../../types/pg-error.js';
import { locationOf, names, nodeAs } from '../parse/syntax.js';
import { reference } from '../tree/build.js';
import type { LeafSource, Source } from '../tree/query.js';
import { bindJoin } from './joins.js';
import { subquerySource } from './projection.js';
import { bindSelectStatement } from './query.js';
import { bindRelation, bindSample } from './relations.js';
import { checkDistinctAliases, type Scope, type ScopeColumn, type ScopeItem } from './scope.js';
import { bindTableFunction } from './table-functions.js';

/** A FROM item with the names that it brings into scope. The last item offers its columns. */
export interface FromItem<Kind extends Source = Source> {
  readonly source: Kind;
  readonly items: readonly ScopeItem[];
}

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

export function bindFromItem(node: Node, scope: Scope): FromItem {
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

/** For sources whose slots go by whatever names the alias gives them. */
export function leafItem(
  bound: LeafSource,
  alias: Alias | undefined,
  traits: Partial<ScopeItem> = {},
): FromItem<LeafSource> {
  const source = { ...bound, columns: renamed(bound.columns, alias) };
  return { source, items: [{ alias: source.alias, columns: source.columns.map(columnOf), ...traits }] };
}

export function columnOf(slot: LeafSource['columns'][number]): ScopeColumn {
  return { name: slot.name, expression: reference(slot) };
}

export function renamed<Column extends { readonly name: string }>(
  columns: readonly Column[],
  alias: Alias | undefined,
): Column[] {
  const given = names(alias?.colnames);
  if (given.length > columns.length) {
    const message = `table "${alias!.aliasname}" has ${columns.length} columns available but ${given.length} columns specified`;
    throw new PgError('invalid_column_reference', message);
  }
  return columns.map((column, i) => (i < given.length ? { ...column, name: given[i] } : column));
}
