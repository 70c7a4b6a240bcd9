import { esql, joinSql, joinSqlOr, type EngineSql } from '../../engine/engine-sql.js';
import { literal } from '../../engine/literal.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import type { Column } from '../catalog.js';
import type { ChangeSet, Stage } from '../change-set.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../physical-names.js';
import { namedRows } from './apply-change.js';
import { keyOperands, type ForeignKey } from './foreign-keys.js';
import { allEqual, operandsOf, type WriteContext } from './write-context.js';

type RowChange = Extract<ChangeSet, { op: 'update' | 'delete' }>;

const ROW_KEY_FIELD = { name: 'row_key', type: T.int8 };

/**
 * Stages the values that `columns` have in the rows of a change that is not yet applied: `row_key`, `old0`, `old1`,
 * and for an update `new0`, `new1`. Rows whose values stay the same are left out.
 */
export function stageChangedKeys(
  change: RowChange,
  columns: readonly Column[],
  { target }: WriteContext,
): Promise<Stage> {
  const old = operandsOf(columns, 't');
  const fresh =
    change.op === 'delete'
      ? []
      : columns.map(({ number, type }, at) => {
          const name = change.values.get(number);
          return name ? { sql: `s.${name}`, type } : old[at];
        });
  const differs = joinSqlOr(
    fresh.map(({ sql }, at) => esql`${sql} IS DISTINCT FROM ${old[at].sql}`),
    'true',
    ' OR ',
  );
  const rows = esql`${physicalTable(change.table.record)} t JOIN ${change.rows.sql} s ON ${namedRows(change.rows, change.rowKey)}`;
  return target.stage(
    esql`SELECT t.${ROW_KEY}, ${joinSql([...old, ...fresh].map(({ sql }) => sql))} FROM ${rows} WHERE ${differs}`,
    [
      ROW_KEY_FIELD,
      ...old.map(({ type }, at) => ({ name: `old${at}`, type })),
      ...fresh.map(({ type }, at) => ({ name: `new${at}`, type })),
    ],
    change.rows.rows !== undefined,
  );
}

/** What CASCADE, SET NULL or SET DEFAULT does to the children of the parent's `gone` keys. */
export async function actionChange(
  key: ForeignKey,
  op: RowChange['op'],
  gone: Stage,
  { target, rules }: WriteContext,
): Promise<RowChange> {
  const { child: table, childColumns, parentColumns, constraint } = key;
  const action = op === 'delete' ? constraint.onDelete : constraint.onUpdate;
  const matches = allEqual(operandsOf(childColumns, 'c'), keyOperands(parentColumns, 'old'), rules);
  const children = esql`${physicalTable(table.record)} c JOIN ${gone.sql} g ON ${matches}`;
  if (op === 'delete' && action === 'cascade') {
    const rows = await target.stage(esql`SELECT c.${ROW_KEY} FROM ${children}`, [ROW_KEY_FIELD]);
    return { table, op, rows, rowKey: ROW_KEY_FIELD.name };
  }

  const set = new Map<Column, Operand>();
  childColumns.forEach((column, at) => {
    if (op === 'delete' && constraint.onDeleteColumns?.includes(column.number) === false) return;
    const given =
      action === 'cascade'
        ? keyOperands(parentColumns, 'new')[at]
        : { sql: literal(null, column.type), type: column.type };
    set.set(column, action === 'set default' ? rules.defaultOf(table, column) : rules.assign(given, column.type));
  });
  const valueOf = (column: Column): EngineSql => set.get(column)?.sql ?? esql`c.${physicalColumn(column)}`;
  for (const column of table.columns) {
    if (column.generated)
      set.set(column, rules.assign(rules.expression(table, column.generated, valueOf), column.type));
  }
  const columns = [...set.keys()];
  const rows = await target.stage(esql`SELECT c.${ROW_KEY}, ${joinSql(columns.map(valueOf))} FROM ${children}`, [
    ROW_KEY_FIELD,
    ...columns.map((column) => ({ name: physicalColumn(column), type: column.type })),
  ]);
  const values = new Map(columns.map((column) => [column.number, physicalColumn(column)]));
  return { table, op: 'update', rows, rowKey: ROW_KEY_FIELD.name, values };
}
