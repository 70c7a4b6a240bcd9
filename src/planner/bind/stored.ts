import type { Node } from '@pgsql/types';
import type { Table } from '../../didgets/catalog.js';
import type { StoredSql } from '../../didgets/records.js';
import { parseExpression, parseOwn } from '../parse/parse.js';
import { nodeAs } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import type { Query } from '../tree/query.js';
import { storedAuthor, type Author, type Binding } from './binding.js';
import { bindExpression, bindSelectStatement } from './descend.js';
import { rootScope, type Scope, type ScopeItem } from './scope.js';

const parsed = new WeakMap<StoredSql, Node>();

function syntaxOf(stored: StoredSql, read: (sql: string) => Node): Node {
  if (!parsed.has(stored)) parsed.set(stored, read(stored.sql));
  return parsed.get(stored)!;
}

export function storedExpressionSyntax(stored: StoredSql): Node {
  return syntaxOf(stored, parseExpression);
}

/** Binds a default, check or index expression, which sees only `items`. */
export function bindStoredExpression(
  stored: StoredSql,
  scope: Scope,
  items: readonly ScopeItem[] = [],
  definition = true,
): Expression {
  const author = storedAuthor(scope.binding.env, scope.author.role);
  return bindExpression(storedExpressionSyntax(stored), {
    ...rootScope(scope.binding, author),
    items,
    definition,
  });
}

export function bindStoredSelect(stored: StoredSql, binding: Binding, author: Author): Query {
  const node = syntaxOf(stored, parseOwn);
  return bindSelectStatement(nodeAs(node, 'SelectStmt')!, rootScope(binding, author));
}

/** The table's own columns as stored expressions see them. */
export function tableItem(table: Table, columns: readonly Expression[]): ScopeItem {
  return { alias: table.name, columns: table.columns.map(({ name }, i) => ({ name, expression: columns[i] })) };
}

/** VALUE, as a domain's check sees it. */
export function valueItem(expression: Expression): ScopeItem {
  return { columns: [{ name: 'value', expression }] };
}
