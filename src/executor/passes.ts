import type { Stage } from '../didgets/change-set.js';
import { applyBarriers } from '../planner/rewrite/barriers.js';
import { inCustomaryOrder } from '../planner/rewrite/customary-order.js';
import { useValueIndexes } from '../planner/rewrite/use-value-indexes.js';
import type { Expression } from '../planner/tree/expression.js';
import type { Query } from '../planner/tree/query.js';
import type { Row } from '../types/value.js';
import { loadForeignSources, planForeignSources, type RemoteSql } from './foreign/load-foreign.js';
import { loadInputs, makeRowCalls } from './inputs.js';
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
  readonly remote: RemoteSql[];
}

interface Pass {
  readonly name: string;
  run(query: Query, context: PassContext): Query | Promise<Query>;
  /** What EXPLAIN does in its place, with no side effects. Without it, EXPLAIN shows the query as it was. */
  explain?(query: Query, explanation: Explanation): Query | Promise<Query>;
}

function barriers(query: Query, { statement }: Pick<PassContext, 'statement'>): Query {
  return applyBarriers(query, statement.env);
}

function valueIndexes(query: Query, { statement }: Pick<PassContext, 'statement'>): Promise<Query> {
  return useValueIndexes(query, statement.env, () => statementEmitter(statement));
}

/** Every bound query goes through these, in this order, and is then emitted as engine SQL. */
const PASSES: readonly Pass[] = [
  { name: 'apply security barriers', run: barriers, explain: barriers },
  { name: 'call functions with side effects for each row', run: makeRowCalls },
  { name: 'stage system relations, table functions and the results of other calls', run: loadInputs },
  {
    name: 'push down to foreign servers and stage their rows',
    run: (query, { statement }) => loadForeignSources(query, statement),
    async explain(query, { statement, remote }) {
      const planned = await planForeignSources(query, statement);
      remote.push(...planned.remote);
      return planned.query;
    },
  },
  { name: 'start scans from value indexes', run: valueIndexes, explain: valueIndexes },
  {
    name: 'order a result as Postgres customarily does',
    run: (query, { isResult }) => (isResult ? inCustomaryOrder(query) : query),
  },
];

export async function runPasses(given: Query, context: PassContext): Promise<Query> {
  let query = given;
  for (const pass of PASSES) query = await pass.run(query, context);
  return query;
}

export async function explainPasses(given: Query, explanation: Explanation): Promise<Query> {
  let query = given;
  for (const pass of PASSES) query = (await pass.explain?.(query, explanation)) ?? query;
  return query;
}
