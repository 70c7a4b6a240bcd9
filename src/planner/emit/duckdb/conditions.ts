import type { EngineSql } from '../../../engine/engine-sql.js';
import { T } from '../../../types/builtin-types.js';
import type { Expression } from '../../tree/expression.js';
import { findExpression } from '../../tree/traverse.js';
import { Context } from './context.js';
import { emitExpression } from './descend.js';
import { connect } from './logic.js';
import { emitQuantifiedSubquery } from './subqueries.js';

/** An expression that filters rows, where NULL and false come to the same. */
export function emitCondition(context: Context, node: Expression): EngineSql {
  if (node.kind === 'quantifiedSubquery') return emitQuantifiedSubquery(context, node, true).sql;
  if (node.kind !== 'and' && (node.kind !== 'or' || findExpression(node, (part) => 'query' in part))) {
    return emitExpression(context, node).sql;
  }
  const parts = node.args.map((arg, at) => ({
    sql: context.guarded(at > 0, () => emitCondition(context, arg)),
    type: T.bool,
  }));
  return connect(context, node.kind, parts).sql;
}
