import { quoteIdentifier } from '../../../types/identifiers.js';
import type { Cell, Rows, ServerEvent } from '../../protocol.js';
import { call, failureOf, follow, query, tell } from '../api.js';
import type { Relation } from '../catalog.js';
import { go } from '../navigation.js';
import { filteredSql, studyOf, tabSql, withDistinctNames } from './tab-sql.js';
import type { Filter, Origin, RowSource, Tab } from './tab.js';
import { addTab, showTab, stopTab, tabOf, updateTab, useTabs } from './tabs.js';

export const PAGE_ROWS = 200;

/** Finding a table's page costs far more than sending it, so several are read at once. */
const STRETCH_ROWS = 5 * PAGE_ROWS;

type Update = (changes: Partial<Tab>) => void;

export function openTab(fields: Parameters<typeof addTab>[0], beside = false): void {
  go('data');
  void loadTab(addTab(fields, beside));
}

export function openQuery(title: string, sql: string): void {
  openTab({ title, origin: { sql, uses: [], repeatable: true } });
}

export function originOf(relation: Relation): Origin {
  return { sql: `SELECT * FROM ${relation.sql}`, relation, uses: [], repeatable: true };
}

export function openRelation(relation: Relation, beside = false): void {
  const origin = originOf(relation);
  const drawn = relation.chart && { display: relation.chart.kind, chart: relation.chart.settings };
  const open = useTabs.getState().tabs.find((tab) => tab.origin.relation?.sql === relation.sql && !tab.filters.length);
  if (!open) return openTab({ title: relation.chart ? relation.name : relation.label, origin, ...drawn }, beside);
  go('data');
  showTab(open.id, beside);
  void loadTab(open.id, { origin, sort: undefined, ...drawn });
}

export function addFilter({ id, filters }: Tab, filter: Filter): void {
  if (!filters.some(({ condition }) => condition === filter.condition))
    void loadTab(id, { filters: [...filters, filter] });
}

/** Reads a tab's rows anew, after `changes`. The old rows stay on the screen until the new ones arrive. */
export async function loadTab(id: number, changes?: Partial<Tab>): Promise<void> {
  stopTab(id);
  const job = crypto.randomUUID();
  updateTab(id, { ...changes, job, error: undefined, unread: false });
  const tab = tabOf(id);
  if (!tab) return;
  const start = performance.now();
  let arrived = false;
  const update: Update = (news) => {
    if (tabOf(id)?.job !== job) return void (news.source?.held && tell('release', { id: news.source.held }));
    arrived ||= 'source' in news;
    updateTab(id, news.source && changes ? { ...news, arrangement: tab.arrangement + 1 } : news);
  };
  try {
    await (hasFixedOrder(tab) ? pageDirectly(tab, job, update) : spool(tab, job, update, !changes && !!tab.source));
    update({ job: undefined, milliseconds: performance.now() - start });
  } catch (error) {
    update({ job: undefined, error: failureOf(error), ...(arrived ? {} : { source: undefined, count: 0 }) });
  }
}

/** Whether LIMIT and OFFSET give each row one place. A stored table is scanned in the same order each time. */
function hasFixedOrder({ origin: { relation }, sort, filters }: Tab): boolean {
  if (!relation?.stored) return relation?.kind === 'table' && relation.key.length > 0;
  return relation.key.length > 0 || (!sort && !filters.length);
}

async function pageDirectly(tab: Tab, job: string, update: Update): Promise<void> {
  const key = tab.origin.relation!.key.map(quoteIdentifier).join(', ');
  const page = (offset: number, limit: number): string => {
    const paged = `${tabSql(tab)} LIMIT ${limit} OFFSET ${offset}`;
    if (!key || offset < 10_000) return paged;
    // Far down, sorting the keys alone is much less work than sorting whole rows.
    const condition = `(${key}) IN (${paged.replace('*', () => key)})`;
    return tabSql({ ...tab, filters: [{ label: '', condition, terms: [key, 'in', ''] }] });
  };
  const stretches = new Map<number, Promise<Rows>>();
  const stretch = (number: number): Promise<Rows> => {
    if (stretches.size > 4) stretches.delete(stretches.keys().next().value!);
    if (!stretches.has(number)) stretches.set(number, query({ sql: page(number * STRETCH_ROWS, STRETCH_ROWS) }));
    return stretches.get(number)!;
  };
  const [first, total] = await Promise.all([
    query({ sql: page(0, PAGE_ROWS), job }),
    query({ sql: filteredSql(tab).replace('*', 'count(*)'), job }),
  ]);
  const source: RowSource = {
    async read(offset, limit) {
      if (offset + limit <= PAGE_ROWS) return first.rows.slice(offset, offset + limit);
      const [number, within] = [Math.floor(offset / STRETCH_ROWS), offset % STRETCH_ROWS];
      if (within + limit > STRETCH_ROWS) return (await query({ sql: page(offset, limit) })).rows;
      return (await stretch(number)).rows.slice(within, within + limit);
    },
  };
  update({ columns: first.columns, source, count: Number(total.rows[0][0]), truncated: false });
}

/** With `whole`, nothing changes until all rows are there, so that a refresh keeps the reader's place. */
async function spool(tab: Tab, job: string, update: Update, whole: boolean): Promise<void> {
  let news: Partial<Tab> = {};
  await follow('run', { ...studyOf(tab.origin, tabSql(tab)), job }, (event) => {
    news = { ...news, ...newsOf(event) };
    if (event.kind === 'rows' && !whole) update(news);
  }).finally(() => whole && news.source && update(news));
}

/** What an event of a running statement tells about its tab. */
export function newsOf(event: ServerEvent): Partial<Tab> {
  if (event.kind === 'rows') return { count: event.count, truncated: event.truncated };
  if (event.kind !== 'result') return {};
  const read = (offset: number, limit: number): Promise<Cell[][]> => call('rows', { id: event.id, offset, limit });
  return { columns: withDistinctNames(event.columns), source: { held: event.id, read } };
}
