import type { Commit } from '../../didgets/changes/commit-feed.js';
import { FEW_ROWS } from '../../didgets/changes/table-changes.js';
import type { StatementContext } from '../../executor/statement.js';
import { resolveSpec } from '../live/watchers/resolve-spec.js';
import { ValueWatcher } from '../live/watchers/value-watcher.js';
import { covers, Watcher } from '../live/watchers/watcher.js';
import { scopeOf } from '../live/watchers/watch-scope.js';
import { plainChange, plainValueChange, type PlainChange, type ValueChange } from './changes.js';

/** A part that is left out matches anything. */
export interface RowFilter {
  readonly table?: string;
  readonly rowKey?: string;
  readonly column?: string;
}

/** For each kind of watch, what it is given and what it hears after a commit. */
export interface WatchKinds {
  rows: { filter: RowFilter; event: PlainChange };
  values: { filter: { readonly name?: string }; event: ValueChange };
  /** Each commit that changes a definition, a keyed value or a table that the role may read. */
  commits: { filter: object; event: { readonly changedRecords: boolean } };
}

export type WatchKind = keyof WatchKinds;

type Start<Kind extends WatchKind> = (
  context: StatementContext,
  filter: WatchKinds[Kind]['filter'],
  hear: (event: WatchKinds[Kind]['event']) => void,
) => () => void;

/** Each gives the function that ends it. */
export const WATCHES: { readonly [Kind in WatchKind]: Start<Kind> } = {
  rows({ env, pod }, { table, rowKey, column }, hear) {
    const spec = resolveSpec({ table, rowKey, column, rowLimit: FEW_ROWS }, env);
    return pod.feed.subscribe(new Watcher(pod, spec, (event) => hear(plainChange(event))));
  },

  values({ env, pod }, { name }, hear) {
    const spec = { role: env.user.id, database: env.database.id, name };
    return pod.feed.subscribe(new ValueWatcher(spec, (change) => hear(plainValueChange(change))));
  },

  commits({ env, pod }, _, hear) {
    const spec = resolveSpec({ rowLimit: 0 }, env);
    const committed = ({ catalog, catalogBefore, tables }: Commit): void => {
      const changedRecords = catalog !== catalogBefore;
      const isSeen = [...tables.values()].some(({ table }) => covers(spec, table) && scopeOf(spec, table, catalog));
      if (changedRecords || isSeen) hear({ changedRecords });
    };
    return pod.feed.subscribe({ observes: () => false, committed });
  },
};
