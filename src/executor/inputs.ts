import type { Stage } from '../didgets/change-set.js';
import { esql } from '../engine/engine-sql.js';
import type { RowStream } from '../engine/rows.js';
import { rowStreamOf } from '../engine/value-rows.js';
import { computed, runsInExecutor, type TableFunction } from '../functions/registry/implementation.js';
import type { CallSite } from '../functions/registry/routine.js';
import { withoutEmptySelects } from '../planner/rewrite/empty-selects.js';
import { constant, reference, select } from '../planner/tree/build.js';
import type { Call, Expression, Slot } from '../planner/tree/expression.js';
import type { FunctionSource, LeafSource, Query, SequenceSource, Source, StageSource } from '../planner/tree/query.js';
import { freshSlot, slotsDefinedBy, slotsRead } from '../planner/tree/slots.js';
import { transformer, type Mapper } from '../planner/tree/traverse.js';
import { PgError, unsupported } from '../types/pg-error.js';
import { nested, type Field, type PgType } from '../types/pg-type.js';
import type { Row, Value } from '../types/value.js';
import { callForEach, callOnce, resultFields } from './bulk-calls.js';
import type { PassContext } from './passes.js';
import { callUserRoutine } from './routines/call-user-routine.js';
import { fillMemos, withMemoizedCalls } from './routines/memoized-calls.js';
import { runRowCalls } from './row-calls.js';
import { isRowCall } from './staged-rows.js';
import type { StatementContext } from './statement.js';
import { fewCatalogRows, listSystemRelations, stageSystemRelation } from './system-rows.js';

/** Makes the calls whose arguments differ from row to row. */
export function makeRowCalls(given: Query, { statement, stage }: PassContext): Query | Promise<Query> {
  const query = statement.env.catalog.all('routine').length > 0 ? withMemoizedCalls(given, statement.env) : given;
  let hasRowCall = false;
  transformer({ expression: (node) => void (hasRowCall ||= isRowCall(node)) }).query(query);
  if (!hasRowCall) return query;
  return runRowCalls(query, {
    stage,
    call: (call, args) => callForEach(call, args, statement, (values) => callWith(call, values, statement)),
  });
}

/** Replaces what the engine cannot read for itself, foreign tables apart, by stages and constants. */
export async function loadInputs(query: Query, pass: PassContext, mayStream: boolean): Promise<Query | RowStream> {
  const loaded = await withInputsStaged(query, pass, mayStream);
  if ('kind' in loaded) await fillMemos(loaded, pass);
  return loaded;
}

async function withInputsStaged(query: Query, pass: PassContext, mayStream: boolean): Promise<Query | RowStream> {
  const { statement: context, stages } = pass;
  const read = new Set<number>();
  const sources: LeafSource[] = [];
  const calls: Call[] = [];
  const finder: Mapper = transformer({
    expression: (node) => {
      if (node.kind === 'column') read.add(node.slot.id);
      if (!isExecutorCall(node)) return undefined;
      if (node.routine.returnsSet && node.routine.implementation.kind !== 'userDefined') return undefined;
      calls.push(node);
      return node;
    },
    source: (node) => {
      if (node.kind === 'table' && node.relation.record.unpopulated) throw unpopulated(node.relation.name);
      if (node.kind === 'system' || node.kind === 'sequence' || (node.kind === 'cte' && stages?.has(node.cte)))
        sources.push(node);
      if (
        node.kind !== 'function' ||
        node.calls.length > 1 ||
        !(isExecutorCall(node.calls[0]) || tableFunctionOf(node))
      )
        return undefined;
      sources.push(node);
      return node;
    },
  });
  finder.query(query);
  if (sources.length === 0 && calls.length === 0) return query;

  const systemSources = sources.filter((source) => source.kind === 'system');
  const needed = await listSystemRelations(query, systemSources, read, context);
  const rows =
    mayStream &&
    calls.length === 0 &&
    systemSources.length === sources.length &&
    fewCatalogRows(query, needed, context);
  if (rows)
    return rowStreamOf(
      query.columns.map(({ type }) => nested(type)),
      rows,
    );

  const loaded = new Map<Source, StageSource>();
  for (const relation of needed) loaded.set(relation.source, await stageSystemRelation(relation, context));
  const results = new Map<Expression, Expression>();
  const replacer = transformer({ expression: (node) => results.get(node), source: (node) => loaded.get(node) });
  for (const call of calls) {
    const result = await runCall(call, pass);
    results.set(call, call.routine.returnsSet ? setOf(result, call) : await standIn(result, call.type, context));
  }
  for (const source of sources) {
    if (source.kind === 'cte') loaded.set(source, stageSource(source, stages!.get(source.cte)!));
    if (source.kind === 'sequence') loaded.set(source, await loadSequence(source, context));
    if (source.kind === 'function') loaded.set(source, await loadFunction(source, pass));
  }
  const staged = replacer.query(query);
  return needed.length > 0 ? withoutEmptySelects(staged) : staged;
}

/** A set in a select list, which has been worked out. */
function setOf(values: Value, call: Call): Call {
  return {
    ...call,
    args: [],
    spread: false,
    routine: { ...call.routine, implementation: computed({ evaluate: () => values }) },
  };
}

const LONGEST_CONSTANT_BYTES = 32_768;

/** The engine takes megabytes far faster as a stage than as SQL text. */
async function standIn(value: Value, type: PgType, { env }: StatementContext): Promise<Expression> {
  if (!(value instanceof Uint8Array && value.length > LONGEST_CONSTANT_BYTES)) return constant(value, type);
  const columns = [freshSlot(type)];
  const source = stageSource(
    { alias: 'result', columns },
    await env.transaction.load(stageColumns(columns), () => [[[value]]]),
  );
  return {
    kind: 'scalar',
    type,
    query: select([{ slot: freshSlot(type), expression: reference(columns[0]) }], { from: [source] }),
  };
}

function unpopulated(name: string): PgError {
  return new PgError('object_not_in_prerequisite_state', `materialized view "${name}" has not been populated`, {
    hint: 'Use the REFRESH MATERIALIZED VIEW command.',
  });
}

function isExecutorCall(node: Expression): node is Call {
  return node.kind === 'call' && runsInExecutor(node.routine);
}

/** The implementation of a table function whose rows can be made before the query runs. */
function tableFunctionOf({ calls: [call], ordinality }: FunctionSource): TableFunction | undefined {
  if (call.kind !== 'call' || call.spread || ordinality || slotsRead(call.args).size > 0) return undefined;
  const { implementation } = call.routine;
  return implementation.kind === 'tableFunction' ? implementation : undefined;
}

/** Makes one call of a routine that the executor runs. */
export async function runCall(call: Call, pass: PassContext): Promise<Value> {
  return callWith(call, await argumentsOf(call, pass), pass.statement);
}

function siteOf({ args, type }: Call, { env }: StatementContext): CallSite {
  return { env, argTypes: args.map((arg) => arg.type), returns: type };
}

async function argumentsOf(call: Call, pass: PassContext): Promise<Row> {
  const { routine, args } = call;
  if (args.some((arg) => readsOuterColumn(arg)))
    throw unsupported(`calling ${routine.name} on the columns of a query`, { location: call.location });
  return pass.evaluate(args);
}

async function callWith(call: Call, values: Row, context: StatementContext): Promise<Value> {
  const { strict, returnsSet, implementation, name } = call.routine;
  if (strict && values.includes(null)) return returnsSet ? [] : null;
  if (implementation.kind === 'withEffects') return implementation.run(context, values, siteOf(call, context));
  if (implementation.kind === 'userDefined')
    return callUserRoutine(call.routine.record!, values, siteOf(call, context), context);
  if (implementation.kind !== 'bulk') throw unsupported(`this use of ${name}`);
  const types = resultFields(call).map((field) => field.type);
  const [row] = await context.env.transaction.rows(await callOnce(implementation, call, values, context), types);
  return row?.[1] ?? null;
}

function readsOuterColumn(expression: Expression): boolean {
  const own = new Set<number>();
  const add = (slots: readonly Slot[]): void => slots.forEach(({ id }) => own.add(id));
  transformer({
    source: (node) => add(node.kind === 'join' ? [] : node.columns),
    query: (node) => add(node.kind === 'select' ? (node.grouping?.keys.map(({ slot }) => slot) ?? []) : []),
    expression: (node) => add(slotsDefinedBy(node)),
  }).expression(expression);
  return [...slotsRead([expression])].some((id) => !own.has(id));
}

function stageSource({ alias, columns }: Pick<LeafSource, 'alias' | 'columns'>, stage: Stage): StageSource {
  return { kind: 'stage', alias, columns, stage };
}

function stageColumns(slots: readonly Slot[]): Field[] {
  return slots.map(({ type }, i) => ({ name: `s${i}`, type: nested(type) }));
}

async function loadSequence(source: SequenceSource, { env: { transaction } }: StatementContext): Promise<StageSource> {
  const { value, called } = transaction.sequences.position(source.sequence);
  return stageSource(source, await transaction.load(stageColumns(source.columns), () => [[[value, 0n, called]]]));
}

async function loadFunction(source: FunctionSource, pass: PassContext): Promise<StageSource> {
  const context = pass.statement;
  const call = source.calls[0] as Call;
  const values = await argumentsOf(call, pass);
  const tableFunction = tableFunctionOf(source);
  if (tableFunction) {
    const columns = stageColumns(source.columns);
    const rows = await tableFunction.rows(values, siteOf(call, context));
    const sql = esql`(SELECT * FROM ${rows} gathered(${columns.map(({ name }) => name).join(', ')}))`;
    return stageSource(source, { sql, columns, rowCount: Infinity });
  }
  const bulk = call.routine.implementation;
  if (bulk.kind === 'bulk' && call.routine.returnsSet && !values.includes(null)) {
    const sql = esql`SELECT *${source.ordinality ? ', row_number() OVER ()' : ''} FROM (${await callOnce(bulk, call, values, context)})`;
    return stageSource(source, await context.env.transaction.stage(sql, stageColumns(source.columns)));
  }
  const result = await callWith(call, values, context);
  const rows = (call.routine.returnsSet ? (result as Value[]) : [result]).map((value, i): Row => {
    const cells = call.type.fields ? ((value as Row | null) ?? call.type.fields.map(() => null)) : [value];
    return source.ordinality ? [...cells, BigInt(i + 1)] : cells;
  });
  return stageSource(source, await context.env.transaction.load(stageColumns(source.columns), () => [rows]));
}
