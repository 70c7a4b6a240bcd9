import type { Catalog } from './catalog.js';
import type { MarkerDidget } from './records.js';
import type { Transaction } from './transaction.js';

/** A pod keeps this many markers of each role, the newest. */
export const MARKERS_KEPT = 1000;
const LONGEST_TEXT = 2000;

export type NewMarker = Omit<MarkerDidget, 'id' | 'type'> & { readonly id?: number };

export function markerRecord(marker: NewMarker, newId: () => number): MarkerDidget {
  const [name, error, detail] = [marker.name, marker.error, marker.detail].map((text) => text?.slice(0, LONGEST_TEXT));
  return { ...marker, id: marker.id ?? newId(), type: 'marker', name: name!, error, detail };
}

/** Stores a marker and removes those that it pushes out. Call `beginWrite` first. */
export async function addMarker(transaction: Transaction, marker: NewMarker): Promise<MarkerDidget> {
  const record = markerRecord(marker, () => transaction.newId());
  await transaction.put(record);
  const expired = expiredMarkers(transaction.catalog, record.owner);
  if (expired.length > 0) await transaction.remove(...expired.map(({ id }) => id));
  return record;
}

/** The last marker of each operation on a table or workflow stays, since it says how fresh that is. */
function expiredMarkers(catalog: Catalog, owner: number): MarkerDidget[] {
  const own = catalog.all('marker').filter((marker) => marker.owner === owner);
  if (own.length <= MARKERS_KEPT) return [];
  const subject = ({ parent, subtype, error }: MarkerDidget): string => `${parent} ${subtype} ${error === undefined}`;
  const latest = new Map(own.map((marker) => [subject(marker), marker]));
  return own.slice(0, -MARKERS_KEPT).filter((marker) => latest.get(subject(marker)) !== marker);
}
