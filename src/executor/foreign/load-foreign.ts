import { refuseUnfit, reportFindings } from '../../connectors/remote-read.js';
import type { Stage } from '../../didgets/change-set.js';
import { foreignSources } from '../../planner/rewrite/pushdown/foreign-sources.js';
import { planReads, withStages, type PlannedRead } from '../../planner/rewrite/pushdown/plan-reads.js';
import { pruneColumns } from '../../planner/rewrite/pushdown/prune-columns.js';
import { SourceSet } from '../../planner/rewrite/pushdown/source-set.js';
import type { Query } from '../../planner/tree/query.js';
import type { StatementContext } from '../statement.js';
import { stageRemote } from './stage-remote.js';

/** Reads what the query needs from its foreign tables, and gives the query that goes on from those stages. */
export async function loadForeignSources(query: Query, context: StatementContext): Promise<Query> {
  if (foreignSources(query).length === 0) return query;
  return SourceSet.during(context, (sources) => loadFromSources(query, sources, context));
}

/** The same over connections that stay open, so that several queries see one snapshot. */
export async function loadFromSources(
  given: Query,
  sources: SourceSet,
  context: StatementContext,
  onRows?: (count: number) => void,
): Promise<Query> {
  const query = pruneColumns(given);
  const stages = new Map<PlannedRead, Stage>();
  for (const read of await planReads(query, sources, context)) {
    const stage = await stageRemote(read, context.env, (count) => {
      refuseUnfit(read);
      onRows?.(count);
    });
    reportFindings(read, (message, column) => sources.warn(message, column));
    stages.set(read, stage);
  }
  return withStages(query, stages);
}

export interface RemoteSql {
  readonly alias: string;
  readonly server: string;
  readonly sql: string;
}

/** For EXPLAIN: what would be sent to each source, and the query that would remain, over empty stages. */
export async function planForeignSources(
  given: Query,
  context: StatementContext,
): Promise<{ query: Query; remote: RemoteSql[] }> {
  if (foreignSources(given).length === 0) return { query: given, remote: [] };
  const query = pruneColumns(given);
  const reads = await SourceSet.during(context, (sources) => planReads(query, sources, context));
  const stages = new Map<PlannedRead, Stage>();
  for (const read of reads) {
    const fields = read.columns.map(({ type }, index) => ({ name: `c${index + 1}`, type }));
    stages.set(read, await context.env.transaction.load(fields, () => []));
  }
  return {
    query: withStages(query, stages),
    remote: reads.map(({ name, server, sql }) => ({ alias: name, server, sql })),
  };
}
