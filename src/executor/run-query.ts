import type { Stage } from '../didgets/change-set.js';
import { physicalTable } from '../didgets/physical-names.js';
import { EngineSql, esql, joinSqlOr } from '../engine/engine-sql.js';
import type { RowStream } from '../engine/rows.js';
import { rowStreamOf } from '../engine/value-rows.js';
import { constantRows } from '../planner/constant-rows.js';
import { givesFewRows } from '../planner/rewrite/few-rows.js';
import { select } from '../planner/tree/build.js';
import type { Expression } from '../planner/tree/expression.js';
import type { Query } from '../planner/tree/query.js';
import { freshSlot } from '../planner/tree/slots.js';
import { LongCall, withinTimeLimit } from '../scheduling/long-calls.js';
import { T } from '../types/builtin-types.js';
import { nested, type PgType } from '../types/pg-type.js';
import type { Row } from '../types/value.js';
import { lookUpOf } from './look-ups.js';
import { runPasses, runResultPasses, type PassContext, type Stages } from './passes.js';
import { statementEmitter } from './statement-emitter.js';
import type { StatementContext } from './statement.js';

export interface RunOptions {
  readonly stages?: Stages;
  /** For columns that go into a table: the types that they are stored as. */
  readonly stored?: readonly (PgType | undefined)[];
}

export function passContext(statement: StatementContext, stages?: Stages, isResult = false): PassContext {
  return {
    statement,
    stages,
    isResult,
    stage: (query) => stageQuery(query, statement, { stages }),
    evaluate: (expressions) => evaluateExpressions(expressions, statement),
  };
}

interface Compiled {
  readonly sql: EngineSql;
  readonly types: readonly PgType[];
  /** Whether it is sure to give few rows. */
  readonly few: boolean;
}

async function compile(query: Query, context: StatementContext, { stages, stored }: RunOptions): Promise<Compiled> {
  return (
    asLookUp(query, context, stored) ?? emit(await runPasses(query, passContext(context, stages)), context, stored)
  );
}

function asLookUp(query: Query, context: StatementContext, stored: RunOptions['stored']): Compiled | undefined {
  const lookUp = lookUpOf(query, context, stored);
  if (!lookUp) return undefined;
  const { table, where, columns } = lookUp;
  const items = joinSqlOr(
    columns.map(({ sql }) => sql),
    'true',
  );
  const sql = esql`SELECT ${items} FROM ${physicalTable(table.record)} WHERE ${where}`;
  return { sql, types: columns.map(({ type }) => type), few: true };
}

/** For a query that has been through the passes. */
function emit(query: Query, context: StatementContext, stored: RunOptions['stored']): Compiled {
  return { ...statementEmitter(context).query(query, stored), few: givesFewRows(query, context.parameters) };
}

/** The rows of a query that needs no engine. A long call goes to the engine all the same, where it can be stopped. */
export function quickRows(query: Query, { env, parameters }: StatementContext): Row[] | undefined {
  const rowsFor = constantRows(query, env);
  const rows = rowsFor && withinTimeLimit(() => rowsFor(parameters));
  return rows instanceof LongCall ? undefined : rows;
}

function withoutEngine(query: Query, context: StatementContext): RowStream | undefined {
  const isBare = query.kind === 'select' && query.from.length === 0;
  // A transaction that keeps its snapshot takes it at its first query, whatever that reads.
  const rows = isBare && context.env.transaction.isolation === 'read committed' && quickRows(query, context);
  const types = (): PgType[] => query.columns.map(({ type }) => nested(type));
  return rows ? rowStreamOf(types(), rows) : undefined;
}

export async function openQuery(query: Query, context: StatementContext, options: RunOptions = {}): Promise<RowStream> {
  const { env } = context;
  const known = withoutEngine(query, context);
  if (known) return known;
  const lookUp = asLookUp(query, context, options.stored);
  if (lookUp) return env.transaction.query(lookUp.sql, lookUp.types, lookUp.few);
  const local = await runResultPasses(query, passContext(context, options.stages, true));
  if (!('kind' in local)) return local;
  const left = local === query ? undefined : withoutEngine(local, context);
  if (left) return left;
  const { sql, types, few } = emit(local, context, options.stored);
  return env.transaction.query(sql, types, few);
}

export async function queryRows(query: Query, context: StatementContext, options: RunOptions = {}): Promise<Row[]> {
  const { sql, types } = await compile(query, context, options);
  return context.env.transaction.rows(sql, types);
}

/** A query of no columns is staged with one that means nothing. */
export async function stageQuery(query: Query, context: StatementContext, options: RunOptions = {}): Promise<Stage> {
  const rows = options.stored && query.columns.length > 0 && quickRows(query, context);
  if (rows) return stageRows(rows, query, options.stored, context);
  const { sql, types, few } = await compile(query, context, options);
  const [whole, all] = types.length > 0 ? [sql, types] : [esql`SELECT true FROM (${sql})`, [T.bool]];
  return context.env.transaction.stage(
    whole,
    all.map((type, i) => ({ name: `s${i}`, type })),
    few,
  );
}

/** Stages a query's rows, which are known already. */
export function stageRows(
  rows: readonly Row[],
  { columns }: Query,
  stored: RunOptions['stored'],
  { env }: StatementContext,
): Promise<Stage> {
  const fields = columns.map(({ type }, i) => ({ name: `s${i}`, type: stored?.[i] ?? nested(type) }));
  return env.transaction.load(fields, () => [rows]);
}

/** The values of expressions that read no column. */
export async function evaluateExpressions(expressions: readonly Expression[], context: StatementContext): Promise<Row> {
  const known = expressions.map((node) =>
    node.kind === 'constant' ? node.value : node.kind === 'parameter' ? context.parameters[node.index] : undefined,
  );
  if (known.every((value) => value !== undefined)) return known;
  const targets = expressions.map((expression) => ({ slot: freshSlot(expression.type), expression }));
  return (await queryRows(select(targets), context))[0];
}
