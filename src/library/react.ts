/** `didget-gateway/react`: hooks that render a pod's data and follow its commits. It imports nothing but React. */

import {
  createContext,
  createElement,
  useContext,
  useEffect,
  useState,
  type ReactElement,
  type ReactNode,
} from 'react';
import type { PlainRow } from '../features/library/plain-values.js';
import type { DidgetPod } from './didget-pod.js';
import type { ColumnOf, IdOf, Stop, TableTypes, UntypedTable } from './tables/table-types.js';
import type { Table } from './tables/table.js';

/** While it fails, `data` stays as it last was. */
export interface Loaded<Data> {
  readonly data: Data | undefined;
  readonly loading: boolean;
  readonly error?: Error;
}

type Pod = Pick<DidgetPod, 'values' | 'liveQuery'> & { table(name: never): unknown };

interface Sink<Data> {
  data(data: Data | undefined): void;
  error(error: Error): void;
}

const PodContext = createContext<Pod | undefined>(undefined);
const LOADING = { data: undefined, loading: true };

export function PodProvider({ pod, children }: { readonly pod: Pod; readonly children?: ReactNode }): ReactElement {
  return createElement(PodContext.Provider, { value: pod }, children);
}

export function usePod<Opened extends Pod = DidgetPod>(): Opened {
  const pod = useContext(PodContext);
  if (!pod) throw new Error('this hook needs a PodProvider above it');
  return pod as Opened;
}

/** `data` is undefined when there is no such row. */
export function useRow<T extends TableTypes = UntypedTable>(table: string | Table<T>, id: IdOf<T>): Loaded<T['row']> {
  const handle = useTable(table);
  return useSubscription(['row', handle.name, id], (sink) =>
    reread(
      sink,
      () => handle.getRow(id),
      (hear) => handle.onChange(hear, { row: id }),
    ),
  );
}

export function useCell<T extends TableTypes = UntypedTable, Column extends ColumnOf<T> = ColumnOf<T>>(
  table: string | Table<T>,
  id: IdOf<T>,
  column: Column,
): Loaded<T['row'][Column]> {
  const handle = useTable(table);
  return useSubscription(['cell', handle.name, id, column], (sink) =>
    reread(
      sink,
      () => handle.getCell(id, column),
      (hear) => handle.onChange(hear, { row: id, column }),
    ),
  );
}

export function useValue<Value = unknown>(name: string): Loaded<Value> {
  const { values } = usePod();
  return useSubscription(['value', name], (sink) =>
    reread(
      sink,
      () => values.get<Value>(name),
      (hear) => values.onChange(hear, name),
    ),
  );
}

export function useLiveQuery<Row = PlainRow>(sql: string, parameters: readonly unknown[] = []): Loaded<readonly Row[]> {
  const pod = usePod();
  return useSubscription(['query', sql, parameters], async (sink) => {
    const live = await pod.liveQuery<Row>(sql, parameters);
    live.onChange(() => sink.data(live.rows));
    live.onError(sink.error);
    sink.data(live.rows);
    return () => void live.close();
  });
}

function useTable<T extends TableTypes>(table: string | Table<T>): Table<T> {
  const pod = usePod();
  return typeof table === 'string' ? (pod.table(table) as unknown as Table<T>) : table;
}

/** It listens before it first reads, so no commit is missed. Reads are answered in order, so the last one is the newest. */
async function reread<Data>(
  sink: Sink<Data>,
  read: () => Promise<Data | undefined>,
  listen: (hear: () => unknown) => Promise<Stop>,
): Promise<Stop> {
  const refresh = (): Promise<void> => read().then(sink.data, sink.error);
  const stop = await listen(refresh);
  await refresh();
  return stop;
}

/** Subscribes again when `subject` has other contents, so that a caller may pass a new array at each render. */
function useSubscription<Data>(
  subject: readonly unknown[],
  subscribe: (sink: Sink<Data>) => Promise<Stop>,
): Loaded<Data> {
  const pod = usePod();
  const key = JSON.stringify(subject, (_, value: unknown) =>
    typeof value === 'bigint' ? { bigint: String(value) } : value,
  );
  const [state, setState] = useState<{ pod: Pod; key: string; loaded: Loaded<Data> }>();
  useEffect(() => {
    let isMounted = true;
    let last: Data | undefined;
    const show = (data: Data | undefined, error?: Error): void => {
      last = data;
      if (isMounted) setState({ pod, key, loaded: { data, loading: false, error } });
    };
    const sink: Sink<Data> = { data: (data) => show(data), error: (error) => show(last, error) };
    const subscribed = subscribe(sink).catch(sink.error);
    return () => {
      isMounted = false;
      void subscribed.then((stop) => stop?.());
    };
  }, [pod, key]);
  return state?.pod === pod && state.key === key ? state.loaded : LOADING;
}
