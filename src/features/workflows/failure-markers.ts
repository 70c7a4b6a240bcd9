import { unstoredMarkers } from './markers-relation.js';
import { addMarker, markerRecord, type NewMarker } from '../../didgets/markers.js';
import type { Pod } from '../../didgets/pod.js';
import type { MarkerDidget } from '../../didgets/records.js';
import type { StatementContext } from '../../executor/statement.js';

const writing = new WeakMap<Pod, Promise<void>>();

/**
 * Keeps the markers of work that has failed, and whose transaction will take its own records with it. They are listed
 * at once, and stored by a transaction of their own as soon as it can.
 */
export function addFailureMarkers({ env, pod, session }: StatementContext, markers: readonly NewMarker[]): void {
  const waiting = unstoredMarkers(env.server);
  const records = markers.map((marker) => {
    const parent = pod.catalog.get(marker.parent) ? marker.parent : env.database.id;
    return markerRecord({ ...marker, parent }, () => env.transaction.newId());
  });
  for (const record of records) waiting.add(record);
  const stored = failureMarkersStored(pod)
    .then(() => store(pod, records))
    .catch((error: Error) => session.sessions.log('marker_lost', { message: error.message }))
    .finally(() => records.forEach((record) => waiting.delete(record)));
  writing.set(pod, stored);
}

export function failureMarkersStored(pod: Pod): Promise<void> {
  return writing.get(pod) ?? Promise.resolve();
}

async function store(pod: Pod, markers: readonly MarkerDidget[]): Promise<void> {
  const client = pod.connect('the marker writer');
  try {
    const transaction = client.begin();
    await transaction.beginStatement(new AbortController().signal);
    await transaction.restartable(async () => {
      await transaction.beginWrite(0);
      for (const marker of markers) if (transaction.catalog.get(marker.parent)) await addMarker(transaction, marker);
    });
    await transaction.commit();
  } finally {
    await client.close();
  }
}
