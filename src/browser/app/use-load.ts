import { useEffect, useState } from 'react';
import { create } from 'zustand';
import type { Failure, Rows, SqlRequest } from '../protocol.js';
import { failureOf, follow, query, select, tell, type Named } from './api.js';

const useChanges = create<number>(() => 0);

/** Makes every list on the screen read the pod again. */
export function podChanged(): void {
  useChanges.setState((count) => count + 1, true);
}

addEventListener('focus', podChanged);

export function change(request: SqlRequest): Promise<Rows> {
  return query(request).finally(podChanged);
}

/** Runs statements as one transaction. */
export function changeAll(statements: readonly string[]): Promise<void> {
  const script = ['BEGIN', ...statements, 'COMMIT'].join(';\n');
  return follow(
    'run',
    { sql: script },
    (event) => event.kind === 'result' && tell('release', { id: event.id }),
  ).finally(podChanged);
}

export interface Loaded<Value> {
  /** The last one stays while the next is on its way. */
  readonly value?: Value;
  readonly error?: Failure;
  /** Whether `value` or `error` belongs to an earlier key. */
  readonly stale: boolean;
}

/** Loads whenever `key` changes, and unless `once` is set, whenever the pod may have. */
export function useLoad<Value>(
  key: unknown,
  load: (signal: AbortSignal) => Promise<Value>,
  { every, once }: { every?: number; once?: boolean } = {},
): Loaded<Value> {
  const wanted = JSON.stringify(key);
  const changes = useChanges((count) => (once ? 0 : count));
  const [state, setState] = useState<{ key?: string; value?: Value; error?: Failure }>({});
  useEffect(() => {
    const stop = new AbortController();
    let timer: number | undefined;
    const run = async (): Promise<void> => {
      const outcome = await load(stop.signal).then(
        (value) => ({ value }),
        (error: unknown) => ({ error: failureOf(error) }),
      );
      if (stop.signal.aborted) return;
      setState({ key: wanted, ...outcome });
      if (every) timer = window.setTimeout(() => void run(), every);
    };
    void run();
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [wanted, changes, every]);
  return { value: state.value, error: state.error, stale: state.key !== wanted };
}

export function useSelect<Row = Named>(request: SqlRequest, every?: number): Loaded<Row[]> {
  return useLoad(request, (signal) => select<Row>(request, signal), { every });
}

/** The value once it has stopped changing, so that typing does not send a query for each key. */
export function useSettled<Value>(value: Value): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), 250);
    return () => clearTimeout(timer);
  }, [JSON.stringify(value)]);
  return settled;
}
