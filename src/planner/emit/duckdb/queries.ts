import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { asTextForm } from '../../../functions/lowering/numeric-forms.js';
import { readsOtherLevel } from '../../../functions/lowering/sql-facts.js';
import type { Cte, Query, SetOperation, Values } from '../../tree/query.js';
import { transformer } from '../../tree/traverse.js';
import type { Context } from './context.js';
import { toTextForm } from './convert-form.js';
import { emitExpression, emitQuery } from './descend.js';
import { sortSql } from './keys.js';
import { applyPaging } from './paging.js';
import { asTable, selectSql, type Rows } from './rows.js';
import { emitSelect } from './select.js';
import { combineRows, emitSetOperation, unifyColumns } from './set-operations.js';

export function emitQueryNode(context: Context, query: Query): Rows {
  const ctes = query.ctes.map((cte) => emitCte(context, cte));
  const recursive = query.ctes.some((cte) => cte.recursive) ? 'RECURSIVE ' : '';
  const rows = emitBody(context, query);
  return ctes.length ? { ...rows, with: esql`WITH ${recursive}${joinSql(ctes)}` } : rows;
}

function emitBody(context: Context, query: Query): Rows {
  if (query.kind === 'select') return emitSelect(context, query);
  const rows = query.kind === 'values' ? emitValues(context, query) : emitSetOperation(context, query);
  const orderBy = query.orderBy.map((key) => {
    const position = query.columns.findIndex((slot) => slot.id === key.slot.id);
    return sortSql(context, rows.columns[position], key);
  });
  return { ...applyPaging(context, query, { ...rows, orderBy }, orderBy), columns: rows.columns };
}

function emitValues(context: Context, query: Values): Rows {
  const cells = query.rows.map((row) => row.map((cell) => emitExpression(context, cell)));
  if (query.columns.length === 0 || cells.some((row) => row.some((cell) => readsOtherLevel(cell.sql)))) {
    return combineRows(
      context,
      query.columns,
      cells.map((columns) => ({ columns })),
      'UNION ALL',
    );
  }
  const { rows, columns } = unifyColumns(context, query.columns, cells);
  const list = joinSql(rows.map((row) => esql`(${joinSql(row)})`));
  return { from: esql`(VALUES ${list}) AS ${context.name()}(${joinSql(columns.names)})`, columns: columns.operands };
}

function emitCte(context: Context, cte: Cte): EngineSql {
  const name = context.name();
  const { query } = cte;
  if (cte.recursive && query.kind === 'setOperation' && readsItself(cte))
    return emitRecursion(context, cte, query, name);
  const { from, columns } = context.nested(() => asTable(context, emitQuery(context, query)));
  context.ctes.set(cte.id, { name, query, columns });
  return esql`${name} AS ${from.is('volatile') ? 'MATERIALIZED ' : ''}${from}`;
}

function readsItself(cte: Cte): boolean {
  let found = false;
  transformer({ source: (source) => void (found ||= source.kind === 'cte' && source.cte === cte.id) }).query(cte.query);
  return found;
}

/** A numeric may grow in scale from step to step, so it is held as text. */
function emitRecursion(context: Context, cte: Cte, query: SetOperation, name: EngineSql): EngineSql {
  const columns: Operand[] = query.columns.map((slot) => ({ sql: context.name(), type: asTextForm(slot.type) }));
  context.ctes.set(cte.id, { name, query, columns });
  const [first, step] = [query.left, query.right].map((side) =>
    context.nested(() => {
      const rows = emitQuery(context, { ...side, ctes: [...query.ctes, ...side.ctes] });
      const items = rows.columns.map(
        (column, index) => esql`${toTextForm(context, column).sql} AS ${columns[index].sql}`,
      );
      return selectSql(rows, items);
    }),
  );
  return esql`${name} AS ((${first}) UNION ${query.all ? 'ALL ' : ''}(${step}))`.marked('makesRows');
}
