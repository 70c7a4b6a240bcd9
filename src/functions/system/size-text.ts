import { esql, joinSql, type EngineSql } from '../../engine/engine-sql.js';
import { PgError } from '../../types/pg-error.js';
import { unlessRare } from '../lowering/rare-values.js';
import { fn } from '../registry/define.js';
import { type Lower, type RegistryEntry } from '../registry/routine.js';

const UNITS = ['bytes', 'kB', 'MB', 'GB', 'TB', 'PB'];
const LARGEST = 2n ** 63n - 1n;

/** The first unit in which the size is below 10240, with halves rounded away from zero. */
function pretty(size: bigint | string): string {
  const text = String(size);
  if (!/\d/.test(text)) return `${text} PB`;
  const bytes = BigInt(text.split('.')[0].replace('-', ''));
  if (bytes < 10240n) return `${text} bytes`;
  for (let unit = 1; ; unit++) {
    const rounded = ((bytes >> BigInt(unit * 10 - 1)) + 1n) / 2n;
    if (rounded < 10240n || unit === UNITS.length - 1)
      return `${text.startsWith('-') ? '-' : ''}${rounded} ${UNITS[unit]}`;
  }
}

const lowerPretty: Lower = ([{ sql }], lowering) => {
  const inUnit = (unit: number): EngineSql => (unit === 0 ? sql : esql`(((${sql} >> ${unit * 10 - 1}) + 1) >> 1)`);
  const branches = UNITS.map((name, unit) => esql`WHEN ${inUnit(unit)} < 10240 THEN ${inUnit(unit)} || ' ${name}'`);
  return unlessRare(esql`${sql} < 0`, esql`CASE ${joinSql(branches, ' ')} END`, lowering);
};

function bytesOf(text: string): bigint {
  const match = /^\s*([-+]?)(\d*)(?:\.(\d*))?(?:e([-+]?\d{1,4}))?\s*(.*?)\s*$/is.exec(text)!;
  const [, sign, whole, fraction = '', exponent = '0', word] = match;
  const unit = word === '' ? 0 : UNITS.findIndex((name) => name.toLowerCase() === word.toLowerCase());
  if (whole + fraction === '' || unit < 0) {
    const fields =
      whole + fraction === ''
        ? {}
        : { detail: `Invalid size unit: "${word}".`, hint: `Valid units are ${UNITS.join(', ')}.` };
    throw new PgError('invalid_parameter_value', `invalid size: "${text}"`, fields);
  }
  const shift = Number(exponent) - fraction.length;
  const scaled = BigInt(whole + fraction) * 1024n ** BigInt(unit) * 10n ** BigInt(Math.max(shift, 0));
  const divisor = 10n ** BigInt(Math.max(-shift, 0));
  const size = (2n * scaled + divisor) / (2n * divisor);
  if (size > LARGEST + (sign === '-' ? 1n : 0n)) throw new PgError('numeric_value_out_of_range', 'bigint out of range');
  return sign === '-' ? -size : size;
}

export function sizeTextEntries(): RegistryEntry[] {
  return [
    fn('pg_size_pretty(int8) -> text', { evaluate: pretty, lower: lowerPretty }),
    fn('pg_size_pretty(numeric) -> text', { evaluate: pretty }),
    fn('pg_size_bytes(text) -> int8', { evaluate: bytesOf }),
  ];
}
