import type { Routine } from '../../../functions/registry/routine.js';
import type { Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { transformer } from '../../tree/traverse.js';

function routinesOf(node: Expression): readonly Routine[] {
  if ('routine' in node) return [node.routine];
  if ('operator' in node) return [node.operator];
  return 'operators' in node ? node.operators : [];
}

/** A user's routines, an extension's, and the collations that a query names are the pod's own: no source has the same. */
export function usesOnlyBuiltIns(query: Query): boolean {
  let isBuiltIn = true;
  transformer({
    expression: (node) => {
      const isCollated = (node.collate ?? (node.type.element ?? node.type).collation) !== undefined;
      if (isCollated || routinesOf(node).some(({ record, extension }) => record ?? extension)) isBuiltIn = false;
    },
  }).query(query);
  return isBuiltIn;
}
