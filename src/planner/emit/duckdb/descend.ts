/**
 * The bound tree is recursive. A file emits a part that it holds through these functions, which go by way of the
 * `Context`, so that no two files import each other.
 */

import type { Operand } from '../../../engine/operand.js';
import type { PgType } from '../../../types/pg-type.js';
import type { Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import { Context } from './context.js';
import type { Rows } from './rows.js';

export interface Emitters {
  expression(context: Context, node: Expression): Operand;
  query(context: Context, query: Query): Rows;
  cast(context: Context, operand: Operand, to: PgType, explicit: boolean): Operand;
}

export function emitExpression(context: Context, node: Expression): Operand {
  return context.emitters.expression(context, node);
}

export function emitQuery(context: Context, query: Query): Rows {
  return context.emitters.query(context, query);
}
