import type { InsertStmt, OverridingKind, ResTarget, SelectStmt } from '@pgsql/types';
import type { Column } from '../../../didgets/catalog.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { listItems, nodeAs, nodesAs } from '../../parse/syntax.js';
import { constant, reference } from '../../tree/build.js';
import type { Expression } from '../../tree/expression.js';
import type { Query, Source, Target, Values } from '../../tree/query.js';
import { substitute } from '../../tree/slots.js';
import { coerceToColumn } from '../coercion.js';
import { bindSelectStatement } from '../descend.js';
import { subquerySource } from '../projection.js';
import { checkRowLengths } from '../query.js';
import { inClause, type Scope } from '../scope.js';
import { retarget } from '../targets.js';
import { assigned, bindWrittenValues, defaultValue, whyGenerated, type Written } from './assignments.js';
import { bindReturning, planChange } from './changed-rows.js';
import { bindOnConflict } from './on-conflict.js';
import { stageFor } from './staged-values.js';
import { bindTarget, type WriteTarget } from './target.js';

/** A column that an INSERT names, with any subscripts after it. */
export interface InsertColumn {
  readonly column: Column;
  readonly item: ResTarget;
}

/** New rows: what to select from, and a value for each column of the table. */
export interface NewRows {
  readonly from: readonly Source[];
  readonly values: ReadonlyMap<number, Expression>;
}

export function bindInsert(node: InsertStmt, scope: Scope, counted: boolean): Query | undefined {
  const target = bindTarget(node.relation!, 'INSERT', scope);
  const columnsFor = (values: readonly (Expression | undefined)[]): InsertColumn[] =>
    insertColumns(nodesAs(node.cols, 'ResTarget'), values, target);
  const given = nodeAs(node.selectStmt, 'SelectStmt');
  let rows: NewRows;
  if (given && !isPlainValues(given)) {
    const query = bindSelectStatement(given, scope, { keepUnknown: true });
    rows = rowsOfQuery(
      query,
      columnsFor(query.columns.map((_, at) => (query.kind === 'select' ? query.targets[at].expression : undefined))),
      node.override,
      target,
      scope,
    );
  } else {
    const sets = given?.valuesLists?.length === 1;
    const written = given?.valuesLists!.map((row) =>
      bindWrittenValues(listItems(row), inClause(scope, 'VALUES', { sets })),
    ) ?? [[]];
    checkRowLengths(written.map((row) => row.map((value) => value ?? {})));
    rows = rowsOfValues(written, columnsFor(written[0]), node.override, target, scope, given);
  }
  const rowScope = { ...scope, items: [target.item] };
  const returning = returningOfInsert(node, target, scope);
  if (node.onConflictClause) return bindOnConflict(node.onConflictClause, rows, returning, target, rowScope, counted);
  return planChange(
    { op: 'insert', rows: { from: rows.from }, values: rows.values },
    returning?.('insert'),
    target,
    scope,
    counted,
  );
}

/** RETURNING for the rows that are inserted, or for those that ON CONFLICT updates. `xmax` is 0 only for the first. */
export type Returning = (op: 'insert' | 'update') => Target[];

function returningOfInsert({ returningList }: InsertStmt, { item }: WriteTarget, scope: Scope): Returning | undefined {
  const xmax = scope.binding.slot('xmax', T.xid);
  const hidden = item.hidden?.map((column) =>
    column.name === 'xmax' ? { name: 'xmax', expression: reference(xmax) } : column,
  );
  const targets = bindReturning(returningList, { ...scope, items: [{ ...item, hidden }] });
  return (
    targets &&
    ((op) => {
      const known = new Map([[xmax.id, constant(op === 'insert' ? 0 : 1, T.xid)]]);
      return targets.map((target) => ({ ...target, expression: substitute(target.expression, known) }));
    })
  );
}

function isPlainValues({
  valuesLists,
  sortClause,
  limitCount,
  limitOffset,
  withClause,
  lockingClause,
}: SelectStmt): boolean {
  return valuesLists !== undefined && !(sortClause ?? limitCount ?? limitOffset ?? withClause ?? lockingClause);
}

/** With no column list, as many of the first columns as there are values. */
export function insertColumns(
  written: readonly ResTarget[],
  values: readonly (Expression | undefined)[],
  target: WriteTarget,
): InsertColumn[] {
  const width = values.length;
  const columnNamed = target.open('INSERT');
  const items =
    written.length > 0 ? written : target.named.columns.slice(0, width).map(({ name }): ResTarget => ({ name }));
  const columns = items.map((item) => ({ item, column: columnNamed(item.name!, item.location) }));
  for (const [i, { item, column }] of columns.entries()) {
    const first = columns.findIndex((other) => other.column.number === column.number);
    if (first < i && !(item.indirection && columns[first].item.indirection)) {
      throw new PgError('duplicate_column', `column "${item.name}" specified more than once`, {
        location: item.location,
      });
    }
  }
  if (width === columns.length) return columns;
  const message =
    width > columns.length ? 'more expressions than target columns' : 'more target columns than expressions';
  throw new PgError('syntax_error', `INSERT has ${message}`, {
    location: (items[width] ?? values[columns.length])?.location,
  });
}

/** The values that one row gives, by column number. DEFAULT, and a value that is overridden, are left out. */
export function givenValues(
  columns: readonly InsertColumn[],
  row: readonly Written[],
  override: OverridingKind | undefined,
  scope: Scope,
): Map<number, Expression> {
  const values = new Map<number, Expression>();
  for (const [i, { column, item }] of columns.entries()) {
    if ((!row[i] && !item.indirection) || (column.identity && override === 'OVERRIDING_USER_VALUE')) continue;
    if (column.generated || (column.identity?.always && override !== 'OVERRIDING_SYSTEM_VALUE')) {
      throw new PgError('generated_always', `cannot insert a non-DEFAULT value into column "${column.name}"`, {
        detail: whyGenerated(column),
        hint: column.identity && 'Use OVERRIDING SYSTEM VALUE to override.',
      });
    }
    values.set(
      column.number,
      assigned(column, item, values.get(column.number) ?? constant(null, column.type), row[i], scope),
    );
  }
  return values;
}

export function withDefaults(
  given: ReadonlyMap<number, Expression>,
  { columns }: WriteTarget,
  scope: Scope,
): Map<number, Expression> {
  const written = columns.filter((column) => !column.generated);
  return new Map(written.map((column) => [column.number, given.get(column.number) ?? defaultValue(column, scope)]));
}

function rowsOfValues(
  written: readonly (readonly Written[])[],
  columns: readonly InsertColumn[],
  override: OverridingKind | undefined,
  target: WriteTarget,
  scope: Scope,
  syntax: SelectStmt | undefined,
): NewRows {
  const rows = written.map((row) => givenValues(columns, row, override, scope));
  if (rows.length === 1) return { from: [], values: withDefaults(rows[0], target, scope) };

  const listed = target.columns.filter(({ number }) => rows.some((row) => row.has(number)));
  const list: Values = {
    kind: 'values',
    ctes: [],
    orderBy: [],
    columns: listed.map(({ name, type }) => scope.binding.slot(name, type)),
    rows: rows.map((row) => listed.map((column) => row.get(column.number) ?? defaultValue(column, scope))),
  };
  const stage = stageFor(syntax, list);
  const source: Source = stage
    ? { kind: 'stage', alias: '*VALUES*', stage, columns: list.columns }
    : subquerySource(list, scope.binding);
  const given = new Map(listed.map(({ number }, i) => [number, reference(source.columns[i])]));
  return { from: [source], values: withDefaults(given, target, scope) };
}

export function rowsOfQuery(
  query: Query,
  columns: readonly InsertColumn[],
  override: OverridingKind | undefined,
  target: WriteTarget,
  scope: Scope,
): NewRows {
  let typed = query;
  if (query.kind === 'select') {
    const targets = query.targets.map((each, i) =>
      each.expression.type.kind === 'unknown' && columns[i]
        ? retarget(each, coerceToColumn(each.expression, columns[i].column, scope))
        : each,
    );
    typed = { ...query, targets, columns: targets.slice(0, columns.length).map(({ slot }) => slot) };
  }
  const source = subquerySource(typed, scope.binding);
  return {
    from: [source],
    values: withDefaults(givenValues(columns, source.columns.map(reference), override, scope), target, scope),
  };
}
