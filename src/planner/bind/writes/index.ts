import type { Node } from '@pgsql/types';
import { unsupported } from '../../../types/pg-error.js';
import type { Query } from '../../tree/query.js';
import { bindWith } from '../ctes.js';
import { nestedScope, type Scope } from '../scope.js';
import { bindInsert } from './insert.js';
import { bindMerge } from './merge.js';
import { bindDelete, bindUpdate } from './update.js';

/**
 * Adds the steps and changes of INSERT, UPDATE, DELETE or MERGE to the binding, and gives the query for RETURNING.
 * `counted` is false for one inside WITH.
 */
export function bindWriteNode(node: Node, parent: Scope, counted: boolean): Query | undefined {
  const within = (statement: Pick<Parameters<typeof bindInsert>[0], 'withClause'>): Scope =>
    nestedScope(bindWith(statement.withClause, nestedScope(parent), true).scope);
  if ('InsertStmt' in node) return bindInsert(node.InsertStmt, within(node.InsertStmt), counted);
  if ('UpdateStmt' in node) return bindUpdate(node.UpdateStmt, within(node.UpdateStmt), counted);
  if ('DeleteStmt' in node) return bindDelete(node.DeleteStmt, within(node.DeleteStmt), counted);
  if (!('MergeStmt' in node) || !counted) throw unsupported('this statement in a WITH query');
  bindMerge(node.MergeStmt, within(node.MergeStmt));
  return undefined;
}
