/**
 * Foreign tables at run time. The planner's `pushdown` says what each source is asked. Here those reads are staged,
 * or streamed to the client when one source has the whole answer.
 */

import { Leases } from '../../connectors/leases.js';
import type { Stage } from '../../didgets/change-set.js';
import type { Transaction } from '../../didgets/transaction.js';
import { esql } from '../../engine/engine-sql.js';
import type { RowStream } from '../../engine/rows.js';
import { inlineCtes } from '../../planner/rewrite/inline-ctes.js';
import { constantFolder } from '../../planner/rewrite/pushdown/fold-constants.js';
import { foreignSources } from '../../planner/rewrite/pushdown/foreign-sources.js';
import { planReads, withStages, type PlannedRead } from '../../planner/rewrite/pushdown/plan-reads.js';
import { pruneColumns } from '../../planner/rewrite/pushdown/prune-columns.js';
import { pushLimits } from '../../planner/rewrite/pushdown/push-limits.js';
import { SourceSet } from '../../planner/rewrite/pushdown/source-set.js';
import type { Query } from '../../planner/tree/query.js';
import { transformer } from '../../planner/tree/traverse.js';
import { T } from '../../types/builtin-types.js';
import type { StatementContext } from '../statement.js';
import { ReadRunner, type ReadContext } from './run-reads.js';
import { RemoteStream } from './stream-remote.js';

const transactionLeases = new WeakMap<Transaction, Leases>();

/** The sources as the statement's transaction sees them: each from one snapshot, taken at its first use. */
function sourcesOf(context: StatementContext): SourceSet {
  return new SourceSet(context, leasesOf(context));
}

export function leasesOf(context: StatementContext): Leases {
  const { transaction } = context.env;
  if (!transactionLeases.has(transaction)) {
    const leases = new Leases(context.pod, 'query');
    transactionLeases.set(transaction, leases);
    context.onTransactionEnd(() => void leases.release());
  }
  return transactionLeases.get(transaction)!;
}

async function plan(
  given: Query,
  sources: SourceSet,
  context: StatementContext,
): Promise<{ query: Query; reads: PlannedRead[] }> {
  // Reads are known by the node that they replace, so a node that stands in two places becomes two.
  const apart = transformer({ source: (node) => (node.kind === 'foreign' ? { ...node } : undefined) });
  const query = apart.query(
    pushLimits(pruneColumns(inlineCtes(given, (body) => foreignSources(body).length > 0)), constantFolder(context)),
  );
  return { query, reads: await planReads(query, sources, context) };
}

/**
 * Reads what the query needs from its foreign tables, and gives the query that goes on from those stages.
 * With `mayStream`, it gives the rows themselves when nothing is left to do here.
 */
export async function readForeignSources(
  given: Query,
  context: StatementContext,
  local: ReadContext['local'],
  mayStream: boolean,
  ownSources?: SourceSet,
): Promise<Query | RowStream> {
  if (foreignSources(given).length === 0) return given;
  const { env } = context;
  const sources = ownSources ?? sourcesOf(context);
  const { query, reads } = await plan(given, sources, context);
  const [first] = reads;
  if (!mayStream || first?.replaces !== query || first.local)
    return new ReadRunner({ env, sources, local }).run(query, reads);
  // A transaction that keeps its snapshot of the pod takes it at its first query, whatever that reads.
  if (env.transaction.isolation !== 'read committed') await env.transaction.rows(esql`SELECT true`, [T.bool]);
  return new RemoteStream(
    first,
    query.columns.map(({ type }) => type),
    sources,
    env,
  );
}

/**
 * Does that ahead of a write, so that no lock is held while a source is slow. A query that sends keys is left for
 * later, since the rows that they come from may change while it waits for its locks.
 */
export async function loadForeignSources(given: Query, context: StatementContext): Promise<Query> {
  if (foreignSources(given).length === 0) return given;
  const sources = sourcesOf(context);
  const { query, reads } = await plan(given, sources, context);
  if (reads.some(({ keyFilters }) => keyFilters.length > 0)) return given;
  return new ReadRunner({ env: context.env, sources }).run(query, reads);
}

/** The same over a copy's own connections, so that several queries see one snapshot. */
export async function loadFromSources(given: Query, context: StatementContext, reading: ReadContext): Promise<Query> {
  const { query, reads } = await plan(given, reading.sources, context);
  return new ReadRunner(reading).run(query, reads);
}

/** For EXPLAIN: what would be sent to each source, and the query that would remain, over empty stages. */
export async function planForeignSources(
  given: Query,
  context: StatementContext,
  ownSources?: SourceSet,
): Promise<{ query: Query; reads: PlannedRead[] }> {
  if (foreignSources(given).length === 0) return { query: given, reads: [] };
  const { query, reads } = await plan(given, ownSources ?? sourcesOf(context), context);
  const stages = new Map<PlannedRead, Stage>();
  for (const read of reads) {
    const fields = read.columns.map(({ type }, index) => ({ name: `c${index + 1}`, type }));
    stages.set(read, await context.env.transaction.load(fields, () => []));
  }
  return { query: withStages(query, stages), reads };
}
