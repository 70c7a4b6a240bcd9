import type { Stage } from '../../../didgets/change-set.js';
import { bindStatement, type BoundStatement } from '../../../planner/bind/index.js';
import { parseOwn } from '../../../planner/parse/parse.js';
import { transformer } from '../../../planner/tree/traverse.js';
import type { Row } from '../../../types/value.js';
import { queryRows, runPlan } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { ObjectNamer } from '../../../catalog/object-namer.js';

/** Writes SQL that reads stages. `from` gives a stage as a FROM item with the columns c1, c2 and so on. */
export type StagedSql = (from: (stage: Stage, alias: string) => string) => string;

/** SQL cannot name a stage, so a subquery of its types is bound in its place and then swapped for it. */
export function bindOverStages(write: StagedSql, { env }: StatementContext): BoundStatement {
  const [stages, namer] = [new Map<string, Stage>(), new ObjectNamer(env, 'always')];
  const sql = write((stage, alias) => {
    stages.set(alias, stage);
    const columns = stage.columns.map(({ type }, index) => `NULL::${namer.type(type)} AS c${index + 1}`);
    return `(SELECT ${columns.join(', ')}) AS ${alias}`;
  });
  const bound = bindStatement(parseOwn(sql), env);
  const swap = transformer({
    source: (source) => {
      if (source.kind !== 'subquery' || !stages.has(source.alias)) return undefined;
      return { kind: 'stage', alias: source.alias, columns: source.columns, stage: stages.get(source.alias)! };
    },
  });
  const steps = bound.steps.map((step) => ({ ...step, query: swap.query(step.query) }));
  return { ...bound, steps, result: bound.result && swap.query(bound.result) };
}

/** Gives the number of rows that it changed. The caller has begun to write. */
export async function writeOverStages(write: StagedSql, context: StatementContext): Promise<number> {
  return (await runPlan(bindOverStages(write, context), context)).changed;
}

export function readOverStages(write: StagedSql, context: StatementContext): Promise<Row[]> {
  return queryRows(bindOverStages(write, context).result!, context);
}
