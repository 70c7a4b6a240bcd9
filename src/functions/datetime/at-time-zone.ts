import { DAY, floorModulo, isFiniteTimestamp, SECOND } from '../../types/datetime/calendar.js';
import { formatInterval } from '../../types/datetime/interval-output.js';
import { fixedZone, type TimeZone } from '../../types/datetime/time-zone.js';
import { instantOfLocal, localTimestamp } from '../../types/datetime/timestamp-arithmetic.js';
import { formatTimetz, readTimetz, timetzInstant } from '../../types/datetime/timetz.js';
import { zoneNamed } from '../../types/datetime/zone-names.js';
import { PgError } from '../../types/pg-error.js';
import type { Interval } from '../../types/value.js';
import { fn } from '../registry/define.js';
import type { CallSite, Routine } from '../registry/routine.js';
import { shiftByNameSql } from './zone-kernel.js';
import { shiftSql } from './zone-shift.js';

type ZoneArgument = string | Interval;

function zoneOf(zone: ZoneArgument, { env }: CallSite): TimeZone {
  if (typeof zone === 'string') return zoneNamed(zone);
  if (!zone.months && !zone.days) return fixedZone(Number(zone.micros / SECOND));
  const shown = formatInterval(zone, env.format.intervalStyle);
  throw new PgError('invalid_parameter_value', `interval time zone "${shown}" must not include months or days`);
}

export function timeZoneFunctions(): Routine[] {
  const conversions = [
    { from: 'timestamptz', to: 'timestamp', convert: localTimestamp, direction: 'to local' },
    { from: 'timestamp', to: 'timestamptz', convert: instantOfLocal, direction: 'to instant' },
  ] as const;
  return ['text', 'interval'].flatMap((zoneType) => [
    ...conversions.map(({ from, to, convert, direction }) =>
      fn(`timezone(${zoneType}, ${from}) -> ${to}`, {
        prepare: (site) => (zone: ZoneArgument, value: bigint) =>
          isFiniteTimestamp(value) ? convert(value, zoneOf(zone, site)) : value,
        lower: ([zone, value], lowering) => {
          const known = zone.constant as ZoneArgument | undefined;
          if (known !== undefined) return shiftSql(value, zoneOf(known, lowering), direction, lowering);
          return zoneType === 'text' ? shiftByNameSql(zone, value, direction, lowering) : undefined;
        },
      }),
    ),
    fn(`timezone(${zoneType}, timetz) -> timetz`, {
      volatility: zoneType === 'text' ? 'stable' : 'immutable',
      prepare: (site) => (zone: ZoneArgument, value: string) => {
        const { offset } = zoneOf(zone, site).periodOf(site.env.transactionStart);
        return formatTimetz({
          time: floorModulo(timetzInstant(readTimetz(value)) + BigInt(offset) * SECOND, DAY),
          offset,
        });
      },
    }),
  ]);
}
