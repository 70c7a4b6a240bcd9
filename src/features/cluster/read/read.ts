/** The pass for a query that reads tables on servers. It prepares the query, and leaves the rest to pushdown. */

import type { Environment } from '../../../catalog/environment.js';
import type { RowStream } from '../../../engine/rows.js';
import { planForeignSources, readForeignSources } from '../../../executor/foreign/load-foreign.js';
import type { PassContext } from '../../../executor/passes.js';
import type { RemoteTables } from '../../../executor/remote-tables.js';
import { evaluateExpressions } from '../../../executor/run-query.js';
import type { StatementContext } from '../../../executor/statement.js';
import type { Query, TableSource } from '../../../planner/tree/query.js';
import { remoteLiteral } from '../remote-types.js';
import { ClusterShipper } from './cluster-shipper.js';
import { asForeignTables, ClusterSources, remoteSources } from './foreign-tables.js';
import { withGroupsBeforeSets } from './grouping-sets.js';
import { withSmallSides } from './small-sides.js';

function readsRemoteTables(query: Query, { catalog }: Environment): boolean {
  return catalog.all('connector').length > 0 && remoteSources(query).length > 0;
}

export const read: RemoteTables['read'] = (query, pass, mayStream) =>
  readsRemoteTables(query, pass.statement.env) ? readRows(query, pass, mayStream) : undefined;

export const planReads: RemoteTables['planReads'] = (query, context) => {
  if (!readsRemoteTables(query, context.env)) return undefined;
  const sources = new ClusterSources(context, (link) => new ClusterShipper(link, context, true));
  return forPushdown(query, context).then((foreign) => planForeignSources(foreign, context, sources));
};

async function readRows(query: Query, pass: PassContext, mayStream: boolean): Promise<Query | RowStream> {
  const context = pass.statement;
  const sources = new ClusterSources(context, (link) => new ClusterShipper(link, context));
  const result = await readForeignSources(await forPushdown(query, context), context, pass, mayStream, sources);
  return 'kind' in result ? result : started(result);
}

export async function forPushdown(given: Query, context: StatementContext, isWrite = false): Promise<Query> {
  const query = await withSmallSides(withGroupsBeforeSets(given), context, isWrite);
  const samples = new Map<TableSource, string>();
  for (const source of remoteSources(query))
    if (source.sample) samples.set(source, await sampleSql(source.sample, context));
  return asForeignTables(query, samples);
}

async function sampleSql(
  { method, percent, seed }: NonNullable<TableSource['sample']>,
  context: StatementContext,
): Promise<string> {
  const values = await evaluateExpressions(seed ? [percent, seed] : [percent], context);
  const repeatable = seed ? ` REPEATABLE (${remoteLiteral(seed.type, values[1])})` : '';
  return ` TABLESAMPLE ${method} (${remoteLiteral(percent.type, values[0])})${repeatable}`;
}

/** Takes the first batch now, while the statement can still run again if the table has just been moved. */
async function started(stream: RowStream): Promise<RowStream> {
  const taken = [await stream.next()];
  return {
    types: stream.types,
    next: async () => (taken.length > 0 ? taken.pop() : stream.next()),
    close() {
      taken.length = 0;
      stream.close();
    },
  };
}
