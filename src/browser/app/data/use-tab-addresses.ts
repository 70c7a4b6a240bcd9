import { useEffect, useRef } from 'react';
import { query } from '../api.js';
import { loadCatalog, type Catalog } from '../catalog.js';
import { attempt } from '../ui/feedback.js';
import { keepTabs, restoreTabs } from './kept-tabs.js';
import { loadTab, originOf } from './load-tab.js';
import { tabAddress, tabFields } from './tab-address.js';
import { addTab, showTab, tabOf, useTabs } from './tabs.js';

function onDataPage(): boolean {
  return /^(#(data(\?.*)?)?)?$/.test(location.hash);
}

/** Opening a tab adds an entry to the history. Sorting, filtering and charting it change that entry. */
function writeAddress(): void {
  const tab = tabOf(useTabs.getState().current ?? 0);
  const address = tab ? tabAddress(tab) : '#data';
  if (onDataPage() && location.hash !== address) history.replaceState(null, '', address);
}

async function openAddress(address: string, catalog: Catalog): Promise<void> {
  const search = new URLSearchParams(address.replace(/^[^?]*/, ''));
  const table = search.get('table');
  if (table === null) return writeAddress();
  const { tabs, current } = useTabs.getState();
  const same = tabs.filter((tab) => tabAddress(tab) === address);
  if (same.length) return showTab((same.find(({ id }) => id === current) ?? same[0]).id);

  const find = ({ relations }: Catalog): Catalog['relations'][number] | undefined =>
    relations.find(({ sql, label, kind }) => kind !== 'definition' && (sql === table || label === table));
  const relation = find(catalog) ?? find(await loadCatalog());
  if (!relation) throw new Error(`there is no table or view ${table} that you may read`);
  const { columns } = await query({ sql: `SELECT * FROM ${relation.sql} LIMIT 0`, study: [] });
  await loadTab(addTab({ title: relation.label, origin: originOf(relation), ...tabFields(search, relation, columns) }));
}

/** Brings back the tabs from before a reload, and then keeps the address and the current tab in step. */
export function useTabAddresses(catalog: Catalog | undefined): void {
  const latest = useRef(catalog);
  latest.current = catalog ?? latest.current;
  const ready = latest.current !== undefined;
  useEffect(() => {
    if (!ready) return undefined;
    const follow = (): void => {
      if (onDataPage()) attempt(openAddress(location.hash, latest.current!));
    };
    restoreTabs(latest.current!);
    // An address that names no page opens on a dashboard, if there is one.
    if (!location.hash && latest.current!.relations.some(({ dashboard }) => dashboard)) location.replace('#dashboards');
    follow();
    const unsubscribe = useTabs.subscribe(writeAddress);
    addEventListener('hashchange', follow);
    addEventListener('pagehide', keepTabs);
    return () => {
      unsubscribe();
      removeEventListener('hashchange', follow);
      removeEventListener('pagehide', keepTabs);
    };
  }, [ready]);
}
