import { unitNamed, WORDS, type Unit } from '../../types/datetime/words.js';
import { PgError } from '../../types/pg-error.js';
import type { PgType } from '../../types/pg-type.js';

export type Field = Unit | 'epoch' | 'julian' | 'dow' | 'doy' | 'isodow' | 'isoyear';

const OTHER_FIELDS = new Map<string, Field>([
  ...(['epoch', 'julian', 'dow', 'doy', 'isodow', 'isoyear'] as const).map((name): [string, Field] => [name, name]),
  ['j', 'julian'],
  ['jd', 'julian'],
  ['mm', 'minute'],
]);

export function fieldNamed(name: string): Field | undefined {
  const lower = name.toLowerCase();
  return unitNamed(lower) ?? OTHER_FIELDS.get(lower);
}

/** For a name that is no unit at all, or with `known` one that this type lacks. */
export function badUnit(name: string, type: PgType, known: boolean, detail?: string): PgError {
  const unit = `unit "${name.toLowerCase()}"`;
  if (known)
    return new PgError('feature_not_supported', `${unit} not supported for type ${type.displayName}`, { detail });
  return new PgError('invalid_parameter_value', `${unit} not recognized for type ${type.displayName}`);
}

export function badField(name: string, type: PgType): PgError {
  const calendar = type.kind === 'date' || type.kind.startsWith('timestamp');
  const special = calendar && WORDS.get(name.toLowerCase())?.kind === 'special';
  return badUnit(name, type, special || fieldNamed(name) !== undefined);
}

/** Which group of `size` years holds a year, counting the first centuries as 1 and -1. */
export function groupOfYears(year: number, size: number): number {
  return year > 0 ? Math.ceil(year / size) : -Math.ceil((1 - year) / size);
}
