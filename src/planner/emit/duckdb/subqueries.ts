import { esql, joinSql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { subqueryOperand } from '../../../functions/numeric/subquery-values.js';
import type { Routine } from '../../../functions/registry/routine.js';
import { T } from '../../../types/builtin-types.js';
import { unsupported } from '../../../types/pg-error.js';
import type { QuantifiedSubquery, Subquery } from '../../tree/expression.js';
import type { Query, SortKey } from '../../tree/query.js';
import { emitCall } from './calls.js';
import { typed, type Context } from './context.js';
import { toTextForm } from './convert-form.js';
import { emitExpression, emitQuery } from './descend.js';
import { directionSql, keyOf } from './keys.js';
import { boolean, connect, keysAcrossTypes } from './logic.js';
import { asTable, selectSql, type Rows } from './rows.js';
import { overSortedList } from './sorted-lists.js';

const COMPARISONS = new Set(['=', '<>', '<', '<=', '>', '>=']);

export function emitSubquery(context: Context, node: Subquery): Operand {
  const ownOrder = node.kind === 'arrayOf' ? orderOfItems(node.query) : undefined;
  const rows: Rows = context.nested(() =>
    ownOrder ? asTable(context, emitQuery(context, { ...node.query, orderBy: [] })) : emitQuery(context, node.query),
  );
  if (node.kind === 'exists') return boolean(esql`EXISTS (${selectSql(rows, [])})`.marked('subquery'));
  const [column] = rows.columns;
  if (node.kind === 'scalar') {
    return subqueryOperand({ column, select: (sql) => esql`(${selectSql(rows, [sql])})`.marked('subquery') });
  }

  if (column.type.kind === 'array') throw unsupported('an array of more than one dimension');
  const [item, position] = [context.name(), context.name()];
  const order = rows.orderBy?.length ? esql`ORDER BY ${joinSql(rows.orderBy)}` : '';
  const items = [esql`${toTextForm(context, column).sql} AS ${item}`];
  if (ownOrder) items.push(esql`${keyOf(context, column, 'order')} AS ${position}`);
  else if (order) items.push(esql`row_number() OVER (${order}) AS ${position}`);
  const from = selectSql(rows, items);
  const direction = directionSql(ownOrder ?? { descending: false, nullsFirst: false });
  let list = esql`list(${item})`;
  if (ownOrder ?? order) {
    list = from.is('correlated')
      ? overSortedList('list', [item], [{ sql: position, direction }], (value) => esql`list(${value})`)
      : esql`list(${item} ORDER BY ${position} ${direction})`;
  }
  const sql = esql`SELECT coalesce(${list}, ${typed(esql`[]`, node.type)}) FROM (${from})`;
  return { sql: esql`(${sql})`.marked('subquery'), type: node.type };
}

/** The order of a query that is sorted by its one column alone, as in `ARRAY(SELECT DISTINCT unnest(tags) ORDER BY 1)`. */
function orderOfItems({ orderBy, columns, limit, offset }: Query): SortKey | undefined {
  return orderBy.length === 1 && orderBy[0].slot.id === columns[0].id && !limit && !offset ? orderBy[0] : undefined;
}

/** With `filtering`, the result may be false where it should be NULL. */
export function emitQuantifiedSubquery(context: Context, node: QuantifiedSubquery, filtering: boolean): Operand {
  const { operators, all } = node;
  const operands = node.operands.map((operand) => emitExpression(context, operand));
  const { from, columns } = asTable(
    context,
    context.nested(() => emitQuery(context, node.query)),
  );
  const { name } = operators[0];
  const simple = operators.length === 1 && !['record', 'array'].includes(columns[0].type.kind);
  if (simple && COMPARISONS.has(name)) {
    const purpose = name === '=' || name === '<>' ? 'equality' : 'order';
    const [left, right] = keysAcrossTypes(context, [operands[0], columns[0]], purpose);
    return boolean(esql`${left} ${name} ${all ? 'ALL' : 'ANY'} (SELECT ${right} FROM ${from})`.marked('subquery'));
  }
  const outer = operands.map((operand) =>
    operand.constant === undefined ? { ...operand, sql: operand.sql.marked('correlated') } : operand,
  );
  const test = rowTest(context, operators, outer, columns).sql;
  const exists = (condition: EngineSql): EngineSql =>
    esql`EXISTS (SELECT 1 FROM ${from} WHERE ${condition})`.marked('subquery');
  const decided = exists(all ? esql`NOT ${test}` : test);
  if (filtering && !all) return boolean(decided);
  // Only a NULL leaves a comparison unknown. Saying so spares the engine a look at every pair of rows.
  const causes = COMPARISONS.has(name) ? [outer, columns].map(anyIsNull) : ['true'];
  const unknown = causes.map((cause) => exists(esql`${cause} AND ${test} IS NULL`));
  return boolean(esql`CASE WHEN ${decided} THEN ${!all} WHEN ${joinSql(unknown, ' OR ')} THEN NULL ELSE ${all} END`);
}

function anyIsNull(values: readonly Operand[]): EngineSql {
  return esql`(${joinSql(
    values.map(({ sql }) => esql`${sql} IS NULL`),
    ' OR ',
  )})`;
}

/** Rows are equal when all their fields are, and are ordered by the first fields that differ. */
function rowTest(
  context: Context,
  operators: readonly Routine[],
  left: readonly Operand[],
  right: readonly Operand[],
): Operand {
  const tests = operators.map((operator, index) => emitCall(context, operator, [left[index], right[index]], T.bool));
  const { name } = operators[0];
  if (name === '=' || name === '<>') return connect(context, name === '=' ? 'and' : 'or', tests);
  return tests.reduceRight((rest, test, index) => {
    const equal = joinSql(keysAcrossTypes(context, [left[index], right[index]], 'equality'), ' = ');
    return boolean(esql`CASE WHEN ${equal} THEN ${rest.sql} ELSE ${test.sql} END`);
  });
}
