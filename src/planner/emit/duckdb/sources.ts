import { memberTextSql } from '../../../didgets/member-columns/member-column.js';
import { physicalColumn, physicalTable, ROW_KEY } from '../../../didgets/physical-names.js';
import { digitsOf } from '../../../didgets/write/precision-statistics.js';
import { asSql, esql, type EngineSql } from '../../../engine/engine-sql.js';
import type { Operand } from '../../../engine/operand.js';
import { readsOtherLevel } from '../../../functions/lowering/sql-facts.js';
import { storedNumber } from '../../../functions/numeric/stored-numbers.js';
import { T } from '../../../types/builtin-types.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { allOf } from '../../tree/build.js';
import type { Expression, Slot } from '../../tree/expression.js';
import type { FunctionSource, Join, LeafSource, Source, TableSource } from '../../tree/query.js';
import { slotsProducedBy, slotsReadBy } from '../../tree/slots.js';
import { findExpression, isVolatileCall, leafSources } from '../../tree/traverse.js';
import { emitCondition } from './conditions.js';
import type { Context } from './context.js';
import { emitExpression, emitQuery } from './descend.js';
import { asTable, enclose, Layer, selectSql } from './rows.js';
import { expandFunctions } from './set-returning.js';

/**
 * The text after FROM. The slots of the sources are bound as a side effect.
 * It takes out of `filters`, the parts of WHERE, those that it applies itself.
 */
export function emitFrom(
  context: Context,
  sources: readonly Source[],
  filters: Set<Expression>,
): EngineSql | undefined {
  if (sources.length === 0) return undefined;
  return emitSource(
    context,
    sources.reduce((left, right) => ({ kind: 'join', type: 'inner', left, right })),
    filters,
  );
}

function emitSource(context: Context, source: Source, filters = new Set<Expression>()): EngineSql {
  return source.kind === 'join' ? emitJoin(context, source, filters) : emitLeaf(context, source);
}

function bindAll(context: Context, slots: readonly Slot[], columns: readonly Operand[]): void {
  slots.forEach((slot, index) => context.bind(slot, columns[index]));
}

/** Reads the columns that the statement uses, under new names. */
function scanOf(
  context: Context,
  from: EngineSql,
  slots: readonly Slot[],
  columns: readonly Operand[],
  where?: EngineSql,
): EngineSql {
  const layer = new Layer(context);
  slots.forEach((slot, index) => context.used.has(slot.id) && context.bind(slot, layer.column(columns[index])));
  if (layer.items.length === 0) layer.add(esql`true`);
  return esql`(${selectSql({ from, where }, layer.items)})`;
}

/** Binds the slots of a table to its physical columns, for a statement that reads nothing else. */
export function bindStoredColumns(context: Context, source: TableSource): void {
  bindAll(context, [source.rowKey, ...source.columns], storedColumns(context, source));
}

/** The row key, the columns and the member columns. */
function storedColumns(context: Context, { relation, columns: slots, members = [] }: TableSource): Operand[] {
  const columns = relation.columns.map((column) =>
    storedNumber({ sql: asSql(physicalColumn(column)), type: column.type }, digitsOf(context.env.catalog, column)),
  );
  const memberColumns = members.map(({ column, digits }, at) =>
    storedNumber({ sql: memberTextSql(column), type: slots[columns.length + at].type }, digits),
  );
  return [{ sql: asSql(ROW_KEY), type: T.int8 }, ...columns, ...memberColumns];
}

function emitLeaf(context: Context, source: LeafSource): EngineSql {
  switch (source.kind) {
    case 'table': {
      const { from = physicalTable(source.relation.record), where = sampleSql(context, source) } = source.byValue ?? {};
      return scanOf(context, from, [source.rowKey, ...source.columns], storedColumns(context, source), where);
    }
    case 'stage': {
      const columns = source.stage.columns.map(({ name, type }) => ({ sql: asSql(name), type }));
      return scanOf(context, source.stage.sql, source.columns, columns);
    }
    case 'cte': {
      const cte = context.ctes.get(source.cte);
      if (!cte) throw unsupported(`this reference to query "${source.alias}"`);
      return scanOf(context, cte.name, source.columns, cte.columns);
    }
    case 'view':
    case 'subquery': {
      const table = context.nested(() => asTable(context, emitQuery(context, source.query)));
      bindAll(context, source.columns, table.columns);
      return table.from;
    }
    case 'function': {
      const { clauses, columns } = context.nested(() => expandFunctions(context, source, {}, false));
      bindAll(context, source.columns, columns);
      return clauses.from ?? esql``;
    }
    case 'foreign':
    case 'system':
    case 'sequence':
      throw unsupported(`reading "${source.alias}" in this place`);
  }
}

/** Both methods choose row by row. A seed makes the choice depend on the row's key alone. */
function sampleSql(context: Context, { sample }: TableSource): EngineSql | undefined {
  if (!sample) return undefined;
  const percent = emitExpression(context, sample.percent);
  const seed = sample.seed && emitExpression(context, sample.seed);
  if (percent.constant === null)
    throw new PgError('invalid_tablesample_argument', 'TABLESAMPLE parameter cannot be null');
  if (percent.constant !== undefined && !(Number(percent.constant) >= 0 && Number(percent.constant) <= 100)) {
    throw new PgError('invalid_tablesample_argument', 'sample percentage must be between 0 and 100');
  }
  if (seed?.constant === null) {
    throw new PgError('invalid_tablesample_repeat', 'TABLESAMPLE REPEATABLE parameter cannot be null');
  }
  const draw = seed ? esql`hash(hash(${ROW_KEY}, ${seed.sql})) % 1000000000 / 1e9` : 'random()';
  return esql`${draw} * 100 < ${percent.sql}`;
}

function emitJoin(context: Context, join: Join, filters: Set<Expression>): EngineSql {
  if (join.right.kind === 'function' && followsLeft(join, join.right))
    return emitExpansion(context, join, join.right, filters);
  const left = emitSource(context, join.left, join.type === 'inner' || join.type === 'left' ? filters : undefined);
  const inner = emitSource(context, join.right);
  const right = join.right.kind === 'join' ? esql`(SELECT * FROM ${inner})` : inner;
  if (!join.condition && join.type === 'inner') return esql`${left} CROSS JOIN ${right}`;

  const { condition } = join;
  const on = condition ? emitCondition(context, condition) : esql`true`;
  const lateral =
    readsOtherLevel(inner) &&
    leafSources(join.right).some((leaf) => leaf.kind === 'function' || (leaf.kind === 'subquery' && leaf.lateral));
  if (condition && join.type === 'inner' && (lateral || readsOtherLevel(on))) {
    return enclose({ from: esql`${left} CROSS JOIN ${right}`, where: on }).from ?? esql``;
  }
  // The engine's outer joins take no subquery or outer column in their condition, and lateral ones only comparisons.
  if (condition && (lateral || readsOtherLevel(on))) {
    const where = context.nested(() => emitCondition(context, condition));
    const [kept, optional] = join.type === 'right' ? [right, left] : [left, right];
    const matched = esql`${kept} LEFT JOIN LATERAL (SELECT * FROM ${optional} WHERE ${where}) ON true`;
    if (join.type !== 'full') return matched;
    const unmatched = esql`${optional} WHERE NOT EXISTS (SELECT 1 FROM ${kept} WHERE ${where})`;
    return esql`(SELECT * FROM ${matched} UNION ALL BY NAME SELECT * FROM ${unmatched})`;
  }
  return esql`${left} ${join.type.toUpperCase()} JOIN ${right} ON ${on}`;
}

/** Whether the functions read the left side, and every one of their rows is wanted before any filter. */
function followsLeft({ type, left, condition }: Join, right: FunctionSource): boolean {
  const unconditional = !condition || (condition.kind === 'constant' && condition.value === true);
  if (type !== 'inner' && !(type === 'left' && unconditional)) return false;
  const produced = new Set(slotsProducedBy(left));
  return right.calls.some((call) => [...slotsReadBy(call)].some((id) => produced.has(id)));
}

/** Expands each row in place, which streams and keeps the order, where a lateral join would do neither. */
function emitExpansion(context: Context, join: Join, functions: FunctionSource, filters: Set<Expression>): EngineSql {
  const from = emitSource(context, join.left, filters);
  // As in Postgres, the functions never see a row that WHERE turns away, and so cannot fail on it.
  const produced = new Set(slotsProducedBy(join.left));
  const early = [...filters].filter((filter) => {
    const read = [...slotsReadBy(filter)];
    return read.length > 0 && read.every((id) => produced.has(id)) && !findExpression(filter, isVolatileCall, true);
  });
  for (const filter of early) filters.delete(filter);
  const input = { from, where: early.length > 0 ? emitCondition(context, allOf(early)) : undefined };
  const { clauses, columns } = expandFunctions(context, functions, input, join.type === 'left');
  bindAll(context, functions.columns, columns);
  const filtered = join.condition ? enclose({ ...clauses, where: emitCondition(context, join.condition) }) : clauses;
  return filtered.from ?? esql``;
}
