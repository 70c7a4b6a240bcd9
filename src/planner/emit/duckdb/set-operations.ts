import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { asTextForm, relabel } from '../../../functions/lowering/numeric-forms.js';
import { alignDecimals, pickDecimal } from '../../../functions/numeric/fixed-point.js';
import { T } from '../../../types/builtin-types.js';
import type { Slot } from '../../tree/expression.js';
import type { Query, SetOperation } from '../../tree/query.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';
import { emitQuery } from './descend.js';
import { groupKey } from './keys.js';
import { enclose, selectSql, type Rows } from './rows.js';
import { distinctRows } from './select.js';

interface Unified {
  /** For each input, the SQL of each of `names`. */
  readonly rows: EngineSql[][];
  readonly columns: { readonly names: EngineSql[]; readonly operands: Operand[] };
}

/** Gives each column one physical type. A decimal whose scale differs between inputs gets a column for its scale. */
export function unifyColumns(
  context: Context,
  slots: readonly Pick<Slot, 'type'>[],
  inputs: readonly (readonly Operand[])[],
): Unified {
  const rows = inputs.map((): EngineSql[] => []);
  const names: EngineSql[] = [];
  const add = (cells: readonly EngineSql[]): EngineSql => {
    cells.forEach((cell, index) => rows[index].push(cell));
    names.push(context.name());
    return names[names.length - 1];
  };
  const operands = slots.map(({ type }, position) => {
    const cells = inputs.map((input) => input[position]);
    if (type.kind !== 'numeric') return { sql: add(cells.map((cell) => cell.sql)), type };
    const aligned = alignDecimals(cells);
    if (aligned) return relabel(pickDecimal(aligned, add), type);
    return { sql: add(cells.map((cell) => toTextForm(context, cell).sql)), type: asTextForm(type) };
  });
  return { rows, columns: { names, operands } };
}

export function combineRows(
  context: Context,
  slots: readonly Pick<Slot, 'type'>[],
  inputs: readonly Rows[],
  operator: string,
): Rows {
  const { rows, columns } = unifyColumns(
    context,
    slots,
    inputs.map((input) => input.columns),
  );
  const selects = inputs.map((input, index) =>
    selectSql(
      input,
      rows[index].map((sql, position) => esql`${sql} AS ${columns.names[position]}`),
    ),
  );
  return { from: esql`((${joinSql(selects, `) ${operator} (`)}))`, columns: columns.operands };
}

/** A long chain of unions becomes one list, since the engine limits nesting. */
function unionInputs(query: SetOperation): Query[] {
  const inputs = [query.right];
  let { left } = query;
  while (left.kind === 'setOperation' && left.operation === 'union' && (left.all || !query.all)) {
    if (left.ctes.length || left.orderBy.length || left.limit || left.offset) break;
    inputs.push(left.right);
    left = left.left;
  }
  return [left, ...inputs.reverse()];
}

export function emitSetOperation(context: Context, query: SetOperation): Rows {
  const emit = (side: Query): Rows => context.nested(() => emitQuery(context, side));
  if (query.operation === 'union') {
    const rows = combineRows(context, query.columns, unionInputs(query).map(emit), 'UNION ALL');
    return query.all ? rows : distinctRows(context, rows);
  }
  const sides = [emit(query.left), emit(query.right)];
  const plain = sides.every((side) =>
    side.columns.every(
      (column) =>
        column.type.kind !== 'numeric' && column.type.kind !== 'bpchar' && groupKey(context, column).equals(column.sql),
    ),
  );
  if (plain)
    return combineRows(context, query.columns, sides, `${query.operation.toUpperCase()}${query.all ? ' ALL' : ''}`);

  // Numbers the equal rows of the left side, and compares each number with the count of their equals on the right.
  const tagged = sides.map((side, index) => ({ ...side, columns: [...side.columns, context.literal(index, T.int4)] }));
  const both = combineRows(context, [...query.columns, { type: T.int4 }], tagged, 'UNION ALL');
  const columns = both.columns.slice(0, -1);
  const side = both.columns[columns.length].sql;
  const keys = joinSql(columns.map((column) => groupKey(context, column)));
  const number = esql`row_number() OVER (PARTITION BY ${keys} ORDER BY ${side})`;
  const matches = esql`sum(${side}) OVER (PARTITION BY ${keys})`;
  const test = esql`${number} ${query.operation === 'intersect' ? '<=' : '>'} ${matches}`;
  return {
    ...enclose({ from: both.from, qualify: esql`${side} = 0 AND ${test}${query.all ? '' : esql` AND ${number} = 1`}` }),
    columns,
  };
}
