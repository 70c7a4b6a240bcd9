import type { Catalog } from '../../../didgets/catalog.js';
import type { NewMarker } from '../../../didgets/markers.js';
import type { MarkerDidget, TableDidget } from '../../../didgets/records.js';

/** An increment is a refresh that read only the changed rows. */
export type PullKind = 'import' | 'refresh' | 'increment';

export function pullMarker(
  table: TableDidget,
  kind: PullKind,
  started: number,
  outcome: Partial<NewMarker>,
): NewMarker {
  return {
    subtype: kind,
    name: table.name,
    parent: table.id,
    owner: table.owner,
    started,
    finished: Date.now(),
    ...outcome,
  };
}

/** The last one that succeeded. */
export function lastPull(catalog: Catalog, table: TableDidget, complete = false): MarkerDidget | undefined {
  const kinds: readonly string[] = (
    complete ? ['import', 'refresh'] : ['import', 'refresh', 'increment']
  ) satisfies PullKind[];
  return catalog
    .children(table.id)
    .findLast(
      (record): record is MarkerDidget =>
        record.type === 'marker' && record.error === undefined && kinds.includes(record.subtype),
    );
}
