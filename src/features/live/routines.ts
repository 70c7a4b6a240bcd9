import { fn, procedure } from '../../functions/registry/define.js';
import type { RegistryEntry } from '../../functions/registry/routine.js';
import { sessionFunction, VOLATILE } from '../../functions/system/session-function.js';
import { keyedValueEntries } from './keyed-values.js';
import { triggerRowEntries } from './triggers/trigger-rows.js';

/** Those marked `inSession` have their bodies in src/session/live. */
export function liveEntries(): RegistryEntry[] {
  const inSession = { volatility: 'volatile', strict: false, inSession: true } as const;
  const scope = 'table_name text = null, row_key text = null, column_name text = null, existence bool = false';
  return [
    sessionFunction(
      'pg_notify(text, text) -> void',
      ({ channels }, channel: string | null, payload: string | null) => (channels.notify(channel, payload), ''),
      { ...VOLATILE, strict: false },
    ),
    sessionFunction('pg_listening_channels() -> setof text', ({ channels }) => channels.listening()),
    // Each listener has a queue of its own, so the shared one that this reports on is always empty.
    sessionFunction('pg_notification_queue_usage() -> float8', () => 0, VOLATILE),
    fn(`didgets.watch(channel text, ${scope}) -> int8`, inSession),
    fn('didgets.watch_query(channel text, query text, initial bool = false) -> int8', inSession),
    fn('didgets.watch_value(channel text, name text = null) -> int8', inSession),
    fn('didgets.unwatch(id int8) -> bool', inSession),
    fn('didgets.unwatch(channel text) -> bool', inSession),
    fn('didgets.unwatch() -> bool', inSession),
    procedure('didgets.bind_trigger(name text, table_name text, events text[] = null, column_name text = null)', {
      ...inSession,
      writes: true,
    }),
    procedure('didgets.unbind_trigger(name text, table_name text = null)', { ...inSession, writes: true }),
    ...triggerRowEntries(),
    ...keyedValueEntries(),
  ];
}
