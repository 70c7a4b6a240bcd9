import { useEffect, useSyncExternalStore } from 'react';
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

/**
 * Reads a live tab again whenever its watcher hears something, one read at a time.
 * Only a tab that can be seen listens, since a browser opens few connections to one server.
 */
export function useLive({ id, live, origin }: Tab): void {
  const hidden = useSyncExternalStore(onVisibility, () => document.hidden);
  useEffect(() => {
    if (!live || hidden) return undefined;
    const stop = new AbortController();
    let [behind, reading] = [false, false];
    const catchUp = async (): Promise<void> => {
      behind = true;
      if (reading) return;
      for (reading = true; behind && !stop.signal.aborted;) {
        behind = false;
        await loadTab(id);
        await new Promise((resolve) => setTimeout(resolve, REST));
      }
      reading = false;
    };
    void follow('listen', watchOf(origin), () => void catchUp(), stop.signal)
      .then(() => ({ message: 'the server ended the watcher' }), failureOf)
      .then((failure) => {
        if (stop.signal.aborted) return;
        updateTab(id, { live: false });
        toast(failure);
      });
    return () => stop.abort();
  }, [id, live, hidden]);
}
