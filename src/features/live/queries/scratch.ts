import type { Environment } from '../../../catalog/environment.js';
import { bindScalar } from '../../../planner/bind/index.js';
import { parseExpression } from '../../../planner/parse/parse.js';
import { allOf, anyOf, constant, is } from '../../../planner/tree/build.js';
import type { Expression } from '../../../planner/tree/expression.js';
import type { Query, Target } from '../../../planner/tree/query.js';
import { freshSlot } from '../../../planner/tree/slots.js';
import { transformer } from '../../../planner/tree/traverse.js';
import { PgError } from '../../../types/pg-error.js';
import { withTypmod, type PgType } from '../../../types/pg-type.js';
import type { Row } from '../../../types/value.js';
import { openQuery } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';

/** Pieces for the queries that are derived from a bound one. */

export function scratchTarget(expression: Expression): Target {
  return { slot: freshSlot(expression.type), expression };
}

let equals: ReturnType<typeof parseExpression> | undefined;

/** True when the expressions have the values of one of the rows, NULLs included. */
export function isAmong(expressions: readonly Expression[], rows: readonly Row[], env: Environment): Expression {
  const tests = expressions.map((expression) => {
    const type = withTypmod(expression.type, -1);
    const test = bindScalar((equals ??= parseExpression('$1 = $2')), env, { parameterTypes: [type, type] }).expression;
    return (value: Row[number]): Expression => {
      if (value === null) return is(expression, 'null');
      const args = [expression, constant(value, type)];
      return transformer({
        expression: (node) => (node.kind === 'parameter' ? args[node.index] : undefined),
      }).expression(test);
    };
  });
  return anyOf(rows.map((row) => allOf(tests.map((test, at) => test(row[at])))));
}

/** The most rows or groups of one query that are held in memory. */
export const MAX_HELD_ROWS = 100_000;

export function tooManyRows(): PgError {
  return new PgError('program_limit_exceeded', `a live query may give at most ${MAX_HELD_ROWS} rows`, {
    hint: 'Add a filter or a LIMIT.',
  });
}

/** The rows and their types as the engine holds them. Past the limit, there are no rows. */
export async function readBounded(
  query: Query,
  context: StatementContext,
): Promise<{ types: readonly PgType[]; rows?: Row[] }> {
  const stream = await openQuery(query, context);
  try {
    const { types } = stream;
    const rows: Row[] = [];
    for (let batch = await stream.next(); batch; batch = await stream.next()) {
      if (rows.push(...batch.rows()) > MAX_HELD_ROWS) return { types };
    }
    return { types, rows };
  } finally {
    stream.close();
  }
}
