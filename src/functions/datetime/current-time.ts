import { setTimeout } from 'node:timers/promises';
import { currentTimestamp } from '../../types/datetime/clock.js';
import { intervalSpan } from '../../types/datetime/interval.js';
import type { TimeZone } from '../../types/datetime/time-zone.js';
import type { Interval, Value } from '../../types/value.js';
import { fn, implementedFunction } from '../registry/define.js';
import type { WithEffects } from '../registry/implementation.js';
import type { CallSite, Routine } from '../registry/routine.js';
import { dateOfInstant, timeOfInstant, timetzOfInstant } from './casts.js';
import { zoneFor } from './engine-sql.js';
import { formatInstant } from './formatting/datetime-writer.js';

const LONGEST_TIMER = 2 ** 31 - 1;

function atTransactionStart(
  signature: string,
  value: (instant: bigint, zone: TimeZone) => Value,
  internal = true,
): Routine {
  return fn(signature, {
    volatility: 'stable',
    internal,
    prepare: (site) => () => value(site.env.transactionStart, zoneFor('timestamptz', site)),
  });
}

function sleeper(signature: string, milliseconds: (argument: never) => number): Routine {
  const run: WithEffects['run'] = (_caller, [argument], site) => sleep(milliseconds(argument as never), site);
  return implementedFunction(`${signature} -> void`, { volatility: 'volatile' }, { kind: 'withEffects', run });
}

async function sleep(milliseconds: number, { env: { signal } }: CallSite): Promise<Value> {
  const end = performance.now() + milliseconds;
  for (let left = milliseconds; left > 0; left = end - performance.now()) {
    await setTimeout(Math.min(Math.ceil(left), LONGEST_TIMER), undefined, { signal }).catch(() =>
      signal.throwIfAborted(),
    );
  }
  return '';
}

export function currentTimeFunctions(): Routine[] {
  return [
    atTransactionStart('now() -> timestamptz', (instant) => instant, false),
    atTransactionStart('transaction_timestamp() -> timestamptz', (instant) => instant, false),
    atTransactionStart('current_date() -> date', dateOfInstant),
    atTransactionStart('current_time() -> timetz', timetzOfInstant),
    atTransactionStart('localtime() -> time', timeOfInstant),
    atTransactionStart('localtimestamp() -> timestamp', (instant, zone) => zone.toLocal(instant)),
    fn('statement_timestamp() -> timestamptz', {
      volatility: 'stable',
      prepare:
        ({ env }) =>
        () =>
          env.statementStart,
    }),
    fn('clock_timestamp() -> timestamptz', { volatility: 'volatile', evaluate: currentTimestamp }),
    fn('timeofday() -> text', {
      volatility: 'volatile',
      prepare: (site) => () =>
        formatInstant(currentTimestamp(), 'Dy Mon DD HH24:MI:SS.US YYYY TZ', zoneFor('timestamptz', site)),
    }),
    sleeper('pg_sleep(float8)', (seconds: number) => seconds * 1000),
    sleeper('pg_sleep_for(interval)', (span: Interval) => Number(intervalSpan(span)) / 1000),
    sleeper('pg_sleep_until(timestamptz)', (instant: bigint) => Number(instant - currentTimestamp()) / 1000),
  ];
}
