import type { Operand } from '../../../engine/operand.js';
import { allOf, constant } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import { slotsReadBy } from '../../tree/slots.js';
import { findExpression, isVolatileCall, transformer } from '../../tree/traverse.js';
import type { Context } from './context.js';
import { emitExpression } from './descend.js';

function mayGiveSeveralRows(node: Expression): boolean {
  if (node.kind !== 'scalar' || node.query.limit) return false;
  return node.query.kind !== 'select' || node.query.grouping?.keys.length !== 0;
}

/** A copy of it would be worked out apart from the original, or give another value. */
function isUnique(node: Expression): boolean {
  return ('outer' in node && node.outer === true) || isVolatileCall(node);
}

/**
 * An expression that Postgres evaluates only where `guards` hold, such as an arm of CASE. The engine runs its
 * subqueries for every row, so any that could fail are given NULL for their outer columns in the other rows.
 */
export function emitGuarded(context: Context, guards: readonly Expression[], node: Expression): Operand {
  const emit = (tree: Expression): Operand => context.guarded(guards.length > 0, () => emitExpression(context, tree));
  const plain = emit(node);
  if (!plain.sql.is('subquery') || !(plain.sql.is('fallible') || findExpression(node, mayGiveSeveralRows)))
    return plain;
  const usable = guards.filter((guard) => !findExpression(guard, (part) => 'query' in part || isUnique(part)));
  if (usable.length === 0 || findExpression(node, isUnique, true)) return plain;

  const condition = allOf(usable);
  const masking = transformer({
    expression: (part) => {
      if (context.computed.has(part)) return part;
      if (!('query' in part)) return undefined;
      const outer = slotsReadBy(part);
      return transformer({
        expression: (result) => {
          if (context.computed.has(result)) return result;
          if (result.kind !== 'column' || !outer.has(result.slot.id)) return undefined;
          return {
            kind: 'case',
            type: result.type,
            branches: [{ condition, result }],
            otherwise: constant(null, result.type),
          };
        },
      }).expression(part);
    },
  });
  return emit(masking.expression(node));
}
