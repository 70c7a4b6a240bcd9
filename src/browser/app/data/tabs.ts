import { create } from 'zustand';
import { tell } from '../api.js';
import type { Tab } from './tab.js';

export const MAX_PANES = 4;
const MAX_TABS = 20;

interface Tabs {
  readonly tabs: readonly Tab[];
  /** The tabs on the screen, side by side. */
  readonly shown: readonly number[];
  /** The one of those whose place a newly chosen tab takes. */
  readonly current?: number;
}

export const useTabs = create<Tabs>(() => ({ tabs: [], shown: [] }));

let lastId = 0;

export function tabOf(id: number): Tab | undefined {
  return useTabs.getState().tabs.find((tab) => tab.id === id);
}

export function addTab(fields: Pick<Tab, 'title' | 'origin'> & Partial<Tab>, beside = false): number {
  const tab: Tab = { filters: [], display: 'grid', columns: [], count: 0, arrangement: 0, ...fields, id: ++lastId };
  useTabs.setState(({ tabs }) => ({ tabs: [...tabs, tab] }));
  showTab(tab.id, beside);
  const { tabs, shown } = useTabs.getState();
  if (tabs.length > MAX_TABS) closeTab(tabs.find(({ id }) => !shown.includes(id))!.id);
  return tab.id;
}

export function updateTab(id: number, changes: Partial<Tab>): void {
  const held = tabOf(id)?.source?.held;
  useTabs.setState(({ tabs }) => ({ tabs: tabs.map((tab) => (tab.id === id ? { ...tab, ...changes } : tab)) }));
  if (held && 'source' in changes && changes.source?.held !== held) tell('release', { id: held });
}

export function showTab(id: number, beside = false): void {
  useTabs.setState(({ shown, current }) => {
    if (shown.includes(id)) return { current: id };
    if (!shown.length || (beside && shown.length < MAX_PANES)) return { shown: [...shown, id], current: id };
    const replaced = beside ? shown.findLast((each) => each !== current) : current;
    return { shown: shown.map((each) => (each === replaced ? id : each)), current: id };
  });
}

export function hideTab(id: number): void {
  useTabs.setState(({ tabs, shown, current }) => {
    const left = shown.filter((each) => each !== id);
    const next = left.length ? left : tabs.flatMap((tab) => (tab.id === id ? [] : [tab.id])).slice(-1);
    return { shown: next, current: current === id ? next.at(-1) : current };
  });
}

export function closeTab(id: number): void {
  stopTab(id);
  updateTab(id, { source: undefined });
  hideTab(id);
  useTabs.setState(({ tabs }) => ({ tabs: tabs.filter((tab) => tab.id !== id) }));
}

export function stopTab(id: number): void {
  const job = tabOf(id)?.job;
  if (job) tell('cancel', { job });
}
