import { supplyRows } from '../../../executor/index.js';
import { readTextParameters, type Parameter } from '../../../executor/parameters.js';
import type { StatementContext } from '../../../executor/statement.js';
import { runsInExecutor } from '../../../functions/registry/implementation.js';
import { bindStatement, RowsNeeded, type BoundStatement } from '../../../planner/bind/index.js';
import { parse, parseOwn } from '../../../planner/parse/parse.js';
import { nodeAs } from '../../../planner/parse/syntax.js';
import { constant } from '../../../planner/tree/build.js';
import { transformer } from '../../../planner/tree/traverse.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { shapeOf, type QueryShape } from './query-shape.js';

export interface LiveText {
  readonly sql: string;
  readonly parameters?: readonly Parameter[];
}

const notAQuery = (): PgError =>
  new PgError('invalid_parameter_value', 'a live query must be one SELECT that changes nothing');

/** Binds the text of a live query, with its parameters as constants. */
export async function bindLive({ sql, parameters = [] }: LiveText, context: StatementContext): Promise<QueryShape> {
  const { result, steps, needsWriter, parameterTypes, readsRows } = await bindSelect(sql, parameters.length, context);
  if (steps.length > 0 || needsWriter) throw notAQuery();
  if (parameterTypes.length > parameters.length)
    throw new PgError('undefined_parameter', `there is no parameter $${parameterTypes.length}`);
  const values = readTextParameters(parameterTypes, parameters, context.env.format);
  const query = transformer({
    source(node) {
      if (node.kind === 'table' && node.relation.record.subtype === 'temporary')
        throw unsupported('watching a temporary table');
    },
    expression(node) {
      if (node.kind === 'call' && node.routine.volatility === 'volatile' && runsInExecutor(node.routine))
        throw notAQuery();
      return node.kind === 'parameter' ? constant(values[node.index], node.type) : undefined;
    },
  }).query(result!);
  const shape = shapeOf(query);
  return readsRows ? { ...shape, alsoFollows: 'commits', incremental: undefined } : shape;
}

async function bindSelect(sql: string, parameterCount: number, context: StatementContext): Promise<BoundStatement> {
  const statements = parse(sql);
  const select = statements.length === 1 ? nodeAs(statements[0].node, 'SelectStmt') : undefined;
  if (!select || select.intoClause) throw notAQuery();
  for (;;) {
    try {
      return bindStatement(parseOwn(sql), context.env, Array<undefined>(parameterCount).fill(undefined));
    } catch (error) {
      if (!(error instanceof RowsNeeded)) throw error;
      await supplyRows(error, context);
    }
  }
}
