import { equalityText, trimPadding } from '../../types/compare.js';
import { intervalSpan } from '../../types/datetime/interval.js';
import { DEFAULT_FORMAT } from '../../types/format-context.js';
import { numericTrimScale } from '../../types/numeric/index.js';
import type { PgType } from '../../types/pg-type.js';
import { shapeKey } from '../../types/shaped-array.js';
import { parseShaped } from '../../types/text-form.js';
import type { Interval, Row, Value } from '../../types/value.js';

/** A string, or the zeros that end the fraction of a number. */
const JSON_TRAILING_ZEROS = /("(?:[^"\\]|\\.)*")|(\.\d*[1-9])0+\b|\.0+\b/g;

/** Equal for two rows just when GROUP BY would put them together. */
export function equalityKey(types: readonly PgType[], row: Row): string {
  return exactKey(types.map((type, at) => canonical(type, row[at])));
}

/** Equal for two rows of the same types just when they print the same. */
export function exactKey(row: Row): string {
  return JSON.stringify(row.map(plain));
}

function plain(value: Value): unknown {
  if (typeof value === 'number' || typeof value === 'bigint') return Object.is(value, -0) ? '-0' : String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  return 'micros' in value ? `${value.months} ${value.days} ${value.micros}` : value.map(plain);
}

function canonical(type: PgType, held: Value): Value {
  if (held === null) return null;
  if (type.flat) {
    const { dimensions, items } = parseShaped(type.flat, held as string, DEFAULT_FORMAT);
    return [shapeKey(dimensions), canonical(type.flat, items)];
  }
  const value = typeof held === 'string' ? equalityText(type, held) : held;
  switch (type.kind) {
    case 'numeric':
      return numericTrimScale(value as string);
    case 'float4':
    case 'float8':
      return (value as number) + 0;
    case 'bpchar':
      return trimPadding(value as string);
    case 'interval':
      return intervalSpan(value as Interval);
    case 'jsonb':
      return (value as string).replace(JSON_TRAILING_ZEROS, '$1$2');
    case 'array':
      return (value as Row).map((element) => canonical(type.element!, element));
    case 'record':
      return (value as Row).map((field, at) => (type.fields ? canonical(type.fields[at].type, field) : field));
    default:
      return value;
  }
}

/** Takes from each list the items that the other has too, as often as it has them. */
export function cancelEqual<Item>(
  removed: readonly Item[],
  added: readonly Item[],
  keyOf: (item: Item) => string,
): { removed: Item[]; added: Item[] } {
  const waiting = new Map<string, number[]>();
  removed.forEach((item, at) => {
    const key = keyOf(item);
    if (!waiting.get(key)?.push(at)) waiting.set(key, [at]);
  });
  const matched = new Set<number>();
  const left = added.filter((item) => {
    const at = waiting.size > 0 ? waiting.get(keyOf(item))?.pop() : undefined;
    return at === undefined || !matched.add(at);
  });
  return { removed: removed.filter((_, at) => !matched.has(at)), added: left };
}
