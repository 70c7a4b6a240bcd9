import { runsInExecutor } from '../../../functions/registry/implementation.js';
import { PgError } from '../../../types/pg-error.js';
import { DuckDbEmitter } from '../../emit/duckdb/index.js';
import { constant } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import { findExpression, transformer, type Mapper } from '../../tree/traverse.js';
import type { PushdownContext } from './pushdown-context.js';

/** Whether a node may give other values for other rows, or more than one for a row. */
function varies(node: Expression): boolean {
  if (node.kind === 'call')
    return node.routine.volatility === 'volatile' || node.routine.returnsSet || runsInExecutor(node.routine);
  return 'query' in node || ['column', 'aggregate', 'window', 'grouping'].includes(node.kind);
}

function collationIn(node: Expression): number | undefined {
  return findExpression(node, ({ collate }) => collate !== undefined)?.collate;
}

/** Puts values for parameters, now(), current_user and the like, which a source would answer for its own session. */
export function constantFolder({ env, parameters }: PushdownContext): Mapper {
  return transformer({
    expression: (node) => {
      if (node.kind === 'parameter') return { ...constant(parameters[node.index], node.type), collate: node.collate };
      if (node.kind === 'constant' || node.type.kind === 'record' || findExpression(node, varies)) return undefined;
      const udfs = env.transaction.scalarUdfs();
      try {
        const value = new DuckDbEmitter({ env, parameters, udfs }).expression(node).constant;
        return value === undefined ? undefined : { ...constant(value, node.type), collate: collationIn(node) };
      } catch (error) {
        // It may be in a branch that is never taken.
        if (error instanceof PgError) return undefined;
        throw error;
      } finally {
        udfs.release();
      }
    },
  });
}
