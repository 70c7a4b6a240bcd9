import { esql } from '../../engine/engine-sql.js';
import { T } from '../../types/builtin-types.js';
import { isFiniteTimestamp } from '../../types/datetime/calendar.js';
import { justifyDays, justifyHours, justifyInterval } from '../../types/datetime/interval-arithmetic.js';
import { age, startOfDate } from '../../types/datetime/timestamp-arithmetic.js';
import { fn } from '../registry/define.js';
import type { CallSite, Lower, Routine } from '../registry/routine.js';
import { dateOfInstant } from './casts.js';
import { inZone, isRemote, TIMESTAMP_TYPES, unless, zoneFor } from './engine-sql.js';
import { lowerJustify, lowerJustifyDays } from './interval-sql.js';

function startOfToday(type: string, site: CallSite): bigint {
  return startOfDate(dateOfInstant(site.env.transactionStart, zoneFor('timestamptz', site)), zoneFor(type, site));
}

/** The engine's age borrows days as Postgres's does. It knows no zones, so only a fixed offset will do. */
const lowerAge: Lower = (args, lowering) => {
  if (zoneFor(args[0].type.kind, lowering).fixedOffset === undefined) return undefined;
  const [a, b] = args.map((arg) => lowering.cast(arg, T.timestamp).sql);
  return unless(args.map(isRemote), lowering, esql`age(${a}, ${b})`);
};

/** age, the justify functions and isfinite. */
export function spanFunctions(): Routine[] {
  const lowerIsFinite: Lower = ([value]) => esql`isfinite(${value.sql})`;
  return [
    ...TIMESTAMP_TYPES.flatMap((type) => [
      fn(`age(${type}, ${type}) -> interval`, {
        ...inZone(type, (zone) => (a: bigint, b: bigint) => age(a, b, zone)),
        lower: lowerAge,
      }),
      fn(`age(${type}) -> interval`, {
        volatility: 'stable',
        prepare: (site) => {
          const today = startOfToday(type, site);
          return (since: bigint) => age(today, since, zoneFor(type, site));
        },
        lower: ([since], lowering) =>
          lowerAge([lowering.literal(startOfToday(type, lowering), T[type]), since], lowering),
      }),
      fn(`isfinite(${type}) -> bool`, { evaluate: isFiniteTimestamp, lower: lowerIsFinite }),
    ]),
    fn('isfinite(date) -> bool', { evaluate: Number.isFinite, lower: lowerIsFinite }),
    fn('isfinite(interval) -> bool', { evaluate: () => true }),
    fn('justify_hours(interval) -> interval', { evaluate: justifyHours, lower: lowerJustify(false) }),
    fn('justify_days(interval) -> interval', { evaluate: justifyDays, lower: lowerJustifyDays }),
    fn('justify_interval(interval) -> interval', { evaluate: justifyInterval, lower: lowerJustify(true) }),
  ];
}
