/** Tabs outlast a reload in the browser tab's session storage. Their rows are read again when they are shown. */

import type { Catalog } from '../catalog.js';
import { hasSecret, keep, keyOf } from './history.js';
import type { Tab } from './tab.js';
import { addTab, useTabs } from './tabs.js';

type Kept = Pick<
  Tab,
  'id' | 'title' | 'origin' | 'sort' | 'filters' | 'display' | 'chart' | 'live' | 'drill' | 'columns'
>;

interface KeptTabs {
  readonly tabs: readonly Kept[];
  readonly shown: readonly number[];
  readonly current?: number;
}

/** A statement that changes something is never run again. */
function canKeep({ origin, filters }: Tab): boolean {
  const texts = [origin.sql, ...origin.uses.map(({ sql }) => sql), ...filters.map(({ condition }) => condition)];
  return origin.repeatable && !texts.some(hasSecret);
}

export function keepTabs(): void {
  const { tabs, shown, current } = useTabs.getState();
  const kept = tabs.filter(canKeep).map((tab): Kept => {
    const { id, title, origin, sort, filters, display, chart, live, drill, columns } = tab;
    return { id, title, origin, sort, filters, display, chart, live, drill, columns };
  });
  keep('tabs', JSON.stringify({ tabs: kept, shown, current } satisfies KeptTabs), sessionStorage);
}

export function restoreTabs({ relations }: Catalog): void {
  const text = sessionStorage.getItem(keyOf('tabs'));
  if (!text) return;
  const kept = JSON.parse(text) as KeptTabs;
  const before = useTabs.getState();
  const newIds = new Map<number | undefined, number>();
  for (const tab of kept.tabs) {
    const relation = relations.find(({ sql }) => sql === tab.origin.relation?.sql);
    if (tab.origin.relation && !relation) continue;
    newIds.set(tab.id, addTab({ ...tab, origin: { ...tab.origin, relation }, unread: true }));
  }
  const shown = before.shown.length ? before.shown : kept.shown.flatMap((id) => newIds.get(id) ?? []);
  if (shown.length) useTabs.setState({ shown, current: before.current ?? newIds.get(kept.current) ?? shown[0] });
}
