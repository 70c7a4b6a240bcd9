import { DEFAULT_FORMAT, type FormatContext } from '../types/format-context.js';
import type { PgType } from '../types/pg-type.js';
import { formatText, parseText } from '../types/text-form.js';
import type { Value } from '../types/value.js';
import type { Catalog } from './catalog.js';
import { hasPrivilege } from './privileges.js';
import { builtinType } from './record-types.js';
import type { RecordBase, TypeReference } from './records.js';

/** A typed setting. Its parent is a database. Values are kept as their text in the default styles. */
export interface ValueDidget extends RecordBase {
  readonly type: 'value';
  /** One that was only ever set has the type of its latest value, and goes when that is deleted. */
  readonly subtype: 'defined' | 'set';
  /** A built-in type. */
  readonly valueType: TypeReference;
  readonly value?: string;
  readonly default?: string;
  /** Whether every role may read it. */
  readonly shared?: boolean;
}

export interface TypedValue {
  readonly type: PgType;
  readonly value: Value;
}

export function typedValue({ valueType }: ValueDidget, text: string | undefined): TypedValue {
  const type = builtinType(valueType)!;
  return { type, value: text === undefined ? null : parseText(type, text, DEFAULT_FORMAT) };
}

/** What is set, or else the default. */
export function currentValue(record: ValueDidget): TypedValue {
  return typedValue(record, record.value ?? record.default);
}

/** As a cast to text gives it. */
export function valueText({ type, value }: TypedValue, format: FormatContext): string | null {
  if (value === null) return null;
  return type.kind === 'bool' ? String(value) : formatText(type, value, format);
}

export function mayReadValue(catalog: Catalog, role: number, record: ValueDidget): boolean {
  return record.shared === true || hasPrivilege(catalog, role, record, 'SELECT');
}

export function readableValues(catalog: Catalog, database: number, role: number): ValueDidget[] {
  return catalog.all('value').filter((record) => record.parent === database && mayReadValue(catalog, role, record));
}
