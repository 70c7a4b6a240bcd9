import { hasRole } from '../../didgets/privileges.js';
import type { MarkerDidget } from '../../didgets/records.js';
import { T } from '../../types/builtin-types.js';
import { recordOf, roleName, timestampOf } from '../../catalog/contents.js';
import type { Environment, ServerState } from '../../catalog/environment.js';
import { live } from '../../catalog/row-source.js';
import type { DidgetsRelation } from '../../catalog/didgets-schema/didgets-relation.js';

const unstored = new WeakMap<ServerState, Set<MarkerDidget>>();

/** Markers of failed work that still wait for the write lock. They are listed at once. */
export function unstoredMarkers(server: ServerState): Set<MarkerDidget> {
  if (!unstored.has(server)) unstored.set(server, new Set());
  return unstored.get(server)!;
}

/** Oldest first. */
export function visibleMarkers(env: Environment): MarkerDidget[] {
  const { catalog, database, user, server } = env;
  const byId = new Map([...unstoredMarkers(server), ...catalog.all('marker')].map((marker) => [marker.id, marker]));
  const isHere = ({ parent }: MarkerDidget): boolean => {
    const about = catalog.get(parent);
    return parent === database.id || (about?.parent !== 0 && !!about && !!recordOf(env, parent, about.type));
  };
  return [...byId.values()]
    .filter((marker) => isHere(marker) && hasRole(catalog, user.id, marker.owner))
    .sort((a, b) => a.id - b.id);
}

export const MARKERS: DidgetsRelation = {
  number: 1,
  name: 'markers',
  columns: [
    { name: 'id', type: T.int8 },
    { name: 'operation', type: T.text },
    { name: 'name', type: T.text },
    { name: 'about', type: T.int8 },
    { name: 'started', type: T.timestamptz },
    { name: 'finished', type: T.timestamptz },
    { name: 'duration', type: T.interval },
    { name: 'rows', type: T.int8 },
    { name: 'error', type: T.text },
    { name: 'detail', type: T.text },
    { name: 'owner', type: T.text },
    { name: 'run', type: T.int8 },
    { name: 'step', type: T.int4 },
  ],
  source: live((env) =>
    visibleMarkers(env).map(
      ({ id, subtype, name, parent, started, finished, rows, error, detail, owner, run, step }) => ({
        ...{ id, name, rows, error, detail, run, step },
        operation: subtype,
        about: parent === env.database.id ? null : parent,
        started: timestampOf(started),
        finished: timestampOf(finished),
        duration: finished === undefined ? null : { months: 0, days: 0, micros: timestampOf(finished - started)! },
        owner: roleName(env.catalog, owner),
      }),
    ),
  ),
};
