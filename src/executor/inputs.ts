import type { Stage } from '../didgets/change-set.js';
import { withoutEmptySelects } from '../planner/rewrite/empty-selects.js';
import { constant, reference, select } from '../planner/tree/build.js';
import type { Call, Expression, Slot } from '../planner/tree/expression.js';
import type {
  FunctionSource,
  LeafSource,
  Query,
  SequenceSource,
  Source,
  StageSource,
} from '../planner/tree/query.js';
import { freshSlot, slotsRead } from '../planner/tree/slots.js';
import { findExpression, transformer, type Mapper } from '../planner/tree/traverse.js';
import { PgError, unsupported } from '../types/pg-error.js';
import { nested, type Field, type PgType } from '../types/pg-type.js';
import type { Row, Value } from '../types/value.js';
import { loadForeignSources } from './foreign/load-foreign.js';
import type { StatementContext } from './statement.js';
import { callForEach, callOnce, resultFields } from './bulk-calls.js';
import { runRowCalls } from './row-calls.js';
import { evaluateExpressions, stageQuery } from './run-query.js';
import { isRowCall, type RowRunner } from './staged-rows.js';
import { loadSystemRelations } from './system-rows.js';

/** The stages of a statement's earlier steps, by step id. */
export type Stages = ReadonlyMap<number, Stage>;

/** Replaces all that the engine cannot read for itself by stages and constants. */
export async function loadInputs(
  query: Query,
  context: StatementContext,
  stages?: Stages,
  rowCallsDone = false,
): Promise<Query> {
  const read = new Set<number>();
  const sources: LeafSource[] = [];
  const calls: Call[] = [];
  let foreign = false;
  const finder: Mapper = transformer({
    expression: (node) => {
      if (node.kind === 'column') read.add(node.slot.id);
      if (!isPerformed(node) || node.routine.returnsSet) return undefined;
      calls.push(node);
      return node;
    },
    source: (node) => {
      foreign ||= node.kind === 'foreign';
      if (node.kind === 'table' && node.relation.record.unpopulated) throw unpopulated(node.relation.name);
      if (node.kind === 'system' || node.kind === 'sequence' || (node.kind === 'cte' && stages?.has(node.cte)))
        sources.push(node);
      if (node.kind !== 'function' || node.calls.length > 1 || !(isPerformed(node.calls[0]) || isGathered(node)))
        return undefined;
      sources.push(node);
      return node;
    },
  });
  finder.query(query);
  if (!rowCallsDone && calls.some((call) => findExpression(call, isRowCall))) {
    const runner: RowRunner = {
      stage: (rows) => stageQuery(rows, context, { stages }),
      call: (call, args) => callForEach(call, args, context, (values) => callWith(call, values, context)),
    };
    return loadInputs(await runRowCalls(query, runner), context, stages, true);
  }
  if (sources.length === 0 && calls.length === 0) return foreign ? loadForeignSources(query, context) : query;

  const loaded = new Map<Source, StageSource>(
    await loadSystemRelations(
      query,
      sources.filter((source) => source.kind === 'system'),
      read,
      context,
    ),
  );
  const results = new Map<Expression, Expression>();
  const replacer = transformer({ expression: (node) => results.get(node), source: (node) => loaded.get(node) });
  for (const call of calls) results.set(call, await standIn(await perform(call, context), call.type, context));
  for (const source of sources) {
    if (source.kind === 'cte') loaded.set(source, stageSource(source, stages!.get(source.cte)!));
    if (source.kind === 'sequence') loaded.set(source, await loadSequence(source, context));
    if (source.kind === 'function') loaded.set(source, await loadFunction(source, context));
  }
  const staged = replacer.query(query);
  const local = sources.some(({ kind }) => kind === 'system') ? withoutEmptySelects(staged) : staged;
  return foreign ? loadForeignSources(local, context) : local;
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

/** A routine that can also run for each row does so, unless its arguments are constants. */
function isPerformed(node: Expression): node is Call {
  if (node.kind !== 'call' || !(node.routine.perform ?? node.routine.inSession)) return false;
  const { evaluate, prepare, lower } = node.routine;
  return !(evaluate ?? prepare ?? lower) || slotsRead(node.args).size === 0;
}

function isGathered({ calls: [call], ordinality }: FunctionSource): boolean {
  return (
    call.kind === 'call' && !!call.routine.gather && !call.spread && !ordinality && slotsRead(call.args).size === 0
  );
}

export async function perform(call: Call, context: StatementContext): Promise<Value> {
  return callWith(call, await argumentsOf(call, context), context);
}

async function argumentsOf(call: Call, context: StatementContext): Promise<Row> {
  const { routine, args } = call;
  if (args.some((arg) => readsOuterColumn(arg)))
    throw unsupported(`calling ${routine.name} on the columns of a query`, { location: call.location });
  return evaluateExpressions(args, context);
}

async function callWith(call: Call, values: Row, context: StatementContext): Promise<Value> {
  const { routine, args, type } = call;
  if (routine.strict && values.includes(null)) return routine.returnsSet ? [] : null;
  const bulk = context.bulkRoutine(routine);
  if (bulk) {
    const types = resultFields(call).map((field) => field.type);
    return (await context.env.transaction.rows(await callOnce(bulk, call, values, context), types)).at(0)?.[1] ?? null;
  }
  if (routine.inSession) return context.callRoutine(routine, values);
  return routine.perform!(values, { env: context.env, argTypes: args.map((arg) => arg.type), returns: type });
}

function readsOuterColumn(expression: Expression): boolean {
  const own = new Set<number>();
  const add = (slots: readonly Slot[]): void => slots.forEach(({ id }) => own.add(id));
  transformer({
    source: (node) => add(node.kind === 'join' ? [] : node.columns),
    query: (node) => add(node.kind === 'select' ? (node.grouping?.keys.map(({ slot }) => slot) ?? []) : []),
    expression: (node) =>
      add(
        node.kind === 'case' && node.subject
          ? [node.subject.slot]
          : node.kind === 'anyValue'
            ? [node.element]
            : node.kind === 'domain'
              ? [node.value]
              : [],
      ),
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

async function loadFunction(source: FunctionSource, context: StatementContext): Promise<StageSource> {
  const call = source.calls[0] as Call;
  const values = await argumentsOf(call, context);
  if (call.routine.gather) {
    const columns = stageColumns(source.columns);
    const rows = await call.routine.gather(values, {
      env: context.env,
      argTypes: call.args.map(({ type }) => type),
      returns: call.type,
    });
    const sql = `(SELECT * FROM ${rows} gathered(${columns.map(({ name }) => name).join(', ')}))`;
    return stageSource(source, { sql, columns, rowCount: Infinity });
  }
  const bulk = call.routine.returnsSet && !values.includes(null) && context.bulkRoutine(call.routine);
  if (bulk) {
    const sql = `SELECT *${source.ordinality ? ', row_number() OVER ()' : ''} FROM (${await callOnce(bulk, call, values, context)})`;
    return stageSource(source, await context.env.transaction.stage(sql, stageColumns(source.columns)));
  }
  const result = await callWith(call, values, context);
  const rows = (call.routine.returnsSet ? (result as Value[]) : [result]).map((value, i): Row => {
    const cells = call.type.fields ? ((value as Row | null) ?? call.type.fields.map(() => null)) : [value];
    return source.ordinality ? [...cells, BigInt(i + 1)] : cells;
  });
  return stageSource(source, await context.env.transaction.load(stageColumns(source.columns), () => [rows]));
}
