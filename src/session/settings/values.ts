import { PgError, type ErrorFields } from '../../types/pg-error.js';
import type { Condition } from '../../types/sql-state.js';

/** From the largest down. */
const UNITS = {
  ms: { d: 86_400_000, h: 3_600_000, min: 60_000, s: 1000, ms: 1, us: 0.001 },
  kB: { TB: 1024 ** 3, GB: 1024 ** 2, MB: 1024, kB: 1, B: 1 / 1024 },
  MB: { TB: 1024 ** 2, GB: 1024, MB: 1, kB: 1 / 1024, B: 1 / 1024 ** 2 },
} satisfies Record<string, Record<string, number>>;

export type Unit = keyof typeof UNITS;

export function invalidValue(
  name: string,
  value: string,
  fields?: ErrorFields,
  condition: Condition = 'invalid_parameter_value',
): PgError {
  return new PgError(condition, `invalid value for parameter "${name}": "${value}"`, fields);
}

export function readBoolean(name: string, value: string): string {
  if (/^(t|tr|tru|true|y|ye|yes|on|1)$/i.test(value)) return 'on';
  if (/^(f|fa|fal|fals|false|n|no|of|off|0)$/i.test(value)) return 'off';
  throw new PgError('invalid_parameter_value', `parameter "${name}" requires a Boolean value`);
}

export function readNumber(
  name: string,
  value: string,
  { unit, min, max, whole }: { unit?: Unit; min: number; max: number; whole?: boolean },
): string {
  const match = /^\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*([a-zA-Z]*)\s*$/.exec(value);
  const factors: Readonly<Record<string, number>> = unit ? UNITS[unit] : {};
  if (!match || (match[2] && !Object.hasOwn(factors, match[2]))) throw invalidValue(name, value);
  const exact = Number(match[1]) * (match[2] ? factors[match[2]] : 1);
  const number = whole ? Math.round(exact) : exact;
  if (number >= min && number <= max) return String(number);
  const message = `${number}${unit ? ` ${unit}` : ''} is outside the valid range for parameter "${name}" (${min} .. ${max})`;
  throw new PgError('invalid_parameter_value', message);
}

/** In the largest unit that gives a whole number. */
export function withUnit(value: string, unit: Unit | undefined): string {
  const number = Number(value);
  if (!unit || number <= 0) return value;
  const [name, factor] = Object.entries(UNITS[unit]).find(([, size]) => number % size === 0)!;
  return `${number / factor}${name}`;
}

const DATE_STYLES = new Map(['ISO', 'SQL', 'Postgres', 'German'].map((style) => [style.toLowerCase(), style]));
const DATE_ORDERS: readonly (readonly [RegExp, string])[] = [
  [/^ymd$/, 'YMD'],
  [/^(dmy$|euro)/, 'DMY'],
  [/^(mdy$|us$|noneuro)/, 'MDY'],
];

/** The half that `value` leaves out stays as it is. */
export function dateStyle(value: string, current: string): string {
  const styles = new Set<string>();
  const orders = new Set<string>();
  let kept = current.split(', ');
  for (const word of value
    .toLowerCase()
    .split(',')
    .map((part) => part.trim())) {
    const order = DATE_ORDERS.find(([pattern]) => pattern.test(word));
    if (order) orders.add(order[1]);
    else if (DATE_STYLES.has(word)) styles.add(DATE_STYLES.get(word)!);
    else if (word === 'default') kept = ['ISO', 'MDY'];
    else throw invalidValue('DateStyle', value, { detail: `Unrecognized key word: "${word}".` });
  }
  if (styles.size > 1 || orders.size > 1)
    throw invalidValue('DateStyle', value, { detail: 'Conflicting "datestyle" specifications.' });
  const [[style = kept[0]], [order = styles.has('German') ? 'DMY' : kept[1]]] = [styles, orders];
  return `${style}, ${order}`;
}

export function searchPathNames(value: string): string[] {
  const names: string[] = [];
  const item = /\s*(?:"((?:[^"]|"")*)"|([^\s,"][^\s,]*))\s*(,|$)/y;
  for (let more = value.trim() !== ''; more;) {
    const match = item.exec(value);
    if (!match) throw invalidValue('search_path', value, { detail: 'List syntax is invalid.' });
    names.push(match[1]?.replaceAll('""', '"') ?? match[2].replace(/[A-Z]/g, (letter) => letter.toLowerCase()));
    more = match[3] === ',';
  }
  return names;
}
