import type { Environment } from '../../../catalog/environment.js';
import type { PgType } from '../../../types/pg-type.js';
import type { Routine } from '../../../functions/registry/routine.js';
import type { Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { transformer } from '../../tree/traverse.js';

export function routinesOf(node: Expression): readonly Routine[] {
  if ('routine' in node) return [node.routine];
  if ('operator' in node) return [node.operator];
  return 'operators' in node ? node.operators : [];
}

/** A user's routines, an extension's, and the collations that a query names are the pod's own: no source has the same. */
function usesOnlyBuiltIns(query: Query): boolean {
  let isBuiltIn = true;
  transformer({
    expression: (node) => {
      const isCollated = (node.collate ?? (node.type.element ?? node.type).collation) !== undefined;
      if (isCollated || routinesOf(node).some(({ record, extension }) => record ?? extension)) isBuiltIn = false;
    },
  }).query(query);
  return isBuiltIn;
}

/** What a database's own ICU locale does not change the answer of. */
const SAME_IN_ANY_LOCALE = /^(=|<>|!?~~|\|\||count|length)$/;

function holdsText({ type }: { readonly type: PgType }): boolean {
  const { category, kind } = type.element ?? type;
  return category === 'S' || kind === 'jsonb' || kind === 'record';
}

/** Whether the query sorts text or changes its case. A source is told to do both by code point, as most databases here do. */
export function dependsOnLocale(query: Query): boolean {
  let depends = false;
  transformer({
    expression: (node) => {
      const operands =
        'args' in node ? node.args : 'operands' in node ? node.operands : 'operand' in node ? [node.operand] : [];
      const orders =
        node.kind === 'greatest' ||
        node.kind === 'least' ||
        routinesOf(node).some(({ name }) => !SAME_IN_ANY_LOCALE.test(name));
      depends ||= orders && operands.some(holdsText);
      depends ||= 'orderBy' in node && node.orderBy.some(({ expression }) => holdsText(expression));
    },
    query: (node) => void (depends ||= node.orderBy.some(({ slot }) => holdsText(slot))),
  }).query(query);
  return depends;
}

/** Whether a source could give the pod's answer at all, whatever its dialect. */
export function meansTheSameElsewhere(query: Query, { database }: Environment): boolean {
  return usesOnlyBuiltIns(query) && (database.icuLocale === undefined || !dependsOnLocale(query));
}
