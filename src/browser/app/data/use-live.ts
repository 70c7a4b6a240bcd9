import { useEffect, useSyncExternalStore } from 'react';
import type { SqlRequest } from '../../protocol.js';
import { failureOf, follow } from '../api.js';
import { toast } from '../ui/feedback.js';
import { loadTab } from './load-tab.js';
import { watchOf } from './tab-sql.js';
import type { Tab } from './tab.js';
import { updateTab } from './tabs.js';

const REST = 250;

function onVisibility(onChange: () => void): () => void {
  document.addEventListener('visibilitychange', onChange);
  return () => document.removeEventListener('visibilitychange', onChange);
}

export function useLive({ id, live, origin }: Tab): void {
  useWatcher(
    live ? watchOf(origin) : undefined,
    () => loadTab(id),
    () => updateTab(id, { live: false }),
  );
}

/**
 * Starts a watcher with `request`, and calls `read` then and whenever it hears something, one call at a time.
 * Only a page that can be seen listens, since a browser opens few connections to one server.
 */
export function useWatcher(request: SqlRequest | undefined, read: () => Promise<void>, onEnd?: () => void): void {
  const hidden = useSyncExternalStore(onVisibility, () => document.hidden);
  useEffect(() => {
    if (!request || hidden) return undefined;
    const stop = new AbortController();
    let [behind, reading] = [false, false];
    const catchUp = async (): Promise<void> => {
      behind = true;
      if (reading) return;
      for (reading = true; behind && !stop.signal.aborted;) {
        behind = false;
        await read();
        await new Promise((resolve) => setTimeout(resolve, REST));
      }
      reading = false;
    };
    void follow('listen', request, () => void catchUp(), stop.signal)
      .then(() => ({ message: 'the server ended the watcher' }), failureOf)
      .then((failure) => {
        if (stop.signal.aborted) return;
        onEnd?.();
        toast(failure);
      });
    return () => stop.abort();
  }, [JSON.stringify(request), hidden]);
}
