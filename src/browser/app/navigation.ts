import { useSyncExternalStore } from 'react';

export type Parameters = Readonly<Record<string, string>>;

/** A place is the address's fragment, so Back and bookmarks work: `#files?tag=person.firstName&value=Bill`. */
export function addressOf(page: string, parameters: Parameters = {}): string {
  const search = new URLSearchParams(parameters).toString();
  return `#${page}${search && `?${search}`}`;
}

export function go(page: string, parameters?: Parameters): void {
  location.hash = addressOf(page, parameters);
}

function subscribe(onChange: () => void): () => void {
  addEventListener('hashchange', onChange);
  return () => removeEventListener('hashchange', onChange);
}

export function usePlace(): { page: string; parameters: Partial<Parameters> } {
  const [page, search] = useSyncExternalStore(subscribe, () => location.hash.slice(1)).split('?');
  return { page, parameters: Object.fromEntries(new URLSearchParams(search)) };
}
