import { esql, joinSql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import type { Row } from '../../types/value.js';
import type { Column, Table } from '../catalog.js';
import { physicalColumn } from '../physical-names.js';
import type { CheckConstraint } from '../records.js';
import type { RowSet, WriteContext } from './write-context.js';

/** A rule that one row keeps or breaks by itself: a NOT NULL column or a CHECK. */
export type RowConstraint = Column | CheckConstraint;

export const isCheck = (rule: RowConstraint): rule is CheckConstraint => 'kind' in rule;

/** In the order that Postgres tests them. */
export function checksOf(table: Table): CheckConstraint[] {
  return table.constraints.filter((rule) => rule.kind === 'check').sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The first row that breaks one of `rules`, with the first rule that it breaks. */
export async function findBrokenConstraint(
  table: Table,
  rows: RowSet,
  rules: readonly RowConstraint[],
  context: WriteContext,
): Promise<{ rule: RowConstraint; row: Row } | undefined> {
  const { routineCheck } = context.rules;
  const finders = new Map(rules.filter(isCheck).map((rule) => [rule, routineCheck?.(table, rule.expression)]));
  const inEngine = rules.filter((rule) => !isCheck(rule) || !finders.get(rule));
  const found = await findInEngine(table, rows, inEngine, context);
  if (found) return found;
  for (const [rule, find] of finders) {
    const row = await find?.(esql`SELECT ${table.columns.map(physicalColumn).join(', ')} FROM ${rows.sql}`);
    if (row) return { rule, row };
  }
  return undefined;
}

async function findInEngine(
  table: Table,
  rows: RowSet,
  rules: readonly RowConstraint[],
  context: WriteContext,
): Promise<{ rule: RowConstraint; row: Row } | undefined> {
  if (rules.length === 0) return undefined;
  const cases = rules.map((rule, position) => {
    const broken = isCheck(rule)
      ? esql`NOT ${context.rules.expression(table, rule.expression, physicalColumn).sql}`
      : `${physicalColumn(rule)} IS NULL`;
    return esql`WHEN ${broken} THEN ${position}`;
  });
  const columns = [esql`CASE ${joinSql(cases, ' ')} END AS broken`, ...table.columns.map(physicalColumn)];
  const [found] = await context.target.rows(
    esql`SELECT ${joinSql(columns)} FROM ${rows.sql} WHERE broken IS NOT NULL LIMIT 1`,
    [T.int4, ...table.columns.map(({ type }) => type)],
  );
  return found && { rule: rules[found[0] as number], row: found.slice(1) };
}
