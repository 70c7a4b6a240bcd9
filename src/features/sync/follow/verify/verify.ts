/**
 * didgets.verify. A source that is being written is always a little ahead of its copy, or behind it. So a row counts
 * as different only when it differs at several looks, with the copy caught up and neither side changed between them.
 */
import { currentTable } from '../../../../commands/ddl/tables/edit.js';
import { connectToSource } from '../../../../connectors/connect.js';
import type { Stage } from '../../../../didgets/change-set.js';
import { followsLog } from '../../../../didgets/following.js';
import { requireOwner } from '../../../../didgets/privileges.js';
import { functionWithEffects } from '../../../../executor/define-routine.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { addressOf } from '../../../../planner/rewrite/pushdown/source-set.js';
import { sessionsOf } from '../../../../session/statement-run.js';
import { PgError } from '../../../../types/pg-error.js';
import type { Row } from '../../../../types/value.js';
import { readOverStages } from '../../refresh/over-stages.js';
import { refreshTables } from '../../refresh/refresh.js';
import { catchUp } from '../catch-up.js';
import { copyOf, followedCopies, type Copy } from '../copies.js';
import { followersOf } from '../followers.js';
import { pulledTablesNamed } from '../named-tables.js';
import { Comparison } from './compare.js';

const LOOKS = 3;
const CATCH_UP_MS = 600_000;

export const verifyRoutine = functionWithEffects(
  'didgets.verify(name text, mend bool = false) -> setof (schema text, name text, rows int8, ranges int4, fetched int4, missing int8, extra int8, different int8, mended bool)',
  { strict: true },
  verify,
);

async function verify(context: StatementContext, name: string, mend: boolean): Promise<Row[]> {
  const { env } = context;
  if (env.transaction.isolation !== 'read committed')
    throw new PgError('invalid_transaction_state', 'didgets.verify() needs READ COMMITTED, to see the copies catch up');
  const results: Row[] = [];
  for (const id of tablesToVerify(name, context)) {
    const copy = await current(id, context);
    const comparison = new Comparison(copy, context);
    const counts = await countDifferences(comparison, copy, context);
    const mended = mend && counts.some((count) => count !== 0n);
    if (mended) await mendCopy(copy, context);
    const { rows, ranges, fetched } = comparison;
    results.push([copy.table.schema.name, copy.table.name, rows, ranges, fetched, ...counts, mended]);
  }
  return results;
}

/** With the rows of their folded children, where those are kept. */
function tablesToVerify(name: string, { env }: StatementContext): Set<number> {
  const { tables, isSchema } = pulledTablesNamed(name, env);
  const ids = tables.flatMap((table) => {
    requireOwner(env.catalog, env.user.id, table.record);
    const copy = copyOf(table, env.catalog);
    if (!copy || table.record.following?.gone) {
      const message = `"${table.name}" cannot be verified, since it is not a copy of one whole table that the source has`;
      if (!isSchema) throw new PgError('wrong_object_type', message);
      env.notice({ severity: 'NOTICE', message });
      return [];
    }
    const children = followedCopies(env.catalog, copy.server.id).filter(({ view }) =>
      copy.folds.some((fold) => fold.view.id === view.id),
    );
    return [table.id, ...children.map((child) => child.table.id)];
  });
  return new Set(ids);
}

/** The copy as it is once it has caught up. */
async function current(id: number, context: StatementContext): Promise<Copy> {
  const { env } = context;
  const table = currentTable(id, env);
  if (followsLog(table.record)) await catchUp([table], CATCH_UP_MS, context);
  await env.transaction.pinSnapshot();
  const copy = env.catalog.get(id) && copyOf(currentTable(id, env), env.catalog);
  if (!copy) throw new PgError('undefined_table', `"${table.name}" was dropped while it was being verified`);
  return copy;
}

/** The rows that the copy lacks, those that it alone has, and those with other values. */
async function countDifferences(comparison: Comparison, copy: Copy, context: StatementContext): Promise<bigint[]> {
  const { env, pod } = context;
  const { server, table } = copy;
  const role = (table.record.following && server.subscription?.role) ?? table.record.owner;
  const looks: Stage[] = [];
  while (looks.length < (followsLog(table.record) ? LOOKS : 1)) {
    if (looks.length > 0) await current(table.id, context);
    const connection = await connectToSource(addressOf(server, role, env.catalog, pod), env.signal);
    const differences = await comparison.differences(connection).finally(() => connection.close());
    if (!differences?.rowCount) return [0n, 0n, 0n];
    looks.push(differences);
  }
  const [counts] = await readOverStages(
    (from) => `SELECT count(*) FILTER (WHERE c3 IS NULL), count(*) FILTER (WHERE c2 IS NULL), count(c2 || c3)
      FROM (${looks.map((look, at) => `SELECT * FROM ${from(look, `look${at}`)}`).join(' INTERSECT ')}) AS lasting`,
    context,
  );
  return counts as bigint[];
}

/** Either way, only the rows that differ are written. */
async function mendCopy({ id, server, table }: Copy, context: StatementContext): Promise<void> {
  if (!followsLog(table.record)) return refreshTables([table], context, { complete: true, force: true });
  await followersOf(sessionsOf(context)).using(server.id, (follower) => {
    follower.doubt([id], 'it differs from its source');
    return catchUp([table], undefined, context);
  });
}
