import type { Table } from '../../../didgets/catalog.js';
import { incrementalViews, isIncremental, type IncrementalView } from '../../../didgets/changes/dependents.js';
import type { Pod } from '../../../didgets/pod.js';
import { requirePrivilege } from '../../../didgets/privileges.js';
import { bindStoredQuery } from '../../../planner/bind/index.js';
import type { StatementContext } from '../../../executor/statement.js';
import { shapeOf, type QueryShape } from '../queries/query-shape.js';
import { GroupRows } from './group-rows.js';
import { replaceRows, writeRowChanges } from './view-rows.js';

/** What is remembered of a view between commits. It is not stored: the first change after a start computes it again. */
interface ViewState {
  /** The state holds while the view and what it reads stay as this describes them. */
  readonly cacheKey: string;
  readonly shape: QueryShape;
  readonly grouped?: GroupRows;
  /** The version of the records against which the query was last bound, which checks its owner's privileges. */
  checkedAt: number;
}

const states = new WeakMap<Pod, Map<number, ViewState>>();

/** Brings each incremental materialized view up to date with the transaction that is about to commit. */
export async function maintainViews(context: StatementContext): Promise<void> {
  const { env, pod } = context;
  const views = incrementalViews(env.catalog);
  if (!states.has(pod)) states.set(pod, new Map());
  const known = states.get(pod)!;
  for (const id of known.keys()) if (!pod.catalog.get(id)) known.delete(id);
  if (views.length === 0) return;

  const written = new Map(env.transaction.changes.tables().map((table) => [table.id, table]));
  for (const view of views) {
    const { id, owner } = view.record;
    const sources = [...view.reads].flatMap((source) => written.get(source) ?? []);
    const before = incrementalViews(pod.catalog).find(({ record }) => record.id === id);
    const seesOtherRows = before !== undefined && before.visibility !== view.visibility;
    const isRedone = seesOtherRows || written.has(id) || pod.catalog.get(id)?.version !== view.record.version;
    if (sources.length === 0 && !isRedone) continue;
    const table = env.catalog.relation(id) as Table;
    const mark = env.transaction.changes.mark;
    await context.runAs(owner, async (asOwner) => {
      const state = isRedone ? undefined : known.get(id);
      const checkedAt = env.catalog.version;
      const shape = state?.checkedAt === checkedAt ? state.shape : bind(view, asOwner);
      const cacheKey = cacheKeyOf(view, shape, asOwner);
      if (state?.cacheKey === cacheKey) {
        state.checkedAt = checkedAt;
        if (await follow(table, state, sources, asOwner)) return;
      }
      const committed = pod.catalog.get(id);
      const wasFollowing = committed?.type === 'table' && isIncremental(committed);
      if (!wasFollowing) requireTriggerPrivilege(shape, asOwner);
      if (sources.length > 0 || seesOtherRows || (committed && !wasFollowing))
        await replaceRows(table, shape.query, asOwner);
      const select = shape.incremental?.select;
      const grouped = select && (await GroupRows.load(table, select, asOwner));
      context.afterCommit(() => known.set(id, { cacheKey, shape, grouped, checkedAt }));
    });
    if (env.transaction.changes.mark > mark) written.set(id, table);
  }
}

function bind({ record }: IncrementalView, { env }: StatementContext): QueryShape {
  return shapeOf(bindStoredQuery(record.query!, env, record.owner).query);
}

function cacheKeyOf({ record }: IncrementalView, shape: QueryShape, { env }: StatementContext): string {
  const { timeZone, dateStyle, dateOrder, intervalStyle } = env.format;
  return [
    record.version,
    shape.signature,
    ...(shape.readsSettings ? [timeZone, dateStyle, dateOrder, intervalStyle] : []),
  ].join();
}

/** The view's query will run in the transactions of those who write its tables, and can fail them. */
function requireTriggerPrivilege({ tables }: QueryShape, { env: { catalog, user } }: StatementContext): void {
  for (const id of tables) requirePrivilege(catalog, user.id, catalog.require(id, 'table'), 'TRIGGER');
}

/** Changes the view by what its tables' changes call for. False when it has to be computed whole. */
async function follow(
  view: Table,
  state: ViewState,
  written: readonly Table[],
  context: StatementContext,
): Promise<boolean> {
  const { grouped, shape } = state;
  const changes = [];
  for (const table of written) changes.push(await context.env.transaction.changes.changesTo(table));
  const [change, ...others] = changes.filter((one) => one?.added !== 0 || one.removed !== 0);
  if (changes.includes(undefined) || others.length > 0) return false;
  if (!change) return true;
  const source = shape.incremental?.sources.get(change.table.id);
  if (!source) return false;
  const { select } = shape.incremental!;
  if (!grouped) return !select.grouping && writeRowChanges(view, select, source, await change.stages(), context);
  const updates = await grouped.groups.updatesFor(source, await change.stages(), context);
  return updates !== undefined && grouped.write(view, updates, context);
}
