import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { PgError } from '../../../types/pg-error.js';
import type { Query } from '../../tree/query.js';
import { raise, type Context } from './context.js';
import { emitExpression } from './descend.js';
import { enclose, type Clauses } from './rows.js';

/** The engine refuses larger counts, and no result is this long. */
const MOST_ROWS = 2n ** 61n;
const NEGATIVE = {
  LIMIT: 'invalid_row_count_in_limit_clause',
  OFFSET: 'invalid_row_count_in_result_offset_clause',
} as const;

/** LIMIT, OFFSET and WITH TIES, on rows that are in the order of `order`. */
export function applyPaging(context: Context, query: Query, input: Clauses, order: readonly EngineSql[]): Clauses {
  if (!query.limit && !query.offset) return input;
  const [limit, offset] = [query.limit, query.offset].map((count) => count && emitExpression(context, count));
  const skipped = countSql(offset, 'OFFSET', 0n);
  const kept = countSql(limit, 'LIMIT', MOST_ROWS);
  const correlated = [skipped, kept].some((sql) => sql.is('correlated'));
  if (!query.withTies && !correlated) {
    const clause = [limit && limit.constant !== null && esql`LIMIT ${kept}`, offset && esql`OFFSET ${skipped}`];
    return {
      ...input,
      limit: joinSql(
        clause.filter((part) => !!part),
        ' ',
      ),
    };
  }
  const over = esql`OVER (${order.length ? esql`ORDER BY ${joinSql(order)}` : ''})`;
  const [position, rank] = [context.name(), context.name()];
  const numbered = enclose({ ...input, orderBy: undefined }, [
    esql`row_number() ${over} AS ${position}`,
    esql`${query.withTies ? 'rank' : 'row_number'}() ${over} AS ${rank}`,
  ]);
  const where = esql`${position} > ${skipped} AND ${rank} <= CAST(${skipped} AS BIGINT) + ${kept} AND ${kept} > 0`;
  return { ...enclose({ ...numbered, where }), orderBy: order.length ? [position] : undefined };
}

function countSql(count: Operand | undefined, clause: keyof typeof NEGATIVE, absent: bigint): EngineSql {
  if (!count || count.constant === null) return esql`${absent}`;
  const message = `${clause} must not be negative`;
  if (count.constant === undefined) {
    const checked = esql`CASE WHEN n < 0 THEN ${raise(NEGATIVE[clause], message)} ELSE least(coalesce(n, ${absent}), ${MOST_ROWS}) END`;
    return esql`(SELECT ${checked} FROM (SELECT ${count.sql} AS n))`;
  }
  const value = BigInt(count.constant as bigint);
  if (value < 0n) throw new PgError(NEGATIVE[clause], message);
  return esql`${value < MOST_ROWS ? value : MOST_ROWS}`;
}
