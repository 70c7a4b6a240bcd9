import { esql, type EngineSql } from '../../engine/engine-sql.js';
import type { Operand } from '../../engine/operand.js';
import { T } from '../../types/builtin-types.js';
import { startOfDate } from '../../types/datetime/timestamp-arithmetic.js';
import { unsupported } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';
import type { Value } from '../../types/value.js';
import { fn, typeNamed } from '../registry/define.js';
import type { Lower, Lowering, Routine } from '../registry/routine.js';
import { inZone, isRemote, unless, wallClock, zoneFor } from './engine-sql.js';
import { extractField, MONTHS_IN, UNBOUNDED } from './field-values.js';
import { fieldNamed, type Field } from './units.js';

/** A field as a whole number of 10^-`scale`, of at most `precision` digits. */
interface NativeField {
  readonly units: EngineSql;
  readonly precision: number;
  readonly scale: number;
  /** When `units` is wrong, and JavaScript has to answer. */
  readonly rare?: EngineSql;
}

const CLOCK_SCALES: Partial<Record<Field, number>> = { microsecond: 0, millisecond: 3, second: 6 };
const CALENDAR_FUNCTIONS: Partial<Record<Field, string>> = {
  day: 'day',
  month: 'month',
  quarter: 'quarter',
  week: 'week',
  dow: 'dayofweek',
  isodow: 'isodow',
  doy: 'dayofyear',
  year: 'year',
  isoyear: 'isoyear',
  decade: 'decade',
  century: 'century',
  millennium: 'millennium',
};

export function extractFunctions(): Routine[] {
  return ['date', 'time', 'timetz', 'timestamp', 'timestamptz', 'interval'].flatMap((name) => {
    const type = typeNamed(name);
    const toFloat = (text: string | null): number | null => (text === null ? null : Number(text));
    return [
      fn(`extract(text, ${name}) -> numeric`, {
        ...inZone(name, (zone) => (field: string, value: Value) => extractField(field, value, type, zone)),
        lower: lowerExtract,
      }),
      fn(`date_part(text, ${name}) -> float8`, {
        ...inZone(name, (zone) =>
          name === 'date'
            ? (field: string, days: number) => toFloat(extractField(field, startOfDate(days, zone), T.timestamp, zone))
            : (field: string, value: Value) => toFloat(extractField(field, value, type, zone)),
        ),
        lower: lowerDatePart,
      }),
    ];
  });
}

const lowerExtract: Lower = ([name, value], lowering) => {
  const native = nativeField(name, value, lowering);
  if (!native) return undefined;
  const { units, precision, scale, rare } = native;
  const type: PgType = { ...T.numeric, form: { as: 'decimal', precision, scale } };
  const whole = esql`CAST(${units} AS DECIMAL(${precision}, 0))`;
  const step = `CAST('${(10 ** -scale).toFixed(scale)}' AS DECIMAL(${scale}, ${scale}))`;
  const sql = scale ? esql`CAST(${whole} * ${step} AS DECIMAL(${precision}, ${scale}))` : whole;
  if (!rare) return { sql, type };
  const finite = (text: string): string => {
    if (/\d/.test(text)) return text;
    throw unsupported(`extract(${String(name.constant)}) of an infinite value in a column`, {
      hint: 'Use date_part().',
    });
  };
  const zone = zoneFor(value.type.kind, lowering);
  const exact = (held: Value): Value => {
    const text = extractField(name.constant as string, held, value.type, zone);
    return text === null ? null : finite(text);
  };
  const slow = lowering.udf(exact, [value], type, { rare: true });
  return { sql: esql`(CASE WHEN ${rare} THEN ${slow.sql} ELSE ${sql} END)`, type };
};

const lowerDatePart: Lower = ([name, value], lowering) => {
  const native = nativeField(name, value.type.kind === 'date' ? lowering.cast(value, T.timestamp) : value, lowering);
  if (!native) return undefined;
  const sql = esql`CAST(${native.units} AS DOUBLE)`;
  return unless([native.rare ?? false], lowering, native.scale ? esql`(${sql} / ${10 ** native.scale})` : sql);
};

function nativeField(name: Operand, value: Operand, lowering: Lowering): NativeField | undefined {
  const field = typeof name.constant === 'string' ? fieldNamed(name.constant) : undefined;
  const { kind } = value.type;
  if (!field || kind === 'timetz') return undefined;
  if (field === 'epoch') return nativeEpoch(value);
  const sql = wallClock(value, lowering);
  if (kind !== 'date') {
    const scale = CLOCK_SCALES[field];
    if (scale !== undefined) return { units: esql`microsecond(${sql})`, precision: 8, scale };
    if (field === 'hour' || field === 'minute')
      return { units: esql`${field}(${sql})`, precision: kind === 'interval' ? 10 : 2, scale: 0 };
  }
  if (kind === 'interval') {
    const plain = field === 'day' || field === 'month' || field === 'year';
    if (!plain && !MONTHS_IN[field]) return undefined;
    return {
      units: plain ? esql`${field}(${sql})` : esql`(year(${sql}) // ${MONTHS_IN[field]! / 12})`,
      precision: 10,
      scale: 0,
    };
  }
  const engineName = CALENDAR_FUNCTIONS[field];
  if (!engineName || kind === 'time') return undefined;
  const units = esql`${engineName}(${sql})`;
  return UNBOUNDED.includes(field)
    ? { units, precision: 7, scale: 0, rare: isRemote(value) }
    : { units, precision: 3, scale: 0 };
}

function nativeEpoch({ sql, type }: Operand): NativeField {
  switch (type.kind) {
    case 'date':
      return {
        units: esql`((${sql} - DATE '1970-01-01') * 86400)`,
        precision: 15,
        scale: 0,
        rare: esql`isinf(${sql})`,
      };
    case 'interval': {
      const rare = esql`abs(year(${sql})) > 9000 OR abs(day(${sql})) > 3400000 OR abs(hour(${sql})) > 80000000`;
      // The engine gives a year 360 days, and Postgres 365.25.
      return { units: esql`(epoch_us(${sql}) + year(${sql}) * 453600000000)`, precision: 18, scale: 6, rare };
    }
    default:
      return {
        units: esql`epoch_us(${sql})`,
        precision: 18,
        scale: 6,
        rare: type.kind === 'time' ? undefined : isRemote({ sql, type }),
      };
  }
}
