import type { Catalog } from '../../../didgets/catalog.js';
import type { Commit, Subscriber } from '../../../didgets/changes/commit-feed.js';
import {
  currentValue,
  mayReadValue,
  readableValues,
  type TypedValue,
  type ValueDidget,
} from '../../../didgets/keyed-values.js';
import type { WatchSpec } from './watch-scope.js';

/** A keyed value exists while it is set or has a default. */
export interface ValueChange {
  readonly name: string;
  readonly op: 'insert' | 'update' | 'delete';
  readonly before?: TypedValue;
  readonly after?: TypedValue;
}

type ValueSpec = Pick<WatchSpec, 'role' | 'database' | 'existence'> & { readonly name?: string };

const textOf = (record: ValueDidget | undefined): string | undefined => record?.value ?? record?.default;

export function valueChanges(
  { role, database, name, existence }: ValueSpec,
  was: Catalog,
  now: Catalog,
): ValueChange[] {
  if (was === now) return [];
  const names =
    name === undefined
      ? [was, now].flatMap((one) => readableValues(one, database, role).map((value) => value.name))
      : [name];
  return [...new Set(names)].flatMap((key): ValueChange[] => {
    const [old, current] = [was, now].map((catalog) => catalog.find(database, key, 'value'));
    const latest = current ?? old;
    if (!latest || !mayReadValue(now, role, latest)) return [];
    const shown = [old && mayReadValue(was, role, old) ? old : undefined, current];
    if (textOf(old) === textOf(current) && (textOf(old) === undefined || old?.valueType.oid === current?.valueType.oid))
      return [];
    const [before, after] = shown.map((record) => (textOf(record) === undefined ? undefined : currentValue(record!)));
    if ((!before && !after) || (existence && before && after)) return [];
    return [{ name: key, op: !before ? 'insert' : after ? 'update' : 'delete', before, after }];
  });
}

/** Hears each net change to one keyed value, or to any. */
export class ValueWatcher implements Subscriber {
  constructor(
    private readonly spec: ValueSpec,
    private readonly hear: (change: ValueChange) => void,
  ) {}

  observes(): boolean {
    return false;
  }

  committed({ catalogBefore, catalog }: Commit): void {
    for (const change of valueChanges(this.spec, catalogBefore, catalog)) this.hear(change);
  }
}
