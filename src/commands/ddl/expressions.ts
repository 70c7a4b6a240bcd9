import type { Node } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import type { Table } from '../../didgets/catalog.js';
import type { StoredSql } from '../../didgets/records.js';
import { bindScalar, type BoundScalar } from '../../planner/bind/index.js';
import { storeExpression } from '../../planner/stored-sql.js';
import type { Expression } from '../../planner/tree/expression.js';
import { findExpression } from '../../planner/tree/traverse.js';
import { PgError } from '../../types/pg-error.js';
import type { Field, PgType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';
import { SQL_STATES } from '../../types/sql-state.js';

/** Undefined for a plain NULL, which is the same as no default. */
export function storeDefault(node: Node, { name, type }: Field, env: Environment): StoredSql | undefined {
  let bound: BoundScalar;
  try {
    bound = bindScalar(node, env, { clause: 'DEFAULT expressions', to: type, column: name });
  } catch (error) {
    if (!(error instanceof PgError) || error.code !== SQL_STATES.undefined_column) throw error;
    const { location } = error.fields;
    throw new PgError('feature_not_supported', 'cannot use column reference in DEFAULT expression', { location });
  }
  const { expression } = bound;
  const isNull = expression.kind === 'constant' && expression.value === null && type.typmod < 0;
  return isNull ? undefined : storeExpression(bound, env);
}

/** Whether a cast's result depends on the session's time zone or date style, or on the catalog. */
export function isStableCast(from: PgType, to: PgType): boolean {
  if (from.element && to.element) return isStableCast(from.element, to.element);
  if (from.kind === to.kind) return false;
  const kinds = [from.kind, to.kind];
  const hasText = from.category === 'S' || to.category === 'S';
  const bySetting = ['date', 'timestamp', 'interval', 'enum', 'reg', 'array', 'record'];
  return kinds.includes('timestamptz') || (hasText && kinds.some((kind) => bySetting.includes(kind)));
}

/** `message` is Postgres's for the place where the expression stands. */
export function requireImmutable(expression: Expression, message: string): void {
  const varies = (node: Expression): boolean =>
    node.kind === 'cast'
      ? isStableCast(flatType(node.operand.type), flatType(node.type))
      : node.kind === 'call' && node.routine.volatility !== 'immutable';
  if (findExpression(expression, varies)) throw new PgError('invalid_object_definition', message);
}

/** The numbers of the columns of `table` that stored SQL reads. */
export function columnsRead(stored: StoredSql | undefined, table: number): number[] {
  return (stored?.dependencies ?? []).flatMap(({ id, column }) => (id === table && column ? [column] : []));
}

export function storeGenerated(
  node: Node,
  table: Table,
  { name, type }: Field,
  generated: ReadonlySet<string>,
  env: Environment,
): StoredSql {
  const bound = bindScalar(node, env, { clause: 'column generation expressions', table, to: type, column: name });
  const stored = storeExpression(bound, env);
  const read = columnsRead(stored, table.id);
  const other = table.columns.find(
    (column) => read.includes(column.number) && (column.generated ?? generated.has(column.name)),
  );
  if (other) {
    throw new PgError(
      'invalid_object_definition',
      `cannot use generated column "${other.name}" in column generation expression`,
      {
        detail: 'A generated column cannot reference another generated column.',
      },
    );
  }
  requireImmutable(bound.expression, 'generation expression is not immutable');
  return stored;
}
