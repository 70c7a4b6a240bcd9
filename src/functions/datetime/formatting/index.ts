import { fn } from '../../registry/define.js';
import type { Routine } from '../../registry/routine.js';
import { inZone, isRemote, TIMESTAMP_TYPES, unless, wallClock } from '../engine-sql.js';
import { toDate, toTimestamp } from './datetime-parser.js';
import { datetimeTemplateSql } from './datetime-sql.js';
import { formatInstant, formatSpan } from './datetime-writer.js';
import { toNumber } from './number-parser.js';
import { formatNumber } from './number-writer.js';

export function formattingFunctions(): Routine[] {
  const routines = [
    ...TIMESTAMP_TYPES.map((type) =>
      fn(`to_char(${type}, text) -> text`, {
        ...inZone(
          type,
          (zone) => (value: bigint, template: string) =>
            formatInstant(value, template, type === 'timestamp' ? undefined : zone),
        ),
        lower: ([value, { constant }], lowering) => {
          const native =
            typeof constant === 'string' ? datetimeTemplateSql(constant, wallClock(value, lowering)) : undefined;
          return native && unless([isRemote(value)], lowering, native);
        },
      }),
    ),
    fn('to_char(interval, text) -> text', { evaluate: formatSpan }),
    ...['int4', 'int8', 'numeric'].map((type) =>
      fn(`to_char(${type}, text) -> text`, {
        evaluate: (value: number | bigint | string, template: string) => formatNumber(String(value), template),
      }),
    ),
    fn('to_char(float4, text) -> text', {
      evaluate: (value: number, template: string) => formatNumber(value, template, 6),
    }),
    fn('to_char(float8, text) -> text', {
      evaluate: (value: number, template: string) => formatNumber(value, template),
    }),
    fn('to_date(text, text) -> date', { evaluate: toDate }),
    fn(
      'to_timestamp(text, text) -> timestamptz',
      inZone('timestamptz', (zone) => (text: string, template: string) => toTimestamp(text, template, zone)),
    ),
    fn('to_number(text, text) -> numeric', { evaluate: toNumber }),
  ];
  return routines.map((routine) => ({ ...routine, volatility: 'stable' }));
}
