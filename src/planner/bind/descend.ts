/**
 * The grammar is recursive: a query holds expressions, and an expression may hold a query. A file binds a part that
 * it holds through these functions, which go by way of the `Binding`, so that no two files import each other.
 */

import type { Node, SelectStmt } from '@pgsql/types';
import type { Expression } from '../tree/expression.js';
import type { Query } from '../tree/query.js';
import { deriveCollation } from './collations.js';
import type { FromItem } from './from-item.js';
import type { QueryOptions } from './query.js';
import type { Scope } from './scope.js';

export interface Binders {
  expression(node: Node, scope: Scope): Expression;
  select(node: SelectStmt, parent: Scope, options: QueryOptions): Query;
  fromItem(node: Node, scope: Scope): FromItem;
  write(node: Node, parent: Scope, counted: boolean): Query | undefined;
}

export function bindExpression(node: Node, scope: Scope): Expression {
  return deriveCollation(scope.binding.binders.expression(node, scope), scope);
}

export function bindSelectStatement(node: SelectStmt, parent: Scope, options: QueryOptions = {}): Query {
  return parent.binding.binders.select(node, parent, options);
}

export function bindFromItem(node: Node, scope: Scope): FromItem {
  return scope.binding.binders.fromItem(node, scope);
}

/** Gives the query of RETURNING. `counted` says that the command tag counts its rows. */
export function bindWrite(node: Node, parent: Scope, counted: boolean): Query | undefined {
  return parent.binding.binders.write(node, parent, counted);
}
