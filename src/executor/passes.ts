import type { Stage } from '../didgets/change-set.js';
import type { RowStream } from '../engine/rows.js';
import { withAggregatesFirst } from '../planner/rewrite/aggregate-first.js';
import { applyBarriers } from '../planner/rewrite/barriers.js';
import { inCustomaryOrder } from '../planner/rewrite/customary-order.js';
import { expandPartitions } from '../planner/rewrite/partitions.js';
import type { PlannedRead } from '../planner/rewrite/pushdown/plan-reads.js';
import { withKeysAsRows } from '../planner/rewrite/several-keys.js';
import { withAlternativesSplit } from '../planner/rewrite/split-alternatives.js';
import { useMemberColumns } from '../planner/rewrite/use-member-columns.js';
import { useValueIndexes } from '../planner/rewrite/use-value-indexes.js';
import type { Expression } from '../planner/tree/expression.js';
import type { Query } from '../planner/tree/query.js';
import type { Row } from '../types/value.js';
import { planForeignSources, readForeignSources } from './foreign/load-foreign.js';
import { loadInputs, makeRowCalls } from './inputs.js';
import { remoteTablesOf } from './remote-tables.js';
import { statementEmitter } from './statement-emitter.js';
import type { StatementContext } from './statement.js';

/** The stages of a statement's earlier steps, by step id. */
export type Stages = ReadonlyMap<number, Stage>;

/** What a pass knows of the query that it works on. */
export interface PassContext {
  readonly statement: StatementContext;
  readonly stages?: Stages;
  /** Whether the rows go to the client, and not to a stage or to code of ours. */
  readonly isResult: boolean;
  /** These put another query through all the passes. */
  stage(query: Query): Promise<Stage>;
  evaluate(expressions: readonly Expression[]): Promise<Row>;
}

/** What EXPLAIN learns from the passes, beside the query that they leave. */
export interface Explanation {
  readonly statement: StatementContext;
  readonly remote: PlannedRead[];
}

interface Pass {
  readonly name: string;
  /** With `mayStream` it may give the result's rows, when they need no engine. No later pass then runs. */
  run(query: Query, context: PassContext, mayStream: boolean): Query | Promise<Query | RowStream>;
  /** What EXPLAIN does in its place, with no side effects. Without it, EXPLAIN shows the query as it was. */
  explain?(query: Query, explanation: Explanation): Query | Promise<Query>;
}

function barriers(query: Query, { statement }: Pick<PassContext, 'statement'>): Query {
  return applyBarriers(query, statement.env);
}

function partitions(query: Query, { statement }: Pick<PassContext, 'statement'>): Query {
  return expandPartitions(query, statement.env, statement.parameters);
}

function valueIndexes(query: Query, { statement }: Pick<PassContext, 'statement'>): Promise<Query> {
  return useValueIndexes(query, statement.env, () => statementEmitter(statement));
}

/** Every bound query goes through these, in this order, and is then emitted as engine SQL. */
const PASSES: readonly Pass[] = [
  { name: 'apply security barriers', run: barriers, explain: barriers },
  { name: 'read partitioned tables as their leaves', run: partitions, explain: partitions },
  { name: 'call functions with side effects for each row', run: makeRowCalls },
  { name: 'stage system relations, table functions and the results of other calls', run: loadInputs },
  {
    name: 'push down to foreign servers and stage their rows',
    run: (query, pass, mayStream) =>
      remoteTablesOf(pass.statement)?.read(query, pass, mayStream) ??
      readForeignSources(query, pass.statement, pass, mayStream),
    async explain(query, { statement, remote }) {
      const planned = await (remoteTablesOf(statement)?.planReads(query, statement) ??
        planForeignSources(query, statement));
      remote.push(...planned.reads);
      return planned.query;
    },
  },
  { name: 'filter each table by its part of an OR over several', run: withAlternativesSplit },
  { name: 'aggregate the children of a parent before they are joined to it', run: withAggregatesFirst },
  { name: 'start scans from value indexes', run: valueIndexes, explain: valueIndexes },
  { name: 'join on any of several keys as on one', run: withKeysAsRows },
  {
    name: 'order a result as Postgres customarily does',
    run: (query, { isResult }) => (isResult ? inCustomaryOrder(query) : query),
  },
  {
    name: 'read members of documents from their own columns',
    run: (query, { statement }) => useMemberColumns(query, statement.env, statement.parameters),
  },
];

async function run(given: Query, context: PassContext, mayStream: boolean): Promise<Query | RowStream> {
  let query = given;
  for (const pass of PASSES) {
    const next = await pass.run(query, context, mayStream);
    if (!('kind' in next)) return next;
    query = next;
  }
  return query;
}

export function runPasses(given: Query, context: PassContext): Promise<Query> {
  return run(given, context, false) as Promise<Query>;
}

/** For a query whose rows are streamed. It gives the stream itself when a foreign server has the whole answer. */
export function runResultPasses(given: Query, context: PassContext): Promise<Query | RowStream> {
  return run(given, context, true);
}

export async function explainPasses(given: Query, explanation: Explanation): Promise<Query> {
  let query = given;
  for (const pass of PASSES) query = (await pass.explain?.(query, explanation)) ?? query;
  return query;
}
